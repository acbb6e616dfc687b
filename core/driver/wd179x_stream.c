/* The bytes that make the WD179x's Write Track lay a plan down. */
#include "driver_private.h"

#include <string.h>

#include "../base/bytes.h"
#include "../media/crc.h"

typedef struct {
    fdc_driver *driver;
    fdc_encoding encoding;
    uint32_t offset; /* on the track, of the next byte */
    size_t size;
    uint8_t bytes[8192];
} stream;

static bool plain_bytes(fdc_encoding encoding, const uint8_t *bytes, size_t count) {
    uint8_t last_order = encoding == FDC_FM ? FDC_MARK_ID : FDC_WD_WRITE_CRC;
    for (size_t i = 0; i < count; i++)
        if (bytes[i] >= FDC_WD_WRITE_A1 && bytes[i] <= last_order)
            return false;
    return true;
}

bool fdc_wd_plain_id(const fdc_id_field *id) {
    return plain_bytes(id->encoding, (const uint8_t[]){id->c, id->h, id->r, id->n}, 4);
}

bool fdc_wd_plain_data(const fdc_plan_sector *sector, uint32_t length) {
    return sector->data ? plain_bytes(sector->id.encoding, sector->data, length)
                        : plain_bytes(sector->id.encoding, &sector->fill, 1);
}

static void flush(stream *out) {
    fdc_host_write(out->driver->host, out->bytes, out->size);
    out->size = 0;
}

/* Sends `bytes`, or without them `fill`. */
static void put(stream *out, const uint8_t *bytes, uint8_t fill, size_t count) {
    out->offset += (uint32_t)count * fdc_plan_scale(out->encoding);
    for (size_t done = 0, part; done < count; done += part) {
        if (out->size == sizeof out->bytes)
            flush(out);
        part = FDC_MIN(count - done, sizeof out->bytes - out->size);
        if (bytes)
            memcpy(out->bytes + out->size, bytes + done, part);
        else
            memset(out->bytes + out->size, fill, part);
        out->size += part;
    }
}

static void repeat(stream *out, uint8_t byte, size_t count) {
    put(out, NULL, byte, count);
}

/* Gap, then the preamble and a mark that starts at `offset`, or as soon after it as it can. */
static void put_mark(stream *out, uint32_t offset, uint8_t mark) {
    uint32_t start = out->offset + fdc_plan_preamble(out->encoding);
    if (offset > start)
        repeat(out, fdc_gap_byte(out->encoding), (offset - start) / fdc_plan_scale(out->encoding));
    repeat(out, 0, fdc_preamble_bytes(out->encoding));
    repeat(out, mark == FDC_MARK_INDEX ? FDC_WD_WRITE_C2 : FDC_WD_WRITE_A1,
           fdc_mark_bytes(out->encoding) - 1);
    repeat(out, mark, 1);
}

static void put_crc(stream *out) {
    repeat(out, FDC_WD_WRITE_CRC, 1);
    out->offset += fdc_plan_scale(out->encoding);
}

/* Two plain bytes, each unlike that of the field's right CRC. */
static void put_wrong_crc(stream *out, uint8_t mark, const uint8_t *bytes, uint8_t fill,
                          size_t count) {
    uint16_t crc =
        fdc_crc_byte(out->encoding == FDC_FM ? FDC_CRC_PRESET : FDC_CRC_AFTER_SYNC, mark);
    for (size_t i = 0; i < count; i++)
        crc = fdc_crc_byte(crc, bytes ? bytes[i] : fill);
    repeat(out, ~crc >> 8 & 0x7F, 1);
    repeat(out, ~crc & 0x7F, 1);
}

/* The chip is two bytes behind the host, so the density changes within a gap. */
static void set_encoding(stream *out, fdc_encoding encoding) {
    if (encoding == out->encoding)
        return;
    repeat(out, fdc_gap_byte(out->encoding), 3);
    flush(out);
    fdc_wd_set_latch(out->driver, encoding);
    out->encoding = encoding;
}

/* Returns where its mark is. */
static uint32_t put_id(stream *out, const fdc_id_field *id) {
    const uint8_t bytes[] = {id->c, id->h, id->r, id->n};
    set_encoding(out, id->encoding);
    put_mark(out, id->offset, FDC_MARK_ID);
    put(out, bytes, 0, sizeof bytes);
    if (id->crc_error)
        put_wrong_crc(out, FDC_MARK_ID, bytes, 0, sizeof bytes);
    else
        put_crc(out);
    return out->offset - fdc_plan_id_length(id->encoding);
}

/* Returns whether the field is complete. Zeros stand in for data that holds orders, and the index
 * ends the command even in mid-field. */
static bool put_data(stream *out, const fdc_plan_sector *sector, uint32_t length) {
    uint8_t mark = sector->deleted ? FDC_MARK_DELETED : FDC_MARK_DATA;
    bool plain = fdc_wd_plain_data(sector, length);
    repeat(out, fdc_gap_byte(out->encoding), sector->gap2);
    put_mark(out, 0, mark);
    put(out, plain ? sector->data : NULL, plain ? sector->fill : 0, length);
    if (sector->data_crc_error)
        put_wrong_crc(out, mark, sector->data, sector->fill, length);
    else
        put_crc(out);
    return plain && out->offset <= out->driver->track_bytes;
}

void fdc_wd_send_track(fdc_driver *driver, const fdc_plan *plan, fdc_formatted *formatted) {
    stream out;
    out.driver = driver;
    out.encoding = plan->count ? plan->sectors[0].id.encoding : FDC_MFM;
    out.offset = 0;
    out.size = 0;
    if (plan->index_mark)
        put_mark(&out, plan->index_mark, FDC_MARK_INDEX);
    for (unsigned i = 0; i < plan->count; i++) {
        const fdc_plan_sector *sector = &plan->sectors[i];
        uint32_t length = fdc_plan_data_length(plan, i, driver->track_bytes);
        formatted[i].offset = put_id(&out, &sector->id);
        formatted[i].needs_write =
            !sector->no_data && !put_data(&out, sector, length) && !sector->id.crc_error;
    }
    flush(&out);
    fdc_host_fill(driver->host, fdc_gap_byte(out.encoding));
}
