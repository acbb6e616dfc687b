/* Reads a whole disk through the controller, and checks its catalogue. */
#ifndef FDC_FS_VERIFY_H
#define FDC_FS_VERIFY_H

#include "fs.h"

typedef struct {
    fdc_fs_kind filesystem;
    unsigned tracks, unformatted_tracks;
    unsigned sectors, deleted_marks;
    fdc_remarks bad_sectors, catalogue_faults;
    fdc_board_kind board;
    unsigned absent_free_sectors; /* the file system has room for them, and nothing in them */
} fdc_verify_report;

/* Fills a zeroed report, which the caller frees even on failure. What it finds wrong with the disk
 * is no failure. */
bool fdc_verify_disk(fdc_driver *driver, fdc_verify_report *report, fdc_error *error);

/* The same, but a µPD765 reads the tracks on which the driver's WD179x misses a good sector.
 * The selected unit is 0 or 1. */
bool fdc_verify_on_any_board(fdc_driver *driver, fdc_verify_report *report, fdc_error *error);

/* The same on a board of its own, without a journal. FDC_BOARD_KINDS stands for any
 * board. The disk does not change. */
bool fdc_verify_alone(fdc_disk *disk, fdc_board_kind board, fdc_verify_report *report,
                      fdc_error *error);

/* Whether the first track has the 8 or 9 sectors of 512 bytes that a CPC, a +3 and a PC start from.
 * The µPD765 then judges any sector that the chips read differently, whichever board is chosen. */
bool fdc_disk_starts_on_upd765(const fdc_disk *disk);

/* Whether the disk has sectors, and nothing is wrong with them or with its catalogue. */
static inline bool fdc_verify_ok(const fdc_verify_report *report) {
    return report->sectors && !report->bad_sectors.total && !report->catalogue_faults.total;
}

void fdc_verify_report_free(fdc_verify_report *report);

#endif
