/* Makes one track of several revolutions. */
#include <stdlib.h>

#include "flux_private.h"

enum {
    MOST_SECTORS = 64, /* a track with more is noise, and not worth mending */
};

/* The first suits most disks; the others get a chance at sectors that it cannot read. One rides
 * out jitter, and one follows a drive whose speed flutters. */
static const fdc_pll loops[] = {{0.6F, 0.05F}, {0.1F, 0.004F}, {0.95F, 0.03F}};

typedef struct {
    fdc_track *track; /* the best so far */
    fdc_scan scan;
    unsigned mended;
    fdc_scan other, trial;
    uint8_t bytes[2][FDC_MAX_SECTOR_SIZE];
} merger;

static unsigned sector_worth(const fdc_sector *sector) {
    return sector->id_crc_ok ? 1U + sector->has_data + 2U * sector->data_crc_ok : 0;
}

static unsigned track_worth(const fdc_scan *scan) {
    unsigned worth = 0;
    for (unsigned i = 0; i < scan->count; i++)
        worth += sector_worth(&scan->sectors[i]);
    return worth;
}

static bool has_bad_sector(const fdc_scan *scan) {
    for (unsigned i = 0; i < scan->count; i++)
        if (!scan->sectors[i].id_crc_ok || !scan->sectors[i].data_crc_ok)
            return true;
    return false;
}

/* Takes over `track`, and keeps it if it reads better than the best so far. */
static bool offer(merger *merge, fdc_track *track) {
    fdc_scan_track(track, &merge->trial);
    bool better = !merge->track || track_worth(&merge->trial) > track_worth(&merge->scan);
    fdc_track_release(better ? merge->track : track);
    if (better) {
        merge->track = track;
        merge->scan = merge->trial;
    }
    return better;
}

/* The sector with the same ID that is nearest to `cell`, if that is close enough to be the same. */
static const fdc_sector *find_same(const fdc_scan *scan, const fdc_sector *sector, int64_t cell,
                                   uint32_t length) {
    const fdc_sector *nearest = NULL;
    int64_t least = length / 32;
    for (const fdc_sector *other = scan->sectors; other < scan->sectors + scan->count; other++) {
        int64_t apart = llabs(other->id_cell - cell);
        if (other->id_crc_ok && other->c == sector->c && other->h == sector->h &&
            other->r == sector->r && other->n == sector->n && apart <= least) {
            nearest = other;
            least = apart;
        }
    }
    return nearest;
}

/* Tries the best track with a reading's sector written over it, its ID at `cell`. */
static bool transplant(merger *merge, const fdc_reading *reading, const fdc_sector *sector,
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
    merge->mended += offer(merge, track);
    return true;
}

static bool mend_from(merger *merge, const fdc_reading *reading) {
    fdc_scan_track(reading->cells, &merge->other);
    int64_t slip = 0; /* between the two, at the last sector that both have */
    for (unsigned i = 0; i < FDC_MIN(merge->other.count, (unsigned)MOST_SECTORS); i++) {
        const fdc_sector *sector = &merge->other.sectors[i];
        if (sector->id_cell >= reading->length || !sector->id_crc_ok)
            continue;
        const fdc_sector *same =
            find_same(&merge->scan, sector, sector->id_cell + slip, merge->track->length);
        if (same)
            slip = (int64_t)same->id_cell - sector->id_cell;
        if ((!same || sector_worth(sector) > sector_worth(same)) &&
            !transplant(merge, reading, sector, sector->id_cell + slip))
            return false;
    }
    return true;
}

/* Marks the bytes of the best track's sector `index` that another reading has otherwise. */
static bool weaken_sector(merger *merge, unsigned index, const fdc_reading *reading) {
    const fdc_sector *sector = &merge->scan.sectors[index];
    fdc_track *track = merge->track;
    const fdc_sector *same = find_same(&merge->other, sector, sector->id_cell, track->length);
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

static bool weaken_from(merger *merge, const fdc_reading *reading) {
    fdc_scan_track(reading->cells, &merge->other);
    for (unsigned i = 0; i < merge->scan.count; i++)
        if (!weaken_sector(merge, i, reading))
            return false;
    return true;
}

static bool choose_best(merger *merge, const fdc_reading *readings, unsigned count) {
    for (unsigned i = 0; i < count; i++) {
        if (!readings[i].cells)
            continue;
        fdc_track *track = fdc_track_copy(readings[i].cells, readings[i].length);
        if (!track)
            return false;
        if (offer(merge, track))
            merge->mended = 0;
    }
    return true;
}

static bool worth_mending(const merger *merge) {
    return merge->scan.count && merge->scan.count <= MOST_SECTORS;
}

static bool improve(merger *merge, const fdc_reading *readings, unsigned count) {
    if (!choose_best(merge, readings, count))
        return false;
    for (unsigned i = 0; worth_mending(merge) && i < count; i++)
        if (!mend_from(merge, &readings[i]))
            return false;
    return true;
}

static void release_readings(fdc_reading *readings, unsigned count) {
    for (unsigned i = 0; i < count; i++)
        fdc_track_release(readings[i].cells);
}

/* `first` gets the readings of the first loop. False if memory is short. */
static bool merge_all(merger *merge, const fdc_revolution *revolutions, unsigned count,
                      fdc_reading *first) {
    bool done =
        fdc_flux_separate(revolutions, count, loops[0], first) && improve(merge, first, count);
    for (unsigned i = 1; done && i < FDC_COUNT(loops); i++) {
        if (!worth_mending(merge) || !has_bad_sector(&merge->scan))
            return true;
        fdc_reading others[FDC_FLUX_MAX_REVOLUTIONS];
        done = fdc_flux_separate(revolutions, count, loops[i], others) &&
               improve(merge, others, count);
        release_readings(others, count);
    }
    /* A single revolution differs from nothing but another loop's idea of it. */
    for (unsigned i = 0; done && count > 1 && worth_mending(merge) && i < count; i++)
        done = weaken_from(merge, &first[i]);
    return done;
}

bool fdc_source_put_flux(fdc_source *source, unsigned cylinder, unsigned side,
                         const fdc_revolution *revolutions, unsigned count) {
    merger *merge = calloc(1, sizeof *merge);
    if (!merge)
        return FDC_FAIL_MEMORY(source->error);
    fdc_reading readings[FDC_FLUX_MAX_REVOLUTIONS] = {{0}};
    bool done = merge_all(merge, revolutions, count, readings) || FDC_FAIL_MEMORY(source->error);
    if (done && !merge->track)
        done = fdc_source_check_length(source, cylinder, side, readings[0].length);
    if (merge->mended)
        fdc_notes_add(
            source->warnings,
            "cylinder %u side %u had no clean revolution: %u sectors come from other readings",
            cylinder, side, merge->mended);
    if (merge->track && merge->track->weak)
        fdc_notes_add(
            source->warnings,
            "cylinder %u side %u has data that differs in each revolution, and is now weak",
            cylinder, side);
    fdc_disk_put(source->disk, cylinder, side, merge->track);
    release_readings(readings, count);
    free(merge);
    return done;
}
