/* From flux timings to cells: a data separator, and the merging of several revolutions.
 *
 * formats/flux/ holds formats that store flux timings, and the data separator that makes cells of
 * them.
 * May use: formats/cells. */
#ifndef FDC_FORMATS_FLUX_PRIVATE_H
#define FDC_FORMATS_FLUX_PRIVATE_H

#include "../cells/cells_private.h"

enum {
    FDC_FLUX_MAX_REVOLUTIONS = 8,
    FDC_FLUX_SHORTEST_CELL_NS = 700,
    FDC_FLUX_LONGEST_CELL_NS = 4200,
};

/* Times are in nanoseconds. */
typedef struct {
    const uint32_t *intervals; /* between flux changes; the first starts in the revolution before */
    size_t count;
    uint64_t duration; /* from index to index */
} fdc_revolution;

/* How much of a flux change's timing error goes into the clock's phase, and into its period. */
typedef struct {
    float phase_gain, period_gain;
} fdc_pll;

/* A revolution's cells, and then some of the next one's, so that a field which crosses the index
 * is there in one piece. */
typedef struct {
    fdc_track *cells; /* NULL if `length` is outside a track's limits */
    uint32_t length;  /* up to the index */
} fdc_reading;

/* Fills one reading for each of the revolutions, which follow each other. The caller releases the
 * cells either way. False if memory is short. */
bool fdc_flux_separate(const fdc_revolution *revolutions, unsigned count, fdc_pll pll,
                       fdc_reading *readings);

/* Makes a track of the disk from the best revolution, with each sector that is bad there taken
 * from one where it is good. Where none is good, the bytes that differ between them are weak. */
bool fdc_source_put_flux(fdc_source *source, unsigned cylinder, unsigned side,
                         const fdc_revolution *revolutions, unsigned count);

#endif
