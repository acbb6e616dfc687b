#include "codec.h"

#include "../base/bytes.h"
#include "vector_private.h"

static const uint64_t CLOCK_CELLS = UINT64_C(0xAAAAAAAAAAAAAAAA);

static inline void encode(uint8_t *cells, size_t cell, const uint8_t *bytes, size_t count,
                          bool previous_bit) {
    uint8_t *at = cells + cell / 8;
    unsigned shift = cell % 8;
    uint64_t previous = previous_bit;
    uint64_t carry = (uint64_t)(*at & 0xFF00 >> shift) << 56;
    for (; count >= 4; count -= 4, bytes += 4, at += 8) {
        uint64_t data = fdc_spread_bits(fdc_get_be32(bytes));
        uint64_t word = data | (~(data << 1 | data >> 1 | previous << 63) & CLOCK_CELLS);
        fdc_put_be64(at, carry | word >> shift);
        carry = word << (63 - shift) << 1;
        previous = data & 1;
    }
    for (; count; count--, bytes++, at += 2) {
        uint64_t word = carry | (uint64_t)fdc_mfm_cells(*bytes, previous) << (48 - shift);
        fdc_put_be16(at, (uint32_t)(word >> 48));
        carry = word << 16;
        previous = *bytes & 1;
    }
    *at = (uint8_t)(carry >> 56 | (*at & 0xFFU >> shift));
}

void fdc_mfm_encode(uint8_t *cells, size_t cell, const uint8_t *bytes, size_t count,
                    bool previous_bit) {
#ifdef FDC_VECTOR
    /* The first and last byte share theirs with cells that must stay. */
    if (count > FDC_VECTOR_BYTES && fdc_has_vector()) {
        encode(cells, cell, bytes, 1, previous_bit);
        fdc_vector_encode(cells + cell / 8 + 2, cell % 8, bytes + 1, count - 1);
        if (cell % 8)
            encode(cells, cell + 16 * (count - 1), bytes + count - 1, 1, bytes[count - 2] & 1);
        return;
    }
#endif
    encode(cells, cell, bytes, count, previous_bit);
}

void fdc_mfm_decode(const uint8_t *cells, size_t cell, uint8_t *bytes, size_t count) {
    const uint8_t *at = cells + cell / 8;
    unsigned shift = cell % 8;
#ifdef FDC_VECTOR
    if (count >= FDC_VECTOR_BYTES && fdc_has_vector()) {
        fdc_vector_decode(at, shift, bytes, count);
        return;
    }
#endif
    for (; count >= 4; count -= 4, bytes += 4, at += 8)
        fdc_put_be32(bytes, fdc_gather_bits(fdc_get_be64(at) << shift | at[8] >> (8 - shift)));
    for (; count; count--, at += 2)
        *bytes++ = fdc_decode_byte(FDC_MFM, fdc_get_be32(at) >> (16 - shift));
}
