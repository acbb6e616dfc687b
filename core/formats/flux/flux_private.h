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
    FDC_FLUX_MAX_CHANGES = 2 * FDC_TRACK_MAX_CELLS, /* in a revolution */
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
    bool runs_up; /* it is too gentle to lock in the gap after the index */
} fdc_pll;

/* A revolution's cells, and then some of the next one's, so that a field which crosses the index
 * is there in one piece. */
typedef struct {
    fdc_track *cells; /* NULL if `length` is outside a track's limits */
    uint32_t length;  /* up to the index */
} fdc_reading;

/* Fills one reading for each of the first `wanted` of `count` revolutions, which follow each other.
 * They start zeroed, and the caller releases them either way. False if memory is short. */
bool fdc_flux_separate(const fdc_revolution *revolutions, unsigned count, unsigned wanted,
                       fdc_pll pll, fdc_reading *readings);

/* The same from cells, which are padded as a track's are. Revolution i lies between `index[i]` and
 * `index[i + 1]`. */
bool fdc_readings_cut(const uint8_t *cells, const uint32_t *index, unsigned count,
                      fdc_reading *readings);

void fdc_readings_release(fdc_reading *readings, unsigned count);

/* A track in the making. It starts zeroed. */
typedef struct {
    fdc_track *track; /* the best so far */
    fdc_scan scan;    /* of `track` */
    bool mended;      /* it is made of several readings */
    fdc_scan other, trial;
    uint8_t bytes[2][FDC_MAX_SECTOR_SIZE];
} fdc_merger;

/* Takes the best of the readings, or what it has, and each sector that is bad there from a reading
 * where it is good. False if memory is short, here and below. */
bool fdc_merge_readings(fdc_merger *merge, const fdc_reading *readings, unsigned count);

/* Where a sector is still bad, makes the bytes that differ between the readings weak. */
bool fdc_merge_weaken(fdc_merger *merge, const fdc_reading *readings, unsigned count);

/* Whether the track has sectors, and not so many that they are noise. */
bool fdc_merge_is_worthwhile(const fdc_merger *merge);

/* Each makes one track of the disk. They touch nothing but that track's place and the source's
 * warnings and error, as `fdc_source_read_tracks` needs. */
bool fdc_source_put_flux(fdc_source *source, unsigned cylinder, unsigned side,
                         const fdc_revolution *revolutions, unsigned count);
bool fdc_source_put_readings(fdc_source *source, unsigned cylinder, unsigned side,
                             const fdc_reading *readings, unsigned count);

#endif
