/* One data field: read, compared for a scan, or written. */
#include "../../base/bytes.h"
#include "upd765_private.h"

enum {
    SCAN_WILDCARD = 0xFF
};

/* Whether the host still takes part in this field. One that was late has only lost some bytes,
 * except in a scan and on the 82077. */
static bool transferring(const fdc_upd765 *chip) {
    bool dismissed = chip->st1 & FDC_ST1_OVERRUN && (upd_is_scan(chip) || chip->is_82077);
    return chip->count < chip->transfer && !chip->terminal_count && !dismissed;
}

void fdc_upd_start_data(fdc_upd765 *chip, fdc_cable *cable) {
    fdc_channel *channel = &chip->channel;
    chip->count = 0;
    chip->size = upd_sector_size(chip->id[UPD_N]);
    /* With N = 0, DTL says how much of the sector the host sees. */
    bool partial = chip->id[UPD_N] == 0 && !upd_is_scan(chip);
    chip->transfer = partial ? FDC_MIN(chip->size, chip->command[UPD_DTL]) : chip->size;
    if (upd_is_write(chip)) {
        chip->data = 0;
        chip->request = transferring(chip);
        upd_enter(chip, UPD_GAP_TO_GATE,
                  fdc_channel_skip(channel, fdc_gap2_bytes(channel->encoding)));
    } else {
        upd_enter(chip, UPD_FIND_DATA, fdc_channel_hunt_data(channel, cable));
    }
}

static void after_data_hunt(fdc_upd765 *chip, fdc_cable *cable) {
    fdc_channel *channel = &chip->channel;
    if (!channel->found || !fdc_mark_is_data(channel->mark)) {
        chip->st1 |= FDC_ST1_MISSING_MARK;
        chip->st2 |= FDC_ST2_MISSING_DATA_MARK;
        fdc_upd_finish(chip, cable, FDC_ST0_ABNORMAL);
        return;
    }
    bool wants_deleted = upd_command(chip) == FDC_UPD_READ_DELETED;
    bool other_mark = fdc_mark_is_deleted(channel->mark) != wants_deleted;
    chip->st2 |= other_mark ? FDC_ST2_CONTROL_MARK : 0;
    chip->other_mark = other_mark && upd_command(chip) != FDC_UPD_READ_TRACK;
    if (upd_is_scan(chip))
        chip->st2 |= FDC_ST2_SCAN_NOT_SATISFIED;
    if (other_mark && chip->command[UPD_OPCODE] & FDC_UPD_FLAG_SKIP) {
        fdc_upd_end_sector(chip, cable);
        return;
    }
    chip->comparison = 0;
    chip->request = upd_is_scan(chip);
    upd_enter(chip, UPD_READ_DATA, fdc_channel_skip(channel, 1));
}

static void go_to_crc_after_last_byte(fdc_upd765 *chip) {
    if (chip->count == chip->size)
        upd_enter(chip, UPD_READ_CRC, fdc_channel_skip(&chip->channel, 1));
}

/* The first bytes that differ decide how the sector compares. Only the host has a wildcard. */
static void compare(fdc_upd765 *chip, uint8_t byte) {
    if (!chip->comparison && chip->data != SCAN_WILDCARD)
        chip->comparison = byte - chip->data;
}

static bool scan_satisfied(const fdc_upd765 *chip) {
    fdc_upd_command other = chip->comparison < 0 ? FDC_UPD_SCAN_LOW : FDC_UPD_SCAN_HIGH;
    return upd_is_scan(chip) && (!chip->comparison || upd_command(chip) == other);
}

static void end_scan(fdc_upd765 *chip, fdc_cable *cable) {
    if (scan_satisfied(chip)) {
        chip->st2 &= ~FDC_ST2_SCAN_NOT_SATISFIED;
        chip->st2 |= chip->comparison ? 0 : FDC_ST2_SCAN_EQUAL;
    }
    fdc_upd_finish(chip, cable, chip->st1 ? FDC_ST0_ABNORMAL : 0);
}

/* Terminal count: a byte that the host has handed over is still compared. */
void fdc_upd_cut_scan(fdc_upd765 *chip, fdc_cable *cable) {
    if (chip->request || !transferring(chip))
        end_scan(chip, cable);
    else
        chip->terminal_count = true;
}

static void read_byte(fdc_upd765 *chip, fdc_cable *cable) {
    uint8_t byte;
    fdc_channel_read(&chip->channel, cable, &byte, 1);
    if (chip->terminal_count && upd_is_scan(chip)) {
        compare(chip, byte);
        end_scan(chip, cable);
        return;
    }
    upd_host_was_late(chip);
    bool wanted = transferring(chip);
    chip->count++;
    if (wanted && upd_is_scan(chip)) {
        compare(chip, byte);
        chip->request = transferring(chip);
    } else if (wanted) {
        chip->data = byte;
        chip->request = true;
    }
    chip->due = fdc_channel_skip(&chip->channel, 1);
    go_to_crc_after_last_byte(chip);
}

static void check_crc(fdc_upd765 *chip, fdc_cable *cable) {
    uint8_t crc[2];
    fdc_channel_read(&chip->channel, cable, crc, sizeof crc);
    upd_host_was_late(chip);
    bool unsound = chip->channel.crc != 0;
    if (unsound) {
        chip->st1 |= FDC_ST1_DATA_ERROR;
        chip->st2 |= FDC_ST2_DATA_ERROR;
    }
    if ((unsound && upd_command(chip) != FDC_UPD_READ_TRACK) || chip->st1 & FDC_ST1_OVERRUN) {
        fdc_upd_finish(chip, cable, FDC_ST0_ABNORMAL);
    } else if (scan_satisfied(chip)) {
        end_scan(chip, cable);
    } else if (chip->other_mark) { /* it is the last sector, and R stays on it */
        fdc_upd_finish(chip, cable, 0);
    } else {
        fdc_upd_end_sector(chip, cable);
    }
}

static void write_lead_in(fdc_upd765 *chip, fdc_cable *cable) {
    uint8_t mark = upd_command(chip) == FDC_UPD_WRITE_DELETED ? FDC_MARK_DELETED : FDC_MARK_DATA;
    fdc_time due = fdc_channel_write_lead_in(&chip->channel, cable, chip->segment++, mark);
    bool done = chip->segment == fdc_lead_in_bytes(chip->channel.encoding);
    upd_enter(chip, done ? UPD_WRITE_DATA : UPD_WRITE_LEAD_IN, due);
}

/* In place of a late byte the 765A writes the last one again. Where no more are asked for, the
 * field is filled with zeros. */
static void write_byte(fdc_upd765 *chip, fdc_cable *cable) {
    if (upd_host_was_late(chip) && chip->is_82077)
        chip->data = 0;
    chip->due = fdc_channel_write(&chip->channel, cable, chip->data);
    chip->count++;
    chip->request = transferring(chip);
    if (!chip->request)
        chip->data = 0;
    if (chip->count == chip->size) {
        chip->segment = 0;
        chip->state = UPD_WRITE_TAIL;
    }
}

static void write_tail(fdc_upd765 *chip, fdc_cable *cable) {
    fdc_channel *channel = &chip->channel;
    unsigned index = chip->segment++;
    if (index < 2) {
        chip->due = fdc_channel_write_crc(channel, cable);
    } else if (index == 2) {
        chip->due = fdc_channel_write(channel, cable, fdc_gap_byte(channel->encoding));
    } else if (chip->st1 & FDC_ST1_OVERRUN) {
        fdc_upd_finish(chip, cable, FDC_ST0_ABNORMAL);
    } else {
        fdc_channel_close_gate(channel, cable);
        fdc_upd_end_sector(chip, cable);
    }
}

void fdc_upd_data_event(fdc_upd765 *chip, fdc_cable *cable) {
    switch (chip->state) {
    case UPD_FIND_DATA:
        after_data_hunt(chip, cable);
        break;
    case UPD_READ_DATA:
        read_byte(chip, cable);
        break;
    case UPD_READ_CRC:
        check_crc(chip, cable);
        break;
    case UPD_GAP_TO_GATE:
        chip->segment = 0;
        if (fdc_upd_open_gate(chip, cable, false))
            write_lead_in(chip, cable);
        break;
    case UPD_WRITE_LEAD_IN:
        write_lead_in(chip, cable);
        break;
    case UPD_WRITE_DATA:
        write_byte(chip, cable);
        break;
    default:
        write_tail(chip, cable);
    }
}

static fdc_block plan_block(const fdc_upd765 *chip, const fdc_cable *cable, upd_state state,
                            size_t count, uint32_t held_back) {
    if (chip->state != state || chip->request || chip->dma || upd_is_scan(chip) ||
        !transferring(chip))
        return (fdc_block){0};
    size_t requests = chip->transfer - chip->count - held_back;
    return fdc_channel_plan(&chip->channel, FDC_MIN(count, requests),
                            upd_next_disturbance(chip, cable));
}

static void note_block(fdc_upd765 *chip, const fdc_block *block, const uint8_t *bytes) {
    chip->data = bytes[block->count - 1];
    chip->count += block->count;
    chip->findings.bytes += block->count;
}

fdc_block fdc_upd765_read_block(fdc_upd765 *chip, fdc_cable *cable, uint8_t *bytes, size_t count) {
    fdc_block block = plan_block(chip, cable, UPD_READ_DATA, count, 0);
    if (block.count) {
        chip->due = fdc_channel_read_block(&chip->channel, cable, bytes, block.count);
        cable->now = fdc_block_end(&block);
        note_block(chip, &block, bytes);
        go_to_crc_after_last_byte(chip);
    }
    return block;
}

fdc_block fdc_upd765_write_block(fdc_upd765 *chip, fdc_cable *cable, const uint8_t *bytes,
                                 size_t count) {
    fdc_block block = plan_block(chip, cable, UPD_WRITE_DATA, count, 1);
    if (block.count) {
        chip->due = fdc_channel_write_block(&chip->channel, cable, chip->data, bytes, block.count);
        cable->now = fdc_block_end(&block);
        note_block(chip, &block, bytes);
    }
    return block;
}

void fdc_upd765_write_ahead(fdc_upd765 *chip, fdc_cable *cable, fdc_time limit) {
    unsigned zeros = fdc_preamble_bytes(chip->channel.encoding);
    bool in_preamble = chip->state == UPD_WRITE_LEAD_IN && chip->segment < zeros;
    if (!in_preamble && chip->state != UPD_FORMAT)
        return;
    limit = FDC_MIN(limit, upd_next_disturbance(chip, cable));
    if (in_preamble)
        chip->segment +=
            fdc_channel_repeat(&chip->channel, cable, 0, zeros - chip->segment, limit, &chip->due);
    else
        fdc_upd_format_ahead(chip, cable, limit);
}
