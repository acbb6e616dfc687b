#include "scan.h"

#include "../base/bytes.h"
#include "crc.h"
#include "reader.h"

void fdc_sector_read(const fdc_track *track, const fdc_sector *sector, uint8_t *bytes,
                     size_t count) {
    fdc_reader reader = {.track = track};
    fdc_read_bytes(&reader, sector->encoding, fdc_sector_payload_cell(sector), bytes, count);
}

bool fdc_sector_crc_ok(const fdc_track *track, const fdc_sector *sector, uint32_t size) {
    fdc_reader reader = {.track = track};
    uint16_t preset = sector->encoding == FDC_FM ? FDC_CRC_PRESET : FDC_CRC_AFTER_SYNC;
    uint16_t crc = fdc_crc_byte(preset, sector->data_mark);
    uint64_t position = fdc_sector_payload_cell(sector);
    uint8_t block[1032];
    for (size_t left = (size_t)size + 2; left;) {
        size_t part = FDC_MIN(left, sizeof block);
        fdc_read_bytes(&reader, sector->encoding, position, block, part);
        crc = fdc_crc(crc, block, part);
        position += part * fdc_byte_cells(sector->encoding);
        left -= part;
    }
    return crc == 0;
}

static uint32_t id_end(const fdc_sector *sector) {
    return sector->id_cell +
           (fdc_mark_bytes(sector->encoding) + 6) * fdc_byte_cells(sector->encoding);
}

static uint32_t data_end(const fdc_sector *sector) {
    return fdc_sector_payload_cell(sector) + (sector->size + 2) * fdc_byte_cells(sector->encoding);
}

/* Finds the next ID field that starts before `limit`, and moves `*from` past its start. */
static bool next_id(const fdc_reader *reader, fdc_encoding encoding, uint64_t *from, uint64_t limit,
                    fdc_sector *sector) {
    fdc_mark mark;
    do {
        if (!fdc_find_mark(reader, encoding, *from, limit, &mark))
            return false;
        /* Out of step, an FM mark's first cells and the byte before can look like another mark. */
        *from = encoding == FDC_FM ? mark.start + 1 : mark.end;
    } while (!fdc_mark_is_id(mark.byte));
    uint8_t id[6];
    fdc_read_bytes(reader, encoding, mark.end, id, sizeof id);
    *sector = (fdc_sector){.c = id[0],
                           .h = id[1],
                           .r = id[2],
                           .n = id[3],
                           .encoding = encoding,
                           .id_cell = (uint32_t)mark.start,
                           .id_crc = fdc_get_be16(id + 4),
                           .size = 128U << (id[3] > 7 ? id[3] & 3 : id[3])};
    sector->weak =
        fdc_track_is_weak(reader->track, sector->id_cell, id_end(sector) - sector->id_cell);
    sector->id_crc_ok = !sector->weak && fdc_crc(mark.crc, id, sizeof id) == 0;
    return true;
}

static void read_data_crc(const fdc_reader *reader, fdc_sector *sector) {
    uint8_t crc[2];
    uint32_t end = data_end(sector);
    fdc_read_bytes(reader, sector->encoding, end - sizeof crc * fdc_byte_cells(sector->encoding),
                   crc, sizeof crc);
    sector->data_crc = fdc_get_be16(crc);
}

static void add_data(const fdc_reader *reader, fdc_sector *sector) {
    const fdc_track *track = reader->track;
    fdc_encoding encoding = sector->encoding;
    unsigned byte_cells = fdc_byte_cells(encoding);
    uint64_t from = id_end(sector);
    uint64_t limit =
        from + (fdc_data_window_bytes(encoding) - fdc_mark_bytes(encoding)) * byte_cells + 1;
    fdc_mark mark;
    if (!fdc_find_mark(reader, encoding, from, limit, &mark) || !fdc_mark_is_data(mark.byte))
        return;
    sector->has_data = true;
    sector->data_cell = (uint32_t)mark.start;
    sector->data_mark = mark.byte;
    sector->deleted = fdc_mark_is_deleted(mark.byte);
    sector->data_crc_ok = fdc_sector_crc_ok(track, sector, sector->size);
    uint32_t wd_size = 128U << (sector->n & 3);
    if (!sector->data_crc_ok && wd_size != sector->size &&
        fdc_sector_crc_ok(track, sector, wd_size)) {
        sector->size = wd_size;
        sector->data_crc_ok = true;
    }
    read_data_crc(reader, sector);
    if (fdc_track_is_weak(track, sector->data_cell, data_end(sector) - sector->data_cell)) {
        sector->weak = true;
        sector->data_crc_ok = false;
    }
}

static bool follows_zero(const fdc_reader *reader, const fdc_sector *sector) {
    uint64_t before = (uint64_t)sector->id_cell + reader->track->length - 32;
    return fdc_read_cells(reader, before) >> 32 == fdc_fm_cells(0, FDC_FM_CLOCK);
}

static bool has_fm_clocks(const fdc_reader *reader, const fdc_sector *sector) {
    for (uint32_t cell = sector->id_cell + 32; cell < id_end(sector); cell += 32) {
        uint32_t cells = (uint32_t)(fdc_read_cells(reader, cell) >> 32);
        if (cells != fdc_fm_cells(fdc_decode_byte(FDC_FM, cells), FDC_FM_CLOCK))
            return false;
    }
    return true;
}

static void insert(fdc_scan *scan, const fdc_sector *sector) {
    unsigned at = scan->count++;
    for (; at && scan->sectors[at - 1].id_cell > sector->id_cell; at--)
        scan->sectors[at] = scan->sectors[at - 1];
    scan->sectors[at] = *sector;
}

/* Ordinary MFM data and noise can hold an FM mark by chance, so an FM ID must have a right CRC,
 * a preamble or all its clocks to count. */
static void scan_fm(const fdc_reader *reader, uint64_t from, uint64_t limit, fdc_scan *scan) {
    fdc_sector sector;
    while (scan->count < FDC_SCAN_MAX_SECTORS && next_id(reader, FDC_FM, &from, limit, &sector)) {
        if (!sector.id_crc_ok && !follows_zero(reader, &sector) && !has_fm_clocks(reader, &sector))
            continue;
        add_data(reader, &sector);
        insert(scan, &sector);
        scan->has_fm = true;
    }
}

void fdc_scan_track(const fdc_track *track, fdc_scan *scan) {
    scan->count = 0;
    scan->has_mfm = scan->has_fm = false;
    if (!track)
        return;
    fdc_reader reader = {.track = track, .loose_cells = FDC_SCAN_LOOSE_CELLS};
    uint64_t from = 0, gap_start = 0;
    fdc_sector sector;
    while (scan->count < FDC_SCAN_MAX_SECTORS &&
           next_id(&reader, FDC_MFM, &from, track->length, &sector)) {
        add_data(&reader, &sector);
        insert(scan, &sector);
        scan->has_mfm = true;
        scan_fm(&reader, gap_start, sector.id_cell, scan);
        uint32_t end = sector.data_crc_ok ? data_end(&sector) : id_end(&sector);
        gap_start = FDC_MAX(gap_start, end);
    }
    scan_fm(&reader, gap_start, track->length, scan);
    fdc_mark mark;
    if (!scan->has_mfm)
        scan->has_mfm = fdc_find_mark(&reader, FDC_MFM, 0, track->length, &mark);
}

static bool is_good_only_when_short(const fdc_sector *sector) {
    return sector->data_crc_ok && sector->n > 3 && sector->size == 128U << (sector->n & 3);
}

bool fdc_scan_depends_on_chip(const fdc_scan *scan) {
    for (unsigned i = 0; i < scan->count; i++)
        if (is_good_only_when_short(&scan->sectors[i]))
            return true;
    return false;
}

void fdc_scan_as_upd765(const fdc_track *track, fdc_scan *scan) {
    for (fdc_sector *sector = scan->sectors; sector < scan->sectors + scan->count; sector++) {
        if (!is_good_only_when_short(sector))
            continue;
        sector->data_crc_ok = false;
        sector->size = sector->n > 7 ? sector->size : 128U << sector->n;
        read_data_crc(&(fdc_reader){.track = track}, sector);
    }
}

bool fdc_find_sector(const fdc_track *track, uint8_t r, fdc_sector *sector) {
    fdc_scan scan;
    fdc_scan_track(track, &scan);
    for (unsigned i = 0; i < scan.count; i++) {
        if (scan.sectors[i].r == r) {
            *sector = scan.sectors[i];
            return true;
        }
    }
    return false;
}
