/* Files of the machine that fdc runs on. The path "-" is standard input or output. */
#ifndef FDCD_CLI_HOST_FILE_H
#define FDCD_CLI_HOST_FILE_H

#include <string.h>

#include "common/problem.h"
#include "core/base/buffer.h"

enum {
    HOST_FILE_LIMIT_MB = 256
};

/* It starts zeroed. */
typedef struct {
    const uint8_t *bytes;
    size_t size;
    bool mapped;
    fdc_buffer read;
} host_file;

static inline bool is_stream(const char *path) {
    return strcmp(path, "-") == 0;
}

bool is_folder(const char *path);

/* Whether the name ends so, in any letter case. */
bool has_suffix(const char *name, const char *suffix);

/* A descriptor to read from, or -1. */
int host_file_open(const char *path, fdcd_problem *problem);

/* The caller frees the file either way. */
bool host_file_load(const char *path, host_file *file, fdcd_problem *problem);
void host_file_free(host_file *file);

/* Makes other commands that change this file wait until this process ends. */
bool host_file_lock(const char *path, fdcd_problem *problem);

/* Whether both paths lead to one file that exists. */
bool host_file_same(const char *path, const char *other);

typedef enum {
    SAVE_DURABLY = 1,  /* on the disk before it returns */
    SAVE_OWN_NAME = 2, /* the name is not the user's: replace a link there, do not follow it */
} save_flags;

/* Puts a whole new file in the old one's place, with its owner and mode, or leaves the old one.
 * A pipe or a device is just written to. */
bool host_file_save(const char *path, const uint8_t *bytes, size_t size, unsigned flags,
                    fdcd_problem *problem);

#endif
