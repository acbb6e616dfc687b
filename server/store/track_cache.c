#include "track_cache.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

enum {
    BUCKETS = 4096,
    FIRST_CAPACITY = 9 << 19, /* two disks */
    LARGEST_CAPACITY = 40 << 20,
};

typedef struct entry {
    fdc_track *track;
    void *scan; /* the used part of an fdc_scan, or NULL */
    size_t scan_size;
    LIST_ENTRY(entry) in_bucket;
    TAILQ_ENTRY(entry) by_age;
} entry;

struct fdcd_track_cache {
    pthread_mutex_t mutex;
    size_t size, capacity;
    TAILQ_HEAD(, entry) oldest_first;
    LIST_HEAD(, entry) buckets[BUCKETS];
};

fdcd_track_cache *track_cache_new(void) {
    fdcd_track_cache *cache = calloc(1, sizeof *cache);
    if (cache) {
        pthread_mutex_init(&cache->mutex, NULL);
        cache->capacity = FIRST_CAPACITY;
        TAILQ_INIT(&cache->oldest_first);
    }
    return cache;
}

static size_t weight(const entry *cached) {
    size_t planes = cached->track->weak ? 2 : 1;
    return sizeof *cached + planes * fdc_track_size(cached->track) + cached->scan_size;
}

static void evict(fdcd_track_cache *cache, size_t bytes) {
    for (entry *oldest = TAILQ_FIRST(&cache->oldest_first), *next; oldest && cache->size > bytes;
         oldest = next) {
        next = TAILQ_NEXT(oldest, by_age);
        TAILQ_REMOVE(&cache->oldest_first, oldest, by_age);
        LIST_REMOVE(oldest, in_bucket);
        cache->size -= weight(oldest);
        fdc_track_release(oldest->track);
        free(oldest->scan);
        free(oldest);
    }
}

void track_cache_clear(fdcd_track_cache *cache) {
    pthread_mutex_lock(&cache->mutex);
    evict(cache, 0);
    cache->capacity = FIRST_CAPACITY;
    pthread_mutex_unlock(&cache->mutex);
}

void track_cache_free(fdcd_track_cache *cache) {
    if (cache)
        evict(cache, 0);
    free(cache);
}

/* Also counts as a use. */
static entry *find(fdcd_track_cache *cache, uint64_t id) {
    entry *cached = LIST_FIRST(&cache->buckets[id % BUCKETS]);
    while (cached && cached->track->origin != id)
        cached = LIST_NEXT(cached, in_bucket);
    if (cached) {
        TAILQ_REMOVE(&cache->oldest_first, cached, by_age);
        TAILQ_INSERT_TAIL(&cache->oldest_first, cached, by_age);
    }
    return cached;
}

fdc_track *track_cache_get(fdcd_track_cache *cache, int64_t id) {
    pthread_mutex_lock(&cache->mutex);
    entry *cached = find(cache, (uint64_t)id);
    fdc_track *track = cached ? fdc_track_retain(cached->track) : NULL;
    pthread_mutex_unlock(&cache->mutex);
    return track;
}

void track_cache_put(fdcd_track_cache *cache, const fdc_track *track, bool missed) {
    pthread_mutex_lock(&cache->mutex);
    entry *cached = find(cache, track->origin) ? NULL : calloc(1, sizeof *cached);
    if (cached) {
        cached->track = fdc_track_retain(track);
        LIST_INSERT_HEAD(&cache->buckets[track->origin % BUCKETS], cached, in_bucket);
        TAILQ_INSERT_TAIL(&cache->oldest_first, cached, by_age);
        cache->size += weight(cached);
        if (missed && cache->size > cache->capacity && cache->size <= LARGEST_CAPACITY)
            cache->capacity = cache->size;
        evict(cache, cache->capacity);
    }
    pthread_mutex_unlock(&cache->mutex);
}

static bool recall_scan(fdcd_track_cache *cache, uint64_t id, fdc_scan *scan) {
    pthread_mutex_lock(&cache->mutex);
    entry *cached = find(cache, id);
    bool known = cached && cached->scan;
    if (known)
        memcpy(scan, cached->scan, cached->scan_size);
    pthread_mutex_unlock(&cache->mutex);
    return known;
}

static void remember_scan(fdcd_track_cache *cache, uint64_t id, const fdc_scan *scan) {
    size_t size = offsetof(fdc_scan, sectors) + scan->count * sizeof *scan->sectors;
    pthread_mutex_lock(&cache->mutex);
    entry *cached = find(cache, id);
    void *copy = cached && !cached->scan ? malloc(size) : NULL;
    if (copy) {
        cached->scan = memcpy(copy, scan, size);
        cached->scan_size = size;
        cache->size += size;
        evict(cache, cache->capacity);
    }
    pthread_mutex_unlock(&cache->mutex);
}

void track_cache_scan(fdcd_track_cache *cache, const fdc_track *track, fdc_scan *scan) {
    uint64_t id = track && !track->lost ? track->origin : 0;
    if (id && recall_scan(cache, id, scan))
        return;
    fdc_scan_track(track, scan);
    if (id)
        remember_scan(cache, id, scan);
}
