/* Units, seeks, and single sectors. */
#include "driver_private.h"

#include "../base/bytes.h"

enum {
    PROBE_FAR = 50, /* past the stop of a 40-cylinder drive */
    PROBE_NEAR = 2,
};

bool fdc_driver_start(fdc_driver *driver, fdc_host *host, fdc_error *error) {
    fdc_board_model model = host->board->model;
    bool wd = fdc_board_has_wd179x(host->board);
    unsigned speed = wd ? model.mhz : model.mhz / 4;
    *driver = (fdc_driver){.host = host,
                           .chip = wd ? &fdc_driver_wd179x : &fdc_driver_upd765,
                           .track_bytes = speed * FDC_TRACK_NOMINAL_CELLS / 16,
                           .last_id = {.n = 2, .encoding = FDC_MFM}};
    driver->chip->power_on(driver);
    return fdc_driver_select(driver, 0, error);
}

bool fdc_driver_refused(const fdc_driver *driver, fdc_error_code code, fdc_error *error) {
    if (code == FDC_WRITE_PROTECTED)
        return FDC_FAIL(error, code, "the disk is write protected");
    if (!driver->host->budget)
        return FDC_FAIL(error, FDC_LIMIT, "the job has used up its limit of controller events");
    return FDC_FAIL(error, code, "unit %u %s on cylinder %u side %u", driver->unit,
                    code == FDC_NOT_READY ? "is not ready" : "reports a write fault",
                    fdc_driver_cylinder(driver), driver->side);
}

static bool restore(fdc_driver *driver, fdc_error *error) {
    driver->units[driver->unit].cylinder = 0;
    return driver->chip->restore(driver, error);
}

bool fdc_driver_select(fdc_driver *driver, unsigned unit, fdc_error *error) {
    driver->unit = unit;
    if (driver->units[unit].started)
        return true;
    driver->units[unit].started = true;
    return restore(driver, error);
}

static const fdc_drive *selected_drive(const fdc_driver *driver) {
    return &driver->host->board->cable.drives[driver->unit];
}

const fdc_disk *fdc_driver_disk(const fdc_driver *driver) {
    return selected_drive(driver)->unit.disk;
}

static bool move_head(fdc_driver *driver, unsigned cylinder, fdc_error *error) {
    if (cylinder != fdc_driver_cylinder(driver) && !driver->chip->seek(driver, cylinder, error))
        return false;
    driver->units[driver->unit].cylinder = cylinder;
    return true;
}

bool fdc_driver_probe_cylinders(fdc_driver *driver, unsigned *cylinders, fdc_error *error) {
    if (!move_head(driver, PROBE_FAR, error) || !move_head(driver, PROBE_NEAR, error))
        return false;
    *cylinders = driver->chip->at_track0(driver) ? 40 : 80;
    return restore(driver, error);
}

/* Each head writes its number as C. A drive with one head writes both on the same track. */
bool fdc_driver_probe_sides(fdc_driver *driver, unsigned *sides, fdc_error *error) {
    fdc_plan plan = {.count = 1};
    if (!move_head(driver, 0, error))
        return false;
    for (unsigned side = 2; side--;) {
        plan.sectors[0] = (fdc_plan_sector){.id = {.c = (uint8_t)side, .r = 1, .n = 1},
                                            .size = 256,
                                            .gap2 = fdc_gap2_bytes(FDC_MFM)};
        fdc_plan_space(&plan, 10, 0);
        driver->side = side;
        if (!fdc_driver_format(driver, &plan, error))
            return false;
    }
    fdc_id_field id;
    fdc_time end;
    driver->side = 1;
    *sides = driver->chip->read_id(driver, FDC_MFM, &id, &end) && id.c == 1 ? 2 : 1;
    return true;
}

bool fdc_driver_extend(fdc_driver *driver, unsigned cylinders, unsigned sides, fdc_error *error) {
    const fdc_drive *drive = selected_drive(driver);
    unsigned last = fdc_drive_last_cylinder(drive);
    if (sides > drive->unit.sides)
        return FDC_FAIL(error, FDC_DOES_NOT_FIT, "%u sides need a drive with two heads", sides);
    if (cylinders > last + 1)
        return FDC_FAIL(error, FDC_DOES_NOT_FIT,
                        "%u cylinders are too many for a drive whose head stops at cylinder %u",
                        cylinders, last);
    fdc_disk *disk = drive->unit.disk;
    disk->cylinders = FDC_MAX(disk->cylinders, cylinders);
    disk->sides = FDC_MAX(disk->sides, sides);
    return true;
}

/* Past its stop, or with one head, a drive would quietly give another track. */
bool fdc_driver_seek(fdc_driver *driver, unsigned cylinder, unsigned side, fdc_error *error) {
    const fdc_disk *disk = fdc_driver_disk(driver);
    unsigned sides = FDC_MIN(disk->sides, selected_drive(driver)->unit.sides);
    if (cylinder >= disk->cylinders || side >= sides)
        return FDC_FAIL(error, FDC_SECTOR_NOT_FOUND,
                        "cylinder %u side %u is not found: the disk has %u cylinders and %s",
                        cylinder, side, disk->cylinders, sides == 1 ? "one side" : "two sides");
    driver->side = side;
    return move_head(driver, cylinder, error);
}

void fdc_driver_await_last_byte(fdc_driver *driver, fdc_encoding encoding) {
    /* It waits in the data register for one byte's time, and takes another to write. */
    fdc_time byte = FDC_REVOLUTION / driver->track_bytes * fdc_plan_scale(encoding);
    fdc_host_delay(driver->host, 2 * byte + byte / 4);
}

/* Like the last ID that was found, but for this place. */
static fdc_id_field guess_id(const fdc_driver *driver, fdc_place place) {
    fdc_id_field id = driver->last_id;
    id.c = (uint8_t)place.cylinder;
    id.r = (uint8_t)place.sector;
    if (place.side != driver->last_side)
        id.h = (uint8_t)place.side;
    return id;
}

/* After a wrong guess: looks among the track's IDs for the first with that number. */
static bool find_id(fdc_driver *driver, fdc_place place, fdc_id_field *id, fdc_error *error) {
    fdc_plan plan;
    if (!fdc_driver_read_ids(driver, &plan, error))
        return false;
    bool damaged = false;
    for (unsigned i = 0; i < plan.count; i++) {
        if (plan.sectors[i].id.r != place.sector)
            continue;
        damaged = plan.sectors[i].id.crc_error;
        if (damaged)
            continue;
        *id = driver->last_id = plan.sectors[i].id;
        driver->last_side = place.side;
        return fdc_driver_approach(driver, id, error);
    }
    if (damaged)
        return FDC_FAIL(error, FDC_CRC_ERROR, "the ID of " FDC_PLACE_TEXT " has a CRC error",
                        FDC_PLACE_OF(place));
    return FDC_FAIL(error, FDC_SECTOR_NOT_FOUND, FDC_PLACE_TEXT " is not found: %s",
                    FDC_PLACE_OF(place),
                    plan.count ? "no ID on that track has its number" : "the track is unformatted");
}

bool fdc_driver_read(fdc_driver *driver, fdc_place place, uint8_t *bytes, fdc_reading *reading,
                     fdc_error *error) {
    fdc_id_field id = guess_id(driver, place);
    driver->sought = place;
    if (!fdc_driver_seek(driver, place.cylinder, place.side, error) ||
        !driver->chip->read(driver, &id, bytes, reading, error))
        return false;
    if (!reading->found && !(find_id(driver, place, &id, error) &&
                             driver->chip->read(driver, &id, bytes, reading, error)))
        return false;
    return reading->found ||
           FDC_FAIL(error, FDC_SECTOR_NOT_FOUND, FDC_PLACE_TEXT " has an ID but no data field",
                    FDC_PLACE_OF(place));
}

bool fdc_driver_write(fdc_driver *driver, fdc_place place, const uint8_t *bytes, size_t size,
                      bool deleted, fdc_reading *outcome, fdc_error *error) {
    fdc_sector_write write = {.bytes = bytes, .count = (uint32_t)size, .deleted = deleted};
    fdc_id_field id = guess_id(driver, place);
    if (!fdc_driver_seek(driver, place.cylinder, place.side, error) ||
        !driver->chip->write(driver, &id, &write, outcome, error))
        return false;
    if (!outcome->found && !(find_id(driver, place, &id, error) &&
                             driver->chip->write(driver, &id, &write, outcome, error)))
        return false;
    if (!outcome->found)
        return FDC_FAIL(error, FDC_SECTOR_NOT_FOUND, FDC_PLACE_TEXT " is not found",
                        FDC_PLACE_OF(place));
    return outcome->size == size ||
           FDC_FAIL(error, FDC_DOES_NOT_FIT, FDC_PLACE_TEXT " holds %u bytes, but the data has %zu",
                    FDC_PLACE_OF(place), outcome->size, size);
}
