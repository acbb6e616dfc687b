#include "hfe3_private.h"

#include <stdlib.h>

enum {
    INDEX = 0xF1,
    CELL_TIME = 0xF2, /* then that time, in 1/36 us */
    SKIP = 0xF3,      /* then how many cells of the next byte to drop */
    WEAK = 0xF4,
    DOUBLE_DENSITY_TIME = 72,
    WEAK_STAND_IN = 0x92, /* what a viewer sees under weak cells */
};

typedef struct {
    uint32_t length, index;
    uint8_t cells[HFE_MAX_STREAM + 2];
    uint8_t weak[HFE_MAX_STREAM + 2];
} decoded_track;

static void add_bits(uint8_t *bits, uint32_t at, uint8_t byte, unsigned skip) {
    unsigned wide = (unsigned)(uint8_t)(byte << skip) << (8 - at % 8);
    bits[at / 8] |= wide >> 8;
    bits[at / 8 + 1] |= wide & 0xFF;
}

static void add_byte(decoded_track *track, uint8_t byte, unsigned skip) {
    add_bits(track->cells, track->length, byte == WEAK ? WEAK_STAND_IN : byte, skip);
    if (byte == WEAK)
        add_bits(track->weak, track->length, 0xFF, skip);
    track->length += 8 - skip;
}

/* Returns the offset of a byte that makes no sense, or else `size`. */
static size_t run_opcodes(const uint8_t *stream, size_t size, decoded_track *track) {
    for (size_t at = 0; at < size; at++) {
        uint8_t byte = stream[at];
        if (byte < HFE3_NOTHING || byte == WEAK) {
            add_byte(track, byte, 0);
        } else if (byte == INDEX) {
            track->index = track->length;
        } else if (byte == CELL_TIME) {
            at++;
        } else if (byte == SKIP) {
            if (at + 2 >= size)
                break;
            if (stream[at + 1] > 7)
                return at + 1;
            add_byte(track, stream[at + 2], stream[at + 1]);
            at += 2;
        } else if (byte != HFE3_NOTHING) {
            return at;
        }
    }
    return size;
}

static void turn_to_index(const decoded_track *from, decoded_track *to) {
    to->length = from->length;
    for (uint32_t i = 0; i < from->length; i++) {
        uint32_t cell = (i + from->index) % from->length;
        if (fdc_cell_at(from->cells, cell))
            fdc_cell_set(to->cells, i);
        if (fdc_cell_at(from->weak, cell))
            fdc_cell_set(to->weak, i);
    }
}

bool fdc_hfe3_decode(fdc_source *source, unsigned cylinder, unsigned side, const uint8_t *stream,
                     size_t size) {
    decoded_track *tracks = calloc(2, sizeof *tracks), *track = tracks;
    if (!tracks)
        return FDC_FAIL_MEMORY(source->error);
    size_t stop = run_opcodes(stream, size, track);
    if (track->index)
        turn_to_index(tracks, ++track);
    bool done = stop < size ? FDC_SOURCE_FAIL(source,
                                              "byte %zu of cylinder %u side %u is 0x%02X, which is "
                                              "no opcode or operand",
                                              stop, cylinder, side, stream[stop])
                            : fdc_source_put_cells(source, cylinder, side, track->cells,
                                                   track->weak, track->length);
    free(tracks);
    return done;
}

static uint8_t bits_at(const uint8_t *bits, uint32_t cell) {
    return bits ? (uint8_t)(fdc_get_be16(bits + cell / 8) >> (8 - cell % 8)) : 0;
}

/* Adds up to 8 cells that are all weak or all firm, and returns how many. */
static unsigned encode_run(const fdc_track *track, uint32_t cell, fdc_buffer *stream) {
    uint8_t cells = bits_at(track->cells, cell), weak = bits_at(track->weak, cell);
    bool is_weak = weak & 0x80;
    unsigned most = FDC_MIN(track->length - cell, 8U), count = weak ? 1 : most;
    while (count < most && (bool)(weak << count & 0x80) == is_weak)
        count++;
    if (!is_weak && count == 8 && cells >= HFE3_NOTHING)
        count = 7;
    uint8_t bytes[] = {SKIP, (uint8_t)(8 - count), is_weak ? WEAK : cells >> (8 - count)};
    if (count < 8)
        fdc_buffer_append(stream, bytes, sizeof bytes);
    else
        fdc_buffer_append(stream, bytes + 2, 1);
    return count;
}

void fdc_hfe3_encode(const fdc_track *track, uint32_t blank_length, fdc_buffer *stream) {
    uint32_t length = track ? track->length : blank_length;
    bool high = fdc_is_high_density(length);
    const uint8_t start[] = {INDEX, CELL_TIME, DOUBLE_DENSITY_TIME >> high};
    fdc_buffer_append(stream, start, sizeof start);
    if (!track)
        fdc_buffer_fill(stream, 0, length / 8);
    for (uint32_t cell = 0; track && cell < length;)
        cell += encode_run(track, cell, stream);
}
