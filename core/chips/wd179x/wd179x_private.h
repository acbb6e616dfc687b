/* What the parts of the WD179x share. Each state is named for what ends when `due` comes.
 * "Word n" is a word of the microcode on the KR1818VG93's die. Like that, the states look at the
 * command register whenever they branch, so a write to it changes a running command. */
#ifndef FDC_CHIPS_WD179X_PRIVATE_H
#define FDC_CHIPS_WD179X_PRIVATE_H

#include "wd179x.h"

typedef enum {
    WD_IDLE,
    WD_DECODE,
    WD_COUNT_TRACK,
    WD_STEP_DELAY,
    WD_ARRIVE,
    WD_SETTLE,
    WD_WAIT_HLT,
    WD_FIRST_BYTE_DELAY,
    WD_WAIT_TO_READ,
    WD_WAIT_TO_WRITE,

    /* From here on the channel sets the pace. */
    WD_FIND_ID,
    WD_READ_ID,
    WD_FIND_DATA,
    WD_READ_ADDRESS,
    WD_READ_DATA,
    WD_READ_CRC,
    WD_LAST_BYTE_DELAY,
    WD_GAP_TO_REQUEST,
    WD_GAP_TO_DEADLINE,
    WD_GAP_TO_GATE,
    WD_WRITE_LEAD_IN,
    WD_WRITE_DATA,
    WD_WRITE_TAIL,
    WD_READ_TRACK,
    WD_WRITE_TRACK,
    WD_WRITE_TRACK_CRC,
} wd_state;

static inline void wd_enter(fdc_wd179x *chip, wd_state state, fdc_time due) {
    chip->state = (uint8_t)state;
    chip->due = due;
}

/* Every delay is a count of clock cycles, which at 1 MHz are microseconds. */
static inline void wd_delay(fdc_wd179x *chip, const fdc_cable *cable, wd_state state,
                            unsigned cycles) {
    wd_enter(chip, state, cable->now + FDC_US(cycles) / chip->mhz);
}

/* A word of the microcode takes as long as a bit on the disk. */
static inline unsigned wd_word_cycles(const fdc_wd179x *chip, unsigned words) {
    return words * (chip->pins.fm ? 8 : 4);
}

static inline bool wd_is_type1(uint8_t opcode) {
    return opcode < FDC_WD_READ_SECTOR;
}

static inline void wd_note_lost_data(fdc_wd179x *chip) {
    chip->status |= FDC_WD_LOST_DATA;
    if (!chip->findings.first_lost)
        chip->findings.first_lost = chip->findings.bytes + 1;
}

/* Hands a byte to the host, over one that it has not taken. */
static inline void wd_deliver(fdc_wd179x *chip, uint8_t byte) {
    if (chip->drq)
        wd_note_lost_data(chip);
    chip->data = byte;
    chip->drq = true;
}

/* The host's byte, or a zero if it is late. */
static inline uint8_t wd_take(fdc_wd179x *chip) {
    if (!chip->drq)
        return chip->data;
    wd_note_lost_data(chip);
    return 0;
}

/* wd179x.c */
void fdc_wd_finish(fdc_wd179x *chip, fdc_cable *cable, uint8_t status);
void fdc_wd_load_head(fdc_wd179x *chip, fdc_cable *cable, bool settle);
bool fdc_wd_open_gate(fdc_wd179x *chip, fdc_cable *cable, bool whole_track);

/* wd179x_seek.c */
void fdc_wd_start_type1(fdc_wd179x *chip, fdc_cable *cable);
void fdc_wd_seek_event(fdc_wd179x *chip, fdc_cable *cable);

/* wd179x_sector.c */
void fdc_wd_start_search(fdc_wd179x *chip, fdc_cable *cable);
void fdc_wd_first_byte_came(fdc_wd179x *chip);
void fdc_wd_sector_event(fdc_wd179x *chip, fdc_cable *cable);
fdc_block fdc_wd_write_sector_block(fdc_wd179x *chip, fdc_cable *cable, const uint8_t *bytes,
                                    size_t count);

/* wd179x_track.c */
void fdc_wd_start_track(fdc_wd179x *chip, fdc_cable *cable);
void fdc_wd_track_event(fdc_wd179x *chip, fdc_cable *cable);
void fdc_wd_track_index(fdc_wd179x *chip, fdc_cable *cable);
fdc_block fdc_wd_write_track_block(fdc_wd179x *chip, fdc_cable *cable, const uint8_t *bytes,
                                   size_t count);

#endif
