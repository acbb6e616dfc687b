/* A track as UDI holds it: decoded bytes, and bitmaps that say what else there is to each. */
#ifndef FDC_FORMATS_UDI_TRACK_PRIVATE_H
#define FDC_FORMATS_UDI_TRACK_PRIVATE_H

#include "cells_private.h"

enum {
    UDI_MAX_BYTES = FDC_TRACK_MAX_CELLS / 16,
    /* A byte's flags, in the order of their bitmaps. */
    UDI_MISSING_CLOCK = 1,
    UDI_FM = 2,
    UDI_WEAK = 4,
};

typedef struct {
    uint32_t length;
    uint8_t bytes[UDI_MAX_BYTES];
    uint8_t flags[UDI_MAX_BYTES];
} udi_track;

uint32_t fdc_udi_cell_count(const udi_track *bytes);

/* NULL if memory is short, or the count of cells is outside a track's limits. */
fdc_track *fdc_udi_encode(const udi_track *bytes);

/* Reads a track, getting into step again before each mark. */
void fdc_udi_decode(const fdc_track *track, const fdc_scan *scan, udi_track *bytes);

#endif
