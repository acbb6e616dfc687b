/* The driver's commands on a Beta128 board. */
#include "driver_private.h"

enum {
    LATCH_ALWAYS = FDC_BETA_RUN | FDC_BETA_HLT | 0x20 /* bit 5 does nothing; TR-DOS sets it */
};

void fdc_wd_set_latch(fdc_driver *driver, fdc_encoding encoding) {
    uint8_t latch = (uint8_t)(LATCH_ALWAYS | driver->unit | (driver->side ? 0 : FDC_BETA_SIDE_0) |
                              (encoding == FDC_FM ? FDC_BETA_FM : 0));
    if (latch != driver->latch)
        fdc_host_out(driver->host, FDC_REG_LATCH, latch);
    driver->latch = latch;
}

static void issue(fdc_driver *driver, fdc_encoding encoding, unsigned command) {
    fdc_wd_set_latch(driver, encoding);
    fdc_host_out(driver->host, FDC_REG_COMMAND, (uint8_t)command);
}

/* Waits for the command's end. One that never ends counts as not ready. */
static uint8_t finish(fdc_driver *driver) {
    bool ended = fdc_host_wait(driver->host, FDC_LINE_INTRQ, FDC_WAIT_TIMEOUT);
    return fdc_host_in(driver->host, FDC_REG_STATUS) | (ended ? 0 : FDC_WD_NOT_READY);
}

static bool check_ready(const fdc_driver *driver, uint8_t status, fdc_error *error) {
    return !(status & FDC_WD_NOT_READY) || fdc_driver_refused(driver, FDC_NOT_READY, error);
}

static bool check_written(const fdc_driver *driver, uint8_t status, fdc_error *error) {
    if (status & FDC_WD_WRITE_PROTECT)
        return fdc_driver_refused(driver, FDC_WRITE_PROTECTED, error);
    if (status & FDC_WD_WRITE_FAULT)
        return fdc_driver_refused(driver, FDC_WRITE_FAULT, error);
    return check_ready(driver, status, error);
}

/* Leaving reset starts a Restore of the chip's own. */
static void power_on(fdc_driver *driver) {
    fdc_wd_set_latch(driver, FDC_MFM);
    finish(driver);
}

/* READY only follows head load, so it takes an index pulse to show that there is a disk. */
static bool restore(fdc_driver *driver, fdc_error *error) {
    issue(driver, FDC_MFM, FDC_WD_RESTORE | FDC_WD_FLAG_HEAD_LOAD);
    return check_ready(driver, finish(driver), error) &&
           (fdc_host_wait(driver->host, FDC_LINE_INDEX, 2 * FDC_REVOLUTION) ||
            fdc_driver_refused(driver, FDC_NOT_READY, error));
}

static bool seek(fdc_driver *driver, unsigned cylinder, fdc_error *error) {
    fdc_host_out(driver->host, FDC_REG_TRACK, (uint8_t)fdc_driver_cylinder(driver));
    fdc_host_out(driver->host, FDC_REG_DATA, (uint8_t)cylinder);
    issue(driver, FDC_MFM, FDC_WD_SEEK | FDC_WD_FLAG_HEAD_LOAD);
    return check_ready(driver, finish(driver), error);
}

static bool at_track0(fdc_driver *driver) {
    return fdc_host_in(driver->host, FDC_REG_STATUS) & FDC_WD_TRACK00;
}

static bool read_id(fdc_driver *driver, fdc_encoding encoding, fdc_id_field *id, fdc_time *end) {
    uint8_t bytes[6];
    issue(driver, encoding, FDC_WD_READ_ADDRESS);
    size_t count = fdc_host_read(driver->host, bytes, sizeof bytes);
    *end = fdc_host_now(driver->host);
    uint8_t status = finish(driver);
    if (count < sizeof bytes)
        return false;
    *id = (fdc_id_field){.c = bytes[0],
                         .h = bytes[1],
                         .r = bytes[2],
                         .n = bytes[3],
                         .encoding = encoding,
                         .crc_error = status & FDC_WD_CRC_ERROR};
    return true;
}

static void issue_for_sector(fdc_driver *driver, const fdc_id_field *id, unsigned command) {
    fdc_host_out(driver->host, FDC_REG_TRACK, id->c);
    fdc_host_out(driver->host, FDC_REG_SECTOR, id->r);
    issue(driver, id->encoding, command);
}

static fdc_reading describe(uint8_t status, size_t size) {
    return (fdc_reading){.found = !(status & FDC_WD_NOT_FOUND),
                         .crc_error = status & FDC_WD_CRC_ERROR,
                         .deleted = status & FDC_WD_DELETED,
                         .size = (uint32_t)size,
                         .status = {status},
                         .status_count = 1};
}

static bool read_sector(fdc_driver *driver, const fdc_id_field *id, uint8_t *bytes,
                        fdc_reading *reading, fdc_error *error) {
    issue_for_sector(driver, id, FDC_WD_READ_SECTOR);
    size_t size = fdc_host_read(driver->host, bytes, FDC_MAX_SECTOR_SIZE);
    *reading = describe(finish(driver), size);
    return check_ready(driver, reading->status[0], error);
}

static bool write_sector(fdc_driver *driver, const fdc_id_field *id, const fdc_sector_write *write,
                         fdc_reading *outcome, fdc_error *error) {
    fdc_host *host = driver->host;
    issue_for_sector(driver, id, FDC_WD_WRITE_SECTOR | (write->deleted ? FDC_WD_FLAG_DELETED : 0));
    size_t size = fdc_host_write(host, write->bytes, write->count);
    if (write->cut && size == write->count) {
        fdc_driver_await_last_byte(driver, id->encoding);
        fdc_host_out(host, FDC_REG_COMMAND, FDC_WD_FORCE_INTERRUPT);
        fdc_host_wait(host, FDC_LINE_IDLE, FDC_WAIT_TIMEOUT);
        *outcome = describe(fdc_host_in(host, FDC_REG_STATUS), size);
        return true;
    }
    size += fdc_host_fill(host, 0);
    *outcome = describe(finish(driver), size);
    return check_written(driver, outcome->status[0], error);
}

static bool format(fdc_driver *driver, const fdc_plan *plan, fdc_formatted *formatted,
                   fdc_error *error) {
    issue(driver, plan->count ? plan->sectors[0].id.encoding : FDC_MFM,
          FDC_WD_WRITE_TRACK | FDC_WD_FLAG_SETTLE);
    fdc_wd_send_track(driver, plan, formatted);
    return check_written(driver, finish(driver), error);
}

const fdc_driver_chip fdc_driver_wd179x = {
    .approach_bytes = {[FDC_MFM] = 12, [FDC_FM] = 14},
    .power_on = power_on,
    .restore = restore,
    .seek = seek,
    .at_track0 = at_track0,
    .read_id = read_id,
    .read = read_sector,
    .write = write_sector,
    .format = format,
};
