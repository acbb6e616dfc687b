/* Writes to the Beta128, in either mode: where a command begins, and what it is to change. */
#include "follow.h"

static void note_load(fdc_replay *replay, uint8_t reg, bool by_host) {
    replay->loads[reg] = (replay_load){replay->exchange.command, by_host,
                                       fdc_board_peek(replay->board, (fdc_register)reg)};
    if (reg != FDC_REG_DATA)
        replay->doubts &=
            ~(unsigned)(reg == FDC_REG_TRACK ? PART_TRACK_REGISTER : PART_SECTOR_REGISTER);
}

static void note_type1(fdc_replay *replay) {
    const fdc_wd179x *chip = &replay->board->chip.wd;
    const fdc_drive *drive = replay_drive(replay);
    fdc_wd_command command = replay_wd179x_command(replay);
    int steps = (command == FDC_WD_STEP ? chip->inwards : command == FDC_WD_STEP_IN) ? 1 : -1;
    if (command <= FDC_WD_SEEK)
        steps = command == FDC_WD_SEEK ? chip->data - chip->track : -(int)drive->cylinder;
    /* A wrong count takes the head along, and a Step does not put it right. */
    unsigned doubted = replay->doubts & PART_TRACK_REGISTER;
    replay->doubts &= ~PART_READY;
    note_load(replay, FDC_REG_TRACK, false);
    if (doubted && command >= FDC_WD_SEEK)
        replay->doubts |= command == FDC_WD_SEEK ? PART_HEAD : doubted;
    fdc_replay_note_move(replay, drive, steps, command == FDC_WD_RESTORE);
    if (command == FDC_WD_STEP) {
        replay->moves.step = replay->exchange.command;
        replay->moves.step_way = steps;
    }
}

static void note_transfer(fdc_replay *replay, const fdc_access *line) {
    const fdc_wd179x *chip = &replay->board->chip.wd;
    replay_exchange *exchange = &replay->exchange;
    fdc_wd_command command = replay_wd179x_command(replay);
    bool writes = command == FDC_WD_WRITE_SECTOR || command == FDC_WD_WRITE_TRACK;
    exchange->transfer = writes ? TRANSFER_WRITE : TRANSFER_READ;
    exchange->whole_track = command >= FDC_WD_READ_TRACK;
    exchange->id[ID_C] = chip->track;
    exchange->id[ID_R] = chip->sector;
    if (command == FDC_WD_READ_ADDRESS)
        exchange->transfer = TRANSFER_ID;
    else if (!exchange->whole_track)
        exchange->sector = chip->sector;
    replay->plan = fdc_replay_wd179x_ahead(replay, line, writes, replay->bytes);
    if (exchange->transfer == TRANSFER_ID
            ? replay->plan.count
            : !exchange->whole_track && exchange->command.opcode & FDC_WD_FLAG_MULTIPLE)
        note_load(replay, FDC_REG_SECTOR, false);
    if (replay_is_paced(replay) && replay->plan.status & FDC_WD_NOT_READY)
        fdc_replay_allow_unload(replay);
}

/* The search is about to start, or starts anew on another track. */
static void start_search(fdc_replay *replay, const fdc_access *line) {
    const fdc_wd179x *chip = &replay->board->chip.wd;
    fdc_wd_command command = replay_wd179x_command(replay);
    if (replay_is_paced(replay) && command == FDC_WD_READ_ADDRESS)
        fdc_replay_meet_id(replay, replay->bytes, replay->plan.count);
    else if (replay_is_paced(replay) && command == FDC_WD_READ_SECTOR)
        fdc_replay_meet_sector(replay, chip->track, chip->sector);
    else if (replay_is_paced(replay) && command == FDC_WD_READ_TRACK)
        fdc_replay_plan_track(replay, line);
    fdc_replay_keep_start(replay);
}

/* How far a command had come that Force Interrupt meets unwatched is not known to the moment. */
static void begin_interrupt(fdc_replay *replay, const fdc_access *access) {
    replay_exchange cut = replay->exchange;
    bool busy = replay->host->signals & FDC_SIGNAL_BUSY;
    bool at_once = access->time - cut.command.access.time < REPLAY_DENSE;
    fdc_replay_begin(replay, access, access->value);
    if (cut.end_seen || !cut.command.access.line || !replay_is_paced(replay))
        return;
    if (cut.command.opcode < FDC_WD_READ_SECTOR && (busy || at_once))
        replay->doubts |= PART_HEAD | PART_TRACK_REGISTER | PART_READY;
    replay->exchange.vague = cut.transfer && !replay->plan.requested && !at_once;
    replay->exchange.adrift = cut.adrift && cut.transfer && replay->plan.cut;
}

/* On the die such a command changes the running one's flags. The datasheet forbids the write, and
 * other controllers drop it, so a paced replay does too. */
static void write_ignored(fdc_replay *replay, const fdc_access *access) {
    replay_exchange *exchange = &replay->exchange;
    fdc_replay_end_stall(replay);
    if (!replay->board->chip.wd.pins.reset && !exchange->ignored.access.line)
        exchange->ignored = (replay_command){*access, fdc_host_now(replay->host),
                                             exchange->command.number, access->value, false};
    if (access->value < FDC_WD_READ_SECTOR)
        replay->moves.ignored = exchange->ignored;
    fdc_wd179x unchanged = replay->board->chip.wd;
    fdc_host_put(replay->host, FDC_REG_COMMAND, access->value);
    if (replay_is_paced(replay))
        replay->board->chip.wd = unchanged;
}

static void write_command(fdc_replay *replay, const fdc_access *access, const fdc_access *line) {
    const fdc_wd179x *chip = &replay->board->chip.wd;
    bool interrupt = replay_is_interrupt(access);
    replay->report.commands++;
    fdc_replay_end_stall(replay);
    replay->last_errors |= chip->status & (FDC_WD_NOT_FOUND | FDC_WD_CRC_ERROR);
    if (chip->pins.reset || (fdc_wd179x_busy(chip) && !interrupt)) {
        write_ignored(replay, access);
        return;
    }
    if (interrupt) {
        begin_interrupt(replay, access);
    } else {
        fdc_replay_begin(replay, access, access->value);
        replay->plan = (replay_plan){0};
        note_load(replay, FDC_REG_DATA, false);
        if (access->value < FDC_WD_READ_SECTOR)
            note_type1(replay);
        else
            note_transfer(replay, line);
    }
    fdc_host_put(replay->host, FDC_REG_COMMAND, access->value);
    if (!interrupt && !chip->findings.refused)
        replay->last_errors = 0;
    if (replay->exchange.transfer)
        start_search(replay, line);
    replay->shown = 0;
}

static void write_latch(fdc_replay *replay, const fdc_access *access, const fdc_access *line) {
    enum {
        RESTORE_AT_RESET = 0x03
    };
    const fdc_wd179x *chip = &replay->board->chip.wd;
    uint8_t changed = replay->board->latch ^ access->value;
    if (changed & FDC_BETA_RUN) {
        fdc_replay_begin(replay, access, RESTORE_AT_RESET);
        replay->exchange.command.reset = true;
        replay->plan = (replay_plan){0};
        note_load(replay, FDC_REG_SECTOR, false);
        note_type1(replay);
    }
    fdc_host_put(replay->host, FDC_REG_LATCH, access->value);
    replay->given_up = false;
    if (changed && replay->exchange.transfer && fdc_wd179x_busy(chip) && !chip->findings.bytes)
        start_search(replay, line);
}

void fdc_replay_wd179x_write(fdc_replay *replay, const fdc_access *access, const fdc_access *line) {
    if (access->reg == FDC_REG_COMMAND) {
        write_command(replay, access, line);
    } else if (access->reg == FDC_REG_LATCH) {
        write_latch(replay, access, line);
    } else {
        if (access->reg <= FDC_REG_DATA && !replay->board->chip.wd.drq)
            note_load(replay, access->reg, true);
        fdc_host_put(replay->host, access->reg, access->value);
    }
}
