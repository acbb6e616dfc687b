#include "layout.h"

#include <string.h>

#include "../base/bytes.h"
#include "writer.h"

enum {
    ROOMY_GAP3 = 24, /* below this, the index mark gives way first */
    LEAST_GAP1 = 10,
    LEAST_CUT_SIZE = 16,
};

typedef struct {
    fdc_layout layout;
    const fdc_layout_sector *sectors;
    unsigned count;
    /* Below a sector's size, its field breaks off: no CRC and no gap follow. */
    uint32_t written[FDC_LAYOUT_MAX_SECTORS];
} track_plan;

static unsigned gap4a_bytes(fdc_encoding encoding) {
    return encoding == FDC_FM ? 40 : 80;
}

static unsigned marked_bytes(fdc_encoding encoding, unsigned bytes) {
    return fdc_preamble_bytes(encoding) + fdc_mark_bytes(encoding) + bytes;
}

static uint64_t needed_cells(const track_plan *plan) {
    fdc_encoding first = plan->sectors[0].encoding;
    uint64_t lead = plan->layout.index_mark ? marked_bytes(first, gap4a_bytes(first)) : 0;
    uint64_t cells = (lead + plan->layout.gap1) * fdc_byte_cells(first);
    for (unsigned i = 0; i < plan->count; i++) {
        const fdc_layout_sector *sector = &plan->sectors[i];
        fdc_encoding encoding = sector->encoding;
        uint64_t bytes = marked_bytes(encoding, 6 + fdc_gap2_bytes(encoding));
        if (sector->size)
            bytes += marked_bytes(encoding, plan->written[i]);
        if (plan->written[i] == sector->size)
            bytes += 2 + plan->layout.gap3;
        cells += bytes * fdc_byte_cells(encoding);
    }
    return cells;
}

static bool shrink_gap3(track_plan *plan, uint32_t cells, unsigned least) {
    while (needed_cells(plan) > cells) {
        if (plan->layout.gap3 <= least)
            return false;
        plan->layout.gap3--;
    }
    return true;
}

static bool shrink_gaps(track_plan *plan, const fdc_layout *wish, uint32_t cells) {
    plan->layout = *wish;
    plan->layout.cells = cells;
    if (shrink_gap3(plan, cells, ROOMY_GAP3))
        return true;
    plan->layout.index_mark = false;
    plan->layout.gap1 = FDC_MIN(plan->layout.gap1, (unsigned)LEAST_GAP1);
    return shrink_gap3(plan, cells, FDC_LAYOUT_LEAST_GAP3);
}

/* Ends each bad sector where its data shows the preamble of the next ID round the track. */
static void end_at_next_ids(track_plan *plan) {
    for (unsigned i = 0; i < plan->count; i++) {
        const fdc_layout_sector *sector = &plan->sectors[i];
        const fdc_layout_sector *next = &plan->sectors[(i + 1) % plan->count];
        const uint8_t id[] = {0xA1, 0xA1, FDC_MARK_ID, next->c, next->h, next->r, next->n};
        uint32_t before = fdc_preamble_bytes(FDC_MFM) + 1 + (i + 1 == plan->count ? LEAST_GAP1 : 0);
        uint32_t end = sector->bad_data_crc ? FDC_MIN(sector->stored, sector->size) : 0;
        for (uint32_t at = before; at + sizeof id <= end; at++) {
            if (memcmp(sector->data + at, id, sizeof id) == 0) {
                plan->written[i] = at - before;
                break;
            }
        }
    }
}

static void cap_bad_sectors(track_plan *plan, const track_plan *whole, uint32_t cap) {
    for (unsigned i = 0; i < plan->count; i++)
        if (plan->sectors[i].bad_data_crc)
            plan->written[i] = FDC_MIN(whole->written[i], cap);
}

/* Cuts the longest bad sectors until all fits in `cells`. Changes nothing if it cannot. */
static bool cut_bad_sectors(track_plan *plan, uint32_t cells) {
    track_plan trial = *plan;
    uint32_t fits = 0;
    for (uint32_t step = 1U << 14; step; step /= 2) {
        cap_bad_sectors(&trial, plan, fits + step);
        if (needed_cells(&trial) <= cells)
            fits += step;
    }
    if (fits < LEAST_CUT_SIZE)
        return false;
    cap_bad_sectors(plan, plan, fits);
    plan->layout.cells = cells;
    return true;
}

static bool fit(track_plan *plan, const fdc_layout *wish, uint32_t nominal, bool *cut) {
    if (shrink_gaps(plan, wish, nominal))
        return true;
    end_at_next_ids(plan);
    if (shrink_gaps(plan, wish, nominal))
        return true;
    uint64_t needed = needed_cells(plan);
    if (needed <= FDC_MIN(nominal + nominal / 4, (uint32_t)FDC_TRACK_MAX_CELLS)) {
        plan->layout.cells = (uint32_t)needed;
        return true;
    }
    /* Duplicators wrote up to 6,400 bytes where a drive writes 6,250. */
    *cut = cut_bad_sectors(plan, FDC_MIN(nominal / 125 * 128, (uint32_t)FDC_TRACK_MAX_CELLS));
    return *cut;
}

static void write_marked(fdc_writer *writer, uint8_t mark) {
    fdc_write_repeat(writer, 0, fdc_preamble_bytes(writer->encoding));
    fdc_write_mark(writer, mark);
}

static void write_gap(fdc_writer *writer, unsigned bytes) {
    fdc_write_repeat(writer, fdc_gap_byte(writer->encoding), bytes);
}

static void write_id(fdc_writer *writer, const fdc_layout_sector *sector) {
    if (sector->no_id) {
        write_gap(writer, marked_bytes(sector->encoding, 6));
    } else {
        write_marked(writer, FDC_MARK_ID);
        fdc_write_bytes(writer, (const uint8_t[]){sector->c, sector->h, sector->r, sector->n}, 4);
        fdc_write_crc(writer, !sector->bad_id_crc);
    }
    write_gap(writer, fdc_gap2_bytes(sector->encoding));
}

/* The CRC and gap 3: as they were read, where that agrees with the sector's status. */
static void write_tail(fdc_writer *writer, const fdc_layout_sector *sector, unsigned gap3) {
    uint32_t known = sector->stored > sector->size ? sector->stored - sector->size : 0;
    const uint8_t *tail = known ? sector->data + sector->size : NULL;
    if (known >= 2 && sector->bad_data_crc && fdc_get_be16(tail) != writer->crc)
        fdc_write_bytes(writer, tail, 2);
    else
        fdc_write_crc(writer, !sector->bad_data_crc);
    unsigned known_gap = known > 2 ? FDC_MIN(known - 2, gap3) : 0;
    if (known_gap)
        fdc_write_bytes(writer, tail + 2, known_gap);
    write_gap(writer, gap3 - known_gap);
}

/* False if memory is short. */
static bool write_data(fdc_writer *writer, const fdc_layout_sector *sector, uint32_t written) {
    write_marked(writer, sector->deleted ? FDC_MARK_DELETED : FDC_MARK_DATA);
    uint32_t start = writer->cell, stored = FDC_MIN(sector->stored, written);
    unsigned byte_cells = fdc_byte_cells(sector->encoding);
    fdc_write_bytes(writer, sector->data, stored);
    fdc_write_repeat(writer, sector->fill, written - stored);
    for (uint32_t i = 0; sector->weak && i < written; i++)
        if (sector->weak[i] &&
            !fdc_track_set_weak(writer->track, start + i * byte_cells, byte_cells))
            return false;
    return true;
}

static bool write_track(const track_plan *plan, fdc_track *track) {
    fdc_writer writer = {.track = track, .encoding = plan->sectors[0].encoding};
    if (plan->layout.index_mark) {
        write_gap(&writer, gap4a_bytes(writer.encoding));
        write_marked(&writer, FDC_MARK_INDEX);
    }
    write_gap(&writer, plan->layout.gap1);
    for (unsigned i = 0; i < plan->count; i++) {
        const fdc_layout_sector *sector = &plan->sectors[i];
        writer.encoding = sector->encoding;
        write_id(&writer, sector);
        if (!sector->size)
            write_gap(&writer, 2 + plan->layout.gap3);
        else if (!write_data(&writer, sector, plan->written[i]))
            return false;
        else if (plan->written[i] == sector->size)
            write_tail(&writer, sector, plan->layout.gap3);
    }
    fdc_write_gap_to_index(&writer);
    return true;
}

fdc_track *fdc_layout_track(const fdc_layout *layout, const fdc_layout_sector *sectors,
                            unsigned count, bool *cut, fdc_error *error) {
    if (!count || count > FDC_LAYOUT_MAX_SECTORS) {
        fdc_error_set(error, FDC_DOES_NOT_FIT, "a track takes 1 to %d sectors, not %u",
                      FDC_LAYOUT_MAX_SECTORS, count);
        return NULL;
    }
    track_plan plan = {.sectors = sectors, .count = count};
    for (unsigned i = 0; i < count; i++)
        plan.written[i] = sectors[i].size;
    bool was_cut = false;
    if (!fit(&plan, layout, layout->cells ? layout->cells : FDC_TRACK_NOMINAL_CELLS, &was_cut) &&
        (layout->cells || !fit(&plan, layout, 2 * FDC_TRACK_NOMINAL_CELLS, &was_cut))) {
        fdc_error_set(error, FDC_DOES_NOT_FIT, "%u sectors need %llu bytes, and a track has %u",
                      count, (unsigned long long)needed_cells(&plan) / 16, plan.layout.cells / 16);
        return NULL;
    }
    if (cut)
        *cut = was_cut;
    fdc_track *track = fdc_track_new(plan.layout.cells);
    if (track && write_track(&plan, track))
        return track;
    fdc_track_release(track);
    fdc_error_set(error, FDC_NO_MEMORY, "out of memory");
    return NULL;
}
