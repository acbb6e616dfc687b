/* IMD, of ImageDisk: each track's density, IDs and data, with flags but no gaps. */
#include <stdlib.h>
#include <string.h>

#include "grid_private.h"

enum {
    END_OF_COMMENT = 0x1A,
    /* A track's header. */
    AT_MODE = 0,
    AT_CYLINDER = 1,
    AT_HEAD = 2,
    AT_COUNT = 3,
    AT_N = 4,
    HEADER_SIZE = 5,

    RATES = 3, /* the modes are FM and then MFM, each at 500, 300 and 250 kbit/s */
    RATE_500 = 0,
    RATE_250 = 2,
    HAS_C_MAP = 0x80,
    HAS_H_MAP = 0x40,
    HAS_SIZE_MAP = 0xFF, /* in place of N */
    LARGEST_N = 7,
    /* A sector's type is 0 without data, or else these plus 1. */
    FILLED = 1,
    DELETED = 2,
    BAD_CRC = 4,
    LAST_TYPE = 8,

    CELLS_AT_300_RPM = 2 * FDC_TRACK_NOMINAL_CELLS,
    CELLS_AT_360_RPM = CELLS_AT_300_RPM * 300 / 360,
    USUAL_OVERHEAD_CELLS = 16 * 100, /* of a sector's marks, ID and gaps */
};

typedef struct {
    fdc_source *source;
    size_t offset;
    unsigned cylinder, side;
    bool seen[FDC_MAX_CYLINDERS][FDC_MAX_SIDES];
    fdc_layout_sector sectors[FDC_LAYOUT_MAX_SECTORS];
} imd_reader;

static int sniff_imd(const uint8_t *bytes, size_t size) {
    return fdc_sniff_signature(bytes, size, "IMD ");
}

static const uint8_t *take(imd_reader *reader, size_t size) {
    reader->offset += size;
    return fdc_source_track_at(reader->source, reader->offset - size, size, reader->cylinder,
                               reader->side);
}

static bool fail_value(imd_reader *reader, const char *what, const uint8_t *at, unsigned value) {
    return FDC_SOURCE_FAIL(
        reader->source, "cylinder %u side %u has the unknown %s %u at offset %zu", reader->cylinder,
        reader->side, what, value, (size_t)(at - reader->source->bytes));
}

static bool read_ids(imd_reader *reader, const uint8_t *header) {
    size_t count = header[AT_COUNT];
    bool has_c = header[AT_HEAD] & HAS_C_MAP, has_h = header[AT_HEAD] & HAS_H_MAP;
    bool has_sizes = header[AT_N] == HAS_SIZE_MAP;
    const uint8_t *r = take(reader, count * (1U + has_c + has_h + 2U * has_sizes));
    if (!r)
        return false;
    const uint8_t *c = r + count, *h = c + has_c * count, *sizes = h + has_h * count;
    for (size_t i = 0; i < count; i++) {
        uint8_t n = has_sizes ? 0 : header[AT_N];
        while (has_sizes && n <= LARGEST_N && 128U << n != fdc_get_le16(sizes + 2 * i))
            n++;
        if (n > LARGEST_N)
            return has_sizes
                       ? fail_value(reader, "size", sizes + 2 * i, fdc_get_le16(sizes + 2 * i))
                       : fail_value(reader, "size code", header + AT_N, n);
        reader->sectors[i] =
            (fdc_layout_sector){.c = has_c ? c[i] : (uint8_t)reader->cylinder,
                                .h = has_h ? h[i] : (uint8_t)reader->side,
                                .r = r[i],
                                .n = n,
                                .encoding = header[AT_MODE] < RATES ? FDC_FM : FDC_MFM};
    }
    return true;
}

static bool read_data(imd_reader *reader, fdc_layout_sector *sector) {
    const uint8_t *type = take(reader, 1);
    if (!type || !*type)
        return type != NULL;
    if (*type > LAST_TYPE)
        return fail_value(reader, "sector type", type, *type);
    unsigned flags = *type - 1U;
    sector->size = 128U << sector->n;
    sector->stored = flags & FILLED ? 1 : sector->size;
    sector->deleted = flags & DELETED;
    sector->bad_data_crc = flags & BAD_CRC;
    sector->data = take(reader, sector->stored);
    sector->fill = sector->data ? *sector->data : 0;
    return sector->data != NULL;
}

/* The file does not say how fast the disk turned: at 360 rpm, if the sectors leave room. */
static uint32_t cells_at_500_kbit(const fdc_layout_sector *sectors, unsigned count) {
    uint32_t cells = 0;
    for (unsigned i = 0; i < count; i++)
        cells += sectors[i].size * fdc_byte_cells(sectors[i].encoding) + USUAL_OVERHEAD_CELLS;
    return cells <= CELLS_AT_360_RPM ? CELLS_AT_360_RPM : CELLS_AT_300_RPM;
}

static bool read_track(imd_reader *reader) {
    fdc_source *source = reader->source;
    const uint8_t *header = fdc_source_at(source, reader->offset, HEADER_SIZE, "a track's header");
    if (!header)
        return false;
    reader->offset += HEADER_SIZE;
    unsigned cylinder = reader->cylinder = header[AT_CYLINDER], count = header[AT_COUNT];
    unsigned side = reader->side = header[AT_HEAD] & ~(HAS_C_MAP | HAS_H_MAP);
    if (header[AT_MODE] >= 2 * RATES)
        return fail_value(reader, "mode", header, header[AT_MODE]);
    if (cylinder >= FDC_MAX_CYLINDERS || side >= FDC_MAX_SIDES)
        return FDC_SOURCE_FAIL(source, "the track at offset %zu says cylinder %u side %u",
                               reader->offset - HEADER_SIZE, cylinder, side);
    if (!read_ids(reader, header))
        return false;
    for (unsigned i = 0; i < count; i++)
        if (!read_data(reader, &reader->sectors[i]))
            return false;
    if (reader->seen[cylinder][side]) {
        fdc_notes_add(source->warnings,
                      "cylinder %u side %u is listed again, with %u sectors: they are left out",
                      cylinder, side, count);
        return true;
    }
    reader->seen[cylinder][side] = count;
    fdc_layout layout = fdc_usual_layout(reader->sectors, count);
    if (header[AT_MODE] % RATES == RATE_500)
        layout.cells = cells_at_500_kbit(reader->sectors, count);
    return fdc_source_put_sectors(source, cylinder, side, &layout, reader->sectors, count);
}

static bool read_imd(fdc_source *source) {
    const uint8_t *end = memchr(source->bytes, END_OF_COMMENT, source->size);
    if (!end)
        return FDC_SOURCE_FAIL(source, "its %zu bytes have no 1A to end the comment", source->size);
    imd_reader *reader = calloc(1, sizeof *reader);
    if (!reader)
        return FDC_FAIL_MEMORY(source->error);
    reader->source = source;
    reader->offset = (size_t)(end + 1 - source->bytes);
    bool done = fdc_source_shape(source, 1, 1);
    while (done && reader->offset < source->size)
        done = read_track(reader);
    free(reader);
    return done;
}

/* Drops from the scan what a track's record has no way to say. */
static void keep_storable(fdc_scan *scan, fdc_encoding encoding) {
    unsigned count = 0;
    for (const fdc_sector *sector = scan->sectors; sector < scan->sectors + scan->count; sector++)
        if (sector->id_crc_ok && sector->encoding == encoding && sector->n <= LARGEST_N &&
            count < FDC_LAYOUT_MAX_SECTORS)
            scan->sectors[count++] = *sector;
    scan->count = count;
}

static void write_ids(fdc_buffer *file, const fdc_scan *scan, uint8_t header[HEADER_SIZE]) {
    uint8_t c[FDC_LAYOUT_MAX_SECTORS], h[sizeof c], r[sizeof c], sizes[2 * sizeof c];
    unsigned side = header[AT_HEAD];
    for (unsigned i = 0; i < scan->count; i++) {
        const fdc_sector *sector = &scan->sectors[i];
        c[i] = sector->c;
        h[i] = sector->h;
        r[i] = sector->r;
        fdc_put_le16(sizes + 2 * i, 128U << sector->n);
        header[AT_HEAD] |= (sector->c != header[AT_CYLINDER] ? HAS_C_MAP : 0) |
                           (sector->h != side ? HAS_H_MAP : 0);
        header[AT_N] = !i || header[AT_N] == sector->n ? sector->n : HAS_SIZE_MAP;
    }
    fdc_buffer_append(file, header, HEADER_SIZE);
    fdc_buffer_append(file, r, scan->count);
    fdc_buffer_append(file, c, header[AT_HEAD] & HAS_C_MAP ? scan->count : 0);
    fdc_buffer_append(file, h, header[AT_HEAD] & HAS_H_MAP ? scan->count : 0);
    fdc_buffer_append(file, sizes, header[AT_N] == HAS_SIZE_MAP ? 2 * scan->count : 0);
}

static void write_data(fdc_buffer *file, const fdc_track *track, const fdc_sector *sector) {
    size_t size = sector->has_data ? 128U << sector->n : 0;
    uint8_t *type = fdc_buffer_extend(file, 1 + size);
    if (!type)
        return;
    *type = 0;
    if (!size)
        return;
    fdc_sector_read(track, sector, type + 1, size);
    bool filled = memcmp(type + 1, type + 2, size - 1) == 0;
    bool good = sector->data_crc_ok && sector->size == size;
    *type = 1 + (filled ? FILLED : 0) + (sector->deleted ? DELETED : 0) + (good ? 0 : BAD_CRC);
    file->size -= filled ? size - 1 : 0;
}

static bool write_imd(fdc_sink *sink) {
    /* Readers expect a date. A fixed one keeps the file the same from one export to the next. */
    fdc_buffer_printf(sink->file, "IMD 1.18: 01/01/1980 00:00:00\r\n%c", END_OF_COMMENT);
    fdc_scan *scan = &sink->scan;
    for (unsigned i = 0; i < sink->cylinders * sink->sides; i++) {
        uint8_t cylinder = (uint8_t)(i / sink->sides), side = (uint8_t)(i % sink->sides);
        const fdc_track *track = fdc_disk_track(sink->disk, cylinder, side);
        fdc_scan_track(track, scan);
        fdc_encoding encoding = fdc_main_encoding(scan);
        keep_storable(scan, encoding);
        uint8_t rate = scan->count && fdc_is_high_density(track->length) ? RATE_500 : RATE_250;
        uint8_t mode = rate + (encoding == FDC_MFM ? RATES : 0);
        write_ids(sink->file, scan,
                  (uint8_t[HEADER_SIZE]){mode, cylinder, side, (uint8_t)scan->count});
        for (unsigned k = 0; k < scan->count; k++)
            write_data(sink->file, track, &scan->sectors[k]);
    }
    return true;
}

const fdc_format fdc_format_imd = {
    .name = "imd",
    .title = "ImageDisk",
    .extensions = {"imd"},
    .sniff = sniff_imd,
    .read = read_imd,
    .write = write_imd,
};
