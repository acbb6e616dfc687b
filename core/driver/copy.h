/* A track-by-track copy from one unit to another, as a copier program makes it. */
#ifndef FDC_DRIVER_COPY_H
#define FDC_DRIVER_COPY_H

#include "fault_list.h"

typedef struct {
    unsigned tracks, sectors; /* formatted ones, of the source */
    fdc_remarks losses;       /* where the copy, as it is stored, differs from the source */
} fdc_copy_report;

/* Fills a zeroed report, whose remarks the caller frees even on failure. The target grows to the
 * source's shape, and keeps its tracks outside that. */
bool fdc_copy_disk(fdc_driver *driver, unsigned source, unsigned target, fdc_copy_report *report,
                   fdc_error *error);

/* The same, but a track with losses is tried on the other chip too, and the better copy stays.
 * The units are 0 and 1, in either order. */
bool fdc_copy_on_any_board(fdc_driver *driver, unsigned source, unsigned target,
                           fdc_copy_report *report, fdc_error *error);

#endif
