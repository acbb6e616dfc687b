/* What the parts of the µPD765 share. Each state is named for what ends when `due` comes. */
#ifndef FDC_CHIPS_UPD765_PRIVATE_H
#define FDC_CHIPS_UPD765_PRIVATE_H

#include "../../base/bytes.h"
#include "upd765.h"

typedef enum {
    UPD_IDLE,
    UPD_TAKE_BYTE,
    UPD_LOAD_HEAD,
    UPD_WAIT_INDEX,

    /* From here on the channel sets the pace. */
    UPD_FIND_ID,
    UPD_READ_ID,
    UPD_FIND_DATA,
    UPD_READ_DATA,
    UPD_READ_CRC,
    UPD_GAP_TO_GATE,
    UPD_WRITE_LEAD_IN,
    UPD_WRITE_DATA,
    UPD_WRITE_TAIL,
    UPD_FORMAT,
} upd_state;

/* Places in a command, and in an ID. */
enum {
    UPD_OPCODE,
    UPD_SELECT,
    UPD_FIRST_ID_BYTE,
    UPD_EOT = 6,
    UPD_DTL = 8,
    UPD_STP = 8
};
enum {
    UPD_C,
    UPD_H,
    UPD_R,
    UPD_N
};
enum {
    UPD_SELECT_UNIT = 0x03,
    UPD_SELECT_HEAD = 0x04,
    UPD_SEARCH_PULSES = 2
};

static inline void upd_enter(fdc_upd765 *chip, upd_state state, fdc_time due) {
    chip->state = (uint8_t)state;
    chip->due = due;
}

static inline fdc_upd_command upd_command(const fdc_upd765 *chip) {
    return fdc_upd765_decode(chip->command[UPD_OPCODE]);
}

/* The datasheet's times are for 8 MHz. */
static inline fdc_time upd_time(const fdc_upd765 *chip, unsigned microseconds) {
    return FDC_US(microseconds) * 8 / chip->mhz;
}

static inline bool upd_is_write(const fdc_upd765 *chip) {
    return upd_command(chip) == FDC_UPD_WRITE_DATA || upd_command(chip) == FDC_UPD_WRITE_DELETED;
}

static inline bool upd_writes_disk(const fdc_upd765 *chip) {
    return upd_is_write(chip) || upd_command(chip) == FDC_UPD_FORMAT;
}

static inline bool upd_is_scan(const fdc_upd765 *chip) {
    return upd_command(chip) >= FDC_UPD_SCAN_EQUAL;
}

/* Enough for a seek, and for a search that has begun: the disk may be coasting. */
static inline bool upd_drive_turns(const fdc_drive *drive) {
    return fdc_drive_spins(drive) && !drive->unit.faults.not_ready;
}

static inline bool upd_drive_ready(const fdc_drive *drive) {
    return drive->motor && upd_drive_turns(drive);
}

static inline uint32_t upd_sector_size(uint8_t code) {
    return 128U << (code < 8 ? code : 8);
}

/* When something other than the running command next happens: a block must end before it. */
static inline fdc_time upd_next_disturbance(const fdc_upd765 *chip, const fdc_cable *cable) {
    fdc_time limit = FDC_MIN(chip->index_due, chip->poll_due);
    for (unsigned number = 0; number < FDC_MAX_UNITS; number++)
        limit = FDC_MIN(limit, chip->units[number].step_due);
    return cable->coast_end ? FDC_MIN(limit, cable->coast_end) : limit;
}

/* If the last request is still open, flags an overrun and withdraws it. */
static inline bool upd_host_was_late(fdc_upd765 *chip) {
    if (!chip->request)
        return false;
    chip->request = false;
    chip->st1 |= FDC_ST1_OVERRUN;
    if (!chip->findings.first_lost)
        chip->findings.first_lost = chip->findings.bytes + 1;
    return true;
}

/* upd765.c */
void fdc_upd_answer(fdc_upd765 *chip, const fdc_cable *cable, unsigned count);
void fdc_upd_finish(fdc_upd765 *chip, fdc_cable *cable, uint8_t st0);
bool fdc_upd_open_gate(fdc_upd765 *chip, fdc_cable *cable, bool whole_track);

/* upd765_command.c */
void fdc_upd_command_byte(fdc_upd765 *chip, const fdc_cable *cable, uint8_t value);
void fdc_upd_byte_taken(fdc_upd765 *chip, fdc_cable *cable);

/* upd765_seek.c */
void fdc_upd_start_seek(fdc_upd765 *chip, fdc_cable *cable);
void fdc_upd_seek_event(fdc_upd765 *chip, fdc_cable *cable, unsigned number);
void fdc_upd_schedule_poll(fdc_upd765 *chip, const fdc_cable *cable);
void fdc_upd_poll(fdc_upd765 *chip, const fdc_cable *cable);
unsigned fdc_upd_sense_interrupt(fdc_upd765 *chip);

/* upd765_search.c */
void fdc_upd_start_search(fdc_upd765 *chip, fdc_cable *cable);
void fdc_upd_search_event(fdc_upd765 *chip, fdc_cable *cable);
void fdc_upd_give_up(fdc_upd765 *chip, fdc_cable *cable);
void fdc_upd_end_sector(fdc_upd765 *chip, fdc_cable *cable);

/* upd765_data.c */
void fdc_upd_start_data(fdc_upd765 *chip, fdc_cable *cable);
void fdc_upd_cut_scan(fdc_upd765 *chip, fdc_cable *cable);
void fdc_upd_data_event(fdc_upd765 *chip, fdc_cable *cable);

/* upd765_format.c */
void fdc_upd_format_index(fdc_upd765 *chip, fdc_cable *cable);
void fdc_upd_format_ahead(fdc_upd765 *chip, fdc_cable *cable, fdc_time limit);
void fdc_upd_format_event(fdc_upd765 *chip, fdc_cable *cable);

#endif
