/* Formatting a disk with a layout of one's own. */
#ifndef FDC_DRIVER_CUSTOM_FORMAT_H
#define FDC_DRIVER_CUSTOM_FORMAT_H

#include "driver.h"

/* In a recipe: any cylinder or side; the C or H of the place; the usual gap. */
#define FDC_RECIPE_AUTO (-1)

typedef struct {
    fdc_plan_sector sector; /* of at most FDC_MAX_SECTOR_SIZE; its C, H and offset are not used */
    int c, h;
} fdc_recipe_sector;

/* How some tracks are formatted. One without sectors leaves them without any. */
typedef struct {
    int first_cylinder, last_cylinder, side;
    bool index_mark;
    int gap1;            /* before the first sector, after the index mark if there is one */
    int gap3;            /* after each sector; the usual one shrinks to fit */
    unsigned skew;       /* how many places the sectors move on with each cylinder */
    unsigned interleave; /* how many places lie from one sector to the next; 0 is 1 */
    unsigned count;      /* at most FDC_PLAN_MAX_SECTORS */
    fdc_recipe_sector *sectors;
} fdc_track_recipe;

/* A track follows the last recipe that covers it. One that none covers is left alone. */
typedef struct {
    unsigned cylinders, sides;
    bool verify;
    size_t count;
    fdc_track_recipe *tracks;
} fdc_recipe;

/* Whether it takes a µPD765: for a sector over 1,024 bytes, or an ID that Write Track obeys. */
bool fdc_recipe_needs_upd765(const fdc_recipe *recipe);

/* Fails with FDC_DOES_NOT_FIT, and by how many bytes, where a track is too long, and with
 * FDC_BAD_INPUT where the controller cannot write what is asked. Counts the formatted `tracks`. */
bool fdc_recipe_format(fdc_driver *driver, const fdc_recipe *recipe, unsigned *tracks,
                       fdc_error *error);

#endif
