/* The files that the build puts into the program: the page, the migrations and openapi.json. */
#ifndef FDCD_BASE_EMBEDDED_H
#define FDCD_BASE_EMBEDDED_H

#include <stddef.h>

typedef struct {
    const char *path;           /* in the source tree */
    const unsigned char *bytes; /* followed by a NUL */
    size_t size;
} fdcd_embedded_file;

/* Sorted by path, and ended by {0}. */
extern const fdcd_embedded_file embedded_files[];

#endif
