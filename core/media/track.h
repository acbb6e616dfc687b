/* A track: a ring of bit cells that starts at the index. A cell is 1 where the flux changes.
 * The ring is one revolution whatever its length, so a longer one is a denser one.
 * Cells are MFM-sized; an FM cell takes two of them, with the flux change in the second. */
#ifndef FDC_MEDIA_TRACK_H
#define FDC_MEDIA_TRACK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    FDC_TRACK_NOMINAL_CELLS = 100000, /* 250 kbit/s at 300 rpm: 6,250 MFM bytes */
    FDC_TRACK_MIN_CELLS = 1024,
    FDC_TRACK_MAX_CELLS = 262144,
    FDC_TRACK_PADDING = 16, /* zero bytes after `cells` and `weak`, for whole-word loads */
};

/* Disks share tracks by counting references, from any thread. A shared track is never changed. */
typedef struct {
    uint32_t length; /* in cells */
    uint32_t references;
    uint64_t origin; /* for the owner to recognise a stored track; 0 once it has changed */
    uint8_t *cells;  /* bit 7 first; bits past `length` are 0 */
    uint8_t *weak;   /* the same shape, 1 where a cell reads as noise; NULL if none does */
    bool lost;       /* a private stand-in, without flux, for a track that its owner cannot load */
    bool needed;     /* it is lost and has been read, so what came of that reading is void */
} fdc_track;

/* For whoever is about to answer by what a track (or NULL) holds. */
static inline void fdc_track_need(const fdc_track *track) {
    if (track && track->lost)
        ((fdc_track *)track)->needed = true;
}

/* A track without flux. NULL if memory is short or `length` is outside the limits above. */
fdc_track *fdc_track_new(uint32_t length);

/* A private copy, cut or extended without flux to `length` cells. */
fdc_track *fdc_track_copy(const fdc_track *track, uint32_t length);

/* Both accept NULL. */
fdc_track *fdc_track_retain(const fdc_track *track);
void fdc_track_release(fdc_track *track);

/* Whether both hold the same cells and weak cells. NULL equals only NULL. */
bool fdc_track_equal(const fdc_track *a, const fdc_track *b);

/* The size of `cells` and of `weak`, without the padding. */
static inline size_t fdc_track_size(const fdc_track *track) {
    return (track->length + 7U) / 8;
}

/* Overwrites `count` (0..32) cells from `cell` on, round the ring, with the low bits of `value`.
 * They stop being weak. */
void fdc_track_put(fdc_track *track, uint32_t cell, uint32_t value, unsigned count);

/* Gives the track a zeroed `weak` mask unless it has one. False if memory is short. */
bool fdc_track_add_weak_mask(fdc_track *track);

/* Makes `count` cells from `cell` on weak, round the ring. False if memory is short. */
bool fdc_track_set_weak(fdc_track *track, uint32_t cell, uint32_t count);

/* Whether any of `count` cells from `cell` on is weak. */
bool fdc_track_is_weak(const fdc_track *track, uint32_t cell, uint32_t count);

#endif
