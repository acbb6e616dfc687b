/* The driver's commands on a +3 board, which has no terminal count: a transfer of one sector
 * ends with End of Cylinder. */
#include "driver_private.h"

#include "../base/bytes.h"

enum {
    READ_WRITE_GAP = 0x2A,
    MAX_INTERRUPTS = 2 * FDC_MAX_UNITS, /* ready changes that may come before a seek's end */
};

typedef struct {
    uint8_t bytes[7];
    size_t count;
} result;

static void send(fdc_driver *driver, const uint8_t *bytes, size_t count) {
    fdc_host_command(driver->host, bytes, count);
}

static result receive(fdc_driver *driver) {
    result got = {0};
    got.count = fdc_host_result(driver->host, got.bytes);
    return got;
}

static uint8_t head_and_unit(const fdc_driver *driver) {
    return (uint8_t)(driver->side << 2 | driver->unit);
}

static uint8_t opcode(fdc_upd_command command, fdc_encoding encoding) {
    return (uint8_t)(command | (encoding == FDC_MFM ? FDC_UPD_FLAG_MFM : 0));
}

static void set_motor(fdc_driver *driver, bool on) {
    if (driver->host->board->model.kind == FDC_BOARD_PLUS3)
        fdc_host_out(driver->host, FDC_REG_LATCH, on ? FDC_PLUS3_MOTOR : 0);
}

static void power_on(fdc_driver *driver) {
    const uint8_t specify[] = {FDC_UPD_SPECIFY, 0xAF, 0x03}; /* the times of +3DOS, and no DMA */
    send(driver, specify, sizeof specify);
    set_motor(driver, true);
}

static result sense_interrupt(fdc_driver *driver) {
    send(driver, &(uint8_t){FDC_UPD_SENSE_INTERRUPT}, 1);
    return receive(driver);
}

static bool await_seek_end(fdc_driver *driver, fdc_error *error) {
    for (int i = 0; i < MAX_INTERRUPTS; i++) {
        if (!fdc_host_wait(driver->host, FDC_LINE_INTRQ, FDC_WAIT_TIMEOUT))
            break;
        uint8_t st0 = sense_interrupt(driver).bytes[0];
        if (!(st0 & FDC_ST0_SEEK_END))
            continue;
        if (st0 & FDC_ST0_ABNORMAL)
            break;
        return true;
    }
    return fdc_driver_refused(driver, FDC_NOT_READY, error);
}

static bool restore(fdc_driver *driver, fdc_error *error) {
    const uint8_t command[] = {FDC_UPD_RECALIBRATE, (uint8_t)driver->unit};
    send(driver, command, sizeof command);
    return await_seek_end(driver, error);
}

static bool seek(fdc_driver *driver, unsigned cylinder, fdc_error *error) {
    const uint8_t command[] = {FDC_UPD_SEEK, (uint8_t)driver->unit, (uint8_t)cylinder};
    send(driver, command, sizeof command);
    return await_seek_end(driver, error);
}

static bool at_track0(fdc_driver *driver) {
    const uint8_t command[] = {FDC_UPD_SENSE_DRIVE, head_and_unit(driver)};
    send(driver, command, sizeof command);
    return receive(driver).bytes[0] & FDC_ST3_TRACK0;
}

static bool check(const fdc_driver *driver, const result *got, fdc_error *error) {
    if (got->count < sizeof got->bytes || got->bytes[0] & FDC_ST0_NOT_READY)
        return fdc_driver_refused(driver, FDC_NOT_READY, error);
    if (got->bytes[1] & FDC_ST1_NOT_WRITABLE)
        return fdc_driver_refused(driver, FDC_WRITE_PROTECTED, error);
    if (got->bytes[0] & FDC_ST0_EQUIPMENT_CHECK)
        return fdc_driver_refused(driver, FDC_WRITE_FAULT, error);
    return true;
}

static bool read_id(fdc_driver *driver, fdc_encoding encoding, fdc_id_field *id, fdc_time *end) {
    const uint8_t command[] = {opcode(FDC_UPD_READ_ID, encoding), head_and_unit(driver)};
    send(driver, command, sizeof command);
    fdc_host_read(driver->host, &(uint8_t){0}, 1); /* there is no data: this waits for the result */
    *end = fdc_host_now(driver->host);
    result got = receive(driver);
    *id = (fdc_id_field){.c = got.bytes[3],
                         .h = got.bytes[4],
                         .r = got.bytes[5],
                         .n = got.bytes[6],
                         .encoding = encoding,
                         .crc_error = got.bytes[1] & FDC_ST1_DATA_ERROR};
    return got.count == sizeof got.bytes && (id->crc_error || !(got.bytes[0] & FDC_ST0_ABNORMAL));
}

static void issue_for_sector(fdc_driver *driver, const fdc_id_field *id, fdc_upd_command command) {
    const uint8_t bytes[] = {opcode(command, id->encoding),
                             head_and_unit(driver),
                             id->c,
                             id->h,
                             id->r,
                             id->n,
                             id->r,
                             READ_WRITE_GAP,
                             id->n ? 0xFF : 0x80};
    send(driver, bytes, sizeof bytes);
}

static bool finish_sector(fdc_driver *driver, size_t size, fdc_reading *reading, fdc_error *error) {
    result got = receive(driver);
    *reading = (fdc_reading){.found = size > 0,
                             .crc_error = got.bytes[1] & (FDC_ST1_DATA_ERROR | FDC_ST1_OVERRUN),
                             .deleted = got.bytes[2] & FDC_ST2_CONTROL_MARK,
                             .size = (uint32_t)size,
                             .status = {got.bytes[0], got.bytes[1], got.bytes[2]},
                             .status_count = 3};
    return check(driver, &got, error);
}

static bool read_sector(fdc_driver *driver, const fdc_id_field *id, uint8_t *bytes,
                        fdc_reading *reading, fdc_error *error) {
    issue_for_sector(driver, id, FDC_UPD_READ_DATA);
    size_t size = fdc_host_read(driver->host, bytes, FDC_MAX_SECTOR_SIZE);
    return finish_sector(driver, size, reading, error);
}

/* The one way to stop a write in mid-field is to take the drive's READY away. */
static void cut_write(fdc_driver *driver, fdc_encoding encoding) {
    fdc_driver_await_last_byte(driver, encoding);
    set_motor(driver, false);
    receive(driver);
    set_motor(driver, true);
}

static bool write_sector(fdc_driver *driver, const fdc_id_field *id, const fdc_sector_write *write,
                         fdc_reading *outcome, fdc_error *error) {
    issue_for_sector(driver, id, write->deleted ? FDC_UPD_WRITE_DELETED : FDC_UPD_WRITE_DATA);
    size_t size = fdc_host_write(driver->host, write->bytes, write->count);
    if (write->cut && size == write->count) {
        cut_write(driver, id->encoding);
        *outcome = (fdc_reading){.found = true, .size = write->count};
        return true;
    }
    size += fdc_host_fill(driver->host, 0);
    return finish_sector(driver, size, outcome, error);
}

static bool format(fdc_driver *driver, const fdc_plan *plan, fdc_formatted *formatted,
                   fdc_error *error) {
    fdc_upd_format track;
    if (!fdc_upd_plan_format(driver, plan, &track, formatted, error))
        return false;
    const uint8_t command[] = {opcode(FDC_UPD_FORMAT, track.encoding),
                               head_and_unit(driver),
                               track.n,
                               track.count,
                               track.gap3,
                               track.fill};
    send(driver, command, sizeof command);
    fdc_host_write(driver->host, (const uint8_t *)track.ids, track.count * sizeof track.ids[0]);
    result got = receive(driver);
    return check(driver, &got, error);
}

const fdc_driver_chip fdc_driver_upd765 = {
    .approach_bytes = {[FDC_MFM] = 21, [FDC_FM] = 21},
    .power_on = power_on,
    .restore = restore,
    .seek = seek,
    .at_track0 = at_track0,
    .read_id = read_id,
    .read = read_sector,
    .write = write_sector,
    .format = format,
};
