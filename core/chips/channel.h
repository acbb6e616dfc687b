/* The bit-level half of a controller, shared by all chips: data separator, mark detector, CRC
 * and write encoder. It keeps one position on the track, that of the chip's next event.
 * A read looks back at the cells that have passed; a write queues the cells up to the position. */
#ifndef FDC_CHIPS_CHANNEL_H
#define FDC_CHIPS_CHANNEL_H

#include "../media/reader.h"
#include "drive.h"

/* Whose rules decide which address marks are seen. */
typedef enum {
    FDC_DETECTOR_IDEAL, /* every mark on the track */
    FDC_DETECTOR_WD179X,
    FDC_DETECTOR_VG93,
    FDC_DETECTOR_UPD765
} fdc_detector;

typedef struct {
    fdc_encoding encoding;
    uint32_t cell_time; /* of an MFM cell at the chip's clock */

    uint32_t length; /* cells a revolution, as the separator runs */
    bool locked;     /* it follows the track; otherwise it runs free and reads no flux */
    fdc_time period, lead;
    uint32_t even_time; /* of a cell, where that is whole nanoseconds and saves dividing; else 0 */
    uint64_t position;
    fdc_flaw flaws[FDC_MAX_DEFECTS];
    unsigned flaw_count;

    uint16_t crc;
    bool found; /* the last hunt ends at a mark, and not at its limit */
    uint8_t mark;
    uint64_t hunt_limit; /* 0 unless the position was set by a hunt */

    bool write_gate;
    bool previous_bit;
    uint32_t queued_cells;
    unsigned queued_count;

    fdc_detector detector;
    bool hunts_data; /* the last hunt was for the mark after an ID */
} fdc_channel;

/* Bytes that moved as one block: byte i was due `fdc_block_offset(block, i)` after `start`. */
typedef struct {
    fdc_time start, period;
    uint32_t cell, length, byte_cells;
    uint32_t count;
} fdc_block;

/* What a command met, from which its status follows and can be explained. */
typedef struct {
    uint32_t bytes;       /* moved to or from the host */
    uint32_t first_lost;  /* the number, from 1, of the first byte that the host was late for */
    uint16_t ids;         /* the IDs that passed in the last search */
    uint16_t on_cylinder; /* those with the wanted C */
    uint16_t numbered;    /* those with the wanted R as well */
    uint16_t matched;     /* those that matched in full */
    uint16_t bad_crc;     /* of the last kind, those with a wrong CRC */
    uint8_t id[4];        /* the last one */
    bool refused;         /* the drive was not ready when the command came */
} fdc_findings;

static inline fdc_time fdc_cell_offset(uint64_t cell, fdc_time period, uint32_t length) {
    return (cell * period + length - 1) / length;
}

static inline fdc_time fdc_block_offset(const fdc_block *block, uint32_t index) {
    uint64_t cell = block->cell + (uint64_t)index * block->byte_cells;
    return fdc_cell_offset(cell, block->period, block->length) -
           fdc_cell_offset(block->cell, block->period, block->length);
}

/* When its last byte is due. */
static inline fdc_time fdc_block_end(const fdc_block *block) {
    return block->start + fdc_block_offset(block, block->count - 1);
}

/* Locks onto the track under the selected head, at the cell that passes now. */
void fdc_channel_tune(fdc_channel *channel, const fdc_cable *cable);

/* The same in mid-field, after the head, the disk or the density has changed: the position stays
 * as many cells ahead as it was, and a hunt goes on over the new track. Call `fdc_channel_flush`
 * before the change. Returns when the position is due. */
fdc_time fdc_channel_retune(fdc_channel *channel, fdc_cable *cable);

/* When the position passes the head. */
fdc_time fdc_channel_due(const fdc_channel *channel);

/* Moves the position on by `bytes`, and returns when it is due. */
fdc_time fdc_channel_skip(fdc_channel *channel, unsigned bytes);

/* Moves the position past the next ID mark that the detector sees (the ideal one stops at any
 * mark), or on by about a revolution if there is none. Returns when it is due. */
fdc_time fdc_channel_hunt(fdc_channel *channel, const fdc_cable *cable);

/* How long before an ID's mark such a hunt must begin. */
fdc_time fdc_channel_hunt_lead(const fdc_channel *channel);

/* After an ID: moves the position past the next mark, or to the end of the data mark's window. */
fdc_time fdc_channel_hunt_data(fdc_channel *channel, const fdc_cable *cable);

/* The `count` bytes before the position, which join the CRC. */
void fdc_channel_read(fdc_channel *channel, const fdc_cable *cable, uint8_t *bytes, size_t count);

/* For Read Track: moves the position on by a byte, or to where a sync mark realigns the bytes.
 * Returns when it is due; `byte` is what the shift register holds then. */
fdc_time fdc_channel_next_raw(fdc_channel *channel, const fdc_cable *cable, uint8_t *byte);

/* Starts writing at the position. A whole track is written at the chip's own bit rate; a sector
 * takes the density of the track that it is on. */
void fdc_channel_open_gate(fdc_channel *channel, fdc_cable *cable, bool whole_track);

/* Stops writing at this moment, be it in mid-byte. */
void fdc_channel_close_gate(fdc_channel *channel, fdc_cable *cable);

/* Puts the queued cells that have passed the head onto the track. */
void fdc_channel_flush(fdc_channel *channel, fdc_cable *cable);

/* Each of these queues one byte, and returns when it has been written. */
fdc_time fdc_channel_write(fdc_channel *channel, fdc_cable *cable, uint8_t byte);
fdc_time fdc_channel_write_cells(fdc_channel *channel, fdc_cable *cable, uint32_t cells);
/* Called twice in a row, writes the field's CRC. */
fdc_time fdc_channel_write_crc(fdc_channel *channel, fdc_cable *cable);
/* Byte `index` of the `fdc_lead_in_bytes` that start a field: zeros, sync bytes, then `mark`. */
fdc_time fdc_channel_write_lead_in(fdc_channel *channel, fdc_cable *cable, unsigned index,
                                   uint8_t mark);

static inline unsigned fdc_lead_in_bytes(fdc_encoding encoding) {
    return fdc_preamble_bytes(encoding) + fdc_mark_bytes(encoding);
}

/* Plans a block of at most `count` byte events, the first at the position, all before `limit`. */
fdc_block fdc_channel_plan(const fdc_channel *channel, size_t count, fdc_time limit);

/* Each does what `count` (at least 1) reads or writes of one byte would do, and returns when the
 * next byte is due. A write takes `first`, then all but the last of `bytes`, as the data register
 * runs one byte ahead. */
fdc_time fdc_channel_read_block(fdc_channel *channel, const fdc_cable *cable, uint8_t *bytes,
                                size_t count);
fdc_time fdc_channel_write_block(fdc_channel *channel, fdc_cable *cable, uint8_t first,
                                 const uint8_t *bytes, size_t count);

/* Does what up to `count` events would do that each write `byte`, the first at the position and all
 * before `limit`. Returns how many, with the clock left at the last and `*due` at the next. */
uint32_t fdc_channel_repeat(fdc_channel *channel, fdc_cable *cable, uint8_t byte, size_t count,
                            fdc_time limit, fdc_time *due);

#endif
