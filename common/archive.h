/* The disk image inside a ZIP. Gzip has come off in the HTTP layer already. */
#ifndef FDCD_COMMON_ARCHIVE_H
#define FDCD_COMMON_ARCHIVE_H

#include "core/base/sentence_list.h"
#include "problem.h"

enum {
    ARCHIVE_LIMIT_MB = 72, /* unpacked, over all entries that are looked into */
    ARCHIVE_LIMIT_ENTRIES = 10000,
};

/* It starts zeroed. */
typedef struct {
    fdc_buffer content;
    char name[256];    /* without its folders */
    fdc_notes choices; /* after a failure to choose: the names to choose from */
    bool large;        /* private */
} fdcd_archive_entry;

bool archive_is_zip(const uint8_t *bytes, size_t size);

/* Unpacks the entry called `wanted`, with or without its folders, or for NULL the only disk image.
 * One large entry is held at a time, so this may wait for another thread's `archive_entry_free`,
 * which the same thread calls whether this succeeds or not. */
bool archive_extract(const uint8_t *bytes, size_t size, const char *wanted,
                     fdcd_archive_entry *entry, fdcd_problem *problem);

void archive_entry_free(fdcd_archive_entry *entry);

#endif
