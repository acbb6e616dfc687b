#ifndef FDC_CHIPS_DEFECTS_PRIVATE_H
#define FDC_CHIPS_DEFECTS_PRIVATE_H

#include "../media/reader.h"
#include "drive.h"

/* Finds the cells that the selected drive's defects spoil on the track under its head, as that
 * track is laid out now. Returns how many flaws it filled in. */
unsigned fdc_locate_defects(const fdc_cable *cable, fdc_flaw flaws[FDC_MAX_DEFECTS]);

#endif
