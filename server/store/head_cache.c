#include "head_cache.h"

#include <stdlib.h>

typedef struct fdcd_head_slot head_slot;

void head_cache_init(fdcd_head_cache *cache) {
    *cache = (fdcd_head_cache){0};
    pthread_mutex_init(&cache->mutex, NULL);
}

static head_slot *lock_slot(fdcd_head_cache *cache, int64_t image) {
    pthread_mutex_lock(&cache->mutex);
    return &cache->slots[(uint64_t)image % HEAD_CACHE_SLOTS];
}

static void forget(head_slot *slot) {
    free(slot->snapshot);
    slot->snapshot = NULL;
    slot->generation++;
}

void head_cache_clear(fdcd_head_cache *cache) {
    for (int64_t index = 0; index < HEAD_CACHE_SLOTS; index++) {
        forget(lock_slot(cache, index));
        pthread_mutex_unlock(&cache->mutex);
    }
}

bool head_cache_get(fdcd_head_cache *cache, int64_t image, fdcd_snapshot *snapshot,
                    uint64_t *generation) {
    head_slot *slot = lock_slot(cache, image);
    bool hit = slot->snapshot && slot->snapshot->image.id == image;
    if (hit)
        *snapshot = *slot->snapshot;
    *generation = slot->generation;
    pthread_mutex_unlock(&cache->mutex);
    return hit;
}

void head_cache_offer(fdcd_head_cache *cache, const fdcd_snapshot *snapshot, uint64_t generation) {
    head_slot *slot = lock_slot(cache, snapshot->image.id);
    if (!slot->writers && slot->generation == generation) {
        if (!slot->snapshot)
            slot->snapshot = malloc(sizeof *slot->snapshot);
        if (slot->snapshot)
            *slot->snapshot = *snapshot;
    }
    pthread_mutex_unlock(&cache->mutex);
}

void head_cache_begin_change(fdcd_head_cache *cache, int64_t image) {
    head_slot *slot = lock_slot(cache, image);
    slot->writers++;
    forget(slot);
    pthread_mutex_unlock(&cache->mutex);
}

void head_cache_end_change(fdcd_head_cache *cache, int64_t image) {
    head_slot *slot = lock_slot(cache, image);
    slot->writers--;
    forget(slot);
    pthread_mutex_unlock(&cache->mutex);
}
