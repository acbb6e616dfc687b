/* What differs between the controllers. A call that returns false has set `error`. */
#ifndef FDC_DRIVER_DRIVER_PRIVATE_H
#define FDC_DRIVER_DRIVER_PRIVATE_H

#include "driver.h"

enum {
    FDC_WD_LARGEST_SECTOR = 1024
};

typedef struct {
    const uint8_t *bytes;
    uint32_t count;
    bool deleted;
    bool cut; /* stop after these bytes, so that the field gets no right CRC */
} fdc_sector_write;

/* What formatting made of one planned sector. */
typedef struct {
    uint32_t offset;
    bool needs_write;
} fdc_formatted;

typedef struct fdc_driver_chip {
    uint8_t approach_bytes[2]; /* to meet an ID in MFM and in FM: the command, then the preamble */
    void (*power_on)(fdc_driver *driver);
    /* Both act on the selected unit. `seek` is told before the unit's cylinder changes. */
    bool (*restore)(fdc_driver *driver, fdc_error *error);
    bool (*seek)(fdc_driver *driver, unsigned cylinder, fdc_error *error);
    bool (*at_track0)(fdc_driver *driver);
    /* The next ID, without its offset, and when it ended. False if there is none. */
    bool (*read_id)(fdc_driver *driver, fdc_encoding encoding, fdc_id_field *id, fdc_time *end);
    bool (*read)(fdc_driver *driver, const fdc_id_field *id, uint8_t *bytes, fdc_reading *reading,
                 fdc_error *error);
    bool (*write)(fdc_driver *driver, const fdc_id_field *id, const fdc_sector_write *write,
                  fdc_reading *outcome, fdc_error *error);
    bool (*format)(fdc_driver *driver, const fdc_plan *plan, fdc_formatted *formatted,
                   fdc_error *error);
} fdc_driver_chip;

extern const fdc_driver_chip fdc_driver_wd179x, fdc_driver_upd765;

static inline unsigned fdc_driver_cylinder(const fdc_driver *driver) {
    return driver->units[driver->unit].cylinder;
}

/* Fails with FDC_NOT_READY, FDC_WRITE_PROTECTED or FDC_WRITE_FAULT, in words. */
bool fdc_driver_refused(const fdc_driver *driver, fdc_error_code code, fdc_error *error);

/* Called when the last data byte has been handed over: waits until it is on the disk. */
void fdc_driver_await_last_byte(fdc_driver *driver, fdc_encoding encoding);

/* Waits until `id` is about to pass the head. */
bool fdc_driver_approach(fdc_driver *driver, const fdc_id_field *id, fdc_error *error);

/* The WD179x's Write Track, after its command has been written: sends `plan` until the index. */
void fdc_wd_send_track(fdc_driver *driver, const fdc_plan *plan, fdc_formatted *formatted);

/* Whether Write Track takes every byte of an ID, or the first `length` of a sector's data, as it
 * is, and none as an order. */
bool fdc_wd_plain_id(const fdc_id_field *id);
bool fdc_wd_plain_data(const fdc_plan_sector *sector, uint32_t length);

/* Sets Beta128's system port for the selected unit and side, unless it is so already. */
void fdc_wd_set_latch(fdc_driver *driver, fdc_encoding encoding);

/* How the µPD765 formats a plan: with sectors of one size, some of them only to keep room. */
typedef struct {
    fdc_encoding encoding;
    uint8_t n, count, gap3, fill;
    uint8_t ids[FDC_PLAN_MAX_SECTORS][4];
} fdc_upd_format;

bool fdc_upd_plan_format(const fdc_driver *driver, const fdc_plan *plan, fdc_upd_format *format,
                         fdc_formatted *formatted, fdc_error *error);

#endif
