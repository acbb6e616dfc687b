/* Which board and drive suit a disk. */
#ifndef FDC_DOS_CHOOSE_H
#define FDC_DOS_CHOOSE_H

#include "../base/error.h"
#include "../boards/board.h"

/* Beta128, unless the disk is a +3DOS one or needs a µPD765: for a sector over 1,024 bytes or,
 * if it is `to_be_copied`, for an ID that Write Track would obey. */
bool fdc_choose_board(const fdc_disk *disk, bool to_be_copied, fdc_board_kind *kind,
                      fdc_error *error);

/* The board with its usual chip, at the faster clock if the disk is a high-density one. */
fdc_board_model fdc_choose_model(fdc_board_kind kind, const fdc_disk *disk);

/* A drive with two heads that reaches all of the disk. */
fdc_unit fdc_choose_unit(fdc_disk *disk);

#endif
