/* Makes one track of several revolutions. */
#include <stdlib.h>

#include "flux_private.h"

enum {
    MOST_SECTORS = 64, /* a track with more is noise, and not worth mending */
};

static unsigned sector_worth(const fdc_sector *sector) {
    return sector->id_crc_ok ? 1U + sector->has_data + 2U * sector->data_crc_ok : 0;
}

/* Of the sectors whose IDs start between two cells. */
static unsigned span_worth(const fdc_scan *scan, uint32_t from, uint32_t end) {
    unsigned worth = 0;
    for (const fdc_sector *sector = scan->sectors; sector < scan->sectors + scan->count; sector++)
        worth += sector->id_cell >= from && sector->id_cell < end ? sector_worth(sector) : 0;
    return worth;
}

static unsigned track_worth(const fdc_scan *scan) {
    return span_worth(scan, 0, UINT32_MAX);
}

/* Takes over `track`, and keeps it if it reads better than the best so far. */
static bool offer(fdc_merger *merge, fdc_track *track) {
    fdc_scan_track(track, &merge->trial);
    bool better = !merge->track || track_worth(&merge->trial) > track_worth(&merge->scan);
    fdc_track_release(better ? merge->track : track);
    if (better) {
        merge->track = track;
        merge->scan = merge->trial;
    }
    return better;
}

static bool same_id(const fdc_sector *a, const fdc_sector *b) {
    return a->id_crc_ok && b->id_crc_ok && a->c == b->c && a->h == b->h && a->r == b->r &&
           a->n == b->n;
}

/* The sector of `scan` that is the same as one of `own`, and is expected at `cell`. Damage can
 * shift it far, but it must be nearer than half the way to a duplicate. */
static const fdc_sector *find_same(const fdc_scan *scan, const fdc_scan *own,
                                   const fdc_sector *sector, int64_t cell, uint32_t length) {
    int64_t least = length / 6;
    for (const fdc_sector *twin = own->sectors; twin < own->sectors + own->count; twin++)
        if (twin != sector && same_id(twin, sector))
            least = FDC_MIN(least, llabs((int64_t)twin->id_cell - sector->id_cell) / 2);
    const fdc_sector *nearest = NULL;
    for (const fdc_sector *other = scan->sectors; other < scan->sectors + scan->count; other++) {
        int64_t apart = llabs(other->id_cell - cell);
        if (same_id(other, sector) && apart <= least) {
            nearest = other;
            least = apart;
        }
    }
    return nearest;
}

/* A place that the best track and a reading have in common: the index, or an ID. */
typedef struct {
    uint32_t track, reading;
} landmark;

/* Tries the best track with the reading's cells between two landmarks, however many they are.
 * Moves `to` along if that is kept. */
static bool splice(fdc_merger *merge, const fdc_reading *reading, landmark from, landmark *to) {
    const fdc_track *old = merge->track;
    uint32_t end = from.track + (to->reading - from.reading), rest = old->length - to->track;
    if (span_worth(&merge->other, from.reading, to->reading) <=
            span_worth(&merge->scan, from.track, to->track) ||
        end + rest < FDC_TRACK_MIN_CELLS || end + rest > FDC_TRACK_MAX_CELLS)
        return true;
    fdc_track *track = fdc_track_copy(old, end + rest);
    if (!track)
        return false;
    fdc_cells_copy(track, from.track, reading->cells, from.reading, end - from.track);
    fdc_cells_copy(track, end, old, to->track, rest);
    if (offer(merge, track)) {
        merge->mended = true;
        to->track = end;
    }
    return true;
}

static bool mend_spans(fdc_merger *merge, const fdc_reading *reading) {
    landmark from = {0, 0};
    for (unsigned i = 0; i < FDC_MIN(merge->other.count, (unsigned)MOST_SECTORS); i++) {
        const fdc_sector *sector = &merge->other.sectors[i];
        const fdc_sector *same =
            find_same(&merge->scan, &merge->other, sector,
                      (int64_t)sector->id_cell + from.track - from.reading, merge->track->length);
        if (!same || same->id_cell <= from.track || sector->id_cell >= reading->length)
            continue;
        landmark to = {same->id_cell, sector->id_cell};
        if (!splice(merge, reading, from, &to))
            return false;
        from = to;
    }
    return splice(merge, reading, from, &(landmark){merge->track->length, reading->length});
}

/* Tries the best track with a reading's sector written over it, its ID at `cell`. */
static bool transplant(fdc_merger *merge, const fdc_reading *reading, const fdc_sector *sector,
                       int64_t cell) {
    uint32_t length = merge->track->length, step = fdc_byte_cells(sector->encoding);
    uint32_t lead = FDC_MIN(sector->id_cell, fdc_preamble_bytes(sector->encoding) * step);
    uint32_t end = sector->has_data
                       ? fdc_sector_payload_cell(sector) + (sector->size + 3) * step
                       : sector->id_cell + (fdc_mark_bytes(sector->encoding) + 7) * step;
    uint32_t start = sector->id_cell - lead;
    if (end - start > length)
        return true;
    fdc_track *track = fdc_track_copy(merge->track, length);
    if (!track)
        return false;
    fdc_cells_copy(track, (uint32_t)((cell - lead) % length + length), reading->cells, start,
                   end - start);
    merge->mended |= offer(merge, track);
    return true;
}

/* For sectors that cross the index, or that lie beside one which the reading has lost. */
static bool mend_sectors(fdc_merger *merge, const fdc_reading *reading) {
    int64_t slip = 0; /* between the two, at the last sector that both have */
    for (unsigned i = 0; i < FDC_MIN(merge->other.count, (unsigned)MOST_SECTORS); i++) {
        const fdc_sector *sector = &merge->other.sectors[i];
        if (sector->id_cell >= reading->length || !sector->id_crc_ok)
            continue;
        const fdc_sector *same = find_same(&merge->scan, &merge->other, sector,
                                           sector->id_cell + slip, merge->track->length);
        if (same)
            slip = (int64_t)same->id_cell - sector->id_cell;
        if ((!same || sector_worth(sector) > sector_worth(same)) &&
            !transplant(merge, reading, sector, sector->id_cell + slip))
            return false;
    }
    return true;
}

/* Marks the bytes of the best track's sector `index` that another reading has otherwise. */
static bool weaken_sector(fdc_merger *merge, unsigned index, const fdc_reading *reading) {
    const fdc_sector *sector = &merge->scan.sectors[index];
    fdc_track *track = merge->track;
    const fdc_sector *same =
        find_same(&merge->other, &merge->scan, sector, sector->id_cell, track->length);
    if (!sector->id_crc_ok || !sector->has_data || sector->data_crc_ok || !same || !same->has_data)
        return true;
    /* A sector that runs over the next one must not weaken it. */
    uint32_t start = fdc_sector_payload_cell(sector), step = fdc_byte_cells(sector->encoding);
    uint32_t next = index + 1 < merge->scan.count ? sector[1].id_cell
                                                  : track->length + merge->scan.sectors[0].id_cell;
    uint32_t size = next > start ? FDC_MIN(sector->size, (next - start) / step) : 0;
    fdc_sector_read(track, sector, merge->bytes[0], size);
    fdc_sector_read(reading->cells, same, merge->bytes[1], size);
    for (uint32_t i = 0; i < size; i++)
        if (merge->bytes[0][i] != merge->bytes[1][i] &&
            !fdc_track_set_weak(track, start + i * step, step))
            return false;
    return true;
}

static bool weaken_from(fdc_merger *merge, const fdc_reading *reading) {
    fdc_scan_track(reading->cells, &merge->other);
    for (unsigned i = 0; i < merge->scan.count; i++)
        if (!weaken_sector(merge, i, reading))
            return false;
    return true;
}

static bool choose_best(fdc_merger *merge, const fdc_reading *readings, unsigned count) {
    for (unsigned i = 0; i < count; i++) {
        if (!readings[i].cells)
            continue;
        fdc_track *track = fdc_track_copy(readings[i].cells, readings[i].length);
        if (!track)
            return false;
        if (offer(merge, track))
            merge->mended = false;
    }
    return true;
}

bool fdc_merge_is_worthwhile(const fdc_merger *merge) {
    return merge->scan.count && merge->scan.count <= MOST_SECTORS;
}

bool fdc_merge_readings(fdc_merger *merge, const fdc_reading *readings, unsigned count) {
    if (!choose_best(merge, readings, count))
        return false;
    for (unsigned i = 0; fdc_merge_is_worthwhile(merge) && i < 2 * count; i++) {
        const fdc_reading *reading = &readings[i % count];
        fdc_scan_track(reading->cells, &merge->other);
        if (reading->cells && !(i < count ? mend_spans : mend_sectors)(merge, reading))
            return false;
    }
    return true;
}

bool fdc_merge_weaken(fdc_merger *merge, const fdc_reading *readings, unsigned count) {
    /* A single revolution differs from nothing but another loop's idea of it. */
    for (unsigned i = 0; count > 1 && fdc_merge_is_worthwhile(merge) && i < count; i++)
        if (!weaken_from(merge, &readings[i]))
            return false;
    return true;
}
