#include "custom_format.h"

#include "../base/bytes.h"
#include "driver_private.h"

enum {
    LEAST_GAP3 = 1, /* a sector write runs one byte past its CRC */
};

/* The gaps of the IBM formats, which the µPD765 always writes. */
static const struct {
    unsigned gap4a, gap1, gap3;
} usual[] = {[FDC_MFM] = {80, 50, 54}, [FDC_FM] = {40, 26, 27}};

static fdc_id_field id_at(const fdc_recipe_sector *sector, unsigned cylinder, unsigned side) {
    fdc_id_field id = sector->sector.id;
    id.c = (uint8_t)(sector->c == FDC_RECIPE_AUTO ? cylinder : (unsigned)sector->c);
    id.h = (uint8_t)(sector->h == FDC_RECIPE_AUTO ? side : (unsigned)sector->h);
    return id;
}

bool fdc_recipe_needs_upd765(const fdc_recipe *recipe) {
    for (size_t i = 0; i < recipe->count; i++) {
        for (unsigned k = 0; k < recipe->tracks[i].count; k++) {
            const fdc_recipe_sector *sector = &recipe->tracks[i].sectors[k];
            fdc_id_field id = id_at(sector, recipe->cylinders - 1, 0);
            if (sector->sector.size > FDC_WD_LARGEST_SECTOR || !fdc_wd_plain_id(&id))
                return true;
        }
    }
    return false;
}

static const fdc_track_recipe *recipe_for(const fdc_recipe *recipe, int cylinder, int side) {
    for (size_t i = recipe->count; i--;) {
        const fdc_track_recipe *track = &recipe->tracks[i];
        if (cylinder >= track->first_cylinder &&
            (track->last_cylinder == FDC_RECIPE_AUTO || cylinder <= track->last_cylinder) &&
            (track->side == FDC_RECIPE_AUTO || track->side == side))
            return track;
    }
    return NULL;
}

static void order_sectors(const fdc_track_recipe *track, unsigned cylinder, unsigned side,
                          fdc_plan *plan) {
    bool taken[FDC_PLAN_MAX_SECTORS] = {false};
    unsigned at = cylinder * track->skew;
    plan->count = track->count;
    for (unsigned i = 0; i < track->count; i++) {
        while (taken[at % track->count])
            at++;
        at %= track->count;
        taken[at] = true;
        plan->sectors[at] = track->sectors[i].sector;
        plan->sectors[at].id = id_at(&track->sectors[i], cylinder, side);
        at += FDC_MAX(track->interleave, 1);
    }
}

/* How many bytes the chip reads or writes after an ID with this N. */
static uint32_t size_by_id(bool wd, uint8_t n) {
    return 128U << (wd ? n & 3 : FDC_MIN(n, 8));
}

/* What the µPD765's Format Track cannot give this sector, or NULL. */
static const char *upd765_lacks(const fdc_plan_sector *sector, fdc_encoding encoding) {
    if (sector->id.encoding != encoding)
        return "FM beside MFM";
    if (sector->id.crc_error)
        return "an ID CRC error";
    if (sector->no_data)
        return "an ID without data";
    uint32_t id_size = size_by_id(false, sector->id.n);
    if (sector->data_crc_error ? sector->size > id_size : sector->size != id_size)
        return "a size other than the ID's";
    return sector->gap2 != fdc_gap2_bytes(encoding) ? "another gap 2" : NULL;
}

/* The same for the WD179x, which must write with Write Sector what Write Track would obey. */
static const char *wd179x_lacks(const fdc_plan_sector *sector) {
    if (!fdc_wd_plain_id(&sector->id))
        return "an ID with a byte from F5 to F7 (in FM, to FE)";
    bool rewritable = !sector->id.crc_error && sector->size == size_by_id(true, sector->id.n) &&
                      sector->gap2 == fdc_gap2_bytes(sector->id.encoding);
    if (sector->no_data || rewritable || fdc_wd_plain_data(sector, sector->size))
        return NULL;
    return "data with a byte from F5 to F7 (in FM, to FE) after a bad ID, another gap 2, or in a "
           "size that its Write Sector does not have";
}

static bool check_writable(const fdc_driver *driver, const fdc_track_recipe *track,
                           const fdc_plan *plan, fdc_error *error) {
    bool wd = fdc_board_has_wd179x(driver->host->board);
    for (unsigned i = 0; i < plan->count; i++) {
        const fdc_plan_sector *sector = &plan->sectors[i];
        const char *lack =
            wd ? wd179x_lacks(sector) : upd765_lacks(sector, plan->sectors[0].id.encoding);
        if (!wd && track->gap1 != FDC_RECIPE_AUTO)
            lack = "another gap 1";
        if (lack)
            return FDC_FAIL(error, FDC_BAD_INPUT,
                            FDC_PLACE_TEXT ": the %s cannot format %s; try the board %s",
                            fdc_driver_cylinder(driver), driver->side, sector->id.r,
                            wd ? "WD179x" : "µPD765", lack, wd ? "plus3" : "beta128");
    }
    return true;
}

/* Sets the index mark, and returns where the first sector's preamble starts. */
static uint32_t lay_lead(const fdc_driver *driver, const fdc_track_recipe *track, fdc_plan *plan) {
    fdc_encoding encoding = plan->count ? plan->sectors[0].id.encoding : FDC_MFM;
    unsigned scale = fdc_plan_scale(encoding);
    bool marked = track->index_mark || !fdc_board_has_wd179x(driver->host->board);
    unsigned gap1 = track->gap1 != FDC_RECIPE_AUTO ? (unsigned)track->gap1
                    : marked                       ? usual[encoding].gap1
                                                   : 10;
    plan->index_mark = marked ? usual[encoding].gap4a * scale + fdc_plan_preamble(encoding) : 0;
    return plan->index_mark + ((marked ? fdc_mark_bytes(encoding) : 0) + gap1) * scale;
}

static bool space_sectors(const fdc_driver *driver, const fdc_track_recipe *track, fdc_plan *plan,
                          fdc_error *error) {
    fdc_encoding encoding = plan->count ? plan->sectors[0].id.encoding : FDC_MFM;
    unsigned scale = fdc_plan_scale(encoding);
    uint32_t lead = lay_lead(driver, track, plan), room = driver->track_bytes;
    bool shrinks = track->gap3 == FDC_RECIPE_AUTO;
    unsigned gap3 = shrinks ? usual[encoding].gap3 : (unsigned)track->gap3;
    while (shrinks && gap3 > LEAST_GAP3 && fdc_plan_space(plan, lead, gap3) + gap3 * scale > room)
        gap3--;
    uint32_t end = fdc_plan_space(plan, lead, gap3);
    return end <= room ||
           FDC_FAIL(error, FDC_DOES_NOT_FIT,
                    "the layout of cylinder %u side %u does not fit: it is %u bytes too long "
                    "(with a gap 3 of %u it takes %u bytes, and the track has %u)",
                    fdc_driver_cylinder(driver), driver->side, (end - room + scale - 1) / scale,
                    gap3, (end + scale - 1) / scale, room / scale);
}

/* A sector is read at the size that the chip takes from its ID, so only then is it compared. */
static bool readable_as_planned(const fdc_driver *driver, const fdc_plan_sector *sector) {
    bool wd = fdc_board_has_wd179x(driver->host->board);
    return sector->size == size_by_id(wd, sector->id.n) &&
           sector->gap2 <= fdc_gap2_bytes(sector->id.encoding);
}

static bool read_back(fdc_driver *driver, const fdc_plan *plan, fdc_buffer *store,
                      fdc_error *error) {
    fdc_plan found;
    if (!fdc_driver_read_track(driver, &found, store, error))
        return false;
    unsigned next = 0;
    for (unsigned i = 0; i < plan->count; i++) {
        const fdc_plan_sector *sector = &plan->sectors[i];
        int at = fdc_plan_find(&found, next, &sector->id);
        if (at < 0 && sector->id.crc_error)
            continue;
        const char *difference = at < 0 ? "its ID is not found" : NULL;
        if (at >= 0 && readable_as_planned(driver, sector))
            difference = fdc_plan_difference(sector, &found.sectors[at]);
        if (difference)
            return FDC_FAIL(error, FDC_CRC_ERROR, FDC_PLACE_TEXT " does not read back: %s",
                            fdc_driver_cylinder(driver), driver->side, sector->id.r, difference);
        next = (unsigned)at + 1;
    }
    return true;
}

static bool check_places(const fdc_recipe *recipe, fdc_error *error) {
    for (size_t i = 0; i < recipe->count; i++) {
        const fdc_track_recipe *track = &recipe->tracks[i];
        int cylinder = FDC_MAX(track->first_cylinder, track->last_cylinder);
        if (cylinder >= (int)recipe->cylinders || track->side >= (int)recipe->sides)
            return FDC_FAIL(error, FDC_BAD_INPUT,
                            "the layout has cylinder %d side %d, outside the %ux%u that is "
                            "formatted; ask for more cylinders or sides",
                            cylinder, FDC_MAX(track->side, 0), recipe->cylinders, recipe->sides);
    }
    return true;
}

bool fdc_recipe_format(fdc_driver *driver, const fdc_recipe *recipe, unsigned *tracks,
                       fdc_error *error) {
    unsigned total = recipe->cylinders * recipe->sides;
    fdc_buffer store = {0};
    fdc_plan plan;
    bool ok = check_places(recipe, error) &&
              fdc_driver_extend(driver, recipe->cylinders, recipe->sides, error);
    *tracks = 0;
    for (unsigned i = 0; ok && i < total; i++) {
        unsigned cylinder = i / recipe->sides, side = i % recipe->sides;
        const fdc_track_recipe *track = recipe_for(recipe, (int)cylinder, (int)side);
        if (!track)
            continue;
        order_sectors(track, cylinder, side, &plan);
        ok = fdc_driver_seek(driver, cylinder, side, error) &&
             check_writable(driver, track, &plan, error) &&
             space_sectors(driver, track, &plan, error) &&
             fdc_driver_format(driver, &plan, error) &&
             (!recipe->verify || read_back(driver, &plan, &store, error)) &&
             fdc_host_progress(driver->host, i + 1, total, error);
        *tracks += ok;
    }
    fdc_buffer_free(&store);
    return ok;
}
