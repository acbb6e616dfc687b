#include "copy.h"

#include <stdlib.h>
#include <string.h>

#include "../base/bytes.h"

typedef struct {
    fdc_driver *driver;
    unsigned source, target;
    unsigned cylinder, side;
    fdc_copy_report *report;
    fdc_error *error;
    fdc_plan original, attempt, shortened, result;
    fdc_buffer original_data, result_data;
} copier;

static bool go_to(copier *copy, unsigned unit) {
    return fdc_driver_select(copy->driver, unit, copy->error) &&
           fdc_driver_seek(copy->driver, copy->cylinder, copy->side, copy->error);
}

static void lose(copier *copy, const char *code, const fdc_id_field *id, const char *text) {
    fdc_remark_sector(&copy->report->losses, code, (fdc_place){copy->cylinder, copy->side, id->r},
                      text);
}

/* A weak sector is a bad one that reads differently the second time. */
static bool note_weak_sectors(copier *copy) {
    uint8_t again[FDC_MAX_SECTOR_SIZE];
    for (unsigned i = 0; i < copy->original.count; i++) {
        const fdc_plan_sector *sector = &copy->original.sectors[i];
        fdc_reading reading;
        if (!sector->data_crc_error)
            continue;
        if (!fdc_driver_read_at(copy->driver, &sector->id, again, &reading, copy->error))
            return false;
        if (reading.size == sector->size && memcmp(again, sector->data, sector->size) != 0)
            lose(copy, "weak", &sector->id, "it is weak, and the copy holds one reading of it");
    }
    return true;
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

static void compare(copier *copy) {
    unsigned next = 0;
    for (unsigned i = 0; i < copy->original.count; i++) {
        const fdc_plan_sector *sector = &copy->original.sectors[i];
        int at = fdc_plan_find(&copy->result, next, &sector->id);
        if (at < 0) {
            lose(copy, "missing", &sector->id,
                 fdc_driver_can_format(copy->driver, &sector->id)
                     ? "the controller cannot fit it on the track"
                     : "Write Track cannot write the bytes of its ID; the board plus3 can");
            continue;
        }
        const char *difference = fdc_plan_difference(sector, &copy->result.sectors[at]);
        if (difference)
            lose(copy, "changed", &sector->id, difference);
        else if (sector->id.crc_error)
            lose(copy, "unreadable", &sector->id, "its ID has a CRC error, so no data was read");
        next = (unsigned)at + 1;
    }
}

static bool copy_track(copier *copy) {
    fdc_driver *driver = copy->driver;
    if (!go_to(copy, copy->source) ||
        !fdc_driver_read_track(driver, &copy->original, &copy->original_data, copy->error) ||
        !note_weak_sectors(copy) || !go_to(copy, copy->target))
        return false;
    if (!copy->original.count)
        return fdc_driver_read_ids(driver, &copy->result, copy->error) &&
               (!copy->result.count || write_track(copy));
    if (!write_track(copy) ||
        !fdc_driver_read_track(driver, &copy->result, &copy->result_data, copy->error))
        return false;
    compare(copy);
    copy->report->tracks++;
    copy->report->sectors += copy->original.count;
    return true;
}

static bool copy_tracks(copier *copy) {
    if (!fdc_driver_select(copy->driver, copy->source, copy->error))
        return false;
    const fdc_disk *source = fdc_driver_disk(copy->driver);
    unsigned total = source->cylinders * source->sides;
    bool ok = fdc_driver_select(copy->driver, copy->target, copy->error) &&
              fdc_driver_extend(copy->driver, source->cylinders, source->sides, copy->error);
    for (unsigned i = 0; ok && i < total; i++) {
        copy->cylinder = i / source->sides;
        copy->side = i % source->sides;
        ok = copy_track(copy) && fdc_host_progress(copy->driver->host, i + 1, total, copy->error);
    }
    return ok && (!copy->report->losses.kept.failed || FDC_FAIL_MEMORY(copy->error));
}

bool fdc_copy_disk(fdc_driver *driver, unsigned source, unsigned target, fdc_copy_report *report,
                   fdc_error *error) {
    copier *copy = malloc(sizeof *copy);
    if (!copy)
        return FDC_FAIL_MEMORY(error);
    *copy = (copier){
        .driver = driver, .source = source, .target = target, .report = report, .error = error};
    bool ok = copy_tracks(copy);
    fdc_buffer_free(&copy->original_data);
    fdc_buffer_free(&copy->result_data);
    free(copy);
    return ok;
}
