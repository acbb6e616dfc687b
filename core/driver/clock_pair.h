/* A chip's clock fixes its bit rate, so a disk with tracks of both densities takes two boards. */
#ifndef FDC_DRIVER_CLOCK_PAIR_H
#define FDC_DRIVER_CLOCK_PAIR_H

#include "driver.h"

/* A board with its host and driver, and no journal. It must not move once started. */
typedef struct {
    fdc_board board;
    fdc_host host;
    fdc_driver driver;
} fdc_station;

bool fdc_station_start(fdc_station *station, fdc_board_model model, const fdc_unit *units,
                       unsigned unit_count, fdc_error *error);

/* Starts as `{.first = driver}`. */
typedef struct {
    fdc_driver *first;
    fdc_station *second; /* the same board and units at the other clock, once it is needed */
} fdc_clock_pair;

/* Whether the driver's data separator locks onto a track. */
static inline bool fdc_driver_locks(const fdc_driver *driver, const fdc_track *track) {
    return fdc_rate_locks(track->length, driver->track_bytes * fdc_byte_cells(FDC_MFM));
}

/* The driver for a track, which may be NULL: the one whose clock suits it.
 * NULL on failure. */
fdc_driver *fdc_clock_pair_choose(fdc_clock_pair *pair, const fdc_track *track, fdc_error *error);

/* Frees the second board, and lets the first one's host wait for as long as that has worked. */
void fdc_clock_pair_finish(fdc_clock_pair *pair);

#endif
