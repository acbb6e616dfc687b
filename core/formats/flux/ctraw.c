/* CT Raw, the Software Preservation Society's dump: the cells of several revolutions a track. The
 * first is stored whole, and the others as pieces of it. A table of cell times is passed over. */
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "../cells/caps_private.h"
#include "flux_private.h"

enum {
    AREA_HEADER_SIZE = 8, /* the sizes of the packed cell times and the packed cells that follow */
    /* The words of a PACK header. */
    PACK_CRC = 2, /* of the unpacked bytes */
    PACK_HEADER_SIZE = 24,
    COPY = 0x80,
};

static const fdc_caps_kind track_record = {"TRCK", .words = 4, .cylinder = 1, .side = 2, .key = 3};

typedef struct {
    const uint8_t *at, *end;
} input;

static int sniff_ctraw(const uint8_t *bytes, size_t size) {
    return fdc_caps_sniff(bytes, size, true);
}

static const uint8_t *take(input *packed, size_t size) {
    if (size > (size_t)(packed->end - packed->at))
        return NULL;
    packed->at += size;
    return packed->at - size;
}

/* Each piece is 0, a 15-bit size and that many bytes; or 1, a 3-bit shift, a 12-bit size and a
 * 16-bit offset in `first`. With a shift, the copy starts that many cells before the byte after. */
static bool unpack_revolution(input *packed, const uint8_t *first, size_t first_size, uint8_t *to,
                              size_t left) {
    while (left) {
        const uint8_t *head = take(packed, 2);
        if (!head)
            return false;
        size_t size = fdc_get_be16(head) & (*head & COPY ? 0xFFF : 0x7FFF);
        const uint8_t *from = take(packed, *head & COPY ? 2 : size);
        if (!from || !size || size > left)
            return false;
        unsigned shift = *head & COPY ? *head >> 4 & 7 : 0;
        if (*head & COPY) {
            if (fdc_get_be16(from) + size + (shift != 0) > first_size)
                return false;
            from = first + fdc_get_be16(from);
        }
        if (!shift)
            memcpy(to, from, size);
        for (size_t i = 0; shift && i < size; i++)
            to[i] = (uint8_t)(fdc_get_be16(from + i) >> shift);
        to += size;
        left -= size;
    }
    return true;
}

/* Revolution i gets the cells from `index[i]` up to `index[i + 1]`. */
static bool unpack(input *packed, const uint32_t *index, unsigned count, uint8_t *cells) {
    const uint8_t *first = take(packed, index[1] / 8);
    if (!first)
        return false;
    memcpy(cells, first, index[1] / 8);
    for (unsigned i = 1; i < count; i++)
        if (!unpack_revolution(packed, cells, index[1] / 8, cells + index[i] / 8,
                               (index[i + 1] - index[i]) / 8))
            return false;
    return true;
}

static bool put_cells(fdc_source *source, const fdc_caps_track *track, const uint8_t *cells,
                      const uint32_t *index, unsigned count) {
    fdc_reading readings[FDC_FLUX_MAX_REVOLUTIONS];
    bool done = fdc_readings_cut(cells, index, count, readings) || FDC_FAIL_MEMORY(source->error);
    /* The dumping machine makes any number of cells of an unformatted track's noise. */
    if (index[1] > FDC_TRACK_MAX_CELLS)
        fdc_notes_add(source->warnings,
                      "cylinder %u side %u has %u cells, too many for a track, and is left "
                      "unformatted",
                      track->cylinder, track->side, index[1]);
    else
        done =
            done && fdc_source_put_readings(source, track->cylinder, track->side, readings, count);
    fdc_readings_release(readings, count);
    return done;
}

static bool read_revolutions(fdc_source *source, const fdc_caps_track *track, const uint8_t *header,
                             input *packed) {
    const uint8_t *stated = take(packed, 1), *sizes = stated ? take(packed, 2U * *stated) : NULL;
    if (!sizes)
        return FDC_CAPS_FAIL(source, track, "its list of revolutions is cut short");
    unsigned count = FDC_MIN(*stated, (unsigned)FDC_FLUX_MAX_REVOLUTIONS);
    uint32_t index[FDC_FLUX_MAX_REVOLUTIONS + 1] = {0};
    for (unsigned i = 0; i < count; i++)
        index[i + 1] = index[i] + 8U * fdc_get_be16(sizes + 2 * i);
    if (!count)
        return true;
    uint8_t *cells = calloc(index[count] / 8 + FDC_TRACK_PADDING, 1);
    if (!cells)
        return FDC_FAIL_MEMORY(source->error);
    bool done = unpack(packed, index, count, cells) ||
                FDC_CAPS_FAIL(source, track, "its packed cells are damaged before offset %zu",
                              (size_t)(packed->at - source->bytes));
    if (done && count == *stated &&
        crc32(0, cells, index[count] / 8) != fdc_caps_word(header, PACK_CRC))
        fdc_notes_add(source->warnings, "the cells of cylinder %u side %u have a wrong CRC",
                      track->cylinder, track->side);
    done = done && put_cells(source, track, cells, index, count);
    free(cells);
    return done;
}

static bool read_track(fdc_source *source, const fdc_caps_track *track) {
    if (!track->area)
        return FDC_CAPS_FAIL(source, track, "its DATA record is missing");
    input packed = {track->area, track->area + track->size};
    const uint8_t *sizes = take(&packed, AREA_HEADER_SIZE);
    const uint8_t *header =
        sizes && take(&packed, fdc_get_be32(sizes)) ? take(&packed, PACK_HEADER_SIZE) : NULL;
    if (!header || !fdc_sniff_signature(header, PACK_HEADER_SIZE, "PACK"))
        return FDC_CAPS_FAIL(source, track, "its data at offset %zu has no packed cells",
                             (size_t)(track->area - source->bytes));
    return read_revolutions(source, track, header, &packed);
}

static bool read_ctraw(fdc_source *source) {
    fdc_caps_file *file = calloc(1, sizeof *file);
    if (!file)
        return FDC_FAIL_MEMORY(source->error);
    bool done = fdc_caps_list(source, &track_record, file) && fdc_source_shape(source, 1, 1);
    for (unsigned i = 0; done && i < file->count; i++)
        done = read_track(source, &file->tracks[i]);
    free(file);
    return done;
}

const fdc_format fdc_format_ctraw = {
    .name = "ctraw",
    .title = "CT Raw dump",
    .extensions = {"raw", "ctr"},
    .sniff = sniff_ctraw,
    .read = read_ctraw,
};
