/* HFE, which floppy emulators play: cells, bit 0 first, in blocks that hold both sides. */
#include <stdlib.h>
#include <string.h>

#include "../../media/bit_order.h"
#include "hfe3_private.h"

static const char SIGNATURE_1[] = "HXCPICFE", SIGNATURE_3[] = "HXCHFEV3";

enum {
    BLOCK = 512,
    HALF = 256,
    AT_REVISION = 8,
    AT_CYLINDERS = 9,
    AT_SIDES = 10,
    AT_ENCODING = 11,
    AT_RATE = 12,
    AT_RPM = 14,
    AT_INTERFACE = 16,
    AT_LIST = 18,
    HEADER_SIZE = 20,
    ENCODING_MFM = 0,
    ENCODING_FM = 2,
    SHUGART = 7,
    ENTRY_SIZE = 4,
};

static int sniff_hfe(const uint8_t *bytes, size_t size) {
    return fdc_sniff_signature(bytes, size, SIGNATURE_1);
}

static int sniff_hfe3(const uint8_t *bytes, size_t size) {
    return fdc_sniff_signature(bytes, size, SIGNATURE_3);
}

/* Where a byte of a side's stream lies among its cylinder's blocks. */
static size_t place_of(size_t index, unsigned side) {
    return index / HALF * BLOCK + side * HALF + index % HALF;
}

static bool read_track(fdc_source *source, unsigned cylinder, unsigned side, const uint8_t *entry,
                       uint8_t *stream) {
    size_t size = fdc_get_le16(entry + 2) / 2;
    if (!size)
        return true;
    const uint8_t *blocks = fdc_source_track_at(source, (uint64_t)fdc_get_le16(entry) * BLOCK,
                                                place_of(size - 1, side) + 1, cylinder, side);
    if (!blocks)
        return false;
    for (size_t i = 0; i < size; i += HALF)
        fdc_reverse_bits(stream + i, blocks + place_of(i, side), FDC_MIN(size - i, (size_t)HALF));
    return source->format == &fdc_format_hfe3
               ? fdc_hfe3_decode(source, cylinder, side, stream, size)
               : fdc_source_put_cells(source, cylinder, side, stream, NULL, 8 * size);
}

static bool read_hfe(fdc_source *source) {
    const uint8_t *header = fdc_source_at(source, 0, HEADER_SIZE, "the header");
    if (!header || !fdc_source_shape(source, header[AT_CYLINDERS], header[AT_SIDES]))
        return false;
    unsigned cylinders = header[AT_CYLINDERS], sides = header[AT_SIDES];
    const uint8_t *list = fdc_source_at(source, (uint64_t)fdc_get_le16(header + AT_LIST) * BLOCK,
                                        cylinders * ENTRY_SIZE, "the track list");
    if (!list)
        return false;
    uint8_t *stream = malloc(HFE_MAX_STREAM);
    bool done = stream || FDC_FAIL_MEMORY(source->error);
    for (unsigned i = 0; done && i < cylinders * sides; i++)
        done = read_track(source, i / sides, i % sides, list + i / sides * ENTRY_SIZE, stream);
    free(stream);
    return done;
}

static void add_header(fdc_sink *sink, const char *signature, unsigned rate, unsigned rpm) {
    uint8_t header[BLOCK];
    memset(header, 0xFF, sizeof header); /* which also says: writable, single steps */
    memcpy(header, signature, AT_REVISION);
    header[AT_REVISION] = 0;
    header[AT_CYLINDERS] = (uint8_t)sink->cylinders;
    header[AT_SIDES] = (uint8_t)sink->sides;
    fdc_sink_track(sink, 0, 0);
    header[AT_ENCODING] = fdc_main_encoding(&sink->scan) == FDC_FM ? ENCODING_FM : ENCODING_MFM;
    fdc_put_le16(header + AT_RATE, rate);
    fdc_put_le16(header + AT_RPM, rpm);
    header[AT_INTERFACE] = SHUGART;
    fdc_put_le16(header + AT_LIST, 1);
    fdc_buffer_append(sink->file, header, sizeof header);
    fdc_buffer_fill(sink->file, 0xFF, (sink->cylinders * ENTRY_SIZE + BLOCK - 1) / BLOCK * BLOCK);
}

/* Fills each side's stream of a cylinder. `blank` is the length of an unformatted track. */
typedef bool stream_maker(fdc_sink *sink, unsigned cylinder, uint32_t blank, fdc_buffer *streams);

/* Both sides have one length, in whole bytes. */
static bool make_streams_1(fdc_sink *sink, unsigned cylinder, uint32_t blank, fdc_buffer *streams) {
    size_t size = 0;
    for (unsigned side = 0; side < sink->sides; side++) {
        const fdc_track *track = fdc_disk_track(sink->disk, cylinder, side);
        size = FDC_MAX(size, track ? fdc_track_size(track) : 0);
    }
    size = size ? size : blank / 8;
    for (unsigned side = 0; side < sink->sides; side++) {
        fdc_track *track = fdc_sink_padded_track(sink, cylinder, side, (uint32_t)size * 8);
        if (!track)
            return false;
        fdc_buffer_append(&streams[side], track->cells, size);
        fdc_track_release(track);
    }
    return true;
}

static bool make_streams_3(fdc_sink *sink, unsigned cylinder, uint32_t blank, fdc_buffer *streams) {
    for (unsigned side = 0; side < sink->sides; side++)
        fdc_hfe3_encode(fdc_disk_track(sink->disk, cylinder, side), blank, &streams[side]);
    return true;
}

static bool add_cylinder(fdc_sink *sink, unsigned cylinder, const fdc_buffer *streams,
                         uint8_t filler) {
    size_t size = FDC_MIN(FDC_MAX(streams[0].size, streams[1].size), (size_t)HFE_MAX_STREAM);
    size_t start = sink->file->size;
    fdc_sink_patch16(sink, BLOCK + cylinder * ENTRY_SIZE, (uint32_t)(start / BLOCK));
    fdc_sink_patch16(sink, BLOCK + cylinder * ENTRY_SIZE + 2, (uint32_t)(2 * size));
    fdc_buffer_fill(sink->file, fdc_reversed_byte(filler), (size + HALF - 1) / HALF * BLOCK);
    if (sink->file->failed || streams[0].failed || streams[1].failed)
        return FDC_FAIL_MEMORY(sink->error);
    uint8_t *blocks = sink->file->data + start;
    for (unsigned side = 0; side < FDC_MAX_SIDES; side++) {
        const uint8_t *stream = streams[side].data;
        for (size_t i = 0, end = FDC_MIN(streams[side].size, size); i < end; i += HALF)
            fdc_reverse_bits(blocks + place_of(i, side), stream + i,
                             FDC_MIN(end - i, (size_t)HALF));
    }
    return true;
}

static bool write_version(fdc_sink *sink, const char *signature, stream_maker *make_streams,
                          uint8_t filler) {
    unsigned rate, rpm;
    fdc_sink_rate(sink, &rate, &rpm);
    size_t usual_blocks = (fdc_nominal_cells(rate, rpm) / 8 + HALF - 1) / HALF;
    fdc_buffer_reserve(sink->file, (3 + sink->cylinders * usual_blocks) * BLOCK);
    add_header(sink, signature, rate, rpm);
    fdc_buffer streams[FDC_MAX_SIDES] = {{0}};
    bool done = true;
    for (unsigned cylinder = 0; done && cylinder < sink->cylinders; cylinder++) {
        streams[0].size = streams[1].size = 0;
        done = make_streams(sink, cylinder, fdc_nominal_cells(rate, rpm), streams) &&
               add_cylinder(sink, cylinder, streams, filler);
    }
    fdc_buffer_free(&streams[0]);
    fdc_buffer_free(&streams[1]);
    return done;
}

static bool write_hfe(fdc_sink *sink) {
    return write_version(sink, SIGNATURE_1, make_streams_1, 0);
}

static bool write_hfe3(fdc_sink *sink) {
    return write_version(sink, SIGNATURE_3, make_streams_3, HFE3_NOTHING);
}

const fdc_format fdc_format_hfe = {
    .name = "hfe",
    .title = "HFE version 1",
    .extensions = {"hfe"},
    .sniff = sniff_hfe,
    .read = read_hfe,
    .write = write_hfe,
};

const fdc_format fdc_format_hfe3 = {
    .name = "hfe3",
    .title = "HFE version 3",
    .extensions = {"hfe"},
    .sniff = sniff_hfe3,
    .read = read_hfe,
    .write = write_hfe3,
};
