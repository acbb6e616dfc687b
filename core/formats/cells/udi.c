/* UDI: whole tracks as a WD179x reads them, with a bit beside each byte for missing clocks. */
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "udi_track_private.h"

enum {
    HEADER_SIZE = 16,
    AT_SIZE = 4,
    AT_LAST_CYLINDER = 9,
    AT_LAST_SIDE = 10,
    AT_EXTRA = 12,
    CRC_SIZE = 4,
    TRACK_HEADER_SIZE = 3,
    TYPE_MFM = 0,
    TYPE_FM = 1,
    TYPE_MIXED = 2,
    TYPE_HAS_WEAK = 0x80,
    TYPE_PACKED = 0xF0,
};

typedef struct {
    udi_track track;
    uint8_t unpacked[UDI_MAX_BYTES + 3 * UDI_MAX_BYTES / 8];
} udi_work;

static int sniff_udi(const uint8_t *bytes, size_t size) {
    return fdc_sniff_signature(bytes, size, "UDI!") | fdc_sniff_signature(bytes, size, "udi!");
}

/* Not zlib's CRC: the first program to write it shifted a signed number. */
static uint32_t udi_crc(const uint8_t *bytes, size_t size) {
    uint32_t shifted[256]; /* what eight shifts make of the low byte */
    for (uint32_t low = 0; low < 256; low++) {
        uint32_t crc = low;
        for (int i = 0; i < 8; i++)
            crc = (crc >> 1 | (crc & 0x80000000)) ^ (crc & 1 ? 0xEDB88320 : 0);
        shifted[low] = crc;
    }
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < size; i++) {
        crc ^= ~(uint32_t)bytes[i];
        crc = ~((crc >> 8 | (0 - (crc >> 31)) << 24) ^ shifted[crc & 0xFF]);
    }
    return crc;
}

/* The flags that a track of this type has bitmaps for. */
static uint8_t mapped_flags(uint8_t type) {
    return UDI_MISSING_CLOCK | ((type & ~TYPE_HAS_WEAK) == TYPE_MIXED ? UDI_FM : 0) |
           (type & TYPE_HAS_WEAK ? UDI_WEAK : 0);
}

static size_t body_size(uint8_t type, size_t length) {
    uint8_t mapped = mapped_flags(type);
    return length + (length + 7) / 8 * (1 + !!(mapped & UDI_FM) + !!(mapped & UDI_WEAK));
}

static void parse_body(uint8_t type, const uint8_t *body, udi_track *track) {
    memcpy(track->bytes, body, track->length);
    memset(track->flags, (type & ~TYPE_HAS_WEAK) == TYPE_FM ? UDI_FM : 0, track->length);
    const uint8_t *bitmap = body + track->length;
    for (unsigned flag = UDI_MISSING_CLOCK; flag <= UDI_WEAK; flag *= 2) {
        if (!(mapped_flags(type) & flag))
            continue;
        for (uint32_t i = 0; i < track->length; i++)
            track->flags[i] |= bitmap[i / 8] >> i % 8 & 1 ? flag : 0;
        bitmap += (track->length + 7) / 8;
    }
}

static bool put_track(fdc_source *source, unsigned cylinder, unsigned side,
                      const udi_track *bytes) {
    uint32_t cells = fdc_udi_cell_count(bytes);
    if (cells < FDC_TRACK_MIN_CELLS)
        return true;
    if (!fdc_source_check_length(source, cylinder, side, cells))
        return false;
    fdc_track *track = fdc_udi_encode(bytes);
    fdc_disk_put(source->disk, cylinder, side, track);
    return track || FDC_FAIL_MEMORY(source->error);
}

/* Reads the track at `*offset`, and moves past it. */
static bool read_track(fdc_source *source, unsigned cylinder, unsigned side, uint64_t *offset,
                       udi_work *work) {
    const uint8_t *head = fdc_source_track_at(source, *offset, TRACK_HEADER_SIZE, cylinder, side);
    size_t packed = head && head[0] == TYPE_PACKED ? fdc_get_le16(head + 1) + 1U : 0;
    if (packed) {
        *offset += TRACK_HEADER_SIZE;
        head = fdc_source_track_at(source, *offset, TRACK_HEADER_SIZE, cylinder, side);
    }
    if (!head)
        return false;
    uint8_t type = head[0];
    if ((type & ~TYPE_HAS_WEAK) > TYPE_MIXED)
        return FDC_SOURCE_FAIL(source,
                               "cylinder %u side %u has track type 0x%02X at offset %llu, "
                               "which is not supported",
                               cylinder, side, type, (unsigned long long)*offset);
    work->track.length = fdc_get_le16(head + 1);
    size_t size = body_size(type, work->track.length), stored = packed ? packed : size;
    const uint8_t *body =
        fdc_source_track_at(source, *offset + TRACK_HEADER_SIZE, stored, cylinder, side);
    if (!body || !fdc_source_check_length(source, cylinder, side, 16 * work->track.length))
        return false;
    *offset += TRACK_HEADER_SIZE + stored;
    uLongf unpacked = sizeof work->unpacked;
    int result = packed ? uncompress(work->unpacked, &unpacked, body, packed) : Z_OK;
    if (result == Z_MEM_ERROR)
        return FDC_FAIL_MEMORY(source->error);
    if (result != Z_OK || unpacked < size)
        return FDC_SOURCE_FAIL(source, "cylinder %u side %u does not unpack to its %zu bytes",
                               cylinder, side, size);
    parse_body(type, packed ? work->unpacked : body, &work->track);
    return put_track(source, cylinder, side, &work->track);
}

static void check_crc(fdc_source *source) {
    uint64_t at = fdc_get_le32(source->bytes + AT_SIZE);
    if (at + CRC_SIZE > source->size)
        fdc_notes_add(source->warnings, "the file ends before its CRC");
    else if (fdc_get_le32(source->bytes + at) != udi_crc(source->bytes, at))
        fdc_notes_add(source->warnings, "the file's CRC at offset %llu is wrong",
                      (unsigned long long)at);
}

static bool read_udi(fdc_source *source) {
    const uint8_t *header = fdc_source_at(source, 0, HEADER_SIZE, "the header");
    if (!header)
        return false;
    if (header[0] == 'u')
        return FDC_SOURCE_FAIL(source,
                               "the packed variant, with \"udi!\" at offset 0, is not supported");
    unsigned cylinders = header[AT_LAST_CYLINDER] + 1U, sides = header[AT_LAST_SIDE] + 1U;
    if (!fdc_source_shape(source, cylinders, sides))
        return false;
    udi_work *work = malloc(sizeof *work);
    bool done = work || FDC_FAIL_MEMORY(source->error);
    uint64_t offset = (uint64_t)HEADER_SIZE + fdc_get_le32(header + AT_EXTRA);
    for (unsigned i = 0; done && i < cylinders * sides; i++)
        done = read_track(source, i / sides, i % sides, &offset, work);
    free(work);
    if (done)
        check_crc(source);
    return done;
}

static uint8_t type_of(const udi_track *track) {
    uint8_t any = 0, all = UDI_FM;
    for (uint32_t i = 0; i < track->length; i++) {
        any |= track->flags[i];
        all &= track->flags[i];
    }
    return (all            ? TYPE_FM
            : any & UDI_FM ? TYPE_MIXED
                           : TYPE_MFM) |
           (any & UDI_WEAK ? TYPE_HAS_WEAK : 0);
}

static void add_track(fdc_buffer *file, const udi_track *track) {
    uint8_t head[TRACK_HEADER_SIZE] = {type_of(track)};
    fdc_put_le16(head + 1, track->length);
    fdc_buffer_append(file, head, sizeof head);
    fdc_buffer_append(file, track->bytes, track->length);
    for (unsigned flag = UDI_MISSING_CLOCK; flag <= UDI_WEAK; flag *= 2) {
        if (!(mapped_flags(head[0]) & flag))
            continue;
        size_t start = file->size;
        fdc_buffer_fill(file, 0, (track->length + 7) / 8);
        for (uint32_t i = 0; !file->failed && i < track->length; i++)
            if (track->flags[i] & flag)
                file->data[start + i / 8] |= 1 << i % 8;
    }
}

static void write_track(fdc_sink *sink, unsigned cylinder, unsigned side, udi_track *bytes) {
    const fdc_track *track = fdc_sink_track(sink, cylinder, side);
    if (track) {
        fdc_udi_decode(track, &sink->scan, bytes);
    } else {
        bytes->length = FDC_TRACK_NOMINAL_CELLS / 16;
        memset(bytes->bytes, fdc_gap_byte(FDC_MFM), bytes->length);
        memset(bytes->flags, 0, bytes->length);
    }
    add_track(sink->file, bytes);
}

static bool write_udi(fdc_sink *sink) {
    uint8_t header[HEADER_SIZE] = "UDI!";
    header[AT_LAST_CYLINDER] = (uint8_t)(sink->cylinders - 1);
    header[AT_LAST_SIDE] = (uint8_t)(sink->sides - 1);
    fdc_buffer *file = sink->file;
    fdc_buffer_append(file, header, sizeof header);
    udi_track *bytes = malloc(sizeof *bytes);
    if (!bytes)
        return FDC_FAIL_MEMORY(sink->error);
    for (unsigned i = 0; i < sink->cylinders * sink->sides; i++)
        write_track(sink, i / sink->sides, i % sink->sides, bytes);
    free(bytes);
    fdc_sink_patch32(sink, AT_SIZE, (uint32_t)file->size);
    uint8_t crc[CRC_SIZE];
    fdc_put_le32(crc, udi_crc(file->data, file->size));
    fdc_buffer_append(file, crc, sizeof crc);
    return true;
}

const fdc_format fdc_format_udi = {
    .name = "udi",
    .title = "Ultra Disk Image",
    .extensions = {"udi"},
    .sniff = sniff_udi,
    .read = read_udi,
    .write = write_udi,
};
