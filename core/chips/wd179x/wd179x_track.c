/* Read Track and Write Track, which run from index to index. */
#include "../../base/bytes.h"
#include "../../media/crc.h"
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

/* In FM too the two sync bytes are put in, but with all their clocks. */
static fdc_time write_sync(fdc_channel *channel, fdc_cable *cable, uint8_t byte) {
    uint32_t cells = byte == FDC_WD_WRITE_A1 ? FDC_MFM_A1 : FDC_MFM_C2;
    fdc_time due = channel->encoding == FDC_FM
                       ? fdc_channel_write(channel, cable, fdc_decode_byte(FDC_MFM, cells))
                       : fdc_channel_write_cells(channel, cable, cells);
    if (byte == FDC_WD_WRITE_A1)
        channel->crc = FDC_CRC_AFTER_SYNC;
    return due;
}

/* Any byte from F5 on but F7. */
static fdc_time write_control(fdc_channel *channel, fdc_cable *cable, uint8_t byte) {
    if (byte < FDC_WD_WRITE_CRC)
        return write_sync(channel, cable, byte);
    uint8_t clock = byte == FDC_MARK_INDEX ? FDC_FM_INDEX_CLOCK : FDC_FM_CLOCK;
    if (byte == FDC_MARK_ID || fdc_mark_is_data(byte)) {
        clock = FDC_FM_MARK_CLOCK;
        channel->crc = FDC_CRC_PRESET;
    }
    return fdc_channel_write_cells(channel, cable, fdc_fm_cells(byte, clock));
}

static bool is_plain(uint8_t byte, bool fm) {
    return byte < FDC_WD_WRITE_A1 || byte > (fm ? FDC_MARK_ID : FDC_WD_WRITE_CRC);
}

/* Word 106 fetches the byte after a CRC as plain data. */
static bool is_control(const fdc_wd179x *chip, uint8_t byte) {
    return !chip->after_crc && !is_plain(byte, chip->pins.fm);
}

static void write_byte(fdc_wd179x *chip, fdc_cable *cable) {
    fdc_channel *channel = &chip->channel;
    uint8_t byte = wd_take(chip);
    bool control = is_control(chip, byte);
    chip->after_crc = control && byte == FDC_WD_WRITE_CRC;
    chip->drq = true;
    if (chip->after_crc)
        wd_enter(chip, WD_WRITE_TRACK_CRC, fdc_channel_write_crc(channel, cable));
    else
        wd_enter(chip, WD_WRITE_TRACK,
                 (control ? write_control : fdc_channel_write)(channel, cable, byte));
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
    size_t plain = 0;
    for (; plain + 8 <= count; plain += 8) { /* eight at a time while none is Fx */
        uint64_t word = fdc_get_be64(bytes + plain);
        word &= word << 2;
        if (word & word << 1 & UINT64_C(0x8080808080808080))
            break;
    }
    while (plain < count && is_plain(bytes[plain], fm))
        plain++;
    return plain;
}

/* It ends at a CRC, whose two bytes break the rhythm of the requests. */
fdc_block fdc_wd_write_track_block(fdc_wd179x *chip, fdc_cable *cable, const uint8_t *bytes,
                                   size_t count) {
    uint8_t next = chip->data;
    if (next == FDC_WD_WRITE_CRC)
        return (fdc_block){0};
    fdc_channel *channel = &chip->channel;
    fdc_block block = fdc_channel_plan(channel, count, chip->index_due);
    size_t done = 0;
    for (bool fm = chip->pins.fm; done < block.count && next != FDC_WD_WRITE_CRC;) {
        size_t run = 1;
        if (!is_control(chip, next)) {
            run += count_plain(bytes + done, block.count - done - 1, fm);
            chip->due = fdc_channel_write_block(channel, cable, next, bytes + done, run);
        } else {
            chip->due = write_control(channel, cable, next);
        }
        chip->after_crc = false;
        done += run;
        next = bytes[done - 1];
    }
    block.count = (uint32_t)done;
    if (done)
        cable->now = fdc_block_end(&block);
    return block;
}
