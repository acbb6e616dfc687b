#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "../media/reader.h"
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

void fdc_sink_check(fdc_sink *sink, const fdc_sector *sector, unsigned keeps) {
    const struct {
        unsigned feature;
        bool present;
        const char *what;
    } features[] = {
        {FDC_KEEPS_ID_CRC, !sector->id_crc_ok, "has an ID CRC error"},
        {FDC_KEEPS_NO_DATA, !sector->has_data, "has no data field"},
        {FDC_KEEPS_DATA_CRC, sector->has_data && !sector->data_crc_ok, "has a data CRC error"},
        {FDC_KEEPS_DELETED, sector->deleted, "has a deleted data mark"},
        {FDC_KEEPS_RARE_MARKS, sector->data_mark == 0xF9 || sector->data_mark == 0xFA,
         "has a rare data mark"},
        {FDC_KEEPS_WEAK, sector->weak, "has weak bits"},
        {FDC_KEEPS_FM, sector->encoding == FDC_FM, "is in FM"},
    };
    for (unsigned i = 0; i < FDC_COUNT(features); i++)
        if (features[i].present && !(keeps & features[i].feature))
            fdc_sink_lose(sink, sector->r, "%s", features[i].what);
}

/* The remains of an overwritten field do not count: it must have a right CRC. */
static void check_gap(fdc_sink *sink, const fdc_track *track, uint64_t from, uint64_t limit) {
    fdc_encoding encoding = fdc_main_encoding(&sink->scan);
    fdc_mark mark;
    for (; fdc_find_mark(&(fdc_reader){.track = track}, encoding, from, limit, &mark);
         from = mark.end) {
        fdc_sector field = {
            .encoding = encoding, .data_cell = (uint32_t)mark.start, .data_mark = mark.byte};
        for (uint32_t size = 128; fdc_mark_is_data(mark.byte) && size <= 1024; size *= 2)
            if (fdc_sector_crc_ok(track, &field, size))
                fdc_notes_add(sink->losses,
                              "cylinder %u side %u has %u bytes of data without an ID",
                              sink->cylinder, sink->side, size);
    }
}

static void check_gaps(fdc_sink *sink, const fdc_track *track) {
    const fdc_scan *scan = &sink->scan;
    if (!scan->count)
        check_gap(sink, track, 0, track->length);
    for (unsigned i = 0; i < scan->count; i++) {
        const fdc_sector *sector = &scan->sectors[i];
        uint32_t end = sector->has_data ? fdc_sector_payload_cell(sector) +
                                              sector->size * fdc_byte_cells(sector->encoding)
                                        : sector->id_cell;
        check_gap(sink, track, end,
                  i + 1 < scan->count ? sector[1].id_cell
                                      : track->length + scan->sectors[0].id_cell);
    }
}

const fdc_track *fdc_sink_scan(fdc_sink *sink, unsigned cylinder, unsigned side, unsigned keeps) {
    const fdc_track *track = fdc_disk_track(sink->disk, cylinder, side);
    sink->cylinder = cylinder;
    sink->side = side;
    fdc_scan_track(track, &sink->scan);
    for (unsigned i = 0; keeps != FDC_KEEPS_ALL && i < sink->scan.count; i++)
        fdc_sink_check(sink, &sink->scan.sectors[i], keeps);
    if (track && !(keeps & FDC_KEEPS_NO_ID))
        check_gaps(sink, track);
    return track;
}

static bool read_alike(const fdc_sector *a, const fdc_sector *b) {
    return a->c == b->c && a->h == b->h && a->r == b->r && a->n == b->n &&
           a->encoding == b->encoding && a->id_crc_ok == b->id_crc_ok &&
           a->data_mark == b->data_mark && a->data_crc_ok == b->data_crc_ok &&
           (!a->data_crc_ok || a->data_crc == b->data_crc);
}

bool fdc_sink_compare(fdc_sink *sink, const fdc_track *written) {
    fdc_scan *scan = malloc(sizeof *scan);
    if (!scan)
        return FDC_FAIL_MEMORY(sink->error);
    fdc_scan_track(written, scan);
    for (unsigned i = 0; i < sink->scan.count; i++) {
        const fdc_sector *sector = &sink->scan.sectors[i];
        unsigned at = 0;
        while (at < scan->count && !read_alike(sector, &scan->sectors[at]))
            at++;
        if (at < scan->count)
            scan->sectors[at] = scan->sectors[--scan->count];
        else
            fdc_sink_lose(sink, sector->r, "has cells that this format cannot keep in step");
    }
    free(scan);
    return true;
}

void fdc_sink_limit_cylinders(fdc_sink *sink, unsigned limit) {
    for (unsigned i = limit * sink->sides; i < sink->cylinders * sink->sides; i++) {
        fdc_sink_scan(sink, i / sink->sides, i % sink->sides, FDC_KEEPS_ALL);
        if (sink->scan.count)
            fdc_notes_add(sink->losses,
                          "cylinder %u side %u has %u sectors, past the format's %u cylinders",
                          sink->cylinder, sink->side, sink->scan.count, limit);
    }
    sink->cylinders = FDC_MIN(sink->cylinders, limit);
}

void fdc_sink_limit_sectors(fdc_sink *sink, unsigned limit) {
    for (unsigned i = limit; i < sink->scan.count; i++)
        fdc_sink_lose(sink, sink->scan.sectors[i].r, "does not fit in the format's track");
    sink->scan.count = FDC_MIN(sink->scan.count, limit);
}

uint32_t fdc_sink_stored_size(const fdc_sink *sink, unsigned index, bool overlap) {
    const fdc_sector *sector = &sink->scan.sectors[index];
    if (!sector->has_data || sector->data_crc_ok)
        return sector->has_data ? sector->size : 0;
    uint32_t length = fdc_disk_track(sink->disk, sink->cylinder, sink->side)->length;
    bool endless = fdc_sector_is_endless(sector);
    unsigned next = overlap && !endless ? index : (index + 1) % sink->scan.count;
    uint32_t end = sink->scan.sectors[next].id_cell + (next <= index ? length : 0);
    uint32_t start = fdc_sector_payload_cell(sector);
    uint32_t room = end > start ? (end - start) / fdc_byte_cells(sector->encoding) : 0;
    /* With that ID at the end, an import can tell where the fields meet. */
    room += overlap ? fdc_mark_bytes(sector->encoding) + 6 : 0;
    if (endless)
        return FDC_MIN(FDC_MAX(room, sector->size), (uint32_t)FDC_MAX_SECTOR_SIZE);
    return FDC_MIN(sector->size, FDC_MAX(room, 1U));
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
