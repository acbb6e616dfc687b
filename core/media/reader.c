#include "reader.h"

#include <string.h>

#include "../base/bytes.h"
#include "crc.h"
#include "vector_private.h"

enum {
    WINDOW = 56
};

static uint64_t top_bits(unsigned count) {
    return count ? ~UINT64_C(0) << (64 - count) : 0;
}

static uint64_t ring_bits(const uint8_t *bits, uint32_t length, uint32_t cell) {
    uint64_t word = fdc_get_be64(bits + cell / 8) << cell % 8;
    return length - cell < WINDOW ? word | fdc_get_be64(bits) >> (length - cell) : word;
}

/* SplitMix64's finaliser. */
static uint64_t mix(uint64_t value) {
    value = (value ^ value >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    value = (value ^ value >> 27) * UINT64_C(0x94D049BB133111EB);
    return value ^ value >> 31;
}

/* A function of the position alone, so that every way of reading sees the same noise. */
static uint64_t noise_at(uint64_t seed, uint64_t position) {
    uint64_t block = mix(seed) + position / 64;
    unsigned shift = position % 64;
    return mix(block) << shift | mix(block + 1) >> (63 - shift) >> 1;
}

/* Which cells of the window at `cell` the flaw covers. */
static uint64_t flaw_mask(const fdc_flaw *flaw, uint32_t length, uint32_t cell) {
    uint32_t into = (cell + length - flaw->cell) % length;
    uint32_t ahead = length - into;
    uint64_t mask = into < flaw->count ? top_bits(FDC_MIN(flaw->count - into, 64U)) : 0;
    return ahead < WINDOW ? mask | top_bits(FDC_MIN(flaw->count, 64U)) >> ahead : mask;
}

static bool reads_as_stored(const fdc_reader *reader) {
    return !reader->flaw_count && !(reader->seed && reader->track->weak);
}

uint64_t fdc_read_cells(const fdc_reader *reader, uint64_t position) {
    const fdc_track *track = reader->track;
    uint32_t cell = (uint32_t)(position % track->length);
    uint64_t cells = ring_bits(track->cells, track->length, cell);
    if (reads_as_stored(reader))
        return cells;
    uint64_t weak = track->weak && reader->seed ? ring_bits(track->weak, track->length, cell) : 0;
    for (unsigned i = 0; i < reader->flaw_count; i++) {
        uint64_t mask = flaw_mask(&reader->flaws[i], track->length, cell);
        if (reader->flaws[i].noise)
            weak |= mask;
        else
            cells ^= mask;
    }
    return (cells & ~weak) | (noise_at(reader->seed, position) & weak);
}

static uint32_t read_field(const fdc_reader *reader, uint64_t position, unsigned count) {
    return (uint32_t)(fdc_read_cells(reader, position) >> (64 - count));
}

void fdc_read_bytes(const fdc_reader *reader, fdc_encoding encoding, uint64_t position,
                    uint8_t *bytes, size_t count) {
    const fdc_track *track = reader->track;
    unsigned byte_cells = fdc_byte_cells(encoding);
    bool plain = encoding == FDC_MFM && reads_as_stored(reader);
    while (count) {
        uint32_t cell = (uint32_t)(position % track->length);
        size_t run = plain ? FDC_MIN(count, (track->length - cell) / 16) : 0;
        if (run) {
            fdc_mfm_decode(track->cells, cell, bytes, run);
        } else {
            *bytes = fdc_decode_byte(encoding, read_field(reader, position, byte_cells));
            run = 1;
        }
        position += run * byte_cells;
        bytes += run;
        count -= run;
    }
}

/* A sieve tests 32 starting cells at once for a few cells that its mark must have, and leaves a 1
 * at each that passes. It is quick enough for a track to need no index of its marks. */
typedef uint64_t sieve(uint64_t cells);
typedef bool confirm(const fdc_reader *reader, uint64_t position, fdc_mark *mark);

static inline uint64_t sieve_a1(uint64_t c) {
    return c << 1 & c << 5 & c << 8 & c << 12 & c << 15 & c << 17 & ~(c << 3 | c << 10);
}

static inline uint64_t sieve_c2(uint64_t c) {
    return c << 1 & c << 3 & c << 6 & c << 10 & c << 13 & c << 17 & c << 19 & ~(c << 8 | c << 15);
}

/* Every FM mark starts with the FM cells 1111 01x1 011. */
static inline uint64_t sieve_fm(uint64_t c) {
    return c << 1 & c << 3 & c << 5 & c << 7 & c << 11 & c << 15 & c << 19 & c << 21 &
           ~(c << 9 | c << 17);
}

static bool confirm_mfm(const fdc_reader *reader, uint64_t position, uint32_t sync,
                        fdc_mark *mark) {
    uint64_t wrong = fdc_read_cells(reader, position) >> 16 ^ sync * UINT64_C(0x100010001);
    if (wrong & ~reader->loose_cells)
        return false;
    uint32_t cells = read_field(reader, position + 48, 16);
    uint8_t byte = fdc_decode_byte(FDC_MFM, cells);
    *mark = (fdc_mark){position, position + 64, byte, fdc_crc_byte(FDC_CRC_AFTER_SYNC, byte)};
    return cells != sync;
}

static bool confirm_fm(const fdc_reader *reader, uint64_t position, uint8_t clock, fdc_mark *mark) {
    uint32_t cells = read_field(reader, position, 32);
    uint8_t byte = fdc_decode_byte(FDC_FM, cells);
    *mark = (fdc_mark){position, position + 32, byte, fdc_crc_byte(FDC_CRC_PRESET, byte)};
    return cells == fdc_fm_cells(byte, clock);
}

static bool confirm_mfm_mark(const fdc_reader *reader, uint64_t position, fdc_mark *mark) {
    return confirm_mfm(reader, position, FDC_MFM_A1, mark);
}

static bool confirm_mfm_index(const fdc_reader *reader, uint64_t position, fdc_mark *mark) {
    return confirm_mfm(reader, position, FDC_MFM_C2, mark) && mark->byte == FDC_MARK_INDEX;
}

static bool confirm_fm_mark(const fdc_reader *reader, uint64_t position, fdc_mark *mark) {
    return confirm_fm(reader, position, FDC_FM_MARK_CLOCK, mark) &&
           (mark->byte == FDC_MARK_ID || fdc_mark_is_data(mark->byte));
}

static bool confirm_fm_index(const fdc_reader *reader, uint64_t position, fdc_mark *mark) {
    return confirm_fm(reader, position, FDC_FM_INDEX_CLOCK, mark) && mark->byte == FDC_MARK_INDEX;
}

static inline __attribute__((always_inline)) bool search(const fdc_reader *reader, uint64_t from,
                                                         uint64_t limit, sieve *passes,
                                                         confirm *is_mark, fdc_mark *mark) {
    const fdc_track *track = reader->track;
    uint32_t plain_end = reads_as_stored(reader) ? track->length - WINDOW : 0;
    uint32_t cell = (uint32_t)(from % track->length);
    for (; from < limit; from += 32, cell += 32) {
        uint64_t cells;
        if (cell < plain_end) {
            cells = fdc_get_be64(track->cells + cell / 8) << cell % 8;
        } else {
            cell %= track->length;
            cells = fdc_read_cells(reader, from);
        }
        for (uint64_t hits = passes(cells) & top_bits(32); hits;) {
            unsigned offset = (unsigned)__builtin_clzll(hits);
            if (from + offset >= limit)
                return false;
            if (is_mark(reader, from + offset, mark))
                return true;
            hits &= ~top_bits(offset + 1);
        }
    }
    return false;
}

static bool find_mfm_mark(const fdc_reader *reader, uint64_t from, uint64_t limit, fdc_mark *mark) {
    while (from < limit) {
        uint64_t stop = limit;
#ifdef FDC_VECTOR
        const fdc_track *track = reader->track;
        uint32_t cell = (uint32_t)(from % track->length), end = track->length - WINDOW;
        if (reads_as_stored(reader) && fdc_has_vector()) {
            uint64_t room = cell < end ? FDC_MIN(end - cell, limit - from) : 0;
            from += fdc_vector_skip(track->cells + cell / 8, (uint32_t)room,
                                    (uint16_t)reader->loose_cells);
            stop = FDC_MIN(from + FDC_VECTOR_CLEAR_CELLS, limit);
        }
#endif
        if (search(reader, from, stop, sieve_a1, confirm_mfm_mark, mark))
            return true;
        from = stop;
    }
    return false;
}

/* A gap repeats itself every 16 cells, and no mark does so from its first cell to its last.
 * Returns the first position from `from` on where a mark may reach out of one. */
static uint64_t skip_gap(const fdc_reader *reader, uint64_t from, uint64_t limit) {
    const fdc_track *track = reader->track;
    if (!reads_as_stored(reader) || from >= track->length)
        return from;
    size_t start = from / 8, at = start, end = FDC_MIN(limit + 64, (uint64_t)track->length) / 8;
    while (at + 10 <= end && memcmp(track->cells + at, track->cells + at + 2, 8) == 0)
        at += 8;
    return at > start + 8 ? 8 * (at - 6) : from;
}

bool fdc_find_mark(const fdc_reader *reader, fdc_encoding encoding, uint64_t from, uint64_t limit,
                   fdc_mark *mark) {
    from = skip_gap(reader, from, limit);
    return encoding == FDC_FM ? search(reader, from, limit, sieve_fm, confirm_fm_mark, mark)
                              : find_mfm_mark(reader, from, limit, mark);
}

bool fdc_find_index_mark(const fdc_reader *reader, fdc_encoding encoding, uint64_t from,
                         uint64_t limit, fdc_mark *mark) {
    return encoding == FDC_FM ? search(reader, from, limit, sieve_fm, confirm_fm_index, mark)
                              : search(reader, from, limit, sieve_c2, confirm_mfm_index, mark);
}
