#include "folder.h"

#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "host_file.h"

bool path_list_add(path_list *list, const char *folder, const char *name, fdcd_problem *problem) {
    char **paths = reallocarray(list->paths, list->count + 1, sizeof *paths);
    if (paths)
        list->paths = paths;
    const char *slash = folder && !has_suffix(folder, "/") ? "/" : "";
    if (!paths || asprintf(&paths[list->count], "%s%s%s", folder ? folder : "", slash, name) < 0)
        return FAIL_MEMORY(problem);
    list->count++;
    return true;
}

void path_list_free(path_list *list) {
    for (unsigned i = 0; i < list->count; i++)
        free(list->paths[i]);
    free(list->paths);
    *list = (path_list){0};
}

static int is_visible(const struct dirent *entry) {
    return entry->d_name[0] != '.';
}

static bool list_folder(const char *folder, path_list *list, fdcd_problem *problem) {
    struct dirent **entries;
    int count = scandir(folder, &entries, is_visible, versionsort);
    if (count < 0)
        return FAIL_FILE(problem, "read the folder", folder);
    bool ok = true;
    for (int i = 0; i < count; i++) {
        ok = ok && path_list_add(list, folder, entries[i]->d_name, problem);
        free(entries[i]);
    }
    free(entries);
    return ok;
}

/* The streams of one disk differ only in their ends. */
static bool is_later_track(const path_list *list, const char *path) {
    size_t length = strlen(path);
    for (unsigned i = list->count; image_file_is_track(without_folders(path)) && i--;)
        if (image_file_is_track(without_folders(list->paths[i])) &&
            strlen(list->paths[i]) == length &&
            strncmp(list->paths[i], path, length - strlen("00.0.raw")) == 0)
            return true;
    return false;
}

bool folder_find_images(const char *folder, path_list *list, fdcd_problem *problem) {
    path_list inside = {0};
    bool ok = list_folder(folder, &inside, problem);
    for (unsigned i = 0; ok && i < inside.count; i++) {
        const char *path = inside.paths[i];
        struct stat status;
        if (lstat(path, &status) == 0 && S_ISDIR(status.st_mode))
            ok = folder_find_images(path, list, problem);
        else if ((stat(path, &status) != 0 || S_ISREG(status.st_mode)) &&
                 !is_later_track(list, path))
            ok = path_list_add(list, NULL, path, problem);
    }
    path_list_free(&inside);
    return ok;
}

static bool load_track(void *list, unsigned index, fdc_buffer *content, fdcd_problem *problem) {
    host_file file = {0};
    bool ok = host_file_load(((path_list *)list)->paths[index], &file, problem);
    fdc_buffer_append(content, file.bytes, file.size);
    host_file_free(&file);
    return ok && (!content->failed || FAIL_MEMORY(problem));
}

bool folder_read_disk(const char *path, fdcd_image_hints hints, fdcd_image_file *image,
                      fdcd_problem *problem) {
    char parent[PATH_MAX];
    if (!is_folder(path)) {
        hints.entry = without_folders(path);
        snprintf(parent, sizeof parent, "%.*s.", (int)(hints.entry - path), path);
        path = parent;
    }
    path_list list = {0};
    bool ok = list_folder(path, &list, problem);
    for (unsigned i = 0; hints.entry && i < list.count; i++)
        if (strcmp(without_folders(list.paths[i]), hints.entry) == 0)
            hints.entry = list.paths[i];
    fdcd_file_set files = {(const char *const *)list.paths, list.count, load_track, &list};
    ok = ok && image_file_read_set(&files, &hints, image, problem);
    path_list_free(&list);
    return ok;
}
