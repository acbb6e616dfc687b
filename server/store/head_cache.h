/* The newest versions of recently read images. Any thread may use it. */
#ifndef FDCD_STORE_HEAD_CACHE_H
#define FDCD_STORE_HEAD_CACHE_H

#include <pthread.h>

#include "store.h"

enum {
    HEAD_CACHE_SLOTS = 256
};

typedef struct {
    pthread_mutex_t mutex;
    struct fdcd_head_slot {
        fdcd_snapshot *snapshot;
        uint64_t generation;
        unsigned writers;
    } slots[HEAD_CACHE_SLOTS];
} fdcd_head_cache;

void head_cache_init(fdcd_head_cache *cache);
void head_cache_clear(fdcd_head_cache *cache);

/* On a miss, read the database and offer the result with the `*generation` given here; it is kept
 * only if no change has begun or ended meanwhile. */
bool head_cache_get(fdcd_head_cache *cache, int64_t image, fdcd_snapshot *snapshot,
                    uint64_t *generation);
void head_cache_offer(fdcd_head_cache *cache, const fdcd_snapshot *snapshot, uint64_t generation);

/* These go round every transaction that changes an image. */
void head_cache_begin_change(fdcd_head_cache *cache, int64_t image);
void head_cache_end_change(fdcd_head_cache *cache, int64_t image);

#endif
