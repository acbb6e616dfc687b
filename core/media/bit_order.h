/* For files that store each byte's first cell in bit 0. */
#ifndef FDC_MEDIA_BIT_ORDER_H
#define FDC_MEDIA_BIT_ORDER_H

#include <stddef.h>
#include <stdint.h>

uint8_t fdc_reversed_byte(uint8_t byte);

/* Copies `count` bytes, each turned round. The two places do not overlap. */
void fdc_reverse_bits(uint8_t *to, const uint8_t *from, size_t count);

#endif
