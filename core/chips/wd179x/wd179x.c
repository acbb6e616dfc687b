/* Registers, pins, Force Interrupt, and the steps that all commands share. */
#include "wd179x_private.h"

enum {
    BUSY_WORDS = 4,        /* from a write of the command to word 000 */
    DECODE_WORDS = 7,      /* and to the first that acts on it, 009 or 035 */
    VG93_START_WORDS = 17, /* from there to its search, word 128 */
    SETTLE_CYCLES = 30000,
    RESET_COMMAND = 0x03,
    LAST_OUTER_TRACK = 43
};

void fdc_wd179x_init(fdc_wd179x *chip, bool has_side_output, unsigned mhz) {
    *chip = (fdc_wd179x){.has_side_output = has_side_output,
                         .mhz = mhz,
                         .pins.reset = true,
                         .command = RESET_COMMAND,
                         .type1_status = true,
                         .due = FDC_NEVER,
                         .index_due = FDC_NEVER,
                         .channel = {.cell_time = 2000 / mhz, .detector = FDC_DETECTOR_WD179X}};
}

void fdc_wd179x_init_vg93(fdc_wd179x *chip, unsigned mhz) {
    fdc_wd179x_init(chip, false, mhz);
    chip->channel.detector = FDC_DETECTOR_VG93;
}

static void stop(fdc_wd179x *chip, fdc_cable *cable) {
    fdc_channel_close_gate(&chip->channel, cable);
    chip->status &= ~FDC_WD_BUSY;
    chip->pulses = 0;
    chip->old_status_until = 0;
    wd_enter(chip, WD_IDLE, FDC_NEVER);
}

/* A request stays up: only the data register or the next command ends it. */
void fdc_wd_finish(fdc_wd179x *chip, fdc_cable *cable, uint8_t status) {
    stop(chip, cable);
    chip->status |= status;
    chip->intrq = true;
}

/* False, with the command ended, if the drive answers the write gate with a fault. */
bool fdc_wd_open_gate(fdc_wd179x *chip, fdc_cable *cable, bool whole_track) {
    if (fdc_cable_drive(cable)->unit.faults.write_fault) {
        fdc_wd_finish(chip, cable, FDC_WD_WRITE_FAULT);
        return false;
    }
    fdc_channel_open_gate(&chip->channel, cable, whole_track);
    return true;
}

static void when_head_engaged(fdc_wd179x *chip, fdc_cable *cable) {
    if (!chip->pins.head_engaged) {
        wd_enter(chip, WD_WAIT_HLT, FDC_NEVER);
        return;
    }
    if (!wd_is_type1(chip->command))
        chip->tg43 = chip->track > LAST_OUTER_TRACK;
    fdc_wd_command command = fdc_wd179x_decode(chip->command);
    if ((command == FDC_WD_WRITE_SECTOR || command == FDC_WD_WRITE_TRACK) &&
        fdc_drive_protected(fdc_cable_drive(cable))) {
        fdc_wd_finish(chip, cable, FDC_WD_WRITE_PROTECT);
    } else if (command >= FDC_WD_READ_TRACK) {
        fdc_wd_start_track(chip, cable);
    } else {
        fdc_channel_tune(&chip->channel, cable);
        fdc_wd_start_search(chip, cable);
    }
}

static unsigned head_load_cycles(const fdc_wd179x *chip, bool settle) {
    if (settle)
        return SETTLE_CYCLES;
    return fdc_wd179x_is_vg93(chip) ? wd_word_cycles(chip, VG93_START_WORDS) : 0;
}

/* By way of an event, so that the board has seen HLD and the side output first. */
void fdc_wd_load_head(fdc_wd179x *chip, fdc_cable *cable, bool settle) {
    chip->head_load = true;
    wd_delay(chip, cable, WD_SETTLE, head_load_cycles(chip, settle));
}

static void start_transfer(fdc_wd179x *chip, fdc_cable *cable) {
    bool side = chip->has_side_output && chip->command & FDC_WD_FLAG_COMPARE;
    bool settle = chip->command & FDC_WD_FLAG_SETTLE;
    if (chip->head_load && side == chip->side_output && !head_load_cycles(chip, settle)) {
        when_head_engaged(chip, cable);
    } else {
        chip->side_output = side;
        fdc_wd_load_head(chip, cable, settle);
    }
}

static void decode(fdc_wd179x *chip, fdc_cable *cable) {
    if (wd_is_type1(chip->command)) {
        fdc_wd_start_type1(chip, cable);
    } else if (chip->findings.refused) {
        fdc_wd_finish(chip, cable, 0);
    } else {
        start_transfer(chip, cable);
    }
}

static void load_command(fdc_wd179x *chip, uint8_t opcode) {
    chip->command = opcode;
    if (chip->state != WD_DECODE)
        return;
    chip->type1_status = wd_is_type1(opcode);
    chip->findings = (fdc_findings){.refused = !chip->type1_status && !chip->pins.ready};
}

static void start(fdc_wd179x *chip, fdc_cable *cable, uint8_t opcode) {
    if (fdc_wd179x_is_vg93(chip)) {
        chip->old_status = fdc_wd179x_peek(chip, cable, FDC_WD_STATUS);
        chip->old_status_until = cable->now + FDC_US(wd_word_cycles(chip, BUSY_WORDS)) / chip->mhz;
    }
    chip->conditions = 0;
    chip->intrq = chip->drq = false;
    chip->status = FDC_WD_BUSY;
    wd_delay(chip, cable, WD_DECODE, wd_word_cycles(chip, DECODE_WORDS));
    load_command(chip, opcode);
}

static void force_interrupt(fdc_wd179x *chip, fdc_cable *cable, uint8_t opcode) {
    if (fdc_wd179x_busy(chip)) {
        stop(chip, cable);
    } else {
        chip->status = 0;
        chip->type1_status = true;
        chip->drq = false;
    }
    chip->command = opcode;
    chip->conditions = opcode & 0x0F;
    chip->intrq = opcode & FDC_WD_AT_ONCE;
}

static void hold_in_reset(fdc_wd179x *chip, fdc_cable *cable) {
    stop(chip, cable);
    chip->command = RESET_COMMAND;
    chip->status = chip->conditions = 0;
    chip->type1_status = true;
    chip->intrq = chip->drq = chip->head_load = chip->side_output = chip->tg43 = false;
}

void fdc_wd179x_set_pins(fdc_wd179x *chip, fdc_cable *cable, fdc_wd_pins pins, bool head_changed) {
    fdc_wd_pins before = chip->pins;
    chip->pins = pins;
    chip->index_due = fdc_drive_next_index(fdc_cable_drive(cable), cable->now);
    chip->channel.encoding = pins.fm ? FDC_FM : FDC_MFM;
    if (chip->state >= WD_FIND_ID && (head_changed || pins.fm != before.fm))
        chip->due = fdc_channel_retune(&chip->channel, cable);
    if (pins.ready != before.ready &&
        chip->conditions & (pins.ready ? FDC_WD_ON_READY : FDC_WD_ON_NOT_READY))
        chip->intrq = true;

    if (pins.reset) {
        hold_in_reset(chip, cable);
    } else if (before.reset) {
        chip->sector = 1;
        start(chip, cable, RESET_COMMAND);
    } else if (chip->state == WD_WAIT_HLT) {
        when_head_engaged(chip, cable);
    } else if (chip->channel.write_gate && fdc_cable_drive(cable)->unit.faults.write_fault) {
        fdc_wd_finish(chip, cable, FDC_WD_WRITE_FAULT);
    }
}

static uint8_t status_of(const fdc_wd179x *chip, const fdc_cable *cable) {
    const fdc_drive *drive = fdc_cable_drive(cable);
    if (cable->now < chip->old_status_until)
        return chip->old_status;
    uint8_t status = chip->status;
    if (!chip->pins.ready || chip->pins.reset)
        status |= FDC_WD_NOT_READY;
    if (!chip->type1_status)
        return status | (chip->drq ? FDC_WD_DRQ : 0);
    return status | (fdc_drive_index(drive, cable->now) ? FDC_WD_INDEX : 0) |
           (fdc_drive_track00(drive) ? FDC_WD_TRACK00 : 0) |
           (chip->head_load && chip->pins.head_engaged ? FDC_WD_HEAD_LOADED : 0) |
           (fdc_drive_protected(drive) ? FDC_WD_WRITE_PROTECT : 0);
}

uint8_t fdc_wd179x_peek(const fdc_wd179x *chip, const fdc_cable *cable, fdc_wd_register reg) {
    switch (reg) {
    case FDC_WD_STATUS:
        return status_of(chip, cable);
    case FDC_WD_TRACK:
        return chip->track;
    case FDC_WD_SECTOR:
        return chip->sector;
    default:
        return chip->data;
    }
}

static void serve_request(fdc_wd179x *chip) {
    chip->findings.bytes += chip->drq;
    chip->drq = false;
    if (chip->state == WD_GAP_TO_DEADLINE)
        fdc_wd_first_byte_came(chip);
}

uint8_t fdc_wd179x_read(fdc_wd179x *chip, const fdc_cable *cable, fdc_wd_register reg) {
    uint8_t value = fdc_wd179x_peek(chip, cable, reg);
    if (reg == FDC_WD_DATA)
        serve_request(chip);
    else if (reg == FDC_WD_STATUS && !(chip->conditions & FDC_WD_AT_ONCE))
        chip->intrq = false;
    return value;
}

void fdc_wd179x_write(fdc_wd179x *chip, fdc_cable *cable, fdc_wd_register reg, uint8_t value) {
    if (chip->pins.reset)
        return;
    if (reg == FDC_WD_DATA) {
        chip->data = value;
        serve_request(chip);
    } else if (reg == FDC_WD_TRACK) {
        chip->track = value;
    } else if (reg == FDC_WD_SECTOR) {
        chip->sector = value;
    } else if (fdc_wd179x_decode(value) == FDC_WD_FORCE_INTERRUPT) {
        force_interrupt(chip, cable, value);
    } else if (fdc_wd179x_busy(chip)) {
        load_command(chip, value);
    } else {
        start(chip, cable, value);
    }
}

static void index_pulse(fdc_wd179x *chip, fdc_cable *cable) {
    chip->index_due = fdc_drive_next_index(fdc_cable_drive(cable), cable->now);
    chip->pulses++;
    if (chip->conditions & FDC_WD_ON_INDEX)
        chip->intrq = true;
    if (chip->state == WD_IDLE && chip->pulses >= FDC_WD_UNLOAD_PULSES)
        chip->head_load = false;
    else if (chip->state == WD_FIND_ID && chip->pulses >= fdc_wd179x_search_pulses(chip))
        fdc_wd_finish(chip, cable, FDC_WD_NOT_FOUND);
    else if (chip->state == WD_WAIT_TO_READ || chip->state == WD_WAIT_TO_WRITE ||
             chip->state >= WD_READ_TRACK)
        fdc_wd_track_index(chip, cable);
}

void fdc_wd179x_event(fdc_wd179x *chip, fdc_cable *cable) {
    if (chip->index_due <= chip->due)
        index_pulse(chip, cable);
    else if (chip->state >= WD_READ_TRACK || chip->state == WD_FIRST_BYTE_DELAY)
        fdc_wd_track_event(chip, cable);
    else if (chip->state >= WD_FIND_ID)
        fdc_wd_sector_event(chip, cable);
    else if (chip->state == WD_SETTLE)
        when_head_engaged(chip, cable);
    else if (chip->state == WD_DECODE)
        decode(chip, cable);
    else
        fdc_wd_seek_event(chip, cable);
}

fdc_time fdc_wd179x_search_start(const fdc_wd179x *chip, const fdc_cable *cable) {
    fdc_time lead = fdc_channel_hunt_lead(&chip->channel);
    if (!chip->pins.head_engaged && chip->state < WD_FIND_ID)
        return FDC_NEVER;
    if (chip->state == WD_DECODE && !wd_is_type1(chip->command) && !chip->findings.refused)
        return chip->due + lead +
               FDC_US(head_load_cycles(chip, chip->command & FDC_WD_FLAG_SETTLE)) / chip->mhz;
    if (chip->state == WD_SETTLE)
        return chip->due + lead;
    return chip->state == WD_FIND_ID ? cable->now + lead : FDC_NEVER;
}

fdc_block fdc_wd179x_write_block(fdc_wd179x *chip, fdc_cable *cable, const uint8_t *bytes,
                                 size_t count) {
    fdc_block block = {0};
    if (!chip->drq && chip->state == WD_WRITE_DATA)
        block = fdc_wd_write_sector_block(chip, cable, bytes, count);
    else if (!chip->drq && chip->state == WD_WRITE_TRACK)
        block = fdc_wd_write_track_block(chip, cable, bytes, count);
    if (block.count) {
        chip->data = bytes[block.count - 1];
        chip->findings.bytes += block.count;
    }
    return block;
}

const char *fdc_wd179x_command_name(uint8_t opcode) {
    static const char *const names[] = {"Restore",      "Seek",
                                        "Step",         "Step",
                                        "Step In",      "Step In",
                                        "Step Out",     "Step Out",
                                        "Read Sector",  "Read Sector",
                                        "Write Sector", "Write Sector",
                                        "Read Address", "Force Interrupt",
                                        "Read Track",   "Write Track"};
    return names[opcode >> 4];
}
