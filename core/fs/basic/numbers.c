/* A number's digits, and the five bytes that BASIC runs on: 0, a sign, 16 bits and 0 for a whole
 * number, or else an exponent and 32 bits of mantissa, whose top one holds the sign. */
#include "language_private.h"

#include <string.h>

#include "../../base/bytes.h"

enum {
    EXPONENT_BIAS = 128,
    FAR_POWER = 300, /* of ten: well past both ends of the Spectrum's range */
};

#define MANTISSA_SCALE 4294967296.0L

static int digit_value(int character) {
    return zx_is_digit(character)    ? character - '0'
           : zx_is_letter(character) ? (character | 0x20) - 'a' + 10
                                     : INT8_MAX;
}

static size_t read_digits(const uint8_t *text, size_t at, size_t size, int base,
                          long double *value) {
    for (; at < size && digit_value(text[at]) < base; at++)
        *value = *value * base + digit_value(text[at]);
    return at;
}

/* BIN 0x1F is zmakebas's way to write hex. */
static size_t read_binary(const uint8_t *text, size_t size, long double *value) {
    bool hex = size > 2 && text[0] == '0' && (text[1] | 0x20) == 'x';
    return read_digits(text, hex ? 2 : 0, size, hex ? 16 : 2, value);
}

static size_t read_exponent(const uint8_t *text, size_t at, size_t size, long double *power) {
    if (at + 1 >= size || (text[at] | 0x20) != 'e')
        return at;
    size_t digits = at + 1 + (text[at + 1] == '+' || text[at + 1] == '-');
    size_t end = read_digits(text, digits, size, 10, power);
    *power = text[at + 1] == '-' ? -*power : *power;
    return end > digits ? end : at;
}

size_t fdc_basic_read_number(const uint8_t *text, size_t size, bool binary, long double *value) {
    *value = 0;
    if (binary)
        return read_binary(text, size, value);
    size_t at = read_digits(text, 0, size, 10, value), decimals = 0;
    if (at < size && text[at] == '.') {
        decimals = read_digits(text, at + 1, size, 10, value) - (at + 1);
        at += at || decimals ? 1 + decimals : 0;
    }
    long double power = 0, scale = 1;
    at = at ? read_exponent(text, at, size, &power) : 0;
    power -= (long double)decimals;
    int steps = (int)FDC_MIN(power < 0 ? -power : power, FAR_POWER);
    while (steps--)
        scale *= 10;
    *value = power < 0 ? *value / scale : *value * scale;
    return at;
}

bool fdc_basic_pack_number(long double value, uint8_t *bytes) {
    memset(bytes, 0, ZX_NUMBER_SIZE);
    if (value <= UINT16_MAX && value == (uint16_t)value) {
        fdc_put_le16(bytes + 2, (uint16_t)value);
        return true;
    }
    int exponent = EXPONENT_BIAS;
    for (; value >= 1 && exponent <= UINT8_MAX; exponent++)
        value /= 2;
    for (; value < 0.5L && exponent > 0; exponent--)
        value *= 2;
    if (exponent > UINT8_MAX)
        return false;
    uint64_t mantissa = (uint64_t)(value * MANTISSA_SCALE + 0.5L);
    exponent += (int)(mantissa >> 32);
    if (exponent) { /* anything smaller is zero */
        bytes[0] = (uint8_t)exponent;
        fdc_put_be32(bytes + 1, mantissa & INT32_MAX);
    }
    return exponent <= UINT8_MAX;
}

long double fdc_basic_unpack_number(const uint8_t *bytes) {
    if (!bytes[0])
        return fdc_get_le16(bytes + 2) - (bytes[1] ? 65536 : 0);
    long double value = (fdc_get_be32(bytes + 1) | 0x80000000U) / MANTISSA_SCALE;
    for (int exponent = bytes[0]; exponent > EXPONENT_BIAS; exponent--)
        value *= 2;
    for (int exponent = bytes[0]; exponent < EXPONENT_BIAS; exponent++)
        value /= 2;
    return bytes[1] & 0x80 ? -value : value;
}
