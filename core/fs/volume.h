/* The sectors under a file system: read straight off a disk for viewing, or read and written
 * through a driver. */
#ifndef FDC_FS_VOLUME_H
#define FDC_FS_VOLUME_H

#include "../driver/driver.h"

typedef struct {
    const fdc_disk *disk;
    fdc_driver *driver; /* NULL for viewing */
    const fdc_track *scanned;
    fdc_scan scan;
} fdc_volume;

/* `driver` is NULL, or has `disk` in its selected unit. */
void fdc_volume_open(fdc_volume *volume, const fdc_disk *disk, fdc_driver *driver);

/* The first `size` bytes of a sector. Fails if it is missing or shorter, or has a CRC error or the
 * ID of another cylinder. */
bool fdc_volume_read(fdc_volume *volume, fdc_place place, uint8_t *bytes, size_t size,
                     fdc_error *error);

/* Whether there is a sector of that size to write to, seen on the disk itself. */
bool fdc_volume_has(fdc_volume *volume, fdc_place place, size_t size);

/* Whether a track has good IDs, but none with one of the `count` numbers from `first` on. */
bool fdc_volume_is_numbered_otherwise(fdc_volume *volume, fdc_place track, unsigned first,
                                      unsigned count);

/* Needs a driver. */
bool fdc_volume_write(fdc_volume *volume, fdc_place place, const uint8_t *bytes, size_t size,
                      fdc_error *error);

/* The good ID with the lowest number on cylinder 0, side 0. */
bool fdc_volume_first_id(fdc_volume *volume, fdc_id_field *id, fdc_error *error);

/* Whether a read failed because of the sector, and not of the drive or the host. */
static inline bool fdc_is_sector_fault(const fdc_error *error) {
    return error->code == FDC_SECTOR_NOT_FOUND || error->code == FDC_CRC_ERROR;
}

#endif
