/* Whole tracks. An ID is told from its duplicates by the moment at which it passes. */
#include "driver_private.h"

#include <string.h>

#include "../base/bytes.h"
#include "unseen.h"

enum {
    LATE_BYTES = 14,       /* a CRC and the longest gap 2, and less than one more ID takes */
    LEAST_FM_SECTOR = 322, /* 128 bytes with their ID, in MFM bytes */
};

static bool time_revolution(fdc_driver *driver, fdc_error *error) {
    fdc_driver_unit *unit = &driver->units[driver->unit];
    if (unit->period)
        return true;
    for (int pulse = 0; pulse < 2; pulse++) {
        if (!fdc_host_wait(driver->host, FDC_LINE_INDEX, 2 * FDC_REVOLUTION))
            return fdc_driver_refused(driver, FDC_NOT_READY, error);
        unit->period = fdc_host_now(driver->host) - unit->index_time;
        unit->index_time = fdc_host_now(driver->host);
    }
    return true;
}

bool fdc_driver_approach(fdc_driver *driver, const fdc_id_field *id, fdc_error *error) {
    if (!time_revolution(driver, error))
        return false;
    const fdc_driver_unit *unit = &driver->units[driver->unit];
    uint32_t length = driver->track_bytes;
    uint32_t ahead = driver->chip->approach_bytes[id->encoding];
    fdc_time target = (id->offset + length - ahead) % length * unit->period / length;
    fdc_time angle = (fdc_host_now(driver->host) - unit->index_time) % unit->period;
    fdc_host_delay(driver->host, (target + unit->period - angle) % unit->period);
    return true;
}

static void insert(fdc_plan *plan, const fdc_id_field *id) {
    unsigned at = plan->count++;
    for (; at && plan->sectors[at - 1].id.offset > id->offset; at--)
        plan->sectors[at] = plan->sectors[at - 1];
    plan->sectors[at] = (fdc_plan_sector){
        .id = *id, .size = 128U << (id->n & 7), .gap2 = (uint8_t)fdc_gap2_bytes(id->encoding)};
}

/* Reads IDs until the first comes round again. */
static void collect_ids(fdc_driver *driver, fdc_encoding encoding, fdc_plan *plan) {
    const fdc_driver_unit *unit = &driver->units[driver->unit];
    uint32_t length = driver->track_bytes;
    fdc_time byte = unit->period / length, stop = FDC_NEVER, end;
    bool beside_mfm = plan->count > 0;
    fdc_id_field id;
    while (plan->count < FDC_PLAN_MAX_SECTORS &&
           driver->chip->read_id(driver, encoding, &id, &end) && end < stop) {
        stop = FDC_MIN(stop, end + unit->period - 4 * byte);
        if (beside_mfm && id.crc_error)
            continue; /* MFM data can hold an FM mark by chance */
        fdc_time angle = (end - unit->index_time + byte / 4) % unit->period;
        uint32_t id_end = (uint32_t)(angle * length / unit->period);
        id.offset = (id_end + length - fdc_plan_id_length(encoding)) % length;
        insert(plan, &id);
    }
}

static bool has_room_for_fm(const fdc_plan *plan, uint32_t track_bytes) {
    for (unsigned i = 0; i < plan->count; i++) {
        const fdc_plan_sector *sector = &plan->sectors[i];
        uint32_t next =
            i + 1 < plan->count ? sector[1].id.offset : plan->sectors[0].id.offset + track_bytes;
        if (next >= sector->id.offset + fdc_plan_sector_length(sector) + LEAST_FM_SECTOR)
            return true;
    }
    return !plan->count;
}

static bool read_mfm_ids(fdc_driver *driver, fdc_plan *plan, fdc_error *error) {
    plan->count = plan->index_mark = 0;
    plan->whole = false;
    if (!time_revolution(driver, error))
        return false;
    collect_ids(driver, FDC_MFM, plan);
    return true;
}

static bool check_budget(const fdc_driver *driver, fdc_error *error) {
    return driver->host->budget || fdc_driver_refused(driver, FDC_NOT_READY, error);
}

bool fdc_driver_read_ids(fdc_driver *driver, fdc_plan *plan, fdc_error *error) {
    if (!read_mfm_ids(driver, plan, error))
        return false;
    if (has_room_for_fm(plan, driver->track_bytes))
        collect_ids(driver, FDC_FM, plan);
    return check_budget(driver, error);
}

bool fdc_driver_read_at(fdc_driver *driver, const fdc_id_field *id, uint8_t *bytes,
                        fdc_reading *reading, fdc_error *error) {
    return fdc_driver_approach(driver, id, error) &&
           driver->chip->read(driver, id, bytes, reading, error);
}

static bool has_twin(const fdc_plan *plan, const fdc_id_field *id) {
    for (const fdc_plan_sector *other = plan->sectors; other < plan->sectors + plan->count; other++)
        if (&other->id != id && other->id.r == id->r && other->id.c == id->c)
            return true;
    return false;
}

/* A WD179x that finds no data after an ID goes on to the next of that number. Then the read ends
 * later than this sector could. */
static bool read_planned(fdc_driver *driver, const fdc_plan *plan, const fdc_plan_sector *sector,
                         uint8_t *bytes, fdc_reading *reading, fdc_error *error) {
    if (!fdc_driver_approach(driver, &sector->id, error))
        return false;
    fdc_time start = fdc_host_now(driver->host);
    if (!driver->chip->read(driver, &sector->id, bytes, reading, error))
        return false;
    if (!reading->found || !has_twin(plan, &sector->id))
        return true;
    fdc_encoding encoding = sector->id.encoding;
    fdc_time period = driver->units[driver->unit].period;
    uint32_t id_length = fdc_plan_id_length(encoding);
    uint32_t rest = fdc_plan_header_length(sector) - id_length +
                    (reading->size + LATE_BYTES) * fdc_plan_scale(encoding);
    uint32_t ahead = driver->chip->approach_bytes[encoding];
    fdc_time id_end = start + (ahead + id_length) * period / driver->track_bytes;
    reading->found =
        fdc_host_now(driver->host) <=
        id_end + rest * period * fdc_byte_cells(FDC_MFM) / fdc_driver_track(driver)->length;
    return true;
}

static bool read_sectors(fdc_driver *driver, fdc_plan *plan, fdc_buffer *store, fdc_error *error) {
    store->size = 0;
    for (unsigned i = 0; i < plan->count; i++) {
        fdc_plan_sector *sector = &plan->sectors[i];
        fdc_reading reading = {0};
        if (!fdc_buffer_reserve(store, FDC_MAX_SECTOR_SIZE))
            return FDC_FAIL_MEMORY(error);
        if (!sector->id.crc_error &&
            !read_planned(driver, plan, sector, store->data + store->size, &reading, error))
            return false;
        sector->no_data = !reading.found;
        sector->deleted = reading.found && reading.deleted;
        sector->data_crc_error = reading.found && reading.crc_error;
        sector->size = reading.found ? reading.size : 0;
        store->size += sector->size;
    }
    size_t at = 0;
    for (unsigned i = 0; i < plan->count; at += plan->sectors[i++].size)
        plan->sectors[i].data = store->data + at;
    return true;
}

/* A search for FM takes revolutions, so it is spared where the track holds nothing more. */
bool fdc_driver_read_track(fdc_driver *driver, fdc_plan *plan, fdc_buffer *store,
                           fdc_error *error) {
    if (!read_mfm_ids(driver, plan, error) || !read_sectors(driver, plan, store, error))
        return false;
    unsigned count = plan->count;
    plan->whole = fdc_plan_is_whole(driver, plan, fdc_driver_track(driver));
    if (!plan->whole)
        collect_ids(driver, FDC_FM, plan);
    return check_budget(driver, error) &&
           (plan->count == count || read_sectors(driver, plan, store, error));
}

bool fdc_driver_can_format(const fdc_driver *driver, const fdc_id_field *id) {
    return driver->chip != &fdc_driver_wd179x || fdc_wd_plain_id(id);
}

static bool write_planned(fdc_driver *driver, const fdc_plan *plan, unsigned index, uint32_t offset,
                          fdc_error *error) {
    const fdc_plan_sector *sector = &plan->sectors[index];
    uint8_t filled[FDC_MAX_SECTOR_SIZE];
    fdc_sector_write write = {.bytes = sector->data ? sector->data : filled,
                              .count = fdc_plan_data_length(plan, index, driver->track_bytes),
                              .deleted = sector->deleted,
                              .cut = sector->data_crc_error};
    if (!sector->data)
        memset(filled, sector->fill, write.count);
    fdc_id_field id = sector->id;
    id.offset = offset;
    fdc_reading outcome;
    return !write.count || (fdc_driver_approach(driver, &id, error) &&
                            driver->chip->write(driver, &id, &write, &outcome, error));
}

bool fdc_driver_format(fdc_driver *driver, const fdc_plan *plan, fdc_error *error) {
    fdc_formatted formatted[FDC_PLAN_MAX_SECTORS];
    if (!driver->chip->format(driver, plan, formatted, error))
        return false;
    for (unsigned i = 0; i < plan->count; i++)
        if (formatted[i].needs_write && !write_planned(driver, plan, i, formatted[i].offset, error))
            return false;
    return true;
}

bool fdc_driver_verify(fdc_driver *driver, const fdc_plan *plan, unsigned first, fdc_error *error) {
    uint8_t bytes[FDC_MAX_SECTOR_SIZE];
    for (unsigned i = 0; i < plan->count; i++) {
        const fdc_id_field *id = &plan->sectors[(first + i) % plan->count].id;
        fdc_reading reading;
        if (!driver->chip->read(driver, id, bytes, &reading, error))
            return false;
        if (!reading.found || reading.crc_error)
            return FDC_FAIL(error, reading.found ? FDC_CRC_ERROR : FDC_SECTOR_NOT_FOUND,
                            FDC_PLACE_TEXT " %s after formatting", fdc_driver_cylinder(driver),
                            driver->side, id->r,
                            reading.found ? "has a CRC error" : "is not found");
    }
    return true;
}
