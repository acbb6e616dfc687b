#include "track.h"

#include <stdlib.h>
#include <string.h>

#include "../base/bytes.h"

fdc_track *fdc_track_new(uint32_t length) {
    if (length < FDC_TRACK_MIN_CELLS || length > FDC_TRACK_MAX_CELLS)
        return NULL;
    fdc_track *track = calloc(1, sizeof *track + (length + 7U) / 8 + FDC_TRACK_PADDING);
    if (track)
        *track = (fdc_track){.length = length, .references = 1, .cells = (uint8_t *)(track + 1)};
    return track;
}

static void copy_bits(uint8_t *to, const uint8_t *from, uint32_t count) {
    memcpy(to, from, count / 8);
    if (count % 8)
        to[count / 8] = from[count / 8] & (uint8_t)(0xFF00 >> count % 8);
}

fdc_track *fdc_track_copy(const fdc_track *track, uint32_t length) {
    fdc_track *copy = fdc_track_new(length);
    if (!copy || (track->weak && !fdc_track_add_weak_mask(copy))) {
        fdc_track_release(copy);
        return NULL;
    }
    uint32_t kept = FDC_MIN(length, track->length);
    copy_bits(copy->cells, track->cells, kept);
    if (track->weak)
        copy_bits(copy->weak, track->weak, kept);
    return copy;
}

fdc_track *fdc_track_retain(const fdc_track *track) {
    fdc_track *shared = (fdc_track *)track;
    if (shared)
        __atomic_add_fetch(&shared->references, 1, __ATOMIC_RELAXED);
    return shared;
}

void fdc_track_release(fdc_track *track) {
    if (track && __atomic_sub_fetch(&track->references, 1, __ATOMIC_ACQ_REL) == 0) {
        free(track->weak);
        free(track);
    }
}

bool fdc_track_equal(const fdc_track *a, const fdc_track *b) {
    if (a == b)
        return true;
    if (!a || !b || a->length != b->length || memcmp(a->cells, b->cells, fdc_track_size(a)) != 0)
        return false;
    if (a->weak && b->weak)
        return memcmp(a->weak, b->weak, fdc_track_size(a)) == 0;
    return !fdc_track_is_weak(a, 0, a->length) && !fdc_track_is_weak(b, 0, b->length);
}

/* `count` is 1..32, and the cells do not cross the index. */
static inline void put_bits(uint8_t *bits, uint32_t cell, uint32_t value, unsigned count) {
    unsigned shift = 64 - cell % 8 - count;
    uint64_t mask = ((UINT64_C(1) << count) - 1) << shift;
    uint8_t *at = bits + cell / 8;
    fdc_put_be64(at, (fdc_get_be64(at) & ~mask) | ((uint64_t)value << shift & mask));
}

__attribute__((noinline)) static void put_round_the_ring(fdc_track *track, uint32_t cell,
                                                         uint32_t value, unsigned count) {
    cell %= track->length;
    for (; count; cell = 0) {
        unsigned part = FDC_MIN(count, track->length - cell);
        count -= part;
        put_bits(track->cells, cell, value >> count, part);
        if (track->weak)
            put_bits(track->weak, cell, 0, part);
    }
}

void fdc_track_put(fdc_track *track, uint32_t cell, uint32_t value, unsigned count) {
    if (count && (uint64_t)cell + count <= track->length && !track->weak)
        put_bits(track->cells, cell, value, count);
    else
        put_round_the_ring(track, cell, value, count);
}

bool fdc_track_add_weak_mask(fdc_track *track) {
    if (!track->weak)
        track->weak = calloc(1, fdc_track_size(track) + FDC_TRACK_PADDING);
    return track->weak != NULL;
}

/* How many of `count` cells from `cell` on make one step of at most 32 that stops at the index. */
static unsigned step_length(const fdc_track *track, uint32_t cell, uint32_t count) {
    uint32_t part = FDC_MIN(count, track->length - cell);
    return FDC_MIN(part, 32U);
}

bool fdc_track_set_weak(fdc_track *track, uint32_t cell, uint32_t count) {
    if (!fdc_track_add_weak_mask(track))
        return false;
    for (count = FDC_MIN(count, track->length); count;) {
        cell %= track->length;
        unsigned part = step_length(track, cell, count);
        put_bits(track->weak, cell, UINT32_MAX, part);
        cell += part;
        count -= part;
    }
    return true;
}

bool fdc_track_is_weak(const fdc_track *track, uint32_t cell, uint32_t count) {
    if (!track->weak)
        return false;
    for (count = FDC_MIN(count, track->length); count;) {
        cell %= track->length;
        unsigned part = step_length(track, cell, count);
        if (fdc_get_be64(track->weak + cell / 8) << cell % 8 >> (64 - part))
            return true;
        cell += part;
        count -= part;
    }
    return false;
}
