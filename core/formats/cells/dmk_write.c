#include <stdlib.h>
#include <string.h>

#include "dmk_private.h"

enum {
    MOST_BYTES = DMK_MOST_TRACK_SIZE - DMK_TABLE_SIZE - 1
};

/* All tracks have one size: that of the longest with sectors. Noise may be any length. */
static uint32_t common_size(fdc_sink *sink) {
    uint32_t cells = 0;
    for (unsigned i = 0; i < sink->cylinders * sink->sides; i++) {
        const fdc_track *track = fdc_disk_track(sink->disk, i / sink->sides, i % sink->sides);
        if (!track || track->length <= cells)
            continue;
        fdc_scan_track(track, &sink->scan);
        if (sink->scan.count)
            cells = track->length;
    }
    cells = cells ? cells : FDC_TRACK_NOMINAL_CELLS;
    return FDC_MIN(FDC_MAX((cells + 31) / 32 * 2, (uint32_t)DMK_TABLE_SIZE), (uint32_t)MOST_BYTES);
}

static bool is_id_mark(const udi_track *bytes, uint32_t at) {
    if (!fdc_mark_is_id(bytes->bytes[at]))
        return false;
    if (bytes->flags[at] & UDI_FM)
        return bytes->flags[at] & UDI_MISSING_CLOCK;
    for (unsigned i = 1; i <= 3; i++) {
        uint32_t sync = (at + bytes->length - i) % bytes->length;
        if (bytes->bytes[sync] != 0xA1 || !(bytes->flags[sync] & UDI_MISSING_CLOCK))
            return false;
    }
    return true;
}

static bool crosses_index(const fdc_scan *scan, uint32_t length) {
    for (const fdc_sector *sector = scan->sectors; sector < scan->sectors + scan->count; sector++) {
        uint32_t step = fdc_byte_cells(sector->encoding), end = sector->id_cell + 10 * step;
        if (sector->has_data)
            end = fdc_sector_payload_cell(sector) + (sector->size + 2) * step;
        if (end > length)
            return true;
    }
    return false;
}

/* Where a short track gets more gap: at its end, or before the first ID if a field is there. */
static uint32_t padding_place(const udi_track *bytes, bool field_at_index) {
    uint32_t at = field_at_index ? 4 : bytes->length;
    while (at < bytes->length && !is_id_mark(bytes, at))
        at++;
    if (at >= bytes->length)
        return bytes->length;
    fdc_encoding encoding = bytes->flags[at] & UDI_FM ? FDC_FM : FDC_MFM;
    at -= fdc_mark_bytes(encoding) - 1;
    for (unsigned i = 0; i < fdc_preamble_bytes(encoding) && at && !bytes->bytes[at - 1]; i++)
        at--;
    return at;
}

/* Fills a zeroed table and the `size` bytes after it. */
static void write_track(const udi_track *bytes, bool field_at_index, uint8_t *table,
                        uint32_t size) {
    uint8_t *stored = table + DMK_TABLE_SIZE;
    uint32_t padding = size - FDC_MIN(fdc_udi_cell_count(bytes) / 16, size), at = 0;
    uint32_t padding_at = padding_place(bytes, field_at_index), pointers = 0;
    for (uint32_t i = 0; i < bytes->length && at < size; i++) {
        bool is_fm = bytes->flags[i] & UDI_FM;
        if (pointers < DMK_POINTERS && is_id_mark(bytes, i))
            fdc_put_le16(table + 2 * pointers++, (DMK_TABLE_SIZE + at) | (is_fm ? 0 : DMK_MFM));
        stored[at++] = bytes->bytes[i];
        if (is_fm && at < size)
            stored[at++] = bytes->bytes[i];
        if (i + 1 == (padding_at ? padding_at : bytes->length)) {
            memset(stored + at, fdc_gap_byte(is_fm ? FDC_FM : FDC_MFM), padding);
            at += padding;
        }
    }
}

bool fdc_dmk_write(fdc_sink *sink) {
    udi_track *bytes = malloc(sizeof *bytes);
    if (!bytes)
        return FDC_FAIL_MEMORY(sink->error);
    uint32_t size = common_size(sink);
    uint8_t header[DMK_HEADER_SIZE] = {[DMK_AT_CYLINDERS] = (uint8_t)sink->cylinders};
    header[DMK_AT_PROTECT] = sink->disk->write_protected ? DMK_PROTECTED : 0;
    header[DMK_AT_FLAGS] = sink->sides == 1 ? DMK_ONE_SIDE : 0;
    fdc_put_le16(header + DMK_AT_TRACK_SIZE, DMK_TABLE_SIZE + size);
    fdc_buffer *file = sink->file;
    fdc_buffer_append(file, header, sizeof header);
    for (unsigned i = 0; i < sink->cylinders * sink->sides; i++) {
        const fdc_track *track = fdc_disk_track(sink->disk, i / sink->sides, i % sink->sides);
        fdc_buffer_fill(file, 0, DMK_TABLE_SIZE + size);
        if (!track || file->failed)
            continue;
        fdc_scan_track(track, &sink->scan);
        fdc_udi_decode(track, &sink->scan, bytes);
        write_track(bytes, crosses_index(&sink->scan, track->length),
                    file->data + file->size - size - DMK_TABLE_SIZE, size);
    }
    free(bytes);
    return true;
}
