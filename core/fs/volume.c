#include "volume.h"

#include <string.h>

void fdc_volume_open(fdc_volume *volume, const fdc_disk *disk, fdc_driver *driver) {
    volume->disk = disk;
    volume->driver = driver;
    volume->scanned = NULL;
    volume->scan.count = 0;
}

static void scan(fdc_volume *volume, unsigned cylinder, unsigned side) {
    const fdc_track *track = fdc_disk_track(volume->disk, cylinder, side);
    if (track != volume->scanned)
        fdc_scan_track(track, &volume->scan);
    volume->scanned = track;
}

/* One whose ID has the right cylinder goes before any other of that number. */
static const fdc_sector *find(fdc_volume *volume, fdc_place place) {
    const fdc_sector *found = NULL;
    scan(volume, place.cylinder, place.side);
    for (unsigned i = volume->scan.count; i--;) {
        const fdc_sector *sector = &volume->scan.sectors[i];
        if (sector->r == place.sector && sector->id_crc_ok && sector->has_data &&
            (!found || sector->c == place.cylinder || found->c != place.cylinder))
            found = sector;
    }
    return found;
}

bool fdc_volume_has(fdc_volume *volume, fdc_place place, size_t size) {
    const fdc_sector *sector = find(volume, place);
    return sector && sector->c == place.cylinder && sector->size == size;
}

bool fdc_volume_is_numbered_otherwise(fdc_volume *volume, fdc_place track, unsigned first,
                                      unsigned count) {
    bool formatted = false;
    scan(volume, track.cylinder, track.side);
    for (unsigned i = 0; i < volume->scan.count; i++) {
        if (volume->scan.sectors[i].r - first < count)
            return false;
        formatted |= volume->scan.sectors[i].id_crc_ok;
    }
    return formatted;
}

/* No DOS would find such a sector, and its bytes belong elsewhere in the disk. */
static bool check_cylinder(fdc_place place, unsigned c, fdc_error *error) {
    return c == place.cylinder ||
           FDC_FAIL(
               error, FDC_SECTOR_NOT_FOUND, FDC_PLACE_TEXT " has the ID of cylinder %u%s",
               FDC_PLACE_OF(place), c,
               c == place.cylinder / 2
                   ? ", so the disk seems double-stepped; importing an HFE export of it undoes that"
                   : "");
}

static bool view_sector(fdc_volume *volume, fdc_place place, uint8_t *bytes, fdc_reading *reading,
                        fdc_error *error) {
    const fdc_sector *sector = find(volume, place);
    fdc_track_need(volume->scanned);
    if (!sector)
        return FDC_FAIL(error, FDC_SECTOR_NOT_FOUND, FDC_PLACE_TEXT " is not found",
                        FDC_PLACE_OF(place));
    *reading = (fdc_reading){.size = sector->size, .crc_error = !sector->data_crc_ok};
    fdc_sector_read(volume->scanned, sector, bytes, sector->size);
    return check_cylinder(place, sector->c, error);
}

/* The driver tries the right cylinder first, and keeps any other ID that it has to take. */
static bool drive_sector(fdc_driver *driver, fdc_place place, uint8_t *bytes, fdc_reading *reading,
                         fdc_error *error) {
    driver->last_id.c = (uint8_t)place.cylinder;
    return fdc_driver_read(driver, place, bytes, reading, error) &&
           check_cylinder(place, driver->last_id.c, error);
}

bool fdc_volume_read(fdc_volume *volume, fdc_place place, uint8_t *bytes, size_t size,
                     fdc_error *error) {
    uint8_t sector[FDC_MAX_SECTOR_SIZE];
    fdc_reading reading;
    if (!(volume->driver ? drive_sector(volume->driver, place, sector, &reading, error)
                         : view_sector(volume, place, sector, &reading, error)))
        return false;
    if (reading.crc_error)
        return FDC_FAIL(error, FDC_CRC_ERROR, FDC_PLACE_TEXT " has a data CRC error",
                        FDC_PLACE_OF(place));
    if (reading.size < size)
        return FDC_FAIL(error, FDC_SECTOR_NOT_FOUND, FDC_PLACE_TEXT " has %u bytes and not %zu",
                        FDC_PLACE_OF(place), reading.size, size);
    memcpy(bytes, sector, size);
    return true;
}

bool fdc_volume_write(fdc_volume *volume, fdc_place place, const uint8_t *bytes, size_t size,
                      fdc_error *error) {
    fdc_reading outcome;
    volume->driver->last_id.c = (uint8_t)place.cylinder;
    return fdc_driver_write(volume->driver, place, bytes, size, false, &outcome, error) &&
           check_cylinder(place, volume->driver->last_id.c, error);
}

static void keep_lowest(fdc_id_field *lowest, bool *found, fdc_id_field id) {
    if (id.crc_error || (*found && lowest->r <= id.r))
        return;
    *lowest = id;
    *found = true;
}

bool fdc_volume_first_id(fdc_volume *volume, fdc_id_field *id, fdc_error *error) {
    bool found = false;
    if (volume->driver) {
        fdc_plan plan;
        if (!fdc_driver_seek(volume->driver, 0, 0, error) ||
            !fdc_driver_read_ids(volume->driver, &plan, error))
            return false;
        for (unsigned i = 0; i < plan.count; i++)
            keep_lowest(id, &found, plan.sectors[i].id);
    } else {
        scan(volume, 0, 0);
        fdc_track_need(volume->scanned);
        for (unsigned i = 0; i < volume->scan.count; i++) {
            const fdc_sector *at = &volume->scan.sectors[i];
            keep_lowest(id, &found,
                        (fdc_id_field){.r = at->r, .n = at->n, .crc_error = !at->id_crc_ok});
        }
    }
    return found || FDC_FAIL(error, FDC_SECTOR_NOT_FOUND, "cylinder 0 side 0 is unformatted");
}
