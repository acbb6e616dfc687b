/* The files inside a ZIP. */
#ifndef FDCD_COMMON_ARCHIVE_H
#define FDCD_COMMON_ARCHIVE_H

#include "image_file.h"

enum {
    ARCHIVE_LIMIT_MB = 72, /* unpacked, over all entries that are looked into for an image */
    ARCHIVE_LIMIT_ENTRIES = 10000,
};

typedef struct fdcd_archive fdcd_archive;

bool archive_is_zip(const uint8_t *bytes, size_t size);

/* The bytes must outlive it. NULL on failure. */
fdcd_archive *archive_open(const uint8_t *bytes, size_t size, fdcd_problem *problem);

/* Its files with their folders, less the shadow that macOS adds for each. Loading one fails past
 * IMAGE_FILE_TRACK_LIMIT_MB. */
fdcd_file_set archive_files(fdcd_archive *archive);

/* Unpacks the file with that index in `archive_files`. The content lasts until the next call.
 * One large entry is held at a time, so this may wait for another thread's `archive_close`. */
const fdc_buffer *archive_unpack(fdcd_archive *archive, unsigned index, fdcd_problem *problem);

/* Accepts NULL. */
void archive_close(fdcd_archive *archive);

#endif
