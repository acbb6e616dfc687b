/* A chip's clock fixes its bit rate, and each chip has tracks that it cannot read or write. So
 * work on one disk may need further boards beside its first. */
#ifndef FDC_DRIVER_SPARE_BOARDS_H
#define FDC_DRIVER_SPARE_BOARDS_H

#include "driver.h"

/* A board with its host and driver, and no journal. It must not move once started. */
typedef struct {
    fdc_board board;
    fdc_host host;
    fdc_driver driver;
} fdc_station;

/* Powers the board on with its first units. The second also starts the driver. */
void fdc_station_power_on(fdc_station *station, fdc_board_model model, const fdc_unit *units,
                          unsigned unit_count);
bool fdc_station_start(fdc_station *station, fdc_board_model model, const fdc_unit *units,
                       unsigned unit_count, fdc_error *error);

/* Starts as `{.first = driver}`. */
typedef struct {
    fdc_driver *first;
    fdc_station *spares[FDC_BOARD_KINDS][2]; /* by clock; with the same units, once needed */
} fdc_spare_boards;

/* Whether the driver's data separator locks onto a track. */
static inline bool fdc_driver_locks(const fdc_driver *driver, const fdc_track *track) {
    return fdc_rate_locks(track->length, driver->track_bytes * fdc_byte_cells(FDC_MFM));
}

/* Each gives a driver at the clock that suits a track, which may be NULL: of the first board's
 * kind, or with the other chip. NULL on failure. */
fdc_driver *fdc_driver_for_track(fdc_spare_boards *boards, const fdc_track *track,
                                 fdc_error *error);
fdc_driver *fdc_other_chip_for_track(fdc_spare_boards *boards, const fdc_track *track,
                                     fdc_error *error);

/* Frees the spare boards, and lets the first one's host wait for as long as they have worked. */
void fdc_spare_boards_finish(fdc_spare_boards *boards);

#endif
