#include "files.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    LARGEST_LOADED_FILE = 1 << 20
};

bool file_load(const char *path, fdc_buffer *content, fdcd_problem *problem) {
    FILE *file = fopen(path, "rbe");
    if (!file)
        return FAIL_FILE(problem, "read", path);
    char piece[4096];
    for (size_t size = 1; size && content->size <= LARGEST_LOADED_FILE && !content->failed;) {
        size = fread(piece, 1, sizeof piece, file);
        fdc_buffer_append(content, piece, size);
    }
    bool ok = !ferror(file) || FAIL_FILE(problem, "read", path);
    fclose(file);
    if (ok && content->size > LARGEST_LOADED_FILE)
        return FAIL(problem, PROBLEM_LIMIT, "%s is over the limit of 1 MiB", path);
    fdc_buffer_printf(content, "%s", "");
    return ok && (!content->failed || FAIL_MEMORY(problem));
}

int file_temporary(const char *prefix, fdc_buffer *path, fdcd_problem *problem) {
    fdc_buffer_printf(path, "%s-tmp-XXXXXX", prefix);
    if (path->failed) {
        (void)FAIL_MEMORY(problem);
        return -1;
    }
    int file = mkostemp((char *)path->data, O_CLOEXEC);
    if (file < 0)
        file_complain(problem, "make a temporary file beside", prefix);
    return file;
}
