/* Decoded tracks and their scans, by id, least recently used out first. Any thread may use it.
 * It starts small, and grows only as misses show a need, because fresh memory is slow.
 * An id always means the same cells, so nothing here goes stale. */
#ifndef FDCD_STORE_TRACK_CACHE_H
#define FDCD_STORE_TRACK_CACHE_H

#include "core/media/scan.h"

typedef struct fdcd_track_cache fdcd_track_cache;

/* NULL if memory is short. */
fdcd_track_cache *track_cache_new(void);
void track_cache_free(fdcd_track_cache *cache);
void track_cache_clear(fdcd_track_cache *cache);

/* A reference for the caller to release, or NULL. */
fdc_track *track_cache_get(fdcd_track_cache *cache, int64_t id);

/* Keeps a reference to a track whose `origin` is its id, if there is memory for that.
 * `missed` says that it had to be loaded. */
void track_cache_put(fdcd_track_cache *cache, const fdc_track *track, bool missed);

/* As `fdc_scan_track`. */
void track_cache_scan(fdcd_track_cache *cache, const fdc_track *track, fdc_scan *scan);

#endif
