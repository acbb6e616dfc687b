/* Read Track and Write Track, which run from index to index. */
#include <string.h>

#include "../../media/crc.h"
#include "../channel_private.h"
#include "wd179x_private.h"

enum {
    FIRST_BYTE_WORDS = 3 * 8
};

void fdc_wd_start_track(fdc_wd179x *chip, fdc_cable *cable) {
    if (chip->command < FDC_WD_WRITE_TRACK) {
        wd_enter(chip, WD_WAIT_TO_READ, FDC_NEVER);
    } else {
        chip->drq = true;
        wd_delay(chip, cable, WD_FIRST_BYTE_DELAY, wd_word_cycles(chip, FIRST_BYTE_WORDS));
    }
}

/* The cells of any byte from F5 on but F7, and the CRC after them. In FM too the two sync bytes are
 * put in, but with all their clocks. */
static inline uint32_t control_cells(fdc_encoding encoding, uint8_t byte, uint16_t *crc) {
    if (byte < FDC_WD_WRITE_CRC) {
        bool a1 = byte == FDC_WD_WRITE_A1;
        uint32_t cells = a1 ? FDC_MFM_A1 : FDC_MFM_C2;
        uint8_t sync = fdc_decode_byte(FDC_MFM, cells);
        *crc = a1 ? FDC_CRC_AFTER_SYNC : fdc_crc_byte(*crc, sync);
        return encoding == FDC_FM ? fdc_fm_cells(sync, FDC_FM_CLOCK) : cells;
    }
    bool opens_field = byte == FDC_MARK_ID || fdc_mark_is_data(byte);
    *crc = fdc_crc_byte(opens_field ? FDC_CRC_PRESET : *crc, byte);
    return fdc_fm_cells(byte, opens_field              ? FDC_FM_MARK_CLOCK
                              : byte == FDC_MARK_INDEX ? FDC_FM_INDEX_CLOCK
                                                       : FDC_FM_CLOCK);
}

static bool is_plain(uint8_t byte, bool fm) {
    return byte < FDC_WD_WRITE_A1 || byte > (fm ? FDC_MARK_ID : FDC_WD_WRITE_CRC);
}

/* Word 106 fetches the byte after a CRC as plain data. */
static bool is_control(const fdc_wd179x *chip, uint8_t byte) {
    return !chip->after_crc && !is_plain(byte, chip->pins.fm);
}

/* Returns when the next byte is due. */
static fdc_time queue_byte(fdc_wd179x *chip, fdc_cable *cable, uint8_t byte) {
    fdc_channel *channel = &chip->channel;
    bool control = is_control(chip, byte);
    chip->after_crc = control && byte == FDC_WD_WRITE_CRC;
    if (!control)
        return fdc_channel_write(channel, cable, byte);
    if (chip->after_crc)
        return fdc_channel_write_crc(channel, cable);
    uint16_t crc = channel->crc;
    fdc_time due =
        fdc_channel_write_cells(channel, cable, control_cells(channel->encoding, byte, &crc));
    channel->crc = crc;
    return due;
}

static void write_byte(fdc_wd179x *chip, fdc_cable *cable) {
    fdc_time due = queue_byte(chip, cable, wd_take(chip));
    chip->drq = true;
    wd_enter(chip, chip->after_crc ? WD_WRITE_TRACK_CRC : WD_WRITE_TRACK, due);
}

static void read_on(fdc_wd179x *chip, fdc_cable *cable) {
    wd_enter(chip, WD_READ_TRACK, fdc_channel_next_raw(&chip->channel, cable, &chip->shift));
}

void fdc_wd_track_event(fdc_wd179x *chip, fdc_cable *cable) {
    if (chip->state == WD_WRITE_TRACK) {
        write_byte(chip, cable);
    } else if (chip->state == WD_WRITE_TRACK_CRC) {
        wd_enter(chip, WD_WRITE_TRACK, fdc_channel_write_crc(&chip->channel, cable));
    } else if (chip->state == WD_READ_TRACK) {
        wd_deliver(chip, chip->shift);
        read_on(chip, cable);
    } else if (chip->drq) {
        wd_note_lost_data(chip);
        fdc_wd_finish(chip, cable, 0);
    } else {
        wd_enter(chip, WD_WAIT_TO_WRITE, FDC_NEVER);
    }
}

void fdc_wd_track_index(fdc_wd179x *chip, fdc_cable *cable) {
    if (chip->state >= WD_READ_TRACK) {
        fdc_wd_finish(chip, cable, 0);
    } else if (chip->state == WD_WAIT_TO_READ) {
        fdc_channel_tune(&chip->channel, cable);
        read_on(chip, cable);
    } else if (fdc_wd_open_gate(chip, cable, true)) {
        chip->after_crc = false;
        write_byte(chip, cable);
    }
}

static size_t count_plain(const uint8_t *bytes, size_t count, bool fm) {
    if (!fm) {
        const uint8_t *a1 = memchr(bytes, FDC_WD_WRITE_A1, count);
        count = a1 ? (size_t)(a1 - bytes) : count;
        const uint8_t *c2 = memchr(bytes, FDC_WD_WRITE_C2, count);
        return c2 ? (size_t)(c2 - bytes) : count;
    }
    size_t plain = 0;
    while (plain < count && is_plain(bytes[plain], fm))
        plain++;
    return plain;
}

/* None of the bytes is F7, or comes just after one. */
static void write_run(fdc_wd179x *chip, fdc_cable *cable, const uint8_t *bytes, size_t count) {
    fdc_writer writer = fdc_channel_begin_run(&chip->channel, cable);
    size_t done = 0;
    while (writer.track && done < count) {
        if (is_plain(bytes[done], chip->pins.fm)) {
            size_t plain = count_plain(bytes + done, count - done, chip->pins.fm);
            fdc_write_bytes(&writer, bytes + done, plain);
            done += plain;
        } else {
            uint16_t crc = writer.crc;
            fdc_write_cells(&writer, control_cells(writer.encoding, bytes[done++], &crc));
            writer.crc = crc;
        }
    }
    fdc_channel_end_run(&chip->channel, &writer, done);
    while (done < count)
        queue_byte(chip, cable, bytes[done++]);
}

/* It ends at a CRC, whose two bytes break the rhythm of the requests. The data register runs one
 * byte ahead, and the last byte written stays queued, as it has not passed the head yet. */
fdc_block fdc_wd_write_track_block(fdc_wd179x *chip, fdc_cable *cable, const uint8_t *bytes,
                                   size_t count) {
    if (chip->data == FDC_WD_WRITE_CRC)
        return (fdc_block){0};
    fdc_block block = fdc_channel_plan(&chip->channel, count, chip->index_due);
    if (!block.count)
        return block;
    const uint8_t *crc = memchr(bytes, FDC_WD_WRITE_CRC, block.count);
    if (crc)
        block.count = (uint32_t)(crc - bytes) + 1;
    chip->due = queue_byte(chip, cable, chip->data);
    if (block.count > 1) {
        write_run(chip, cable, bytes, block.count - 2);
        chip->due = queue_byte(chip, cable, bytes[block.count - 2]);
    }
    cable->now = fdc_block_end(&block);
    return block;
}
