/* The stream of one track in HFE version 3: cells, bit 7 first, mixed with opcodes. */
#ifndef FDC_FORMATS_HFE3_PRIVATE_H
#define FDC_FORMATS_HFE3_PRIVATE_H

#include "cells_private.h"

enum {
    HFE3_NOTHING = 0xF0,
    HFE_MAX_STREAM = UINT16_MAX / 2, /* in either version */
};

/* Makes a track of the disk from at most HFE_MAX_STREAM bytes. */
bool fdc_hfe3_decode(fdc_source *source, unsigned cylinder, unsigned side, const uint8_t *stream,
                     size_t size);

/* Adds a track's stream to `stream`. NULL stands for `blank_length` cells without flux. */
void fdc_hfe3_encode(const fdc_track *track, uint32_t blank_length, fdc_buffer *stream);

extern const fdc_format fdc_format_hfe3;

#endif
