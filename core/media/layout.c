#include "layout_private.h"

/* A file may contradict itself. Each attempt believes less of it than the one before. */
static const struct {
    bool placed, good_may_hold, separate;
} attempts[] = {
    {.placed = true, .good_may_hold = true},
    {.placed = true},
    {.good_may_hold = true},
    {0},
    {.separate = true},
};

static bool spoils_a_good_sector(const fdc_layout_plan *plan, const fdc_layout_report *report) {
    for (unsigned i = 0; i < plan->count; i++) {
        const fdc_layout_sector *sector = &plan->sectors[i];
        if (sector->size && !sector->bad_data_crc &&
            (report->sectors[i].wrong_status ||
             report->sectors[i].kept < FDC_MIN(sector->stored, sector->size)))
            return true;
    }
    return false;
}

/* Leaves `*track` NULL if the sectors do not fit in about `nominal` cells. False if memory is
 * short. */
static bool lay_out(fdc_layout_plan *plan, const fdc_layout *wish, uint32_t nominal,
                    fdc_layout_report *report, fdc_track **track) {
    for (unsigned i = 0; i < FDC_COUNT(attempts); i++) {
        if (attempts[i].placed && !wish->placed)
            continue;
        plan->layout = *wish;
        plan->layout.placed = attempts[i].placed;
        plan->layout.separate |= attempts[i].separate;
        plan->good_may_hold = attempts[i].good_may_hold;
        fdc_layout_observe(plan);
        if (!fdc_layout_place(plan, nominal))
            continue;
        fdc_track *made = fdc_track_new(plan->layout.cells);
        bool written = made && fdc_layout_write(plan, made, report->sectors);
        if (written && !spoils_a_good_sector(plan, report)) {
            report->grown = plan->grown;
            report->misplaced = plan->misplaced || plan->layout.placed != wish->placed;
            *track = made;
            return true;
        }
        fdc_track_release(made);
        if (!written)
            return false;
    }
    return true;
}

fdc_track *fdc_layout_and_report(const fdc_layout *layout, const fdc_layout_sector *sectors,
                                 unsigned count, fdc_layout_report *report, fdc_error *error) {
    if (!count || count > FDC_LAYOUT_MAX_SECTORS) {
        fdc_error_set(error, FDC_DOES_NOT_FIT, "a track takes 1 to %d sectors, not %u",
                      FDC_LAYOUT_MAX_SECTORS, count);
        return NULL;
    }
    fdc_layout_plan plan; /* too large to clear for each track */
    plan.sectors = sectors;
    plan.count = count;
    fdc_track *track = NULL;
    uint32_t nominal = layout->cells ? layout->cells : FDC_TRACK_NOMINAL_CELLS;
    bool enough_memory = lay_out(&plan, layout, nominal, report, &track);
    if (enough_memory && !track && (!layout->cells || layout->placed)) {
        nominal = 2 * FDC_TRACK_NOMINAL_CELLS;
        enough_memory = lay_out(&plan, layout, nominal, report, &track);
    }
    if (!enough_memory)
        fdc_error_set(error, FDC_NO_MEMORY, "out of memory");
    else if (!track)
        fdc_error_set(error, FDC_DOES_NOT_FIT, "%u sectors need %u bytes, and a track has %u",
                      count, plan.layout.cells / 16, nominal / 16);
    return track;
}

fdc_track *fdc_layout_track(const fdc_layout *layout, const fdc_layout_sector *sectors,
                            unsigned count, bool *cut, fdc_error *error) {
    fdc_layout_report report;
    fdc_track *track = fdc_layout_and_report(layout, sectors, count, &report, error);
    if (track && cut) {
        *cut = false;
        for (unsigned i = 0; i < count; i++)
            *cut |= sectors[i].size && report.sectors[i].kept < sectors[i].stored;
    }
    return track;
}
