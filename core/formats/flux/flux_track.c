/* Makes a track of a capture, with no more work than its faults call for. */
#include <stdlib.h>

#include "../../media/compare.h"
#include "../../media/reader.h"
#include "flux_private.h"

/* Places where a gap's pattern may change, in words of 32 cells: for a write splice and the zeros
 * before a mark, and besides for the index mark and the splice where the formatting ended. */
enum {
    GAP_CHANGES = 6,
    INDEX_GAP_CHANGES = 14,
    ROUGH_GAP_CHANGES = 48, /* more than those, but fewer than the shortest sector's data makes */
};

/* The first suits most disks; the others get a chance at sectors that it cannot read. One rides
 * out jitter, and one follows a drive whose speed flutters. */
static const fdc_pll loops[] = {{0.6F, 0.05F, false}, {0.1F, 0.004F, true}, {0.95F, 0.03F, false}};

static unsigned count_changes(const fdc_track *track, uint32_t from, uint32_t end) {
    fdc_reader reader = {.track = track};
    unsigned changes = 0;
    for (uint32_t cell = from; cell + 64 <= end; cell += 32)
        changes += fdc_read_cells(&reader, cell) >> 32 != fdc_read_cells(&reader, cell + 32) >> 32;
    return changes;
}

/* Whether another reading can add nothing: every sector is good, and between them lies plain
 * filler, not the remains of a sector whose ID was missed. */
static bool is_flawless(const fdc_track *track, const fdc_scan *scan, unsigned slack) {
    for (unsigned i = 0; i < scan->count; i++) {
        const fdc_sector *sector = &scan->sectors[i];
        if (!sector->id_crc_ok || !sector->data_crc_ok)
            return false;
        bool last = i + 1 == scan->count;
        uint32_t end =
            fdc_sector_payload_cell(sector) + (sector->size + 2) * fdc_byte_cells(sector->encoding);
        uint32_t next = last ? track->length + scan->sectors[0].id_cell : sector[1].id_cell;
        fdc_mark mark;
        if (count_changes(track, end, next) > slack + (last ? INDEX_GAP_CHANGES : GAP_CHANGES) ||
            fdc_find_mark(&(fdc_reader){.track = track}, sector->encoding, end, next, &mark))
            return false;
    }
    return scan->count;
}

static bool needs_another_loop(const fdc_merger *merge) {
    return fdc_merge_is_worthwhile(merge) &&
           !is_flawless(merge->track, &merge->scan, ROUGH_GAP_CHANGES);
}

/* A capture that has skipped some time may have skipped a whole sector. */
static bool first_is_whole(const fdc_revolution *revolutions, unsigned count) {
    for (unsigned i = 1; i < count; i++)
        if (revolutions[0].duration < revolutions[i].duration - revolutions[i].duration / 200)
            return false;
    return true;
}

static bool merge_revolutions(fdc_merger *merge, const fdc_revolution *revolutions, unsigned count,
                              unsigned wanted, fdc_pll pll, fdc_reading *readings) {
    fdc_readings_release(readings, count);
    return fdc_flux_separate(revolutions, count, wanted, pll, readings) &&
           fdc_merge_readings(merge, readings, wanted);
}

/* `first` gets the readings of the first loop. False if memory is short. */
static bool merge_flux(fdc_merger *merge, const fdc_revolution *revolutions, unsigned count,
                       fdc_reading *first) {
    if (count > 1 && first_is_whole(revolutions, count)) {
        if (!merge_revolutions(merge, revolutions, count, 1, loops[0], first))
            return false;
        if (is_flawless(merge->track, &merge->scan, 0))
            return true;
    }
    bool done = merge_revolutions(merge, revolutions, count, count, loops[0], first);
    fdc_reading others[FDC_FLUX_MAX_REVOLUTIONS] = {{0}};
    for (unsigned i = 1; done && i < FDC_COUNT(loops) && needs_another_loop(merge); i++)
        done = merge_revolutions(merge, revolutions, count, count, loops[i], others);
    fdc_readings_release(others, count);
    return done && fdc_merge_weaken(merge, first, count);
}

/* Frees the merger, which may be NULL. `length` is that of the first revolution. */
static bool put_merged(fdc_source *source, unsigned cylinder, unsigned side, fdc_merger *merge,
                       bool merged, uint32_t length) {
    fdc_track *track = merge ? merge->track : NULL;
    if (merge && merge->mended)
        fdc_notes_add(
            source->warnings,
            "cylinder %u side %u has no clean revolution, and is pieced together from several",
            cylinder, side);
    if (track && track->weak)
        fdc_notes_add(
            source->warnings,
            "cylinder %u side %u has data that differs in each revolution, and is now weak",
            cylinder, side);
    if (track && merge->scan.count && fdc_track_has_lone_data(track, &merge->scan))
        fdc_notes_add(source->warnings,
                      "cylinder %u side %u has good data without an ID, so a sector may be lost",
                      cylinder, side);
    free(merge);
    fdc_disk_put(source->disk, cylinder, side, track);
    if (!merged)
        return FDC_FAIL_MEMORY(source->error);
    return track || fdc_source_check_length(source, cylinder, side, length);
}

bool fdc_source_put_flux(fdc_source *source, unsigned cylinder, unsigned side,
                         const fdc_revolution *revolutions, unsigned count) {
    fdc_merger *merge = calloc(1, sizeof *merge);
    fdc_reading readings[FDC_FLUX_MAX_REVOLUTIONS] = {{0}};
    bool merged = merge && merge_flux(merge, revolutions, count, readings);
    fdc_readings_release(readings, count);
    return put_merged(source, cylinder, side, merge, merged, readings[0].length);
}

bool fdc_source_put_readings(fdc_source *source, unsigned cylinder, unsigned side,
                             const fdc_reading *readings, unsigned count) {
    fdc_merger *merge = calloc(1, sizeof *merge);
    bool merged = merge && fdc_merge_readings(merge, readings, count) &&
                  fdc_merge_weaken(merge, readings, count);
    return put_merged(source, cylinder, side, merge, merged, readings[0].length);
}
