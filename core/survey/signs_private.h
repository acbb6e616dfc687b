/* The tests that a summary puts to each sector and each track. */
#ifndef FDC_SURVEY_SIGNS_PRIVATE_H
#define FDC_SURVEY_SIGNS_PRIVATE_H

#include "summary.h"

/* A sector, with the track that it lies on. */
typedef struct {
    unsigned cylinder, side;
    const fdc_track *track;
    const fdc_scan *scan;
    unsigned position;
    const fdc_sector *sector;
} fdc_sector_site;

/* What tracks are compared by. */
typedef struct {
    unsigned cylinder, sectors;
    uint64_t layout; /* the same for the same numbers and sizes in any order */
    uint32_t cells;
    bool has_mfm, has_fm;
    bool lost; /* its owner cannot load it */
} fdc_track_outline;

/* It has one of the two tests. */
typedef struct {
    const char *id;
    const char
        *phrase; /* follows "3 sectors" or "1 track"; without one, the id stands before the noun */
    fdc_track_state state;
    bool (*of_sector)(const fdc_sector_site *at);
    bool (*of_track)(const fdc_track_outline *track, const fdc_track_outline *usual);
    const char *protection;
} fdc_sign;

/* Each ends with a row of zeros. */
extern const fdc_sign fdc_protection_signs[], fdc_general_signs[];

/* Whether the sector's data runs over the next ID before the index. */
bool fdc_overlaps_next(const fdc_sector_site *at);

#endif
