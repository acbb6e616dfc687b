/* The CRC of ID and data fields: x^16 + x^12 + x^5 + 1, high bit first.
 * Run over a field and its two CRC bytes, it gives 0. */
#ifndef FDC_MEDIA_CRC_H
#define FDC_MEDIA_CRC_H

#include <stddef.h>
#include <stdint.h>

enum {
    FDC_CRC_PRESET = 0xFFFF,
    FDC_CRC_AFTER_SYNC = 0xCDB4, /* the preset, run over MFM's three A1 bytes */
};

static inline uint16_t fdc_crc_byte(uint16_t crc, uint8_t byte) {
    unsigned quotient = (unsigned)(crc >> 8) ^ byte;
    quotient ^= quotient >> 4;
    return (uint16_t)((unsigned)crc << 8 ^ quotient << 12 ^ quotient << 5 ^ quotient);
}

uint16_t fdc_crc(uint16_t crc, const uint8_t *bytes, size_t count);

#endif
