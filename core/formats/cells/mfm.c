/* HxC MFM: each track's cells as they are, bit 7 first. */
#include <string.h>

#include "cells_private.h"

static const char SIGNATURE[] = "HXCMFM";

enum {
    HEADER_SIZE = 19,
    AT_CYLINDERS = 7,
    AT_SIDES = 9,
    AT_RPM = 10,
    AT_RATE = 12,
    AT_INTERFACE = 14,
    AT_LIST = 15,
    SHUGART = 7,
    HAS_TRACK_RATES = 0x80,
    ENTRY_SIZE = 11,
    TRACK_RATES_SIZE = 4,
};

static int sniff_mfm(const uint8_t *bytes, size_t size) {
    return fdc_sniff_signature(bytes, size, SIGNATURE);
}

static bool read_mfm(fdc_source *source) {
    const uint8_t *header = fdc_source_at(source, 0, HEADER_SIZE, "the header");
    if (!header || !fdc_source_shape(source, fdc_get_le16(header + AT_CYLINDERS), header[AT_SIDES]))
        return false;
    unsigned tracks = source->disk->cylinders * source->disk->sides;
    size_t step = ENTRY_SIZE + (header[AT_INTERFACE] & HAS_TRACK_RATES ? TRACK_RATES_SIZE : 0);
    const uint8_t *entry =
        fdc_source_at(source, fdc_get_le32(header + AT_LIST), tracks * step, "the track list");
    if (!entry)
        return false;
    for (unsigned i = 0; i < tracks; i++, entry += step) {
        unsigned cylinder = fdc_get_le16(entry), side = entry[2];
        uint64_t size = fdc_get_le32(entry + step - 8), offset = fdc_get_le32(entry + step - 4);
        if (cylinder >= source->disk->cylinders || side >= source->disk->sides)
            return FDC_SOURCE_FAIL(source,
                                   "the entry at offset %td is for cylinder %u side %u, which the "
                                   "header does not have",
                                   entry - header, cylinder, side);
        if (!size)
            continue;
        const uint8_t *cells = fdc_source_track_at(source, offset, size, cylinder, side);
        if (!cells || !fdc_source_put_cells(source, cylinder, side, cells, NULL, 8 * size))
            return false;
    }
    return true;
}

static bool write_track(fdc_sink *sink, unsigned index, uint32_t blank_length) {
    unsigned cylinder = index / sink->sides, side = index % sink->sides;
    const fdc_track *stored = fdc_disk_track(sink->disk, cylinder, side);
    uint32_t size = stored ? (uint32_t)fdc_track_size(stored) : blank_length / 8;
    fdc_track *track = fdc_sink_padded_track(sink, cylinder, side, 8 * size);
    if (!track)
        return false;
    size_t entry = HEADER_SIZE + index * ENTRY_SIZE;
    fdc_sink_patch32(sink, entry, cylinder | side << 16);
    fdc_sink_patch32(sink, entry + 3, size);
    fdc_sink_patch32(sink, entry + 7, (uint32_t)sink->file->size);
    fdc_buffer_append(sink->file, track->cells, size);
    fdc_track_release(track);
    return true;
}

static bool write_mfm(fdc_sink *sink) {
    unsigned tracks = sink->cylinders * sink->sides, rate, rpm;
    fdc_sink_rate(sink, &rate, &rpm);
    uint32_t nominal = fdc_nominal_cells(rate, rpm);
    uint8_t header[HEADER_SIZE] = {0};
    memcpy(header, SIGNATURE, sizeof SIGNATURE);
    fdc_put_le16(header + AT_CYLINDERS, sink->cylinders);
    header[AT_SIDES] = (uint8_t)sink->sides;
    fdc_put_le16(header + AT_RPM, rpm);
    fdc_put_le16(header + AT_RATE, rate);
    header[AT_INTERFACE] = SHUGART;
    fdc_put_le32(header + AT_LIST, HEADER_SIZE);
    fdc_buffer_reserve(sink->file, HEADER_SIZE + (size_t)tracks * (ENTRY_SIZE + nominal / 8));
    fdc_buffer_append(sink->file, header, sizeof header);
    fdc_buffer_fill(sink->file, 0, tracks * ENTRY_SIZE);
    for (unsigned i = 0; i < tracks; i++)
        if (!write_track(sink, i, nominal))
            return false;
    return true;
}

const fdc_format fdc_format_mfm = {
    .name = "mfm",
    .title = "HxC MFM bit cells",
    .extensions = {"mfm"},
    .sniff = sniff_mfm,
    .read = read_mfm,
    .write = write_mfm,
};
