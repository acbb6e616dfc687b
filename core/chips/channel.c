#include "channel.h"

#include <string.h>

#include "../base/bytes.h"
#include "../media/crc.h"
#include "channel_private.h"
#include "defects_private.h"
#include "detector_private.h"

static uint64_t position_at(const fdc_channel *channel, fdc_time time) {
    fdc_time turned = time + channel->lead;
    if (channel->even_time)
        return turned / channel->even_time;
    return turned / channel->period * channel->length +
           turned % channel->period * channel->length / channel->period;
}

fdc_time fdc_channel_due(const fdc_channel *channel) {
    if (channel->even_time)
        return channel->position * channel->even_time - channel->lead;
    return channel->position / channel->length * channel->period - channel->lead +
           fdc_cell_offset(channel->position % channel->length, channel->period, channel->length);
}

static uint32_t nominal_length(const fdc_channel *channel) {
    return (uint32_t)(channel->period / channel->cell_time);
}

static void run_at(fdc_channel *channel, uint32_t length, fdc_time now) {
    channel->length = length;
    channel->even_time = channel->period % length ? 0 : (uint32_t)(channel->period / length);
    channel->position = position_at(channel, now);
}

void fdc_channel_tune(fdc_channel *channel, const fdc_cable *cable) {
    const fdc_drive *drive = fdc_cable_drive(cable);
    const fdc_track *track = fdc_drive_spins(drive) ? fdc_cable_track(cable) : NULL;
    channel->period = drive->period;
    /* One revolution more, so that a read can always look back. */
    channel->lead = drive->lead + drive->period;
    channel->locked = track && fdc_rate_locks(track->length, nominal_length(channel));
    run_at(channel, channel->locked ? track->length : nominal_length(channel), cable->now);
    channel->hunt_limit = 0;
    channel->flaw_count = channel->locked ? fdc_locate_defects(cable, channel->flaws) : 0;
}

/* Its track is NULL where the separator sees no flux. */
static inline fdc_reader reader_of(const fdc_channel *channel, const fdc_cable *cable) {
    const fdc_track *track = channel->locked ? fdc_cable_track(cable) : NULL;
    return (fdc_reader){track && track->length == channel->length ? track : NULL,
                        fdc_cable_drive(cable)->unit.seed << 1 | 1, channel->flaws,
                        channel->flaw_count, fdc_detector_loose_cells(channel->detector)};
}

static fdc_time hunt_until(fdc_channel *channel, const fdc_cable *cable, uint64_t limit) {
    fdc_reader reader = reader_of(channel, cable);
    fdc_mark mark;
    fdc_track_need(fdc_cable_track(cable));
    channel->hunt_limit = limit;
    channel->found = reader.track && fdc_detect_mark(channel, &reader, limit, &mark);
    channel->position = channel->found ? mark.end : limit;
    if (channel->found) {
        channel->mark = mark.byte;
        channel->crc = mark.crc;
    }
    return fdc_channel_due(channel);
}

/* It overlaps its own start, where a mark may have come too soon to be seen. */
fdc_time fdc_channel_hunt(fdc_channel *channel, const fdc_cable *cable) {
    const unsigned overlap = 32 * 16;
    channel->hunts_data = false;
    return hunt_until(channel, cable, channel->position + channel->length + overlap);
}

fdc_time fdc_channel_hunt_lead(const fdc_channel *channel) {
    return (fdc_time)fdc_detector_lead_bytes(channel) * fdc_byte_cells(channel->encoding) *
           channel->cell_time;
}

fdc_time fdc_channel_hunt_data(fdc_channel *channel, const fdc_cable *cable) {
    fdc_encoding encoding = channel->encoding;
    unsigned skipped = 0, last = fdc_data_window_bytes(encoding);
    if (channel->detector == FDC_DETECTOR_VG93) { /* the mark is byte 25 to 48, in FM 7 to 23 */
        skipped = encoding == FDC_FM ? 4 : 17;
        last = encoding == FDC_FM ? 23 : 48;
    }
    uint64_t byte_cells = fdc_byte_cells(encoding);
    uint64_t limit = channel->position + (last - fdc_mark_bytes(encoding)) * byte_cells + 1;
    channel->position += skipped * byte_cells;
    channel->hunts_data = true;
    return hunt_until(channel, cable, limit);
}

fdc_time fdc_channel_retune(fdc_channel *channel, fdc_cable *cable) {
    uint64_t passing = position_at(channel, cable->now);
    uint64_t target = channel->hunt_limit ? channel->hunt_limit : channel->position;
    uint64_t ahead = target > passing ? target - passing : 0;
    bool hunting = channel->hunt_limit;
    fdc_channel_tune(channel, cable);
    if (hunting)
        return hunt_until(channel, cable, channel->position + ahead + 1);
    channel->position += ahead;
    return FDC_MAX(fdc_channel_due(channel), cable->now);
}

fdc_time fdc_channel_skip(fdc_channel *channel, unsigned bytes) {
    channel->hunt_limit = 0;
    channel->position += (uint64_t)bytes * fdc_byte_cells(channel->encoding);
    return fdc_channel_due(channel);
}

void fdc_channel_read(fdc_channel *channel, const fdc_cable *cable, uint8_t *bytes, size_t count) {
    fdc_reader reader = reader_of(channel, cable);
    uint64_t start = channel->position - count * fdc_byte_cells(channel->encoding);
    if (reader.track && channel->encoding == FDC_MFM && count <= 3) { /* one window of cells */
        uint32_t bits = fdc_gather_bits(fdc_read_cells(&reader, start));
        for (size_t i = 0; i < count; i++, bits <<= 8) {
            bytes[i] = (uint8_t)(bits >> 24);
            channel->crc = fdc_crc_byte(channel->crc, bytes[i]);
        }
        return;
    }
    if (reader.track)
        fdc_read_bytes(&reader, channel->encoding, start, bytes, count);
    else
        memset(bytes, 0, count);
    channel->crc = fdc_crc(channel->crc, bytes, count);
}

/* Either sync pattern realigns the bytes wherever it shows, in ordinary data too. Returns how
 * many cells on the next byte ends. */
static unsigned next_mfm_boundary(const fdc_reader *reader, uint64_t position) {
    uint64_t cells = fdc_read_cells(reader, position - 16);
    unsigned count = 1;
    for (; count < 16; count++) {
        uint16_t window = (uint16_t)(cells >> (48 - count) & ~reader->loose_cells);
        if (window == FDC_MFM_A1 || window == FDC_MFM_C2)
            break;
    }
    return count;
}

static unsigned next_fm_boundary(const fdc_reader *reader, uint64_t position) {
    fdc_mark mark;
    if (fdc_find_mark(reader, FDC_FM, position - 31, position, &mark) ||
        fdc_find_index_mark(reader, FDC_FM, position - 31, position, &mark))
        return (unsigned)(mark.end - position);
    /* The separator centres its windows on the flux. */
    uint32_t cells = (uint32_t)(fdc_read_cells(reader, position) >> 32);
    return cells && !(cells & 0x55555555) ? 31 : 32;
}

fdc_time fdc_channel_next_raw(fdc_channel *channel, const fdc_cable *cable, uint8_t *byte) {
    fdc_reader reader = reader_of(channel, cable);
    fdc_track_need(fdc_cable_track(cable));
    *byte = 0;
    if (!reader.track)
        return fdc_channel_skip(channel, 1);
    bool fm = channel->encoding == FDC_FM;
    unsigned byte_cells = fdc_byte_cells(channel->encoding), count;
    do { /* Half a byte or less is not handed over. */
        count = (fm ? next_fm_boundary : next_mfm_boundary)(&reader, channel->position);
        channel->position += count;
    } while (count <= byte_cells / 2);
    fdc_read_bytes(&reader, channel->encoding, channel->position - byte_cells, byte, 1);
    return fdc_channel_due(channel);
}

/* NULL where the drive passes no write current. */
static inline fdc_track *written_track(const fdc_channel *channel, fdc_cable *cable) {
    const fdc_drive *drive = fdc_cable_drive(cable);
    if (!fdc_drive_spins(drive) || fdc_drive_protected(drive))
        return NULL;
    return fdc_disk_writable(drive->unit.disk, drive->cylinder, fdc_cable_head(cable),
                             channel->length);
}

/* Writes all but the last `kept` queued cells. */
static inline void write_queue(fdc_channel *channel, fdc_cable *cable, unsigned kept) {
    if (channel->queued_count <= kept)
        return;
    fdc_track *track = written_track(channel, cable);
    uint64_t start = channel->position - channel->queued_count;
    if (track)
        fdc_track_put(track, (uint32_t)(start % channel->length), channel->queued_cells >> kept,
                      channel->queued_count - kept);
    channel->queued_count = kept;
}

void fdc_channel_flush(fdc_channel *channel, fdc_cable *cable) {
    if (channel->queued_count)
        write_queue(channel, cable,
                    (unsigned)(channel->position - position_at(channel, cable->now)));
}

void fdc_channel_open_gate(fdc_channel *channel, fdc_cable *cable, bool whole_track) {
    if (whole_track) {
        fdc_channel_tune(channel, cable);
        run_at(channel, nominal_length(channel), cable->now);
    }
    channel->write_gate = true;
    channel->previous_bit = false;
}

void fdc_channel_close_gate(fdc_channel *channel, fdc_cable *cable) {
    fdc_channel_flush(channel, cable);
    channel->queued_count = 0;
    channel->write_gate = false;
}

static fdc_time queue(fdc_channel *channel, fdc_cable *cable, uint32_t cells, uint8_t byte) {
    write_queue(channel, cable, 0);
    channel->queued_cells = cells;
    channel->queued_count = fdc_byte_cells(channel->encoding);
    channel->previous_bit = cells & 1;
    channel->crc = fdc_crc_byte(channel->crc, byte);
    return fdc_channel_skip(channel, 1);
}

fdc_time fdc_channel_write_cells(fdc_channel *channel, fdc_cable *cable, uint32_t cells) {
    return queue(channel, cable, cells, fdc_decode_byte(channel->encoding, cells));
}

fdc_time fdc_channel_write(fdc_channel *channel, fdc_cable *cable, uint8_t byte) {
    return queue(channel, cable, fdc_encode_byte(channel->encoding, byte, channel->previous_bit),
                 byte);
}

/* Running the high byte through the CRC moves the low byte up. */
fdc_time fdc_channel_write_crc(fdc_channel *channel, fdc_cable *cable) {
    return fdc_channel_write(channel, cable, (uint8_t)(channel->crc >> 8));
}

fdc_time fdc_channel_write_lead_in(fdc_channel *channel, fdc_cable *cable, unsigned index,
                                   uint8_t mark) {
    unsigned zeros = fdc_preamble_bytes(channel->encoding);
    bool is_index = mark == FDC_MARK_INDEX;
    if (index < zeros)
        return fdc_channel_write(channel, cable, 0);
    if (index == zeros)
        channel->crc = FDC_CRC_PRESET;
    if (channel->encoding == FDC_FM)
        return fdc_channel_write_cells(
            channel, cable, fdc_fm_cells(mark, is_index ? FDC_FM_INDEX_CLOCK : FDC_FM_MARK_CLOCK));
    if (index + 1 < fdc_lead_in_bytes(FDC_MFM))
        return fdc_channel_write_cells(channel, cable, is_index ? FDC_MFM_C2 : FDC_MFM_A1);
    return fdc_channel_write(channel, cable, mark);
}

fdc_block fdc_channel_plan(const fdc_channel *channel, size_t count, fdc_time limit) {
    fdc_block block = {.start = fdc_channel_due(channel),
                       .period = channel->period,
                       .cell = (uint32_t)(channel->position % channel->length),
                       .length = channel->length,
                       .byte_cells = fdc_byte_cells(channel->encoding)};
    if (block.start >= limit || limit == FDC_NEVER)
        return block;
    uint64_t fitting = (position_at(channel, limit - 1) - channel->position) / block.byte_cells + 1;
    block.count = (uint32_t)FDC_MIN(count, fitting);
    return block;
}

fdc_time fdc_channel_read_block(fdc_channel *channel, const fdc_cable *cable, uint8_t *bytes,
                                size_t count) {
    channel->position += (count - 1) * fdc_byte_cells(channel->encoding);
    fdc_channel_read(channel, cable, bytes, count);
    return fdc_channel_skip(channel, 1);
}

fdc_writer fdc_channel_begin_run(fdc_channel *channel, fdc_cable *cable) {
    write_queue(channel, cable, 0);
    return (fdc_writer){written_track(channel, cable),
                        (uint32_t)(channel->position % channel->length), channel->encoding,
                        channel->crc, channel->previous_bit};
}

void fdc_channel_end_run(fdc_channel *channel, const fdc_writer *writer, size_t count) {
    channel->crc = writer->crc;
    channel->previous_bit = writer->previous_bit;
    channel->position += count * fdc_byte_cells(channel->encoding);
}

fdc_time fdc_channel_write_block(fdc_channel *channel, fdc_cable *cable, uint8_t first,
                                 const uint8_t *bytes, size_t count) {
    if (count == 1)
        return fdc_channel_write(channel, cable, first);
    fdc_writer writer = fdc_channel_begin_run(channel, cable);
    if (writer.track) {
        fdc_write_cells(&writer, fdc_encode_byte(writer.encoding, first, writer.previous_bit));
        fdc_write_bytes(&writer, bytes, count - 2);
    } else {
        writer.crc = fdc_crc(fdc_crc_byte(writer.crc, first), bytes, count - 2);
        writer.previous_bit = (count > 2 ? bytes[count - 3] : first) & 1;
    }
    fdc_channel_end_run(channel, &writer, count - 1);
    return fdc_channel_write(channel, cable, bytes[count - 2]);
}

uint32_t fdc_channel_repeat(fdc_channel *channel, fdc_cable *cable, uint8_t byte, size_t count,
                            fdc_time limit, fdc_time *due) {
    uint8_t bytes[1024];
    fdc_block block = fdc_channel_plan(channel, FDC_MIN(count, sizeof bytes), limit);
    if (block.count) {
        memset(bytes, byte, block.count);
        *due = fdc_channel_write_block(channel, cable, byte, bytes, block.count);
        cable->now = fdc_block_end(&block);
    }
    return block.count;
}
