#include "udi_track_private.h"

#include <stdlib.h>

#include "../../media/reader.h"
#include "../../media/writer.h"

static fdc_encoding encoding_of(uint8_t flags) {
    return flags & UDI_FM ? FDC_FM : FDC_MFM;
}

uint32_t fdc_udi_cell_count(const udi_track *bytes) {
    uint32_t cells = 0;
    for (uint32_t i = 0; i < bytes->length; i++)
        cells += fdc_byte_cells(encoding_of(bytes->flags[i]));
    return cells;
}

/* The cells of a byte with missing clocks, or 0 if it has no such form. */
static uint32_t marked_cells(fdc_encoding encoding, uint8_t byte) {
    if (encoding == FDC_FM)
        return fdc_fm_cells(byte, byte == FDC_MARK_INDEX ? FDC_FM_INDEX_CLOCK : FDC_FM_MARK_CLOCK);
    return byte == 0xA1 ? FDC_MFM_A1 : byte == 0xC2 ? FDC_MFM_C2 : 0;
}

fdc_track *fdc_udi_encode(const udi_track *bytes) {
    fdc_track *track = fdc_track_new(fdc_udi_cell_count(bytes));
    if (!track)
        return NULL;
    fdc_writer writer = {.track = track, .previous_bit = bytes->bytes[bytes->length - 1] & 1};
    for (uint32_t i = 0, run; i < bytes->length; i += run) {
        uint8_t flags = bytes->flags[i];
        uint32_t start = writer.cell;
        writer.encoding = encoding_of(flags);
        uint32_t marked =
            flags & UDI_MISSING_CLOCK ? marked_cells(writer.encoding, bytes->bytes[i]) : 0;
        for (run = 1; !(flags & UDI_MISSING_CLOCK) && i + run < bytes->length &&
                      bytes->flags[i + run] == flags;)
            run++;
        if (marked)
            fdc_write_cells(&writer, marked);
        else
            fdc_write_bytes(&writer, bytes->bytes + i, run);
        if (flags & UDI_WEAK && !fdc_track_set_weak(track, start, writer.cell - start)) {
            fdc_track_release(track);
            return NULL;
        }
    }
    return track;
}

/* A place from which bytes are in step. */
typedef struct {
    uint32_t cell;
    fdc_encoding encoding;
} anchor;

static uint32_t cells_at(const fdc_reader *reader, fdc_encoding encoding, uint64_t position) {
    return (uint32_t)(fdc_read_cells(reader, position) >> (64 - fdc_byte_cells(encoding)));
}

/* The start of the zeros before a mark. */
static anchor anchor_of_mark(const fdc_reader *reader, fdc_encoding encoding, uint64_t mark) {
    uint32_t length = reader->track->length, step = fdc_byte_cells(encoding);
    uint64_t start = mark + length;
    for (unsigned i = 0; i < fdc_preamble_bytes(encoding); i++, start -= step)
        if (fdc_decode_byte(encoding, cells_at(reader, encoding, start - step)))
            break;
    return (anchor){(uint32_t)(start % length), encoding};
}

static int compare_anchors(const void *a, const void *b) {
    const anchor *first = a, *second = b;
    if (first->cell != second->cell)
        return first->cell < second->cell ? -1 : 1;
    return (int)first->encoding - (int)second->encoding;
}

enum {
    MAX_ANCHORS = 2 * FDC_SCAN_MAX_SECTORS + 1
};

static unsigned find_anchors(const fdc_reader *reader, const fdc_scan *scan, anchor *anchors) {
    fdc_encoding usual = fdc_main_encoding(scan);
    unsigned count = 0;
    fdc_mark mark;
    if (fdc_find_index_mark(reader, usual, 0, reader->track->length, &mark) ||
        (!scan->count && fdc_find_mark(reader, usual, 0, reader->track->length, &mark)))
        anchors[count++] = anchor_of_mark(reader, usual, mark.start);
    for (const fdc_sector *sector = scan->sectors; sector < scan->sectors + scan->count; sector++) {
        anchors[count++] = anchor_of_mark(reader, sector->encoding, sector->id_cell);
        if (sector->has_data)
            anchors[count++] = anchor_of_mark(reader, sector->encoding, sector->data_cell);
    }
    if (!count)
        anchors[count++] = (anchor){0, usual};
    qsort(anchors, count, sizeof *anchors, compare_anchors);
    return count;
}

/* Adds the whole bytes between two positions. */
static void decode_span(const fdc_reader *reader, fdc_encoding encoding, uint32_t from,
                        uint32_t end, udi_track *bytes) {
    unsigned step = fdc_byte_cells(encoding);
    for (; from + step <= end && bytes->length < UDI_MAX_BYTES; from += step) {
        uint32_t cells = cells_at(reader, encoding, from);
        uint8_t byte = fdc_decode_byte(encoding, cells);
        bytes->bytes[bytes->length] = byte;
        bytes->flags[bytes->length++] =
            (cells && cells == marked_cells(encoding, byte) ? UDI_MISSING_CLOCK : 0) |
            (encoding == FDC_FM ? UDI_FM : 0) |
            (fdc_track_is_weak(reader->track, from, step) ? UDI_WEAK : 0);
    }
}

void fdc_udi_decode(const fdc_track *track, const fdc_scan *scan, udi_track *bytes) {
    fdc_reader reader = {.track = track};
    anchor anchors[MAX_ANCHORS];
    unsigned count = find_anchors(&reader, scan, anchors);
    /* The last anchor's bytes go on through the index: the first that starts past it leads. */
    anchor last = anchors[count - 1];
    unsigned step = fdc_byte_cells(last.encoding);
    uint32_t turn = last.cell + (track->length - last.cell + step - 1) / step * step;
    bytes->length = 0;
    decode_span(&reader, last.encoding, turn, track->length + anchors[0].cell, bytes);
    for (unsigned i = 0; i + 1 < count; i++)
        decode_span(&reader, anchors[i].encoding, anchors[i].cell, anchors[i + 1].cell, bytes);
    decode_span(&reader, last.encoding, last.cell, turn, bytes);
}
