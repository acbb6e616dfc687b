/* TD0, Teledisk's: each sector's ID, flags and run-length coded data. Read only. */
#include <stdlib.h>
#include <string.h>

#include "grid_private.h"
#include "td0_unpack_private.h"

enum {
    HEADER_SIZE = 12,
    AT_VOLUME = 2,
    AT_VERSION = 4,
    AT_RATE = 5,
    AT_STEPPING = 7,
    AT_SIDES = 9,
    AT_CRC = 10,
    FIRST_LZHUF_VERSION = 20,
    RATE_500K = 2,
    IS_FM = 0x80,       /* in the rate, and in a track's side */
    HAS_COMMENT = 0x80, /* in the stepping */
    COMMENT_HEADER_SIZE = 10,
    END_OF_IMAGE = 0xFF,

    CRC_ERROR = 0x02,
    DELETED = 0x04,
    SKIPPED = 0x10,
    NO_DATA = 0x20,
    NO_ID = 0x40,

    MAX_UNPACKED = 16 << 20,
    MAX_TRACK_DATA = 128 << 10,
    MAX_TRACK_RECORDS = 2 * FDC_MAX_CYLINDERS * FDC_MAX_SIDES,
    LEAST_SECTOR_OVERHEAD = 62, /* bytes of marks, ID, CRCs and gap 2 in MFM */
};

typedef struct {
    fdc_source *source; /* with the unpacked bytes */
    const uint8_t *header;
    size_t offset;
    unsigned cylinder, side;
    unsigned skipped; /* sectors, on the whole disk */
    fdc_layout_sector sectors[FDC_LAYOUT_MAX_SECTORS];
    size_t data_size;
    uint8_t data[MAX_TRACK_DATA];
} td0_reader;

static uint16_t td0_crc(const uint8_t *bytes, size_t size) {
    uint16_t crc = 0;
    for (size_t i = 0; i < size; i++) {
        crc ^= (uint16_t)(bytes[i] << 8);
        for (int bit = 0; bit < 8; bit++)
            crc = (uint16_t)(crc << 1 ^ (crc & 0x8000 ? 0xA097 : 0));
    }
    return crc;
}

static bool header_crc_ok(const uint8_t *header) {
    return td0_crc(header, AT_CRC) == fdc_get_le16(header + AT_CRC);
}

static int sniff_td0(const uint8_t *bytes, size_t size) {
    if (!fdc_sniff_signature(bytes, size, "TD") && !fdc_sniff_signature(bytes, size, "td"))
        return FDC_SNIFF_NO;
    if (size < HEADER_SIZE)
        return FDC_SNIFF_IF_NAMED;
    return header_crc_ok(bytes) ? FDC_SNIFF_SIGNATURE
           : bytes[AT_VOLUME]   ? FDC_SNIFF_IF_NAMED
                                : FDC_SNIFF_ODD_SIZE;
}

static const uint8_t *take(td0_reader *reader, size_t size) {
    const uint8_t *bytes =
        fdc_source_track_at(reader->source, reader->offset, size, reader->cylinder, reader->side);
    reader->offset += size;
    return bytes;
}

/* Whether the runs of method 1 or 2 fill the sector. Readers disagree on whether method 2's
 * pattern k has 2k bytes or 2^k. */
static bool expand_runs(const uint8_t *body, size_t length, bool powers, uint8_t *data,
                        size_t size) {
    size_t at = 1, filled = 0;
    while (filled < size && at + 2 <= length) {
        size_t count = fdc_get_le16(body + at), width = 2;
        if (body[0] == 2) {
            unsigned k = body[at];
            count = k ? body[at + 1] : 1;
            width = !k ? body[at + 1] : powers ? 1U << FDC_MIN(k, 16U) : 2 * k;
        }
        at += 2;
        if (width > length - at || count * width > size - filled)
            return false;
        for (; count && width; count--, filled += width)
            memcpy(data + filled, body + at, width);
        at += width;
    }
    return filled == size;
}

static bool expand(const uint8_t *body, size_t length, uint8_t crc, uint8_t *data, size_t size) {
    if (!length || body[0] > 2)
        return false;
    if (body[0] == 0) {
        memcpy(data, body + 1, FDC_MIN(size, length - 1));
        return length > size;
    }
    for (int powers = 0; powers <= 1; powers++)
        if (expand_runs(body, length, powers, data, size) && (uint8_t)td0_crc(data, size) == crc)
            return true;
    return expand_runs(body, length, false, data, size);
}

static bool read_data(td0_reader *reader, fdc_layout_sector *sector, uint8_t crc) {
    const uint8_t *prefix = take(reader, 2);
    const uint8_t *body = prefix ? take(reader, fdc_get_le16(prefix)) : NULL;
    if (!body)
        return false;
    uint8_t *data = reader->data + reader->data_size;
    reader->data_size += sector->size;
    if (reader->data_size > MAX_TRACK_DATA)
        return FDC_FAIL(reader->source->error, FDC_LIMIT,
                        "cylinder %u side %u has more data than the limit of %d bytes a track",
                        reader->cylinder, reader->side, MAX_TRACK_DATA);
    if (!expand(body, fdc_get_le16(prefix), crc, data, sector->size))
        return FDC_SOURCE_FAIL(reader->source,
                               "cylinder %u side %u sector %u does not expand to its %u bytes",
                               reader->cylinder, reader->side, sector->r, sector->size);
    if ((uint8_t)td0_crc(data, sector->size) != crc)
        fdc_notes_add(reader->source->warnings,
                      "the file's check byte for cylinder %u side %u sector %u is wrong",
                      reader->cylinder, reader->side, sector->r);
    sector->data = data;
    sector->stored = sector->size;
    return true;
}

static bool read_sector(td0_reader *reader, fdc_encoding encoding, fdc_layout_sector *sector) {
    const uint8_t *record = take(reader, 6);
    if (!record)
        return false;
    uint8_t flags = record[4];
    *sector = (fdc_layout_sector){.c = record[0],
                                  .h = record[1],
                                  .r = record[2],
                                  .n = record[3],
                                  .encoding = encoding,
                                  .no_id = flags & NO_ID,
                                  .bad_data_crc = flags & CRC_ERROR,
                                  .deleted = flags & DELETED};
    if (flags & NO_DATA || sector->n > 7)
        return true;
    sector->size = 128U << sector->n;
    reader->skipped += !!(flags & SKIPPED);
    return flags & SKIPPED || read_data(reader, sector, record[5]);
}

static bool is_repeat(const fdc_layout_sector *a, const fdc_layout_sector *b) {
    return a->c == b->c && a->h == b->h && a->r == b->r && a->n == b->n && a->size == b->size &&
           a->stored == b->stored && a->bad_data_crc == b->bad_data_crc &&
           a->deleted == b->deleted && (!a->stored || memcmp(a->data, b->data, a->stored) == 0);
}

/* Teledisk may read on past the index and list sectors again. True duplicates fit on the track. */
static unsigned drop_repeats(td0_reader *reader, unsigned count, uint32_t cells) {
    fdc_layout_sector *sectors = reader->sectors;
    uint64_t needed = 0;
    for (unsigned i = 0; i < count; i++)
        needed +=
            sectors[i].size * fdc_byte_cells(sectors[i].encoding) + LEAST_SECTOR_OVERHEAD * 16;
    if (needed <= cells)
        return count;
    unsigned kept = 0;
    for (unsigned i = 0; i < count; i++) {
        unsigned earlier = 0;
        while (earlier < kept && !is_repeat(&sectors[earlier], &sectors[i]))
            earlier++;
        if (earlier == kept)
            sectors[kept++] = sectors[i];
    }
    if (kept < count)
        fdc_notes_add(reader->source->warnings,
                      "cylinder %u side %u is overfull: %u sectors that it lists twice are dropped",
                      reader->cylinder, reader->side, count - kept);
    return kept;
}

static bool read_track(td0_reader *reader) {
    const uint8_t *record = fdc_source_at(reader->source, reader->offset, 4, "a track's header");
    if (!record)
        return false;
    if ((uint8_t)td0_crc(record, 3) != record[3] || record[1] >= FDC_MAX_CYLINDERS)
        return FDC_SOURCE_FAIL(reader->source, "the track header at offset %zu is damaged",
                               reader->offset);
    reader->offset += 4;
    reader->cylinder = record[1];
    reader->side = record[2] & 1;
    reader->data_size = 0;
    uint8_t rate = reader->header[AT_RATE];
    unsigned count = record[0];
    for (unsigned i = 0; i < count; i++)
        if (!read_sector(reader, (rate | record[2]) & IS_FM ? FDC_FM : FDC_MFM,
                         &reader->sectors[i]))
            return false;
    bool high = (rate & ~IS_FM) == RATE_500K;
    count = drop_repeats(reader, count, FDC_TRACK_NOMINAL_CELLS << high);
    fdc_layout layout = fdc_usual_layout(reader->sectors, count);
    layout.cells = high ? 2 * FDC_TRACK_NOMINAL_CELLS : 0;
    return fdc_source_put_sectors(reader->source, reader->cylinder, reader->side, &layout,
                                  reader->sectors, count);
}

static bool read_tracks(td0_reader *reader) {
    fdc_source *source = reader->source;
    if (reader->header[AT_STEPPING] & HAS_COMMENT) {
        const uint8_t *comment =
            fdc_source_at(source, reader->offset, COMMENT_HEADER_SIZE, "the comment");
        if (!comment)
            return false;
        reader->offset += COMMENT_HEADER_SIZE + fdc_get_le16(comment + 2);
    }
    for (unsigned tracks = 0; tracks <= MAX_TRACK_RECORDS; tracks++) {
        if (tracks && reader->offset == source->size) {
            fdc_notes_add(source->warnings, "the file has no end mark: tracks may be missing");
            return true;
        }
        if (reader->offset < source->size && source->bytes[reader->offset] == END_OF_IMAGE)
            return true;
        if (!read_track(reader))
            return false;
    }
    return FDC_FAIL(source->error, FDC_LIMIT, "it lists more than the limit of %d tracks",
                    MAX_TRACK_RECORDS);
}

/* Makes the source's bytes the unpacked ones, without the header. */
static bool unpack(fdc_source *source, fdc_buffer *unpacked) {
    const uint8_t *header = source->bytes;
    (header[AT_VERSION] >= FIRST_LZHUF_VERSION ? fdc_td0_unpack_lzhuf : fdc_td0_unpack_lzw)(
        header + HEADER_SIZE, source->size - HEADER_SIZE, MAX_UNPACKED, unpacked);
    source->bytes = unpacked->data;
    source->size = unpacked->size;
    if (unpacked->size > MAX_UNPACKED)
        return FDC_FAIL(source->error, FDC_LIMIT, "it unpacks to more than the limit of %d bytes",
                        MAX_UNPACKED);
    return !unpacked->failed || FDC_FAIL_MEMORY(source->error);
}

static bool read_td0(fdc_source *source) {
    const uint8_t *header = fdc_source_at(source, 0, HEADER_SIZE, "the header");
    if (!header)
        return false;
    if (!header_crc_ok(header))
        return FDC_SOURCE_FAIL(source, "the header's CRC at offset %d is wrong", AT_CRC);
    if (header[AT_VOLUME])
        return FDC_SOURCE_FAIL(source, "offset %d says that this is volume %u of a set", AT_VOLUME,
                               header[AT_VOLUME] + 1U);
    if (!fdc_source_shape(source, 1, header[AT_SIDES] == 1 ? 1 : 2))
        return false;
    td0_reader *reader = calloc(1, sizeof *reader);
    if (!reader)
        return FDC_FAIL_MEMORY(source->error);
    bool packed = header[0] == 't';
    fdc_source body = *source;
    fdc_buffer unpacked = {0};
    reader->source = &body;
    reader->header = header;
    reader->offset = packed ? 0 : HEADER_SIZE;
    bool done = (!packed || unpack(&body, &unpacked)) && read_tracks(reader);
    if (reader->skipped)
        fdc_notes_add(source->warnings, "%u sectors were left out as unused, and now hold zeros",
                      reader->skipped);
    fdc_buffer_free(&unpacked);
    free(reader);
    return done;
}

const fdc_format fdc_format_td0 = {
    .name = "td0",
    .title = "Teledisk image",
    .extensions = {"td0"},
    .sniff = sniff_td0,
    .read = read_td0,
};
