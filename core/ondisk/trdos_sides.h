/* How many sides a TR-DOS file system uses, which decides where its logical tracks lie. */
#ifndef FDC_ONDISK_TRDOS_SIDES_H
#define FDC_ONDISK_TRDOS_SIDES_H

#include "../media/disk.h"

/* 1 or 2, from the 256 bytes of `disk`'s system sector: what its disk type says, or the disk's own
 * sides for an unknown type. A one-sided type is overruled where the stated free space ends past
 * what one side can hold, and side 1 is not blank. */
unsigned fdc_trdos_sides(const uint8_t *system, const fdc_disk *disk);

#endif
