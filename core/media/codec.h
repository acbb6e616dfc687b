/* FM and MFM: bytes to cells and back, and the marks whose missing clocks set them apart. */
#ifndef FDC_MEDIA_CODEC_H
#define FDC_MEDIA_CODEC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    FDC_MFM,
    FDC_FM
} fdc_encoding;

enum {
    FDC_MARK_DELETED = 0xF8,
    FDC_MARK_DATA = 0xFB,
    FDC_MARK_INDEX = 0xFC,
    FDC_MARK_ID = 0xFE,

    FDC_MFM_A1 = 0x4489, /* the cells of the sync byte before ID and data marks */
    FDC_MFM_C2 = 0x5224, /* and before the index mark */
    FDC_FM_CLOCK = 0xFF,
    FDC_FM_MARK_CLOCK = 0xC7,
    FDC_FM_INDEX_CLOCK = 0xD7,
};

static inline bool fdc_mark_is_id(uint8_t mark) {
    return mark >= FDC_MARK_ID;
}

static inline bool fdc_mark_is_data(uint8_t mark) {
    return mark >= FDC_MARK_DELETED && mark <= FDC_MARK_DATA;
}

static inline bool fdc_mark_is_deleted(uint8_t mark) {
    return (mark & 0xFE) == FDC_MARK_DELETED;
}

static inline unsigned fdc_byte_cells(fdc_encoding encoding) {
    return encoding == FDC_FM ? 32 : 16;
}

/* The bytes of an address mark, MFM's three sync bytes included. */
static inline unsigned fdc_mark_bytes(fdc_encoding encoding) {
    return encoding == FDC_FM ? 1 : 4;
}

/* The zero bytes that a controller writes before an address mark. */
static inline unsigned fdc_preamble_bytes(fdc_encoding encoding) {
    return encoding == FDC_FM ? 6 : 12;
}

/* The gap bytes between an ID field and its data field's preamble. */
static inline unsigned fdc_gap2_bytes(fdc_encoding encoding) {
    return encoding == FDC_FM ? 11 : 22;
}

/* How many bytes after an ID field its data mark may end. */
static inline unsigned fdc_data_window_bytes(fdc_encoding encoding) {
    return encoding == FDC_FM ? 30 : 43;
}

static inline uint8_t fdc_gap_byte(fdc_encoding encoding) {
    return encoding == FDC_FM ? 0xFF : 0x4E;
}

/* Moves bit k to bit 2k. */
static inline uint64_t fdc_spread_bits(uint32_t bits) {
    uint64_t wide = bits;
    wide = (wide | wide << 16) & UINT64_C(0x0000FFFF0000FFFF);
    wide = (wide | wide << 8) & UINT64_C(0x00FF00FF00FF00FF);
    wide = (wide | wide << 4) & UINT64_C(0x0F0F0F0F0F0F0F0F);
    wide = (wide | wide << 2) & UINT64_C(0x3333333333333333);
    return (wide | wide << 1) & UINT64_C(0x5555555555555555);
}

/* Moves bit 2k to bit k. */
static inline uint32_t fdc_gather_bits(uint64_t wide) {
    wide &= UINT64_C(0x5555555555555555);
    wide = (wide | wide >> 1) & UINT64_C(0x3333333333333333);
    wide = (wide | wide >> 2) & UINT64_C(0x0F0F0F0F0F0F0F0F);
    wide = (wide | wide >> 4) & UINT64_C(0x00FF00FF00FF00FF);
    wide = (wide | wide >> 8) & UINT64_C(0x0000FFFF0000FFFF);
    return (uint32_t)(wide | wide >> 16);
}

/* 16 cells: a clock stands between two zero bits. */
static inline uint32_t fdc_mfm_cells(uint8_t byte, bool previous_bit) {
    uint32_t data = (uint32_t)fdc_spread_bits(byte);
    return data | (~(data << 1 | data >> 1 | (uint32_t)previous_bit << 15) & 0xAAAA);
}

/* 32 cells. */
static inline uint32_t fdc_fm_cells(uint8_t byte, uint8_t clock) {
    return (uint32_t)fdc_spread_bits(
        (uint32_t)(fdc_spread_bits(clock) << 1 | fdc_spread_bits(byte)));
}

/* The cells of an ordinary byte. */
static inline uint32_t fdc_encode_byte(fdc_encoding encoding, uint8_t byte, bool previous_bit) {
    return encoding == FDC_FM ? fdc_fm_cells(byte, FDC_FM_CLOCK)
                              : fdc_mfm_cells(byte, previous_bit);
}

/* The byte in the low 16 (MFM) or 32 (FM) bits of `cells`. */
static inline uint8_t fdc_decode_byte(fdc_encoding encoding, uint32_t cells) {
    uint32_t bits = fdc_gather_bits(cells);
    return (uint8_t)(encoding == FDC_FM ? fdc_gather_bits(bits) : bits);
}

/* Writes the MFM cells of `count` (at least 1) bytes into a bit array from bit `cell` on, leaving
 * the bits around them alone. The array must reach 8 bytes past them. */
void fdc_mfm_encode(uint8_t *cells, size_t cell, const uint8_t *bytes, size_t count,
                    bool previous_bit);

/* Reads `count` MFM bytes from such an array. */
void fdc_mfm_decode(const uint8_t *cells, size_t cell, uint8_t *bytes, size_t count);

#endif
