#include "bit_order.h"

#include <string.h>

#include "vector_private.h"

static uint64_t reverse_each(uint64_t bytes) {
    const uint64_t each = UINT64_C(0x0101010101010101);
    bytes = (bytes & 0x0F * each) << 4 | (bytes >> 4 & 0x0F * each);
    bytes = (bytes & 0x33 * each) << 2 | (bytes >> 2 & 0x33 * each);
    return (bytes & 0x55 * each) << 1 | (bytes >> 1 & 0x55 * each);
}

uint8_t fdc_reversed_byte(uint8_t byte) {
    return (uint8_t)reverse_each(byte);
}

void fdc_reverse_bits(uint8_t *to, const uint8_t *from, size_t count) {
    size_t at = 0;
#ifdef FDC_VECTOR
    if (fdc_has_vector())
        at = fdc_vector_reverse(to, from, count);
#endif
    for (uint64_t bytes; at + sizeof bytes <= count; at += sizeof bytes) {
        memcpy(&bytes, from + at, sizeof bytes);
        bytes = reverse_each(bytes);
        memcpy(to + at, &bytes, sizeof bytes);
    }
    for (; at < count; at++)
        to[at] = fdc_reversed_byte(from[at]);
}
