/* What a copy or a converted file has lost of a track: its sectors, their IDs, marks, statuses and
 * bytes. Gaps, the order of the sectors and the track's exact length do not count. */
#ifndef FDC_MEDIA_COMPARE_H
#define FDC_MEDIA_COMPARE_H

#include "scan.h"

typedef enum {
    FDC_DIFFERENCE_MISSING,   /* the result lacks the sector */
    FDC_DIFFERENCE_DUPLICATE, /* the same, but it has another of that number */
    FDC_DIFFERENCE_EXTRA,     /* only the result has the sector; without one, the whole track */
    FDC_DIFFERENCE_ID,        /* C, H, N or the encoding */
    FDC_DIFFERENCE_STATUS,    /* a CRC, the data mark, or whether there is data */
    FDC_DIFFERENCE_WEAK,
    FDC_DIFFERENCE_DATA,
    FDC_DIFFERENCE_OVERRUN,   /* bytes that a bad sector reads from what follows its own field */
    FDC_DIFFERENCE_LONE_DATA, /* a data field without an ID; no sector */
    FDC_DIFFERENCE_DENSITY,   /* no sector */
} fdc_difference_kind;

typedef struct {
    fdc_difference_kind kind;
    const fdc_sector *sector; /* the source's, the result's if it is extra, or NULL */
    uint32_t byte;            /* for data and overruns, the first that differs */
    const char *text; /* what the source's sector or track is or has: "has a data CRC error" */
} fdc_difference;

typedef struct {
    bool any_head;                                                  /* H = 0 and H = 1 are alike */
    void (*found)(void *context, const fdc_difference *difference); /* may be NULL */
    void *context;
} fdc_comparison;

/* Returns how many differences there are. Either track may be NULL. Equal cells cost a memcmp. */
unsigned fdc_compare_tracks(const fdc_track *source, const fdc_track *result,
                            const fdc_comparison *comparison);

/* Whether all sectors are sound MFM ones of the size that N says, with the usual data mark, each
 * ending before the next, and no data field lacks an ID. */
bool fdc_track_is_plain(const fdc_track *track, const fdc_scan *scan);

/* Whether a data field with a right CRC lacks an ID. */
bool fdc_track_has_lone_data(const fdc_track *track, const fdc_scan *scan);

/* How many bytes lie between the start of a sector's data and the next ID round the track. */
uint32_t fdc_sector_room(const fdc_track *track, const fdc_scan *scan, unsigned index);

/* With N over 7 and no right CRC, nothing shows where a sector's data ends. */
static inline bool fdc_sector_is_endless(const fdc_sector *sector) {
    return sector->has_data && !sector->data_crc_ok && sector->n > 7;
}

static inline bool fdc_is_high_density(uint32_t cells) {
    return cells > FDC_TRACK_NOMINAL_CELLS * 3 / 2;
}

#endif
