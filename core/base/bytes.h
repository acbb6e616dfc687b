/* Numbers at any address, in a stated byte order. */
#ifndef FDC_BASE_BYTES_H
#define FDC_BASE_BYTES_H

#include <stddef.h>
#include <stdint.h>

#define FDC_COUNT(array) (sizeof(array) / sizeof(array)[0])
#define FDC_MIN(a, b) ((a) < (b) ? (a) : (b))
#define FDC_MAX(a, b) ((a) > (b) ? (a) : (b))

static inline uint16_t fdc_get_le16(const uint8_t *at) {
    return (uint16_t)(at[0] | at[1] << 8);
}

static inline uint32_t fdc_get_le32(const uint8_t *at) {
    return fdc_get_le16(at) | (uint32_t)fdc_get_le16(at + 2) << 16;
}

static inline uint64_t fdc_get_le64(const uint8_t *at) {
    return fdc_get_le32(at) | (uint64_t)fdc_get_le32(at + 4) << 32;
}

static inline uint16_t fdc_get_be16(const uint8_t *at) {
    return (uint16_t)(at[0] << 8 | at[1]);
}

static inline uint32_t fdc_get_be32(const uint8_t *at) {
    return (uint32_t)at[0] << 24 | (uint32_t)at[1] << 16 | (uint32_t)at[2] << 8 | at[3];
}

static inline uint64_t fdc_get_be64(const uint8_t *at) {
    return (uint64_t)fdc_get_be32(at) << 32 | fdc_get_be32(at + 4);
}

static inline void fdc_put_le16(uint8_t *at, uint32_t value) {
    at[0] = (uint8_t)value;
    at[1] = (uint8_t)(value >> 8);
}

static inline void fdc_put_le32(uint8_t *at, uint32_t value) {
    fdc_put_le16(at, value);
    fdc_put_le16(at + 2, value >> 16);
}

static inline void fdc_put_le64(uint8_t *at, uint64_t value) {
    fdc_put_le32(at, (uint32_t)value);
    fdc_put_le32(at + 4, (uint32_t)(value >> 32));
}

static inline void fdc_put_be16(uint8_t *at, uint32_t value) {
    at[0] = (uint8_t)(value >> 8);
    at[1] = (uint8_t)value;
}

static inline void fdc_put_be32(uint8_t *at, uint32_t value) {
    fdc_put_be16(at, value >> 16);
    fdc_put_be16(at + 2, value);
}

static inline void fdc_put_be64(uint8_t *at, uint64_t value) {
    fdc_put_be32(at, (uint32_t)(value >> 32));
    fdc_put_be32(at + 4, (uint32_t)value);
}

static inline uint32_t fdc_byte_sum(const uint8_t *bytes, size_t size) {
    uint32_t sum = 0;
    for (size_t i = 0; i < size; i++)
        sum += bytes[i];
    return sum;
}

#endif
