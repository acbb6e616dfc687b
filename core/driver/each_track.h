/* The same work on every track of a disk, on two cores where the host has them. */
#ifndef FDC_DRIVER_EACH_TRACK_H
#define FDC_DRIVER_EACH_TRACK_H

#include "driver.h"

/* Works on the track under the head, which is at `place`. It may run twice, and on any thread, so
 * it changes nothing but through `driver`. */
typedef bool fdc_track_work(fdc_driver *driver, fdc_place place, const void *context,
                            fdc_error *error);

/* Seeks each track in turn, does `work` and reports the progress, until something fails. */
bool fdc_driver_each_track(fdc_driver *driver, unsigned cylinders, unsigned sides,
                           fdc_track_work *work, const void *context, fdc_error *error);

#endif
