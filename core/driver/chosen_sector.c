#include "chosen_sector.h"

#include "driver_private.h"
#include "unseen.h"

bool fdc_driver_write_scanned(fdc_driver *driver, const fdc_sector *sector, const uint8_t *bytes,
                              size_t size, bool deleted, fdc_error *error) {
    fdc_place place = {fdc_driver_cylinder(driver), driver->side, sector->r};
    const fdc_track *track = fdc_driver_track(driver);
    if (!sector->id_crc_ok)
        return FDC_FAIL(error, FDC_CRC_ERROR, "the ID of " FDC_PLACE_TEXT " has a CRC error",
                        FDC_PLACE_OF(place));
    const char *why_not = fdc_why_unseen(driver, track);
    fdc_id_field id = {
        .c = sector->c,
        .h = sector->h,
        .r = sector->r,
        .n = sector->n,
        .encoding = sector->encoding,
        .offset = (uint32_t)((uint64_t)sector->id_cell * driver->track_bytes / track->length)};
    fdc_sector_write write = {.bytes = bytes, .count = (uint32_t)size, .deleted = deleted};
    fdc_reading outcome;
    if (!fdc_driver_approach(driver, &id, error) ||
        !driver->chip->write(driver, &id, &write, &outcome, error))
        return false;
    if (!outcome.found)
        return FDC_FAIL(error, FDC_SECTOR_NOT_FOUND, FDC_PLACE_TEXT " cannot be written: %s",
                        FDC_PLACE_OF(place), why_not);
    return outcome.size == size ||
           FDC_FAIL(error, FDC_DOES_NOT_FIT, FDC_PLACE_TEXT " holds %u bytes, but the data has %zu",
                    FDC_PLACE_OF(place), outcome.size, size);
}
