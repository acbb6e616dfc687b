/* Which chip, clock and drive suit a disk. */
#ifndef FDC_DRIVER_DRIVE_CHOICE_H
#define FDC_DRIVER_DRIVE_CHOICE_H

#include "../base/error.h"
#include "../boards/board.h"

/* Whether only a µPD765 will do: for a sector over 1,024 bytes or, if the disk is `to_be_copied`,
 * for an ID that Write Track would obey. */
bool fdc_disk_needs_upd765(const fdc_disk *disk, bool to_be_copied);

/* The board with its usual chip, at the faster clock for a high-density track; that may be NULL. */
fdc_board_model fdc_choose_clock(fdc_board_kind kind, const fdc_track *track);

/* The same for the disk's first track. */
fdc_board_model fdc_choose_model(fdc_board_kind kind, const fdc_disk *disk);

/* A drive with two heads that reaches all of the disk. */
fdc_unit fdc_choose_unit(fdc_disk *disk);

#endif
