/* Format Track: the IBM layout, as a row of segments that are written a byte at a time. */
#include "upd765_private.h"

enum {
    FORMAT_N = 2,
    FORMAT_SECTORS,
    FORMAT_GAP3,
    FORMAT_FILL
};

typedef enum {
    GAP_4A,
    INDEX_MARK,
    GAP_1,
    ID_MARK,
    ID,
    ID_CRC,
    GAP_2,
    DATA_MARK,
    DATA,
    DATA_CRC,
    GAP_3,
    GAP_4B,
} segment;

/* For the sectors and for gap 3, 0 means 256. */
static unsigned count_of(const fdc_upd765 *chip, unsigned place) {
    return chip->command[place] ? chip->command[place] : 256;
}

static uint32_t segment_length(const fdc_upd765 *chip) {
    fdc_encoding encoding = chip->channel.encoding;
    switch (chip->segment) {
    case GAP_4A:
        return encoding == FDC_FM ? 40 : 80;
    case GAP_1:
        return encoding == FDC_FM ? 26 : 50;
    case ID:
        return sizeof chip->id;
    case ID_CRC:
    case DATA_CRC:
        return 2;
    case GAP_2:
        return fdc_gap2_bytes(encoding);
    case DATA:
        return upd_sector_size(chip->command[FORMAT_N]);
    case GAP_3:
        return count_of(chip, FORMAT_GAP3);
    case GAP_4B:
        return UINT32_MAX;
    default:
        return fdc_lead_in_bytes(encoding);
    }
}

static void next_segment(fdc_upd765 *chip) {
    chip->count = 0;
    if (chip->segment != GAP_1 && chip->segment != GAP_3) {
        chip->segment++;
        return;
    }
    bool more = chip->sectors++ < count_of(chip, FORMAT_SECTORS) && !chip->terminal_count;
    chip->segment = more ? ID_MARK : GAP_4B;
    chip->request = more;
}

static fdc_time write_id_byte(fdc_upd765 *chip, fdc_cable *cable, unsigned index) {
    chip->id[index] = chip->data;
    chip->data = 0;
    chip->request = index + 1 < sizeof chip->id && !chip->terminal_count;
    return fdc_channel_write(&chip->channel, cable, chip->id[index]);
}

static uint8_t repeated_byte(const fdc_upd765 *chip) {
    return chip->segment == DATA ? chip->command[FORMAT_FILL]
                                 : fdc_gap_byte(chip->channel.encoding);
}

static fdc_time write_byte(fdc_upd765 *chip, fdc_cable *cable, unsigned index) {
    fdc_channel *channel = &chip->channel;
    switch (chip->segment) {
    case INDEX_MARK:
        return fdc_channel_write_lead_in(channel, cable, index, FDC_MARK_INDEX);
    case ID_MARK:
        return fdc_channel_write_lead_in(channel, cable, index, FDC_MARK_ID);
    case DATA_MARK:
        return fdc_channel_write_lead_in(channel, cable, index, FDC_MARK_DATA);
    case ID:
        return write_id_byte(chip, cable, index);
    case ID_CRC:
    case DATA_CRC:
        return fdc_channel_write_crc(channel, cable);
    default:
        return fdc_channel_write(channel, cable, repeated_byte(chip));
    }
}

void fdc_upd_format_event(fdc_upd765 *chip, fdc_cable *cable) {
    while (chip->count == segment_length(chip))
        next_segment(chip);
    if (chip->segment == ID && upd_host_was_late(chip))
        fdc_upd_finish(chip, cable, FDC_ST0_ABNORMAL);
    else
        upd_enter(chip, UPD_FORMAT, write_byte(chip, cable, chip->count++));
}

void fdc_upd_format_ahead(fdc_upd765 *chip, fdc_cable *cable, fdc_time limit) {
    const unsigned repeating =
        1 << GAP_4A | 1 << GAP_1 | 1 << GAP_2 | 1 << DATA | 1 << GAP_3 | 1 << GAP_4B;
    if (repeating >> chip->segment & 1)
        chip->count += fdc_channel_repeat(&chip->channel, cable, repeated_byte(chip),
                                          segment_length(chip) - chip->count, limit, &chip->due);
}

/* Only the last gap ends at the index: sectors that do not fit run on over the track's start. */
void fdc_upd_format_index(fdc_upd765 *chip, fdc_cable *cable) {
    if (chip->state == UPD_FORMAT) {
        if (chip->segment == GAP_4B)
            fdc_upd_finish(chip, cable, 0);
    } else if (fdc_upd_open_gate(chip, cable, true)) {
        chip->segment = GAP_4A;
        chip->count = 0;
        fdc_upd_format_event(chip, cable);
    }
}
