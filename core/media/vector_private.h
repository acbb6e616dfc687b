/* The inner loops of coding, CRC and mark search have a form for x86-64 with AVX2 and carry-less
 * multiply, chosen at run time. The portable forms do the rest, and all of it elsewhere. */
#ifndef FDC_MEDIA_VECTOR_PRIVATE_H
#define FDC_MEDIA_VECTOR_PRIVATE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The sanitized tests define FDC_PORTABLE, so that both forms run every test. */
#if defined(__x86_64__) && defined(__GNUC__) && !defined(FDC_PORTABLE)
#define FDC_VECTOR 1

enum {
    FDC_VECTOR_BYTES = 16,
    FDC_VECTOR_CLEAR_CELLS = 224
};

static inline bool fdc_has_vector(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("pclmul");
}

/* Writes the 2 * `count` bytes at `cells`, where the MFM of `bytes` starts `shift` (0..7) cells
 * in. It reads bytes[-1]. `count` is at least FDC_VECTOR_BYTES, here and below. */
void fdc_vector_encode(uint8_t *cells, unsigned shift, const uint8_t *bytes, size_t count);
void fdc_vector_decode(const uint8_t *cells, unsigned shift, uint8_t *bytes, size_t count);

/* Copies bytes with their bits turned round, and returns how many: all but fewer than 32. */
size_t fdc_vector_reverse(uint8_t *to, const uint8_t *from, size_t count);

/* Makes 16 bytes with the same CRC, from a start of 0, as `count` bytes (a multiple of 16) have
 * from a start of `crc`. */
void fdc_vector_fold(uint16_t crc, const uint8_t *bytes, size_t count, uint8_t folded[16]);

/* How many cells from `cells` on, at most `count`, surely hold no start of three A1 sync bytes,
 * whatever their `loose` cell. It reads 6 bytes past them. */
uint32_t fdc_vector_skip(const uint8_t *cells, uint32_t count, uint16_t loose);

#endif
#endif
