/* Turns the streams of an IPF block into cells. */
#include "ipf_private.h"

enum {
    END = 0,
    /* Elements of data. */
    SYNC = 1, /* cells as they are */
    DATA = 2,
    INNER_GAP = 3,
    RAW = 4,
    WEAK = 5, /* without content */
    /* Elements of a gap. */
    GAP_LENGTH = 1, /* of the next pattern, which is repeated; without content */
    GAP_PATTERN = 2,

    MOST_PATTERNS = 32,
};

typedef struct {
    unsigned type;
    uint64_t bits;
    const uint8_t *content;
} element;

/* `bits` long, of a `content` of `period` bits over and over. */
typedef struct {
    const uint8_t *content;
    uint64_t period, bits;
} pattern;

typedef struct {
    pattern patterns[MOST_PATTERNS];
    unsigned count;
    uint64_t cells;
    bool elastic; /* a pattern has no stated length, so this stream is meant to give and take */
} gap_stream;

static bool fail_block(const ipf_builder *build, const char *fault) {
    return FDC_CAPS_FAIL(build->source, build->track, "block %u %s", build->block, fault);
}

/* Reads the element at `*at`, and moves past it. Type `bare` has a size but no content. */
static bool next_element(const ipf_builder *build, uint64_t *at, bool in_bits, unsigned bare,
                         element *next) {
    const fdc_caps_track *track = build->track;
    unsigned width = *at < track->size ? track->area[*at] >> 5 : 0;
    if (*at + width >= track->size)
        return fail_block(build, "runs past the end of the track's data");
    *next = (element){.type = track->area[(*at)++] & 0x1F};
    for (; width; width--)
        next->bits = next->bits << 8 | track->area[(*at)++];
    if (next->bits > UINT32_MAX)
        return fail_block(build, "has an element whose size is over 32 bits");
    next->bits *= in_bits ? 1 : 8;
    next->content = track->area + *at;
    *at += next->type == bare ? 0 : (next->bits + 7) / 8;
    return *at <= track->size || fail_block(build, "runs past the end of the track's data");
}

/* Writes a pattern's cells from `from` up to `end`. */
static void write_pattern(ipf_builder *build, const pattern *bits, bool is_mfm, uint64_t from,
                          uint64_t end) {
    fdc_writer *writer = &build->writer;
    if (writer->cell == build->start && from < end)
        build->starts_with_clock = is_mfm && from % 2 == 0;
    size_t bytes = is_mfm && !from ? (size_t)FDC_MIN(end / 16, bits->period / 8) : 0;
    if (bytes)
        fdc_write_bytes(writer, bits->content, bytes);
    for (uint64_t cell = from + 16 * bytes; cell < end; cell++) {
        bool bit = fdc_cell_at(bits->content, (is_mfm ? cell / 2 : cell) % bits->period);
        writer->previous_bit = is_mfm && cell % 2 == 0 ? !bit && !writer->previous_bit : bit;
        fdc_track_put(writer->track, writer->cell++, writer->previous_bit, 1);
    }
}

static bool write_data(ipf_builder *build, const ipf_block *block) {
    uint64_t at = block->data_at;
    for (uint32_t left = block->data_cells; left;) {
        element next;
        if (!next_element(build, &at, block->flags & IPF_SIZES_IN_BITS, WEAK, &next))
            return false;
        if (next.type == END || !next.bits)
            return fail_block(build, "has fewer cells than it says");
        if (next.type > WEAK)
            return fail_block(build, "has data of an unknown type");
        bool is_mfm = block->is_mfm && next.type != SYNC && next.type != RAW;
        uint32_t cells = (uint32_t)FDC_MIN(next.bits << is_mfm, left), start = build->writer.cell;
        pattern bits = {next.content, next.bits, next.bits};
        if (next.type == WEAK)
            bits = (pattern){(const uint8_t *)"", 8, next.bits};
        write_pattern(build, &bits, is_mfm, 0, cells);
        if (next.type == WEAK && !fdc_track_set_weak(build->writer.track, start, cells))
            return FDC_FAIL_MEMORY(build->source->error);
        left -= cells;
    }
    return true;
}

static bool read_gap_stream(const ipf_builder *build, const ipf_block *block, uint64_t *at,
                            gap_stream *stream) {
    element next;
    while (next_element(build, at, true, GAP_LENGTH, &next)) {
        if (next.type == END)
            return true;
        uint64_t length = next.type == GAP_LENGTH ? next.bits : 0;
        if (next.type == GAP_LENGTH && !next_element(build, at, true, GAP_LENGTH, &next))
            return false;
        if (next.type != GAP_PATTERN || !next.bits)
            return fail_block(build, "has a gap element that is empty or out of place");
        if (stream->count == MOST_PATTERNS)
            return fail_block(build, "has more gap patterns than the limit of 32");
        stream->elastic |= !length;
        length = length ? length : next.bits;
        stream->patterns[stream->count++] = (pattern){next.content, next.bits, length};
        stream->cells += length << block->is_mfm;
    }
    return false;
}

/* Makes the stream `cells` long at the end that lies in the middle of the gap, and writes it. */
static void write_gap_stream(ipf_builder *build, gap_stream *stream, bool is_mfm, bool backward,
                             uint64_t cells) {
    if (cells > stream->cells) {
        pattern *inner = &stream->patterns[backward ? 0 : stream->count - 1];
        uint64_t step = inner->period << is_mfm, more = (cells - stream->cells + step - 1) / step;
        inner->bits += more * inner->period;
        stream->cells += more * step;
    }
    uint64_t skip = backward ? stream->cells - cells : 0;
    for (const pattern *bits = stream->patterns; bits < stream->patterns + stream->count; bits++) {
        uint64_t size = bits->bits << is_mfm, from = FDC_MIN(skip, size);
        uint64_t part = FDC_MIN(size - from, cells);
        write_pattern(build, bits, is_mfm, from, from + part);
        skip -= from;
        cells -= part;
    }
}

/* How many of the gap's cells the forward stream makes. The two meet at the write splice.
 * `to_index` is the cells from the gap's start to the index, if they may meet there. */
static uint64_t forward_share(const gap_stream *forward, const gap_stream *backward, uint64_t cells,
                              uint64_t to_index) {
    if (!forward->count || !backward->count)
        return forward->count ? cells : 0;
    if (forward->elastic != backward->elastic)
        return forward->elastic ? cells - FDC_MIN(backward->cells, cells)
                                : FDC_MIN(forward->cells, cells);
    uint64_t stated = forward->cells + backward->cells;
    if (stated >= cells)
        return FDC_MIN(forward->cells - FDC_MIN((stated - cells) / 2, forward->cells), cells);
    if (to_index >= forward->cells && to_index <= cells - backward->cells)
        return to_index;
    return forward->cells + (cells - stated) / 2;
}

static bool write_gap(ipf_builder *build, const ipf_block *block, bool last) {
    gap_stream forward = {0}, backward = {0};
    uint64_t at = block->gap_at;
    if (!(block->flags & (IPF_FORWARD_GAP | IPF_BACKWARD_GAP)))
        forward = backward = (gap_stream){{{&block->gap_byte, 8, 8}}, 1, 8U << block->is_mfm, true};
    if ((block->flags & IPF_FORWARD_GAP && !read_gap_stream(build, block, &at, &forward)) ||
        (block->flags & IPF_BACKWARD_GAP && !read_gap_stream(build, block, &at, &backward)))
        return false;
    if (!forward.count && !backward.count)
        return fail_block(build, "has a gap, but nothing to fill it with");
    uint32_t length = build->writer.track->length;
    uint64_t share = forward_share(&forward, &backward, block->gap_cells,
                                   last ? length - build->writer.cell % length : UINT64_MAX);
    write_gap_stream(build, &forward, block->is_mfm, false, share);
    write_gap_stream(build, &backward, block->is_mfm, true, block->gap_cells - share);
    return true;
}

bool fdc_ipf_write_block(ipf_builder *build, const ipf_block *block, bool last) {
    return write_data(build, block) && (!block->gap_cells || write_gap(build, block, last));
}
