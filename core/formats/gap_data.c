#include "gap_data.h"

#include "../base/bytes.h"
#include "../media/reader.h"

enum {
    /* A gap has a few odd bytes anyway: where writes began and ended, and the index mark. */
    LEAST_GAP_DATA = 14,
};

uint32_t fdc_sector_end_cell(const fdc_sector *sector) {
    unsigned byte_cells = fdc_byte_cells(sector->encoding);
    if (!sector->has_data)
        return sector->id_cell + (fdc_mark_bytes(sector->encoding) + 6) * byte_cells;
    return fdc_sector_payload_cell(sector) + (sector->size + 2) * byte_cells;
}

/* Whether 16 cells are 4E, 00 or FF in MFM, 00 or FF in FM, or no flux. A write leaves the rest of
 * a gap at any phase. */
static bool is_filler(uint32_t cells) {
    const uint32_t gap_bytes = fdc_mfm_cells(fdc_gap_byte(FDC_MFM), false) * 0x10001U;
    for (unsigned phase = 0; phase < 16; phase++)
        if (cells == (gap_bytes >> phase & 0xFFFF))
            return true;
    return cells >> 4 == (cells & 0xFFF);
}

uint32_t fdc_gap_data_cells(const fdc_track *track, const fdc_scan *scan, unsigned index) {
    const fdc_reader reader = {.track = track};
    const fdc_sector *sector = &scan->sectors[index];
    uint32_t next =
        index + 1 < scan->count ? sector[1].id_cell : track->length + scan->sectors[0].id_cell;
    uint32_t start = fdc_sector_end_cell(sector), end = start;
    unsigned odd = 0;
    for (uint32_t cell = start, before = 0; cell + 16 <= next; cell += 16) {
        uint32_t cells = (uint32_t)(fdc_read_cells(&reader, cell) >> 48);
        if (cells == before || is_filler(cells)) {
            before = cells;
        } else if (!fdc_track_is_weak(track, cell % track->length, 16)) {
            odd++;
            end = cell + 16;
        }
    }
    return odd * 16 >= LEAST_GAP_DATA * fdc_byte_cells(sector->encoding) ? end - start : 0;
}

static uint8_t byte_at(const fdc_track *track, fdc_encoding encoding, uint32_t cell) {
    uint8_t byte;
    fdc_read_bytes(&(fdc_reader){.track = track}, encoding, cell, &byte, 1);
    return byte;
}

/* A format may lengthen a track at the index, so past that any data will do. */
bool fdc_gap_data_is_lost(const fdc_track *track, const fdc_scan *scan, unsigned index,
                          const fdc_track *result) {
    uint32_t cells = fdc_gap_data_cells(track, scan, index);
    if (!cells)
        return false;
    fdc_scan theirs;
    fdc_scan_track(result, &theirs);
    if (index >= theirs.count || !fdc_gap_data_cells(result, &theirs, index))
        return true;
    fdc_encoding encoding = scan->sectors[index].encoding;
    uint32_t from = fdc_sector_end_cell(&scan->sectors[index]), step = fdc_byte_cells(encoding);
    uint32_t to = fdc_sector_end_cell(&theirs.sectors[index]);
    for (uint32_t at = 0; at < cells && from + at + step <= track->length; at += step)
        if (byte_at(track, encoding, from + at) != byte_at(result, encoding, to + at) &&
            !fdc_track_is_weak(track, from + at, step))
            return true;
    return false;
}
