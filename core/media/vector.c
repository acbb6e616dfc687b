#include "vector_private.h"

#ifdef FDC_VECTOR
#include <immintrin.h>

#include "codec.h"

#define VECTOR __attribute__((target("avx2,pclmul")))

/* One byte's cells to each 16-bit lane. */
typedef uint16_t lanes __attribute__((vector_size(32)));

/* Sixteen bytes, in both halves of a vector. */
#define TABLE(...) ((lanes)(uint8_t __attribute__((vector_size(32)))){__VA_ARGS__, __VA_ARGS__})

VECTOR static inline lanes load(const uint8_t *at) {
    return (lanes)_mm256_loadu_si256((const __m256i *)at);
}

VECTOR static inline void store(uint8_t *at, lanes words) {
    _mm256_storeu_si256((__m256i *)at, (__m256i)words);
}

VECTOR static inline lanes widen(const uint8_t *bytes) {
    return (lanes)_mm256_cvtepu8_epi16(_mm_loadu_si128((const __m128i *)bytes));
}

VECTOR static inline lanes swap_bytes(lanes words) {
    const lanes order = TABLE(1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14);
    return (lanes)_mm256_shuffle_epi8((__m256i)words, (__m256i)order);
}

/* Each byte's low four bits pick from the table. */
VECTOR static inline lanes look_up(lanes table, lanes bytes) {
    return (lanes)_mm256_shuffle_epi8((__m256i)table, (__m256i)(bytes & 0x0F0F));
}

/* The cells of each lane's byte, in the order of memory. A half byte's first clock is there unless
 * the bit before it is set. */
VECTOR static inline lanes encode(lanes bytes, lanes previous) {
    const lanes cells = TABLE(0xAA, 0xA9, 0xA4, 0xA5, 0x92, 0x91, 0x94, 0x95, 0x4A, 0x49, 0x44,
                              0x45, 0x52, 0x51, 0x54, 0x55);
    lanes halves = bytes >> 4 | bytes << 8;
    return look_up(cells, halves) & ~(halves << 15 | (previous << 7 & 0x0080));
}

/* The last step overlaps the one before, so that none is partial. */
static inline size_t next_step(size_t at, size_t count) {
    size_t next = at + FDC_VECTOR_BYTES;
    return next < count && next + FDC_VECTOR_BYTES > count ? count - FDC_VECTOR_BYTES : next;
}

VECTOR void fdc_vector_encode(uint8_t *cells, unsigned shift, const uint8_t *bytes, size_t count) {
    for (size_t at = 0; at < count; at = next_step(at, count)) {
        lanes previous = widen(bytes + at - 1), words = encode(widen(bytes + at), previous);
        if (shift)
            words = swap_bytes(swap_bytes(words) >> shift | swap_bytes(encode(previous, previous))
                                                                << (16 - shift));
        store(cells + 2 * at, words);
    }
}

VECTOR void fdc_vector_decode(const uint8_t *cells, unsigned shift, uint8_t *bytes, size_t count) {
    const lanes data = TABLE(0, 1, 4, 5, 2, 3, 6, 7, 8, 9, 12, 13, 10, 11, 14, 15);
    for (size_t at = 0; at < count; at = next_step(at, count)) {
        lanes words = load(cells + 2 * at);
        if (shift)
            words =
                swap_bytes(swap_bytes(words) << shift | load(cells + 2 * at + 1) >> (16 - shift));
        /* Each byte's four data cells, gathered in its low half with the middle two swapped. */
        words &= 0x5555;
        lanes halves = look_up(data, words | words >> 3);
        __m256i wide = _mm256_maddubs_epi16((__m256i)halves, _mm256_set1_epi16(0x0110));
        _mm_storeu_si128(
            (__m128i *)(bytes + at),
            _mm_packus_epi16(_mm256_castsi256_si128(wide), _mm256_extracti128_si256(wide, 1)));
    }
}

VECTOR size_t fdc_vector_reverse(uint8_t *to, const uint8_t *from, size_t count) {
    const lanes turned = TABLE(0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15);
    size_t at = 0;
    for (; at + sizeof(lanes) <= count; at += sizeof(lanes)) {
        lanes bytes = load(from + at);
        store(to + at, look_up(turned << 4, bytes) | look_up(turned, bytes >> 4));
    }
    return at;
}

VECTOR static inline __m128i reverse(__m128i bytes) {
    return _mm_shuffle_epi8(bytes,
                            _mm_set_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
}

VECTOR void fdc_vector_fold(uint16_t crc, const uint8_t *bytes, size_t count, uint8_t folded[16]) {
    const __m128i powers = _mm_set_epi64x(0x650B, 0xAEFC); /* x^192 and x^128, modulo the CRC's */
    __m128i sum = _mm_insert_epi16(_mm_setzero_si128(), (short)crc, 7);
    for (size_t at = 0; at < count; at += FDC_VECTOR_BYTES) {
        if (at)
            sum = _mm_clmulepi64_si128(sum, powers, 0x11) ^ _mm_clmulepi64_si128(sum, powers, 0);
        sum ^= reverse(_mm_loadu_si128((const __m128i *)(bytes + at)));
    }
    _mm_storeu_si128((__m128i *)folded, reverse(sum));
}

VECTOR static inline bool any(lanes words) {
    return !_mm256_testz_si256((__m256i)words, (__m256i)words);
}

/* At any alignment, three sync bytes cover two whole words that are the same rotation of one,
 * but for the loose cell. Returns two bits for each word that may be the first such. */
VECTOR static inline unsigned sync_words(const uint8_t *cells, uint16_t loose) {
    lanes words = load(cells), unlike = words ^ load(cells + 2), rotations = {0};
    lanes twins = (lanes)((unlike & (unlike - 1)) == 0);
    if (!any(twins))
        return 0;
    /* Each rotation has three cells in a row without flux, which gaps and preambles lack. */
    twins &= (lanes)((words | words << 1 | words >> 15 | words << 2 | words >> 14) != 0xFFFF);
    if (!any(twins))
        return 0;
#pragma GCC unroll 16
    for (unsigned turn = 0; turn < 16; turn++)
        rotations |= (lanes)((words & (uint16_t) ~(loose * 0x10001U >> turn)) ==
                             (uint16_t)(FDC_MFM_A1 * 0x10001U >> turn));
    return (unsigned)_mm256_movemask_epi8((__m256i)(twins & rotations));
}

VECTOR uint32_t fdc_vector_skip(const uint8_t *cells, uint32_t count, uint16_t loose) {
    uint32_t skipped = 0;
    for (; count - skipped >= FDC_VECTOR_CLEAR_CELLS; skipped += FDC_VECTOR_CLEAR_CELLS) {
        unsigned hits = sync_words(cells + skipped / 8, loose);
        if (hits) {
            unsigned word = (unsigned)__builtin_ctz(hits) / 2;
            return skipped + (word > 2 ? (word - 2) * 16 : 0);
        }
    }
    return skipped;
}
#endif
