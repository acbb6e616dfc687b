#include "copy.h"

#include <stdio.h>
#include <stdlib.h>

#include "../base/bytes.h"
#include "../media/compare.h"
#include "spare_boards.h"
#include "unseen.h"

typedef struct {
    fdc_spare_boards boards;
    bool any_board;
    unsigned source, target;
    const fdc_disk *source_disk;
    fdc_disk *target_disk;
    fdc_copy_report *report;
    fdc_error *error;

    /* Of the track in hand. */
    unsigned cylinder, side;
    const fdc_track *track; /* the source's */
    fdc_driver *driver;
    fdc_plan original, attempt, shortened;
    fdc_buffer original_data;
    fdc_remarks *losses;         /* of the attempt in hand */
    const fdc_sector *last_lost; /* a sector may differ in several ways, and is one loss */
} copier;

static bool go_to(copier *copy, unsigned unit) {
    return fdc_driver_select(copy->driver, unit, copy->error) &&
           fdc_driver_seek(copy->driver, copy->cylinder, copy->side, copy->error);
}

/* No command reads the data after a damaged ID. Where the track has room for it, zeros stand in. */
static fdc_plan_sector sector_to_write(const copier *copy, unsigned index) {
    const fdc_plan_sector *sector = &copy->original.sectors[index];
    fdc_plan_sector filled = {
        .id = sector->id, .size = 128U << (sector->id.n & 3), .gap2 = sector->gap2};
    uint32_t next =
        index + 1 < copy->original.count ? sector[1].id.offset : copy->driver->track_bytes;
    bool has_room = sector->id.offset + fdc_plan_sector_length(&filled) < next;
    return sector->id.crc_error && has_room ? filled : *sector;
}

/* The most data that a sector with a CRC error is to be given. */
static uint32_t longest_bad_sector(const fdc_plan *plan, uint32_t track_bytes) {
    uint32_t longest = 0;
    for (unsigned i = 0; i < plan->count; i++)
        if (plan->sectors[i].data_crc_error)
            longest = FDC_MAX(longest, fdc_plan_data_length(plan, i, track_bytes));
    return longest;
}

/* A sector with a CRC error keeps its status however short it is, so these are cut by more and
 * more until the track fits. */
static bool format_shortening(copier *copy) {
    fdc_plan *plan = &copy->shortened;
    *plan = copy->attempt;
    uint32_t longest = longest_bad_sector(plan, copy->driver->track_bytes);
    for (uint32_t cut = 1; !fdc_driver_format(copy->driver, plan, copy->error);
         cut += cut / 8 + 1) {
        if (copy->error->code != FDC_DOES_NOT_FIT || cut >= longest)
            return false;
        for (unsigned i = 0; i < plan->count; i++)
            if (plan->sectors[i].data_crc_error)
                plan->sectors[i].size = FDC_MIN(plan->sectors[i].size, longest - cut);
    }
    return true;
}

/* Leaves out the IDs that the chip cannot write, then the last sectors until the rest fit. */
static bool write_track(copier *copy) {
    fdc_plan *plan = &copy->attempt;
    plan->count = 0;
    for (unsigned i = 0; i < copy->original.count; i++)
        if (fdc_driver_can_format(copy->driver, &copy->original.sectors[i].id))
            plan->sectors[plan->count++] = sector_to_write(copy, i);
    for (;; plan->count--) {
        if (!fdc_plan_settle(plan, copy->driver->track_bytes))
            continue;
        if (format_shortening(copy))
            return true;
        if (copy->error->code != FDC_DOES_NOT_FIT || !plan->count)
            return false;
    }
}

static const char *why_missing(const copier *copy, const fdc_sector *sector) {
    const fdc_plan_sector *read =
        fdc_plan_reading_of(copy->driver, &copy->original, copy->track, sector);
    if (!read)
        return fdc_why_unseen(copy->driver, copy->track);
    return fdc_driver_can_format(copy->driver, &read->id)
               ? "the controller cannot fit it on the track"
               : "Write Track cannot write the bytes of its ID; the board plus3 can";
}

static void note_loss(void *context, const fdc_difference *difference) {
    copier *copy = context;
    const fdc_sector *sector = difference->sector;
    if (sector && sector == copy->last_lost)
        return;
    copy->last_lost = sector;
    fdc_difference_kind kind = difference->kind;
    fdc_remarks *losses = copy->losses;
    fdc_place place = {copy->cylinder, copy->side, sector ? sector->r : 0};
    char text[160];
    if (kind == FDC_DIFFERENCE_DATA || kind == FDC_DIFFERENCE_OVERRUN)
        snprintf(text, sizeof text, "its data differs from offset %u on", difference->byte);
    else
        snprintf(text, sizeof text, "on the source it %s, and not so on the copy",
                 difference->text);
    if (!sector)
        fdc_remark_track(losses, "track_changed", place, text);
    else if (kind == FDC_DIFFERENCE_MISSING || kind == FDC_DIFFERENCE_DUPLICATE)
        fdc_remark_sector(losses, "missing", place, why_missing(copy, sector));
    else if (kind == FDC_DIFFERENCE_EXTRA)
        fdc_remark_sector(losses, "extra", place, "only the copy has it");
    else if (sector->weak)
        fdc_remark_sector(losses, "weak", place,
                          "it is weak, and the copy holds one reading of it");
    else if (!sector->id_crc_ok)
        fdc_remark_sector(losses, "unreadable", place,
                          "its ID has a CRC error, so no data was read");
    else
        fdc_remark_sector(losses, "changed", place, text);
}

static const fdc_track *target_track(const copier *copy) {
    return fdc_disk_track(copy->target_disk, copy->cylinder, copy->side);
}

static unsigned count_sectors(const copier *copy) {
    if (copy->original.whole)
        return copy->original.count;
    fdc_scan scan;
    fdc_scan_track(copy->track, &scan);
    return scan.count;
}

/* A track that its owner cannot load is copied as a blank one. */
static bool read_source(copier *copy) {
    if (!copy->track || !copy->track->lost)
        return go_to(copy, copy->source) &&
               fdc_driver_read_track(copy->driver, &copy->original, &copy->original_data,
                                     copy->error);
    fdc_remark_track(copy->losses, "damaged", (fdc_place){copy->cylinder, copy->side, 0},
                     "the whole track is damaged in the store, and is left blank");
    copy->track = NULL;
    copy->original.count = 0;
    return true;
}

/* The losses come from the tracks as they are stored, so they hold what no controller sees. */
static bool attempt_track(copier *copy, fdc_driver *driver, fdc_remarks *losses) {
    copy->driver = driver;
    copy->losses = losses;
    if (!driver || !read_source(copy))
        return false;
    bool stays_blank = !copy->original.count &&
                       !fdc_compare_tracks(NULL, target_track(copy), &(fdc_comparison){0});
    if (!stays_blank && !(go_to(copy, copy->target) && write_track(copy)))
        return false;
    fdc_board_flush(copy->driver->host->board);
    if (copy->target_disk->out_of_memory)
        return FDC_FAIL_MEMORY(copy->error);
    copy->last_lost = NULL;
    fdc_compare_tracks(copy->track, target_track(copy),
                       &(fdc_comparison){.found = note_loss, .context = copy});
    return true;
}

/* Leaves the better of the two attempts on the target, and its losses in `losses`. */
static bool try_other_chip(copier *copy, fdc_remarks *losses) {
    fdc_track *first = fdc_track_retain(target_track(copy));
    fdc_remarks others = {0};
    bool ok = attempt_track(copy, fdc_other_chip_for_track(&copy->boards, copy->track, copy->error),
                            &others);
    if (ok && others.total < losses->total) {
        fdc_track_release(first);
        fdc_remarks_free(losses);
        *losses = others;
    } else {
        fdc_disk_put(copy->target_disk, copy->cylinder, copy->side, first);
        fdc_remarks_free(&others);
    }
    return ok;
}

static bool copy_track(copier *copy) {
    fdc_remarks losses = {0};
    copy->track = fdc_disk_track(copy->source_disk, copy->cylinder, copy->side);
    bool ok =
        attempt_track(copy, fdc_driver_for_track(&copy->boards, copy->track, copy->error), &losses);
    if (ok && losses.total && copy->any_board && copy->track)
        ok = try_other_chip(copy, &losses);
    fdc_remarks_append(&copy->report->losses, &losses);
    fdc_remarks_free(&losses);
    if (!ok)
        return false;
    unsigned count = count_sectors(copy);
    copy->report->tracks += count > 0;
    copy->report->sectors += count;
    return true;
}

static bool copy_tracks(copier *copy) {
    fdc_driver *driver = copy->boards.first;
    if (!fdc_driver_select(driver, copy->source, copy->error))
        return false;
    const fdc_disk *source = copy->source_disk = fdc_driver_disk(driver);
    unsigned total = source->cylinders * source->sides;
    bool ok = fdc_driver_select(driver, copy->target, copy->error) &&
              fdc_driver_extend(driver, source->cylinders, source->sides, copy->error);
    copy->target_disk = driver->host->board->cable.drives[copy->target].unit.disk;
    for (unsigned i = 0; ok && i < total; i++) {
        copy->cylinder = i / source->sides;
        copy->side = i % source->sides;
        ok = copy_track(copy) && fdc_host_progress(driver->host, i + 1, total, copy->error);
    }
    return ok && (!copy->report->losses.kept.failed || FDC_FAIL_MEMORY(copy->error));
}

static bool copy_disk(fdc_driver *driver, bool any_board, unsigned source, unsigned target,
                      fdc_copy_report *report, fdc_error *error) {
    copier *copy = malloc(sizeof *copy);
    if (!copy)
        return FDC_FAIL_MEMORY(error);
    *copy = (copier){.boards = {.first = driver},
                     .any_board = any_board,
                     .source = source,
                     .target = target,
                     .report = report,
                     .error = error};
    bool ok = copy_tracks(copy);
    fdc_spare_boards_finish(&copy->boards);
    fdc_buffer_free(&copy->original_data);
    free(copy);
    return ok;
}

bool fdc_copy_disk(fdc_driver *driver, unsigned source, unsigned target, fdc_copy_report *report,
                   fdc_error *error) {
    return copy_disk(driver, false, source, target, report, error);
}

bool fdc_copy_on_any_board(fdc_driver *driver, unsigned source, unsigned target,
                           fdc_copy_report *report, fdc_error *error) {
    return copy_disk(driver, true, source, target, report, error);
}
