/* A controller cannot report what it does not see. This holds its reading of a track against the
 * track as it is stored. */
#ifndef FDC_DRIVER_UNSEEN_H
#define FDC_DRIVER_UNSEEN_H

#include "driver.h"

/* The stored track under the head, or NULL. */
const fdc_track *fdc_driver_track(const fdc_driver *driver);

/* Whether `plan`, which `driver` has read, has good sectors only, and is all that `track`
 * holds. It is quick, and may say no although that is so. */
bool fdc_plan_is_whole(const fdc_driver *driver, const fdc_plan *plan, const fdc_track *track);

/* The sector of `plan` that is the reading of a stored one, or NULL. */
const fdc_plan_sector *fdc_plan_reading_of(const fdc_driver *driver, const fdc_plan *plan,
                                           const fdc_track *track, const fdc_sector *stored);

/* Why `driver` has no reading of a sector on that track, in words. */
const char *fdc_why_unseen(const fdc_driver *driver, const fdc_track *track);

#endif
