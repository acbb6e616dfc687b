/* A disk driver: seeks, sectors and whole tracks, done at the ports of either controller.
 * After a failure the disk may be half changed, so work on a copy and keep it only on success.
 *
 *     fdc_driver driver;
 *     fdc_reading reading;
 *     bool ok = fdc_driver_start(&driver, &host, &error) &&
 *               fdc_driver_read(&driver, (fdc_place){0, 0, 9}, bytes, &reading, &error);
 *
 * driver/ holds the drivers of both chips, and formatting and copying through them.
 * May use: host. */
#ifndef FDC_DRIVER_DRIVER_H
#define FDC_DRIVER_DRIVER_H

#include "../host/host.h"
#include "../media/scan.h"
#include "track_plan.h"

/* A physical cylinder and side, and the R of an ID there, whatever its C, H and N. */
typedef struct {
    unsigned cylinder, side, sector;
} fdc_place;

/* For messages: `"cannot read " FDC_PLACE_TEXT, FDC_PLACE_OF(place)`. */
#define FDC_PLACE_TEXT "cylinder %u side %u sector %u"
#define FDC_PLACE_OF(place) (place).cylinder, (place).side, (place).sector

/* How one read or write of a sector ended. */
typedef struct {
    bool found; /* its ID, and for a read its data mark */
    bool crc_error, deleted;
    uint32_t size;     /* the bytes that moved */
    uint8_t status[3]; /* the WD179x's status register, or ST0 to ST2 */
    unsigned status_count;
} fdc_reading;

typedef struct {
    bool started;
    unsigned cylinder;
    fdc_time index_time, period; /* one index pulse, and a revolution; 0 until measured */
} fdc_driver_unit;

typedef struct {
    fdc_host *host;
    const struct fdc_driver_chip *chip;
    uint32_t track_bytes; /* MFM bytes a revolution, at the chip's clock */
    unsigned unit, side;
    fdc_driver_unit units[FDC_MAX_UNITS];
    uint8_t latch;
    fdc_id_field last_id; /* from which the next ID is guessed */
    unsigned last_side;
    fdc_place sought; /* by the last `fdc_driver_read` */
} fdc_driver;

/* Takes over a board at power-on, and selects unit 0. */
bool fdc_driver_start(fdc_driver *driver, fdc_host *host, fdc_error *error);

/* Selects a unit. The first time, it restores the head and checks that a disk turns. */
bool fdc_driver_select(fdc_driver *driver, unsigned unit, fdc_error *error);

/* The selected unit's disk, for its shape. */
const fdc_disk *fdc_driver_disk(const fdc_driver *driver);

/* Whether the drive has 40 or 80 cylinders, found by running the head into its inner stop. */
bool fdc_driver_probe_cylinders(fdc_driver *driver, unsigned *cylinders, fdc_error *error);

/* Whether it has one head or two, found by formatting cylinder 0 through each. */
bool fdc_driver_probe_sides(fdc_driver *driver, unsigned *sides, fdc_error *error);

/* Grows the disk's shape to at least this one. Fails if the drive cannot reach that far. */
bool fdc_driver_extend(fdc_driver *driver, unsigned cylinders, unsigned sides, fdc_error *error);

/* Puts a head over a track within the disk's shape. */
bool fdc_driver_seek(fdc_driver *driver, unsigned cylinder, unsigned side, fdc_error *error);

/* Reads a sector into FDC_MAX_SECTOR_SIZE bytes. A data CRC error is no failure. */
bool fdc_driver_read(fdc_driver *driver, fdc_place place, uint8_t *bytes, fdc_reading *reading,
                     fdc_error *error);

/* Writes a sector, whose size must be `size`. */
bool fdc_driver_write(fdc_driver *driver, fdc_place place, const uint8_t *bytes, size_t size,
                      bool deleted, fdc_reading *outcome, fdc_error *error);

/* The rest work on the track under the head. */

/* Lists its IDs in `plan`, without data. */
bool fdc_driver_read_ids(fdc_driver *driver, fdc_plan *plan, fdc_error *error);

/* Reads the sector of one of those IDs, even if another has the same. */
bool fdc_driver_read_at(fdc_driver *driver, const fdc_id_field *id, uint8_t *bytes,
                        fdc_reading *reading, fdc_error *error);

/* Reads every ID and sector into `plan`, whose data then lies in `store`. */
bool fdc_driver_read_track(fdc_driver *driver, fdc_plan *plan, fdc_buffer *store, fdc_error *error);

/* Whether the chip can format this ID. */
bool fdc_driver_can_format(const fdc_driver *driver, const fdc_id_field *id);

/* Formats it as nearly like `plan` as the chip can, and writes the data that formatting cannot.
 * The µPD765 spaces sectors in its own way, and fails with FDC_DOES_NOT_FIT where it cannot. */
bool fdc_driver_format(fdc_driver *driver, const fdc_plan *plan, fdc_error *error);

/* Reads each sector of `plan`, starting with the one at `first`, and fails at a bad one. */
bool fdc_driver_verify(fdc_driver *driver, const fdc_plan *plan, unsigned first, fdc_error *error);

#endif
