#include "unseen.h"

#include <string.h>

#include "../base/bytes.h"
#include "../media/reader.h"
#include "driver_private.h"
#include "spare_boards.h"

enum {
    SLACK = 3 /* bytes by which the time of an ID, or the end of a write, may be off */
};

const fdc_track *fdc_driver_track(const fdc_driver *driver) {
    return fdc_disk_track(fdc_driver_disk(driver), fdc_driver_cylinder(driver), driver->side);
}

/* The cell at which an ID starts. It is its end that was timed. */
static uint32_t cell_at(const fdc_driver *driver, const fdc_track *track, const fdc_id_field *id) {
    uint32_t length = fdc_plan_id_length(id->encoding);
    uint64_t end = (uint64_t)(id->offset + length) * track->length / driver->track_bytes;
    return (uint32_t)((end + track->length - length * fdc_byte_cells(FDC_MFM)) % track->length);
}

/* Cells that repeat every 32 are a gap in either encoding, and need no search. */
static bool holds_no_mark(const fdc_track *track, uint32_t from, uint32_t to) {
    const uint8_t *cells = track->cells + from / 8;
    if (to <= track->length && to >= from + 64 && !memcmp(cells, cells + 4, (to - from) / 8 - 4))
        return true;
    fdc_reader reader = {.track = track, .loose_cells = FDC_SCAN_LOOSE_CELLS};
    fdc_mark mark;
    return !fdc_find_mark(&reader, FDC_MFM, from, to, &mark) &&
           !fdc_find_mark(&reader, FDC_FM, from, to, &mark);
}

/* Whether a sector is good, ends before the ID at `next_cell`, and has nothing in its gaps. */
static bool stands_alone(const fdc_track *track, const fdc_plan_sector *sector, uint32_t cell,
                         uint32_t next_cell) {
    fdc_encoding encoding = sector->id.encoding;
    uint32_t byte = fdc_byte_cells(FDC_MFM), lead = (fdc_plan_preamble(encoding) + SLACK) * byte;
    uint32_t id_end = cell + (fdc_plan_id_length(encoding) + SLACK) * byte;
    uint32_t data_mark = cell + fdc_plan_header_length(sector) * byte -
                         fdc_mark_bytes(encoding) * fdc_byte_cells(encoding);
    uint32_t end = cell + (fdc_plan_sector_length(sector) + SLACK) * byte;
    return !fdc_plan_sector_is_bad(sector) && end + lead <= next_cell &&
           holds_no_mark(track, id_end, data_mark - lead) &&
           holds_no_mark(track, end, next_cell - lead);
}

bool fdc_plan_is_whole(const fdc_driver *driver, const fdc_plan *plan, const fdc_track *track) {
    if (!track)
        return !plan->count;
    if (!plan->count || track->weak)
        return false;
    uint32_t next_cell = track->length + cell_at(driver, track, &plan->sectors[0].id);
    for (unsigned i = plan->count; i--;) {
        uint32_t cell = cell_at(driver, track, &plan->sectors[i].id);
        if (!stands_alone(track, &plan->sectors[i], cell, next_cell))
            return false;
        next_cell = cell;
    }
    return true;
}

const fdc_plan_sector *fdc_plan_reading_of(const fdc_driver *driver, const fdc_plan *plan,
                                           const fdc_track *track, const fdc_sector *stored) {
    for (unsigned i = 0; i < plan->count; i++) {
        const fdc_id_field *id = &plan->sectors[i].id;
        uint32_t past =
            (cell_at(driver, track, id) + track->length - stored->id_cell) % track->length;
        if (id->encoding == stored->encoding &&
            FDC_MIN(past, track->length - past) <= SLACK * fdc_byte_cells(id->encoding))
            return &plan->sectors[i];
    }
    return NULL;
}

const char *fdc_why_unseen(const fdc_driver *driver, const fdc_track *track) {
    return fdc_driver_locks(driver, track)
               ? "the controller does not find its ID"
               : "its track has a bit rate that the controller reads at neither clock";
}
