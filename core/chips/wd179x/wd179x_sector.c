/* All that starts with a search for an ID: verify, Read and Write Sector, Read Address. */
#include <string.h>

#include "../../base/bytes.h"
#include "wd179x_private.h"

enum {
    ID_BYTES = 6,
    BYTES_TO_REQUEST = 2,   /* from the ID of a sector that is written */
    BYTES_TO_DEADLINE = 10, /* for its first byte */
    VG93_COUNT_BYTES = 8,   /* words 226 to 230 count the sector register up */
    TAIL_BYTE = 0xFF
};

static void find_id(fdc_wd179x *chip, fdc_cable *cable) {
    if (chip->pulses >= fdc_wd179x_search_pulses(chip))
        fdc_wd_finish(chip, cable, FDC_WD_NOT_FOUND);
    else
        wd_enter(chip, WD_FIND_ID, fdc_channel_hunt(&chip->channel, cable));
}

void fdc_wd_start_search(fdc_wd179x *chip, fdc_cable *cable) {
    chip->pulses = 0;
    chip->findings =
        (fdc_findings){.bytes = chip->findings.bytes, .first_lost = chip->findings.first_lost};
    find_id(chip, cable);
}

static void after_id_hunt(fdc_wd179x *chip, fdc_cable *cable) {
    chip->count = 0;
    if (!chip->channel.found)
        find_id(chip, cable);
    else if (chip->command >= FDC_WD_READ_ADDRESS)
        wd_enter(chip, WD_READ_ADDRESS, fdc_channel_skip(&chip->channel, 1));
    else
        wd_enter(chip, WD_READ_ID, fdc_channel_skip(&chip->channel, ID_BYTES));
}

/* The 1791 and 1793 compare the side if told to; the 1795 and 1797 always, with their output.
 * The VG93 keeps two bits of it, and takes all but 0 for side 1. */
static bool side_matches(const fdc_wd179x *chip, uint8_t side) {
    if (chip->has_side_output)
        return (side & 1) == chip->side_output;
    bool second = side & (fdc_wd179x_is_vg93(chip) ? 3 : 1);
    return !(chip->command & FDC_WD_FLAG_COMPARE) || second == !!(chip->command & FDC_WD_FLAG_SIDE);
}

static bool id_matches(fdc_wd179x *chip, const uint8_t *id) {
    fdc_findings *findings = &chip->findings;
    memcpy(findings->id, id, sizeof findings->id);
    findings->ids++;
    if (id[0] != chip->track)
        return false;
    findings->on_cylinder++;
    if (!wd_is_type1(chip->command)) {
        if (id[2] != chip->sector)
            return false;
        findings->numbered++;
        if (!side_matches(chip, id[1]))
            return false;
    }
    findings->matched++;
    return true;
}

/* With L clear, the 1795 and 1797 read the length codes 0 to 3 as 256, 512, 1024 and 128. */
static uint32_t sector_size(const fdc_wd179x *chip, uint8_t code) {
    bool shifted = chip->has_side_output && !(chip->command & FDC_WD_FLAG_SIDE);
    return 128U << ((code + shifted) & 3);
}

static void check_id(fdc_wd179x *chip, fdc_cable *cable) {
    uint8_t id[ID_BYTES];
    fdc_channel_read(&chip->channel, cable, id, sizeof id);
    if (!id_matches(chip, id)) {
        find_id(chip, cable);
        return;
    }
    if (chip->channel.crc) {
        chip->status |= FDC_WD_CRC_ERROR;
        chip->findings.bad_crc++;
        find_id(chip, cable);
        return;
    }
    chip->status &= ~FDC_WD_CRC_ERROR;
    chip->size = sector_size(chip, id[3]);
    if (wd_is_type1(chip->command))
        fdc_wd_finish(chip, cable, 0);
    else if (!(chip->command & (FDC_WD_WRITE_SECTOR ^ FDC_WD_READ_SECTOR)))
        wd_enter(chip, WD_FIND_DATA, fdc_channel_hunt_data(&chip->channel, cable));
    else
        wd_enter(chip, WD_GAP_TO_REQUEST, fdc_channel_skip(&chip->channel, BYTES_TO_REQUEST));
}

static void after_data_hunt(fdc_wd179x *chip, fdc_cable *cable) {
    if (!chip->channel.found || !fdc_mark_is_data(chip->channel.mark)) {
        /* The VG93 passes over an ID that comes in the data's place (word 213). */
        if (chip->channel.mark > FDC_MARK_DATA && !fdc_wd179x_is_vg93(chip))
            after_id_hunt(chip, cable);
        else
            find_id(chip, cable);
        return;
    }
    chip->status |= fdc_mark_is_deleted(chip->channel.mark) ? FDC_WD_DELETED : 0;
    wd_enter(chip, WD_READ_DATA, fdc_channel_skip(&chip->channel, 1));
}

static void read_byte(fdc_wd179x *chip, fdc_cable *cable) {
    uint8_t byte;
    fdc_channel_read(&chip->channel, cable, &byte, 1);
    wd_deliver(chip, byte);
    chip->count++;
    chip->due = fdc_channel_skip(&chip->channel, 1);
}

static void read_address_byte(fdc_wd179x *chip, fdc_cable *cable) {
    read_byte(chip, cable);
    if (chip->count <= sizeof chip->findings.id)
        chip->findings.id[chip->count - 1] = chip->data;
    /* The end waits a byte, as hosts leave their loop at INTRQ without looking at DRQ. */
    if (chip->count == ID_BYTES)
        chip->state = WD_LAST_BYTE_DELAY;
}

static void end_read_address(fdc_wd179x *chip, fdc_cable *cable) {
    chip->sector = chip->findings.id[0];
    chip->findings.ids = chip->findings.matched = 1;
    chip->findings.bad_crc = chip->channel.crc != 0;
    fdc_wd_finish(chip, cable, chip->channel.crc ? FDC_WD_CRC_ERROR : 0);
}

static void go_to_crc_after_last_byte(fdc_wd179x *chip) {
    if (chip->count == chip->size)
        wd_enter(chip, WD_READ_CRC, fdc_channel_skip(&chip->channel, 1));
}

static void end_sector(fdc_wd179x *chip, fdc_cable *cable) {
    if (chip->command & FDC_WD_FLAG_MULTIPLE) {
        chip->sector++;
        if (fdc_wd179x_is_vg93(chip))
            fdc_channel_skip(&chip->channel, VG93_COUNT_BYTES);
        fdc_wd_start_search(chip, cable);
    } else {
        fdc_wd_finish(chip, cable, 0);
    }
}

static void check_data_crc(fdc_wd179x *chip, fdc_cable *cable) {
    uint8_t crc[2];
    fdc_channel_read(&chip->channel, cable, crc, sizeof crc);
    if (chip->channel.crc)
        fdc_wd_finish(chip, cable, FDC_WD_CRC_ERROR);
    else
        end_sector(chip, cable);
}

static void write_lead_in(fdc_wd179x *chip, fdc_cable *cable) {
    uint8_t mark = chip->command & FDC_WD_FLAG_DELETED ? FDC_MARK_DELETED : FDC_MARK_DATA;
    wd_enter(chip, WD_WRITE_LEAD_IN,
             fdc_channel_write_lead_in(&chip->channel, cable, chip->count++, mark));
    if (chip->count >= fdc_lead_in_bytes(chip->channel.encoding)) {
        chip->count = 0;
        chip->state = WD_WRITE_DATA;
    }
}

void fdc_wd_first_byte_came(fdc_wd179x *chip) {
    unsigned rest = fdc_gap2_bytes(chip->channel.encoding) - BYTES_TO_DEADLINE;
    wd_enter(chip, WD_GAP_TO_GATE, fdc_channel_skip(&chip->channel, rest));
}

static void write_byte(fdc_wd179x *chip, fdc_cable *cable) {
    chip->due = fdc_channel_write(&chip->channel, cable, wd_take(chip));
    chip->drq = ++chip->count < chip->size;
    if (!chip->drq) {
        chip->count = 0;
        chip->state = WD_WRITE_TAIL;
    }
}

static void write_tail(fdc_wd179x *chip, fdc_cable *cable) {
    unsigned index = chip->count++;
    if (index < 2) {
        chip->due = fdc_channel_write_crc(&chip->channel, cable);
    } else if (index == 2) {
        chip->due = fdc_channel_write(&chip->channel, cable, TAIL_BYTE);
    } else {
        fdc_channel_close_gate(&chip->channel, cable);
        end_sector(chip, cable);
    }
}

void fdc_wd_sector_event(fdc_wd179x *chip, fdc_cable *cable) {
    fdc_channel *channel = &chip->channel;
    switch (chip->state) {
    case WD_FIND_ID:
        after_id_hunt(chip, cable);
        break;
    case WD_READ_ID:
        check_id(chip, cable);
        break;
    case WD_FIND_DATA:
        after_data_hunt(chip, cable);
        break;
    case WD_READ_ADDRESS:
        read_address_byte(chip, cable);
        break;
    case WD_LAST_BYTE_DELAY:
        end_read_address(chip, cable);
        break;
    case WD_READ_DATA:
        read_byte(chip, cable);
        go_to_crc_after_last_byte(chip);
        break;
    case WD_READ_CRC:
        check_data_crc(chip, cable);
        break;
    case WD_GAP_TO_REQUEST:
        chip->drq = true;
        wd_enter(chip, WD_GAP_TO_DEADLINE,
                 fdc_channel_skip(channel, BYTES_TO_DEADLINE - BYTES_TO_REQUEST));
        break;
    case WD_GAP_TO_DEADLINE:
        wd_note_lost_data(chip);
        fdc_wd_finish(chip, cable, 0);
        break;
    case WD_GAP_TO_GATE:
        if (fdc_wd_open_gate(chip, cable, false))
            write_lead_in(chip, cable);
        break;
    case WD_WRITE_LEAD_IN:
        write_lead_in(chip, cable);
        break;
    case WD_WRITE_DATA:
        write_byte(chip, cable);
        break;
    default:
        write_tail(chip, cable);
    }
}

void fdc_wd179x_write_ahead(fdc_wd179x *chip, fdc_cable *cable, fdc_time limit) {
    unsigned zeros = fdc_preamble_bytes(chip->channel.encoding);
    if (chip->state == WD_WRITE_LEAD_IN && chip->count < zeros)
        chip->count += fdc_channel_repeat(&chip->channel, cable, 0, zeros - chip->count,
                                          FDC_MIN(limit, chip->index_due), &chip->due);
}

fdc_block fdc_wd179x_read_block(fdc_wd179x *chip, fdc_cable *cable, uint8_t *bytes, size_t count) {
    if (chip->state != WD_READ_DATA || chip->drq)
        return (fdc_block){0};
    fdc_block block =
        fdc_channel_plan(&chip->channel, FDC_MIN(count, chip->size - chip->count), chip->index_due);
    if (block.count) {
        chip->due = fdc_channel_read_block(&chip->channel, cable, bytes, block.count);
        cable->now = fdc_block_end(&block);
        chip->data = bytes[block.count - 1];
        chip->count += block.count;
        chip->findings.bytes += block.count;
        go_to_crc_after_last_byte(chip);
    }
    return block;
}

fdc_block fdc_wd_write_sector_block(fdc_wd179x *chip, fdc_cable *cable, const uint8_t *bytes,
                                    size_t count) {
    size_t requests = chip->size - chip->count - 1;
    fdc_block block = fdc_channel_plan(&chip->channel, FDC_MIN(count, requests), chip->index_due);
    if (block.count) {
        chip->due = fdc_channel_write_block(&chip->channel, cable, chip->data, bytes, block.count);
        cable->now = fdc_block_end(&block);
        chip->count += block.count;
    }
    return block;
}
