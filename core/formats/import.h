/* The steps of an import that a disk needs when it does not come as one file. */
#ifndef FDC_FORMATS_IMPORT_H
#define FDC_FORMATS_IMPORT_H

#include "formats.h"

/* If the IDs show that a drive of twice the track density read the disk, so that cylinder c lies
 * at 2c, moves the tracks to their own cylinders, and warns of it and of what lay between.
 * False if memory is short. */
bool fdc_undo_double_step(fdc_disk *disk, fdc_notes *warnings, fdc_error *error);

#endif
