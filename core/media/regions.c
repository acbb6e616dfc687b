#include "regions.h"

#include <string.h>

#include "../base/bytes.h"
#include "reader.h"

typedef struct {
    fdc_reader reader;
    fdc_track_view *view;
    fdc_encoding encoding;
    uint64_t cell;
    int owner;
} painter;

/* Decodes and labels `count` bytes. Gaps never cover what is labelled already. */
static void paint(painter *brush, fdc_region_kind kind, uint32_t count) {
    fdc_track_view *view = brush->view;
    unsigned byte_cells = fdc_byte_cells(brush->encoding);
    for (count = FDC_MIN(count, view->length); count; count--, brush->cell += byte_cells) {
        uint8_t byte;
        fdc_read_bytes(&brush->reader, brush->encoding, brush->cell, &byte, 1);
        for (unsigned part = 0; part < byte_cells; part += view->byte_cells) {
            uint64_t at = (brush->cell + part) % brush->reader.track->length / view->byte_cells;
            if (at >= view->length || (kind == FDC_REGION_GAP && view->kinds[at] != kind))
                continue;
            view->bytes[at] = byte;
            view->kinds[at] = (uint8_t)kind;
            view->owners[at] = (int16_t)(kind == FDC_REGION_GAP ? -1 : brush->owner);
        }
    }
}

/* Labels the zeros before the mark at the brush, then the mark. */
static void paint_mark(painter *brush, fdc_region_kind kind) {
    enum {
        LONGEST_PREAMBLE = 16
    };
    unsigned byte_cells = fdc_byte_cells(brush->encoding);
    uint32_t zeros = 0;
    brush->cell += brush->reader.track->length;
    for (uint8_t byte = 0; zeros < LONGEST_PREAMBLE; zeros++, brush->cell -= byte_cells) {
        fdc_read_bytes(&brush->reader, brush->encoding, brush->cell - byte_cells, &byte, 1);
        if (byte)
            break;
    }
    paint(brush, FDC_REGION_SYNC, zeros);
    paint(brush, kind, fdc_mark_bytes(brush->encoding));
}

static void paint_field(painter *brush, uint32_t cell, fdc_region_kind mark, fdc_region_kind kind,
                        uint32_t size) {
    brush->cell = cell;
    paint_mark(brush, mark);
    paint(brush, kind, size);
    paint(brush, FDC_REGION_CRC, 2);
}

static void paint_gap(painter *brush, uint32_t from, uint32_t to) {
    brush->cell = from;
    if (to > from)
        paint(brush, FDC_REGION_GAP, (to - from) / fdc_byte_cells(brush->encoding));
}

static void paint_sector(painter *brush, const fdc_sector *sector, uint32_t next_cell) {
    brush->encoding = sector->encoding;
    paint_gap(brush, sector->id_cell, sector->has_data ? sector->data_cell : next_cell);
    if (sector->has_data) {
        paint_gap(brush, sector->data_cell, next_cell);
        paint_field(brush, sector->data_cell, FDC_REGION_DATA_MARK, FDC_REGION_DATA, sector->size);
    }
}

/* Those whose data runs over the next ID are painted first, so that what they cover still shows. */
static void paint_sectors(painter *brush, const fdc_scan *scan, bool overlapping) {
    uint32_t length = brush->reader.track->length;
    for (unsigned i = 0; i < scan->count; i++) {
        const fdc_sector *sector = &scan->sectors[i];
        bool last = i + 1 == scan->count;
        uint32_t next_id = last ? length + scan->sectors[0].id_cell : sector[1].id_cell;
        uint32_t end =
            fdc_sector_payload_cell(sector) + sector->size * fdc_byte_cells(sector->encoding);
        brush->owner = (int)i;
        if ((sector->has_data && end > next_id) == overlapping)
            paint_sector(brush, sector, last ? length : next_id);
    }
}

void fdc_view_track(const fdc_track *track, const fdc_scan *scan, fdc_track_view *view) {
    bool formatted = track && (scan->has_mfm || scan->has_fm);
    view->byte_cells = fdc_scan_byte_cells(scan);
    view->length = (track ? track->length : FDC_TRACK_NOMINAL_CELLS) / view->byte_cells;
    memset(view->bytes, 0, view->length);
    memset(view->kinds, formatted ? FDC_REGION_GAP : FDC_REGION_UNFORMATTED, view->length);
    memset(view->owners, -1, view->length * sizeof *view->owners);
    if (!track)
        return;
    painter brush = {{.track = track}, view, scan->has_mfm || !formatted ? FDC_MFM : FDC_FM, 0, -1};
    uint32_t first = scan->count ? scan->sectors[0].id_cell : track->length;
    uint32_t phase = scan->count ? first % view->byte_cells : 0;
    fdc_read_bytes(&brush.reader, brush.encoding, phase, view->bytes, view->length);
    if (scan->count)
        brush.encoding = scan->sectors[0].encoding;
    fdc_mark index;
    if (formatted && fdc_find_index_mark(&brush.reader, brush.encoding, 0, first, &index)) {
        brush.cell = index.start;
        paint_mark(&brush, FDC_REGION_INDEX_MARK);
    }
    paint_sectors(&brush, scan, true);
    paint_sectors(&brush, scan, false);
    /* IDs go last, so that one inside a long data field still shows. */
    for (unsigned i = 0; i < scan->count; i++) {
        brush.owner = (int)i;
        brush.encoding = scan->sectors[i].encoding;
        paint_field(&brush, scan->sectors[i].id_cell, FDC_REGION_ID_MARK, FDC_REGION_ID, 4);
    }
}

fdc_region fdc_view_region(const fdc_track_view *view, uint32_t offset) {
    uint32_t end = offset + 1;
    while (end < view->length && view->kinds[end] == view->kinds[offset] &&
           view->owners[end] == view->owners[offset])
        end++;
    return (fdc_region){view->kinds[offset], offset, end - offset, view->owners[offset]};
}

const char *fdc_region_name(fdc_region_kind kind) {
    static const char *const names[] = {"gap",       "sync", "index_mark", "id_mark",    "id",
                                        "data_mark", "data", "crc",        "unformatted"};
    return names[kind];
}
