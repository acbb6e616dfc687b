/* Writing one certain sector, where `fdc_driver_write` takes whichever of a number passes first. */
#ifndef FDC_DRIVER_CHOSEN_SECTOR_H
#define FDC_DRIVER_CHOSEN_SECTOR_H

#include "driver.h"

/* Writes `size` bytes, which must fill it, to a sector from the scan of the track under the head.
 */
bool fdc_driver_write_scanned(fdc_driver *driver, const fdc_sector *sector, const uint8_t *bytes,
                              size_t size, bool deleted, fdc_error *error);

#endif
