/* A track as bytes, the form that is hashed and then compressed. It is part of the database format.
 *
 *     flags (1 byte: 1 split, 2 weak), length in cells (4 bytes)
 *     not split: the cells
 *     split:     the data bits of each 16 cells as a byte; a count (2 bytes); and for each 16 cells
 *                that are not the MFM of their byte, how many bytes on from the last such they
 *                are (2 bytes) and the cells (2 bytes)
 *     weak:      the mask
 *
 * Numbers are big-endian. Splitting halves an ordinary MFM track, and lets its data compress. */
#ifndef FDCD_STORE_PACKING_H
#define FDCD_STORE_PACKING_H

#include "core/base/buffer.h"
#include "core/media/track.h"

enum {
    PACKED_TRACK_MAX_SIZE = 5 + 2 * (FDC_TRACK_MAX_CELLS / 8)
};

/* Appends to `packed`. Equal tracks give equal bytes. */
void track_pack(const fdc_track *track, fdc_buffer *packed);

/* False if the bytes are malformed. `*track` is NULL then, and if memory is short. */
bool track_unpack(const uint8_t *packed, size_t size, fdc_track **track);

#endif
