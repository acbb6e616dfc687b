/* The Western Digital FD179x family and its clone, the KR1818VG93: all eleven commands, at 1 or 2
 * MHz. The owner moves `cable->now` to `fdc_wd179x_due` and calls `fdc_wd179x_event`, until the
 * time of its next access. The struct holds no pointer: a snapshot is a copy. Not modelled: write
 * precompensation, the TEST pin, the few microseconds that a register takes to read back, and the
 * inverted bus of the 1791 and 1795, which a board's buffers undo.
 *
 * chips/wd179x/ holds this chip's registers, and a file for each type of command.
 * May use: chips. */
#ifndef FDC_CHIPS_WD179X_H
#define FDC_CHIPS_WD179X_H

#include "../channel.h"

enum {
    FDC_WD_BUSY = 0x01,
    FDC_WD_INDEX = 0x02, /* Type I */
    FDC_WD_DRQ = 0x02,
    FDC_WD_TRACK00 = 0x04, /* Type I */
    FDC_WD_LOST_DATA = 0x04,
    FDC_WD_CRC_ERROR = 0x08,
    FDC_WD_SEEK_ERROR = 0x10, /* Type I */
    FDC_WD_NOT_FOUND = 0x10,
    FDC_WD_HEAD_LOADED = 0x20, /* Type I */
    FDC_WD_DELETED = 0x20,     /* reads */
    FDC_WD_WRITE_FAULT = 0x20, /* writes */
    FDC_WD_WRITE_PROTECT = 0x40,
    FDC_WD_NOT_READY = 0x80,
};

typedef enum {
    FDC_WD_RESTORE = 0x00,
    FDC_WD_SEEK = 0x10,
    FDC_WD_STEP = 0x20,
    FDC_WD_STEP_IN = 0x40,
    FDC_WD_STEP_OUT = 0x60,
    FDC_WD_READ_SECTOR = 0x80,
    FDC_WD_WRITE_SECTOR = 0xA0,
    FDC_WD_READ_ADDRESS = 0xC0,
    FDC_WD_FORCE_INTERRUPT = 0xD0,
    FDC_WD_READ_TRACK = 0xE0,
    FDC_WD_WRITE_TRACK = 0xF0,
} fdc_wd_command;

enum {
    FDC_WD_FLAG_UPDATE = 0x10,    /* u */
    FDC_WD_FLAG_HEAD_LOAD = 0x08, /* h */
    FDC_WD_FLAG_VERIFY = 0x04,    /* V */
    FDC_WD_FLAG_MULTIPLE = 0x10,  /* m */
    FDC_WD_FLAG_SIDE = 0x08,      /* S; L on the 1795 and 1797 */
    FDC_WD_FLAG_SETTLE = 0x04,    /* E */
    FDC_WD_FLAG_COMPARE = 0x02,   /* C; U on the 1795 and 1797 */
    FDC_WD_FLAG_DELETED = 0x01,   /* a0 */

    FDC_WD_ON_READY = 0x01, /* Force Interrupt's I0 to I3 */
    FDC_WD_ON_NOT_READY = 0x02,
    FDC_WD_ON_INDEX = 0x04,
    FDC_WD_AT_ONCE = 0x08,

    FDC_WD_WRITE_A1 = 0xF5, /* Write Track's control bytes */
    FDC_WD_WRITE_C2 = 0xF6,
    FDC_WD_WRITE_CRC = 0xF7,

    FDC_WD_SEARCH_PULSES = 5, /* but see `fdc_wd179x_search_pulses` */
    FDC_WD_UNLOAD_PULSES = 15,
};

/* A1 and A0. */
typedef enum {
    FDC_WD_STATUS,
    FDC_WD_TRACK,
    FDC_WD_SECTOR,
    FDC_WD_DATA
} fdc_wd_register;

/* Inputs, true when they mean what their name says. */
typedef struct {
    bool reset, ready, head_engaged, fm;
} fdc_wd_pins;

typedef struct {
    bool has_side_output; /* the 1795 and 1797 */
    unsigned mhz;
    fdc_wd_pins pins;

    bool intrq, drq, head_load, inwards, tg43, side_output; /* outputs */
    uint8_t command, track, sector, data;

    /* The rest is the chip's own. */
    uint8_t status;
    bool type1_status;
    uint8_t conditions; /* of the last Force Interrupt */
    uint8_t state;
    fdc_time due, index_due;
    unsigned pulses; /* of the index, in a search or while idle */
    uint32_t count, size;
    uint8_t shift;
    bool after_crc;
    fdc_findings findings;
    fdc_channel channel;
    uint8_t old_status; /* what the VG93 goes on showing for a moment after a command */
    fdc_time old_status_until;
} fdc_wd179x;

/* Powers the chip on, held in reset. `mhz` is 1 or 2. */
void fdc_wd179x_init(fdc_wd179x *chip, bool has_side_output, unsigned mhz);
void fdc_wd179x_init_vg93(fdc_wd179x *chip, unsigned mhz);

static inline bool fdc_wd179x_is_vg93(const fdc_wd179x *chip) {
    return chip->channel.detector == FDC_DETECTOR_VG93;
}

/* The index pulse at which a search gives up. */
static inline unsigned fdc_wd179x_search_pulses(const fdc_wd179x *chip) {
    return FDC_WD_SEARCH_PULSES + fdc_wd179x_is_vg93(chip);
}

/* Gives the inputs their present levels. `head_changed`: another head or disk is now selected. */
void fdc_wd179x_set_pins(fdc_wd179x *chip, fdc_cable *cable, fdc_wd_pins pins, bool head_changed);

uint8_t fdc_wd179x_read(fdc_wd179x *chip, const fdc_cable *cable, fdc_wd_register reg);
void fdc_wd179x_write(fdc_wd179x *chip, fdc_cable *cable, fdc_wd_register reg, uint8_t value);

/* A read without its side effects. */
uint8_t fdc_wd179x_peek(const fdc_wd179x *chip, const fdc_cable *cable, fdc_wd_register reg);

static inline bool fdc_wd179x_busy(const fdc_wd179x *chip) {
    return chip->status & FDC_WD_BUSY;
}

static inline fdc_time fdc_wd179x_due(const fdc_wd179x *chip) {
    return chip->due < chip->index_due ? chip->due : chip->index_due;
}

void fdc_wd179x_event(fdc_wd179x *chip, fdc_cable *cable);

/* From when on an ID's mark can begin and be seen by the running command, if its search began no
 * earlier than now. FDC_NEVER if that is unknown. */
fdc_time fdc_wd179x_search_start(const fdc_wd179x *chip, const fdc_cable *cable);

/* Runs, as one, the coming events before `limit` that only write the same byte again. */
void fdc_wd179x_write_ahead(fdc_wd179x *chip, fdc_cable *cable, fdc_time limit);

/* Serves up to `count` coming data requests, each the moment it is made, with the clock left at
 * the last. The block's count is 0 where the chip must be served byte by byte. */
fdc_block fdc_wd179x_read_block(fdc_wd179x *chip, fdc_cable *cable, uint8_t *bytes, size_t count);
fdc_block fdc_wd179x_write_block(fdc_wd179x *chip, fdc_cable *cable, const uint8_t *bytes,
                                 size_t count);

static inline fdc_wd_command fdc_wd179x_decode(uint8_t opcode) {
    return (fdc_wd_command)(opcode & (opcode < 0x20 || opcode >= 0xC0 ? 0xF0 : 0xE0));
}

const char *fdc_wd179x_command_name(uint8_t opcode);

#endif
