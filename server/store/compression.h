/* zstd, with contexts that are kept for the next caller. Any thread may use it. */
#ifndef FDCD_STORE_COMPRESSION_H
#define FDCD_STORE_COMPRESSION_H

#include <pthread.h>

#include "core/base/buffer.h"

enum {
    COMPRESSION_SPARES = 4
};

typedef struct {
    void *contexts[COMPRESSION_SPARES];
    unsigned count;
} fdcd_spares;

typedef struct {
    pthread_mutex_t mutex;
    fdcd_spares compressors, expanders;
} fdcd_compression;

void compression_init(fdcd_compression *compression);

/* Frees the kept contexts. It stays usable. */
void compression_clear(fdcd_compression *compression);

/* Appends one frame, with a checksum if asked, to `out`; or marks `out` as failed. */
void compression_pack(fdcd_compression *compression, const uint8_t *bytes, size_t size,
                      bool checksum, fdc_buffer *out);

/* Appends a frame's content. False if it is damaged or holds over `limit` bytes, and also, with
 * `out` marked as failed, if memory is short. */
bool compression_expand(fdcd_compression *compression, const uint8_t *frame, size_t size,
                        size_t limit, fdc_buffer *out);

#endif
