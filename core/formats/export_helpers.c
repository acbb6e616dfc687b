#include <stdarg.h>
#include <stdio.h>

#include "format_private.h"

void fdc_sink_lose(fdc_sink *sink, unsigned r, const char *format, ...) {
    char what[160];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    fdc_notes_add(sink->losses, "cylinder %u side %u sector %u %s", sink->cylinder, sink->side, r,
                  what);
}

void fdc_sink_note_difference(void *context, const fdc_difference *difference) {
    fdc_sink *sink = context;
    if (difference->kind == FDC_DIFFERENCE_OVERRUN)
        fdc_sink_lose(sink, difference->sector->r,
                      "has data past the %u bytes that the format stores", difference->byte);
    else if (difference->sector)
        fdc_sink_lose(sink, difference->sector->r, "%s", difference->text);
    else if (difference->kind != FDC_DIFFERENCE_DENSITY) /* that is the track's length */
        fdc_notes_add(sink->losses, "cylinder %u side %u %s", sink->cylinder, sink->side,
                      difference->text);
}

const fdc_track *fdc_sink_track(fdc_sink *sink, unsigned cylinder, unsigned side) {
    const fdc_track *track = fdc_disk_track(sink->disk, cylinder, side);
    sink->cylinder = cylinder;
    sink->side = side;
    fdc_scan_track(track, &sink->scan);
    return track;
}

uint32_t fdc_sink_stored_size(const fdc_sink *sink, unsigned index, uint32_t size, unsigned until) {
    const fdc_sector *sector = &sink->scan.sectors[index];
    uint32_t length = fdc_disk_track(sink->disk, sink->cylinder, sink->side)->length;
    uint32_t end = sink->scan.sectors[until].id_cell + (until <= index ? length : 0);
    uint32_t start = fdc_sector_payload_cell(sector);
    uint32_t room = end > start ? (end - start) / fdc_byte_cells(sector->encoding) : 0;
    return FDC_MIN(size, room + fdc_mark_bytes(sector->encoding) + 6);
}

void fdc_sink_add_data(fdc_sink *sink, const fdc_sector *sector, uint32_t size) {
    uint8_t *bytes = fdc_buffer_extend(sink->file, size);
    if (bytes)
        fdc_sector_read(fdc_disk_track(sink->disk, sink->cylinder, sink->side), sector, bytes,
                        size);
}

void fdc_sink_patch16(fdc_sink *sink, size_t offset, uint32_t value) {
    if (!sink->file->failed)
        fdc_put_le16(sink->file->data + offset, value);
}

void fdc_sink_patch32(fdc_sink *sink, size_t offset, uint32_t value) {
    if (!sink->file->failed)
        fdc_put_le32(sink->file->data + offset, value);
}
