/* The three stages of a layout: what the stored bytes show, where that puts each mark, and writing
 * the cells. A "reading" is the stored bytes of one sector, however far they run. Distances are
 * in cells, between the first cells of address marks. */
#ifndef FDC_MEDIA_LAYOUT_PRIVATE_H
#define FDC_MEDIA_LAYOUT_PRIVATE_H

#include "../base/bytes.h"
#include "layout.h"

/* The stretch from one address mark to the next. */
typedef struct {
    uint32_t length;
    bool shown; /* a reading holds the next mark, which settles `length` */

    /* Otherwise, of the reading that ends farthest into the stretch: */
    uint32_t end;  /* 0 if none does */
    uint8_t zeros; /* how many bytes of a preamble it ends with */
    bool has_phase;
    uint8_t phase; /* the gap that it ends in has its bytes so many cells after the reading's */
} fdc_span;

typedef struct {
    fdc_span to_data; /* from the ID's mark; all 0 without a data field */
    fdc_span to_next; /* from the sector's last mark to the next ID round the track */
    uint32_t id_cell;
} fdc_placement;

typedef struct {
    fdc_layout layout; /* the wish; after placing, what became of it */
    const fdc_layout_sector *sectors;
    unsigned count;
    bool good_may_hold;  /* sectors with a right CRC may run over others too */
    bool short_last_gap; /* the last sector does without a whole gap 3 */
    bool grown, misplaced;
    fdc_placement places[FDC_LAYOUT_MAX_SECTORS];
} fdc_layout_plan;

static inline uint32_t fdc_cells_of(const fdc_layout_sector *sector, uint32_t bytes) {
    return bytes * fdc_byte_cells(sector->encoding);
}

static inline uint32_t fdc_mark_cells(const fdc_layout_sector *sector) {
    return fdc_cells_of(sector, fdc_mark_bytes(sector->encoding));
}

static inline uint32_t fdc_preamble_cells(const fdc_layout_sector *sector) {
    return fdc_cells_of(sector, fdc_preamble_bytes(sector->encoding));
}

/* From a sector's last mark to the end of that field, with its CRC. */
static inline uint32_t fdc_field_cells(const fdc_layout_sector *sector) {
    uint32_t bytes = sector->size ? sector->size + (sector->open_ended ? 0 : 2) : 6;
    return fdc_mark_cells(sector) + fdc_cells_of(sector, bytes);
}

static inline const fdc_layout_sector *fdc_plan_next(const fdc_layout_plan *plan, unsigned index) {
    return &plan->sectors[index + 1 < plan->count ? index + 1 : 0];
}

/* The gap and the preamble before an index mark, and the mark. */
static inline unsigned fdc_index_mark_bytes(fdc_encoding encoding) {
    return (encoding == FDC_FM ? 40 : 80) + fdc_preamble_bytes(encoding) + fdc_mark_bytes(encoding);
}

/* Fills each span with what the readings show, and settles the lengths from ID to data. */
void fdc_layout_observe(fdc_layout_plan *plan);

/* Settles the other lengths, each `id_cell` and `layout.cells`, for a track of about `nominal`
 * cells. False, with `layout.cells` as many as it would take, if it cannot. */
bool fdc_layout_place(fdc_layout_plan *plan, uint32_t nominal);

/* Writes a blank track of the plan's length, and tells how each sector reads back.
 * False if memory is short. */
bool fdc_layout_write(const fdc_layout_plan *plan, fdc_track *track, fdc_layout_outcome *outcomes);

#endif
