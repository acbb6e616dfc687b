/* KryoFlux streams: one file a track, which the caller gathers. */
#ifndef FDC_FORMATS_KRYOFLUX_H
#define FDC_FORMATS_KRYOFLUX_H

#include "../formats.h"

enum {
    FDC_KRYOFLUX_PLACE_LENGTH = sizeof "00.0.raw" - 1,
    FDC_KRYOFLUX_MAX_CYLINDERS = 100,
};

extern const fdc_format fdc_format_kryoflux;

/* Whether a file's name ends in a track's place, as `track07.1.raw` does, and which that is. */
bool fdc_kryoflux_place(const char *name, unsigned *cylinder, unsigned *side);

/* Puts a stream's track on the disk. It depends on no other track. Fails with FDC_BAD_IMAGE,
 * FDC_LIMIT or FDC_NO_MEMORY. */
bool fdc_kryoflux_read_track(const uint8_t *bytes, size_t size, fdc_disk *disk, unsigned cylinder,
                             unsigned side, fdc_notes *warnings, fdc_error *error);

#endif
