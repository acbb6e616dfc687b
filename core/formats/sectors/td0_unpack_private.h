/* The two ways in which Teledisk packs all that follows its header. */
#ifndef FDC_FORMATS_TD0_UNPACK_PRIVATE_H
#define FDC_FORMATS_TD0_UNPACK_PRIVATE_H

#include "../../base/buffer.h"

/* Both add to `out` until the input ends or makes no sense, or `out` has passed `limit` bytes. */
void fdc_td0_unpack_lzhuf(const uint8_t *bytes, size_t size, size_t limit, fdc_buffer *out);
void fdc_td0_unpack_lzw(const uint8_t *bytes, size_t size, size_t limit, fdc_buffer *out);

#endif
