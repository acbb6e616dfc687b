#include "crc.h"

#include "../base/bytes.h"
#include "vector_private.h"

/* Divides eight bytes at once. The quotient is the dividend over p = 1 + y^4 + y^11 + y^16,
 * where y shifts right; p^16 is 1 within 64 bits, so that is a product by p, p^2, p^4 and p^8. */
static uint16_t crc_word(uint16_t crc, uint64_t word) {
    uint64_t quotient = word ^ (uint64_t)crc << 48;
    quotient ^= quotient >> 4 ^ quotient >> 11 ^ quotient >> 16;
    quotient ^= quotient >> 8 ^ quotient >> 22 ^ quotient >> 32;
    quotient ^= quotient >> 16 ^ quotient >> 44;
    quotient ^= quotient >> 32;
    return (uint16_t)(quotient << 12 ^ quotient << 5 ^ quotient);
}

uint16_t fdc_crc(uint16_t crc, const uint8_t *bytes, size_t count) {
#ifdef FDC_VECTOR
    if (count >= 2 * (size_t)FDC_VECTOR_BYTES && fdc_has_vector()) {
        uint8_t folded[FDC_VECTOR_BYTES];
        size_t whole = count - count % FDC_VECTOR_BYTES;
        fdc_vector_fold(crc, bytes, whole, folded);
        crc = crc_word(crc_word(0, fdc_get_be64(folded)), fdc_get_be64(folded + 8));
        bytes += whole;
        count -= whole;
    }
#endif
    for (; count >= 8; bytes += 8, count -= 8)
        crc = crc_word(crc, fdc_get_be64(bytes));
    while (count--)
        crc = fdc_crc_byte(crc, *bytes++);
    return crc;
}
