/* Reads a whole disk through the controller, and checks its catalogue. */
#ifndef FDC_FS_VERIFY_H
#define FDC_FS_VERIFY_H

#include "fs.h"

typedef struct {
    fdc_fs_kind filesystem;
    unsigned tracks, unformatted_tracks;
    unsigned sectors, deleted_marks;
    fdc_remarks bad_sectors, catalogue_faults;
} fdc_verify_report;

/* Fills a zeroed report, whose remarks the caller frees even on failure. What it finds wrong with
 * the disk is no failure. */
bool fdc_verify_disk(fdc_driver *driver, fdc_verify_report *report, fdc_error *error);

#endif
