/* Where each ID goes that no reading shows, and how long the track is. */
#include "compare.h"
#include "disk.h"
#include "layout_private.h"

enum {
    ROOMY_GAP3 = 24, /* below this, the index mark gives way first */
    LEAST_GAP1 = 10,
    LEAST_ZEROS = 8,  /* of a preamble, for a controller to lock onto */
    MOST_ZEROS = 16,  /* more are no preamble */
    PLACE_ERROR = 16, /* bytes by which an ID may move from its measured place, and a 64th of it */

    /* A cap cuts each bad field to so many bytes. What it has over WHOLE_FIELDS is for gaps. */
    LEAST_CAP = 16,
    WHOLE_FIELDS = 1 << 16,
    NO_CAP = 2 * WHOLE_FIELDS - 1,
};

static bool ends_in_gap(const fdc_layout_sector *sector, const fdc_span *span) {
    return span->end && (sector->open_ended || span->end > fdc_field_cells(sector));
}

static bool has_phase(const fdc_layout_sector *sector, const fdc_span *span) {
    return span->has_phase && (sector->bad_data_crc || ends_in_gap(sector, span));
}

/* The least length from `length` on that keeps in step with the gap that a reading ends in. */
static uint32_t in_phase(const fdc_layout_sector *sector, const fdc_span *span, uint32_t length) {
    return has_phase(sector, span) ? length + (span->end + span->phase - length) % 16 : length;
}

/* The shortest span that leaves all of a reading, and a preamble for the next ID. */
static uint32_t after_reading(const fdc_layout_plan *plan, unsigned index) {
    const fdc_layout_sector *next = fdc_plan_next(plan, index);
    const fdc_span *span = &plan->places[index].to_next;
    uint32_t zeros = FDC_MIN(fdc_cells_of(next, span->zeros), fdc_preamble_cells(next));
    return span->end + (span->zeros >= LEAST_ZEROS ? 0 : fdc_preamble_cells(next) - zeros);
}

static uint32_t wished_span(const fdc_layout_plan *plan, unsigned index, uint32_t cap,
                            bool with_reading) {
    const fdc_layout_sector *sector = &plan->sectors[index];
    const fdc_span *span = &plan->places[index].to_next;
    if (span->shown)
        return span->length;
    uint32_t preamble = fdc_preamble_cells(fdc_plan_next(plan, index));
    if (sector->bad_data_crc && sector->size > cap)
        return fdc_mark_cells(sector) + fdc_cells_of(sector, cap) + preamble;
    uint32_t least = fdc_field_cells(sector) + preamble;
    unsigned gap3 = plan->short_last_gap && index + 1 == plan->count
                        ? FDC_MIN(plan->layout.gap3, (unsigned)ROOMY_GAP3)
                        : plan->layout.gap3;
    uint32_t length = least + fdc_cells_of(sector, gap3) +
                      (sector->size ? 0 : fdc_cells_of(sector, fdc_gap2_bytes(sector->encoding)));
    if (!with_reading || cap <= WHOLE_FIELDS || !span->end)
        return length;
    uint32_t kept = FDC_MIN(after_reading(plan, index), least + 16 * (cap - WHOLE_FIELDS));
    bool ends_at_id =
        ends_in_gap(sector, span) && span->zeros >= LEAST_ZEROS && span->zeros <= MOST_ZEROS;
    if (ends_at_id)
        return in_phase(sector, span, sector->open_ended ? kept : FDC_MAX(kept, least));
    return in_phase(sector, span, FDC_MAX(kept, length));
}

static uint32_t lead_cells(const fdc_layout_plan *plan) {
    const fdc_layout_sector *first = plan->sectors;
    unsigned index_mark = plan->layout.index_mark ? fdc_index_mark_bytes(first->encoding) : 0;
    return fdc_cells_of(first, index_mark + plan->layout.gap1);
}

/* The last field ends before the index, but what is stored past it may run on to the first ID. */
static uint64_t needed_cells(const fdc_layout_plan *plan, uint32_t cap) {
    unsigned last = plan->count - 1;
    uint64_t cells = plan->places[last].to_data.length;
    for (unsigned i = 0; i < last; i++)
        cells += plan->places[i].to_data.length + wished_span(plan, i, cap, true);
    uint64_t round = wished_span(plan, last, cap, true);
    if (plan->places[last].to_next.shown)
        return cells + round;
    return cells + FDC_MAX(round, (uint64_t)lead_cells(plan) + wished_span(plan, last, cap, false));
}

static bool shrink_gap3(fdc_layout_plan *plan, uint32_t cells, unsigned least) {
    for (; needed_cells(plan, NO_CAP) > cells; plan->layout.gap3--)
        if (plan->layout.gap3 <= least)
            return false;
    return true;
}

static void shorten_lead(fdc_layout *layout) {
    layout->index_mark = false;
    layout->gap1 = FDC_MIN(layout->gap1, (unsigned)LEAST_GAP1);
}

/* Loaders measure gap 3, so it stays as wished if less room about the index is enough. */
static bool keep_gap3(fdc_layout_plan *plan, uint32_t cells) {
    fdc_layout wish = plan->layout;
    plan->short_last_gap = true;
    if (needed_cells(plan, NO_CAP) <= cells)
        return true;
    shorten_lead(&plan->layout);
    if (needed_cells(plan, NO_CAP) <= cells)
        return true;
    plan->layout = wish;
    plan->short_last_gap = false;
    return false;
}

static bool shrink_gaps(fdc_layout_plan *plan, uint32_t cells) {
    if (keep_gap3(plan, cells) || shrink_gap3(plan, cells, ROOMY_GAP3))
        return true;
    shorten_lead(&plan->layout);
    return shrink_gap3(plan, cells, FDC_LAYOUT_LEAST_GAP3);
}

/* Duplicators wrote up to 6,400 bytes where a drive writes 6,250. */
static uint32_t longest_usual(uint32_t nominal) {
    return FDC_MIN(nominal / 125 * 128, (uint32_t)FDC_TRACK_MAX_CELLS);
}

/* Only whole fields are a reason to go further than duplicators did. */
static uint32_t grown_length(const fdc_layout_plan *plan, uint32_t nominal) {
    uint32_t usual = longest_usual(nominal);
    uint64_t all = needed_cells(plan, NO_CAP), fields = needed_cells(plan, WHOLE_FIELDS);
    if (all <= usual)
        return (uint32_t)all;
    return fields <= FDC_MIN(nominal + nominal / 4, (uint32_t)FDC_TRACK_MAX_CELLS)
               ? FDC_MAX((uint32_t)fields, usual)
               : usual;
}

static uint32_t largest_cap(const fdc_layout_plan *plan, uint32_t cells) {
    uint32_t cap = 0;
    for (uint32_t step = WHOLE_FIELDS; step; step /= 2)
        if (needed_cells(plan, cap + step) <= cells)
            cap += step;
    return cap;
}

/* Where a reading shows the gap beyond the index, the track's length is what gives it that shift.
 */
static void close_ring(fdc_layout_plan *plan) {
    fdc_placement *last = &plan->places[plan->count - 1];
    uint32_t mark = last->id_cell + last->to_data.length;
    if (!last->to_next.shown) {
        uint32_t length = plan->layout.cells + plan->places[0].id_cell - mark;
        last->to_next.length =
            mark + last->to_next.end > plan->layout.cells
                ? in_phase(&plan->sectors[plan->count - 1], &last->to_next, length)
                : length;
    }
    plan->layout.cells = mark + last->to_next.length - plan->places[0].id_cell;
}

static void set_id_cells(fdc_layout_plan *plan, uint32_t cell) {
    for (fdc_placement *place = plan->places; place < plan->places + plan->count; place++) {
        place->id_cell = cell;
        cell += place->to_data.length + place->to_next.length;
    }
}

/* The last span that no reading shows, which takes what the others leave; `count` for none. */
static unsigned last_free_span(const fdc_layout_plan *plan) {
    for (unsigned i = plan->count; i--;)
        if (!plan->places[i].to_next.shown)
            return i;
    return plan->count;
}

static bool place_by_gaps(fdc_layout_plan *plan, uint32_t nominal) {
    fdc_placement *last = &plan->places[plan->count - 1];
    unsigned spare = last_free_span(plan);
    uint32_t cap = NO_CAP, cells = nominal;
    if (spare == plan->count) {
        cells = (uint32_t)FDC_MIN(needed_cells(plan, cap), (uint64_t)UINT32_MAX);
    } else if (!shrink_gaps(plan, nominal)) {
        cells = grown_length(plan, nominal);
        cap = largest_cap(plan, cells);
        plan->grown = true;
    }
    if (cap < LEAST_CAP) {
        plan->layout.cells = (uint32_t)FDC_MIN(needed_cells(plan, WHOLE_FIELDS), UINT32_MAX);
        return false;
    }
    plan->layout.cells = cells;
    uint32_t slack = cells - (uint32_t)needed_cells(plan, cap);
    for (unsigned i = 0; i < plan->count; i++)
        plan->places[i].to_next.length = wished_span(plan, i, cap, true);
    if (spare + 1 < plan->count)
        plan->places[spare].to_next.length += slack / 16 * 16;
    uint32_t first = lead_cells(plan) + fdc_preamble_cells(plan->sectors);
    set_id_cells(plan,
                 last->to_next.shown ? FDC_MIN(first, last->to_next.length / 16 * 16) : first);
    close_ring(plan);
    return true;
}

/* The span that is nearest to `wished`. A good field stays whole, unless the file itself cuts it
 * short. Places come from timing, so a reading that is a little too long moves the ID on; a longer
 * one does so up to `most`. */
static uint32_t measured_span(const fdc_layout_plan *plan, unsigned index, int64_t wished,
                              int64_t most) {
    const fdc_layout_sector *sector = &plan->sectors[index];
    bool is_cut = !sector->bad_data_crc && sector->stored < sector->size;
    bool may_hold = sector->size && (sector->bad_data_crc || (plan->good_may_hold && is_cut));
    uint32_t least = fdc_preamble_cells(fdc_plan_next(plan, index)) +
                     (may_hold ? fdc_mark_cells(sector) : fdc_field_cells(sector));
    uint32_t length = (uint32_t)FDC_MAX(wished, (int64_t)least), kept = after_reading(plan, index);
    if (!is_cut && kept > length + 16 * PLACE_ERROR + length / 16)
        kept = (uint32_t)FDC_MAX(FDC_MIN(most, (int64_t)kept), 0);
    return FDC_MAX(length, kept);
}

static bool place_as_measured(fdc_layout_plan *plan) {
    const fdc_layout_sector *sectors = plan->sectors;
    uint64_t cell = sectors[0].id_cell;
    uint32_t stated = plan->layout.cells;
    int64_t ring_end =
        (int64_t)cell + longest_usual(FDC_TRACK_NOMINAL_CELLS << fdc_is_high_density(stated));
    for (unsigned i = 0; i < plan->count; i++) {
        fdc_placement *place = &plan->places[i];
        bool last = i + 1 == plan->count;
        uint32_t next = fdc_plan_next(plan, i)->id_cell + (last ? stated : 0);
        uint32_t error = 16 * PLACE_ERROR + sectors[i].id_cell / 64;
        if (next <= sectors[i].id_cell || cell > FDC_TRACK_MAX_CELLS)
            return false;
        plan->misplaced |= cell > sectors[i].id_cell + error || cell + error < sectors[i].id_cell;
        place->id_cell = (uint32_t)cell;
        cell += place->to_data.length;
        if (!place->to_next.shown) {
            uint32_t length = measured_span(plan, i, (int64_t)next - (int64_t)cell,
                                            last ? ring_end - (int64_t)cell : 0);
            place->to_next.length =
                last ? length : in_phase(&sectors[i], &place->to_next, (length + 15) / 16 * 16);
        }
        cell += place->to_next.length;
    }
    plan->layout.cells = (uint32_t)(cell - sectors[0].id_cell);
    close_ring(plan);
    plan->grown = !plan->places[plan->count - 1].to_next.shown &&
                  plan->layout.cells > stated + 16 * PLACE_ERROR;
    return true;
}

bool fdc_layout_place(fdc_layout_plan *plan, uint32_t nominal) {
    plan->short_last_gap = plan->grown = plan->misplaced = false;
    if (!(plan->layout.placed ? place_as_measured(plan) : place_by_gaps(plan, nominal)))
        return false;
    uint32_t cells = plan->layout.cells;
    return fdc_rate_locks(cells, nominal) && cells >= FDC_TRACK_MIN_CELLS &&
           cells <= FDC_TRACK_MAX_CELLS && plan->places[plan->count - 1].id_cell < cells;
}
