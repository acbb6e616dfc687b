/* DMK, of David Keil's TRS-80 emulator: each track's decoded bytes, after a table that points at
 * its ID marks. An FM byte is stored twice, unless the header says otherwise. */
#ifndef FDC_FORMATS_DMK_PRIVATE_H
#define FDC_FORMATS_DMK_PRIVATE_H

#include "udi_track_private.h"

enum {
    DMK_AT_PROTECT = 0,
    DMK_AT_CYLINDERS = 1,
    DMK_AT_TRACK_SIZE = 2, /* with its table */
    DMK_AT_FLAGS = 4,
    DMK_AT_DRIVE = 12, /* not 0: the file stands for a real drive, and has no data */
    DMK_HEADER_SIZE = 16,
    DMK_PROTECTED = 0xFF,
    DMK_ONE_SIDE = 0x10,
    DMK_RX02 = 0x20,
    DMK_FM_ONCE = 0xC0, /* either bit */

    DMK_POINTERS = 64,
    DMK_TABLE_SIZE = 2 * DMK_POINTERS,
    DMK_OFFSET = 0x3FFF, /* in a pointer; it counts from the table's start */
    DMK_MFM = 0x8000,
    DMK_MOST_TRACK_SIZE = DMK_OFFSET,
};

bool fdc_dmk_write(fdc_sink *sink);

#endif
