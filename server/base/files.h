/* Small helpers for the file system. */
#ifndef FDCD_BASE_FILES_H
#define FDCD_BASE_FILES_H

#include "common/problem.h"
#include "core/base/buffer.h"

/* Appends a whole file of a few kilobytes, followed by a NUL that the size does not count. */
bool file_load(const char *path, fdc_buffer *content, fdcd_problem *problem);

/* Makes an empty private file whose name begins with `prefix`, and puts that name into `path`.
 * Returns its descriptor, or -1. */
int file_temporary(const char *prefix, fdc_buffer *path, fdcd_problem *problem);

#endif
