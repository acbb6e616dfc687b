/* Writes to the µPD765's boards, in either mode: where a command begins, and what it is to do. */
#include <string.h>

#include "follow.h"

enum {
    READY_CHANGE_MASK = 0xF4,
    SELECT_BYTE = 1,
    FIRST_ID_BYTE = 2,
    TARGET_BYTE = 2
};

static replay_transfer transfer_of(uint8_t opcode) {
    switch (fdc_upd765_decode(opcode)) {
    case FDC_UPD_READ_DATA:
    case FDC_UPD_READ_DELETED:
    case FDC_UPD_READ_TRACK:
        return TRANSFER_READ;
    case FDC_UPD_READ_ID:
        return TRANSFER_ID;
    case FDC_UPD_WRITE_DATA:
    case FDC_UPD_WRITE_DELETED:
    case FDC_UPD_FORMAT:
        return TRANSFER_WRITE;
    case FDC_UPD_SCAN_EQUAL:
    case FDC_UPD_SCAN_LOW:
    case FDC_UPD_SCAN_HIGH:
        return TRANSFER_SCAN;
    default:
        return TRANSFER_NONE;
    }
}

static void plan_transfer(fdc_replay *replay, const fdc_access *line) {
    const fdc_upd765 *chip = &replay->board->chip.upd;
    replay_exchange *exchange = &replay->exchange;
    fdc_upd_command command = replay_upd765_command(replay);
    exchange->while_stepping =
        chip->units[chip->command[SELECT_BYTE] % FDC_MAX_UNITS].step_due != FDC_NEVER;
    exchange->whole_track = command == FDC_UPD_READ_TRACK || command == FDC_UPD_FORMAT;
    if (fdc_upd765_command_length(chip->command[0]) == sizeof chip->command) {
        memcpy(exchange->id, chip->command + FIRST_ID_BYTE, sizeof exchange->id);
        exchange->sector = exchange->whole_track ? REPLAY_NO_SECTOR : exchange->id[ID_R];
    }
    replay->plan = fdc_replay_upd765_ahead(replay, line, exchange->transfer, replay->bytes);
    if (replay_is_paced(replay) && exchange->transfer == TRANSFER_ID)
        fdc_replay_meet_id(replay, replay->plan.result + REPLAY_FIRST_ID_RESULT, ID_FIELDS);
    else if (replay_is_paced(replay) && exchange->transfer == TRANSFER_READ &&
             !exchange->whole_track)
        fdc_replay_meet_sector(replay, exchange->id[ID_C], exchange->id[ID_R]);
    fdc_replay_keep_start(replay);
}

/* The host has gone on to something else, so a seek's end that it never got was lost. */
static void give_up_seek_end(fdc_replay *replay) {
    if (replay->end_owed)
        fdc_ledger_settle(replay, KIND_NO_SEEK_END, true);
    replay->end_owed = 0;
}

/* Before the chip has taken the last byte. */
static void note_seek(fdc_replay *replay) {
    const fdc_upd765 *chip = &replay->board->chip.upd;
    bool to_track0 = replay_upd765_command(replay) == FDC_UPD_RECALIBRATE;
    uint8_t select = chip->command[SELECT_BYTE] % FDC_MAX_UNITS;
    uint8_t seek[] = {chip->command[0], select, to_track0 ? 0 : chip->command[TARGET_BYTE]};
    const fdc_drive *drive = &replay->board->cable.drives[select & chip->unit_mask];
    /* Some hosts repeat a Seek until it has ended. */
    if (memcmp(seek, replay->last_seek, sizeof seek) != 0)
        give_up_seek_end(replay);
    memcpy(replay->last_seek, seek, sizeof seek);
    int from = to_track0 ? (int)drive->cylinder : chip->units[select].cylinder;
    if (drive->unit.disk)
        fdc_replay_note_move(replay, drive, seek[TARGET_BYTE] - from, to_track0);
    else
        replay->moves.steps = 0;
    replay->moves.seek = replay->exchange.command;
}

void fdc_replay_await_seek_end(fdc_replay *replay, unsigned number) {
    const fdc_upd_unit *unit = &replay->board->chip.upd.units[number];
    while (unit->step_due != FDC_NEVER && fdc_host_step(replay->host, FDC_NEVER)) {
    }
}

/* The unit that Sense Interrupt Status would report, or NULL. */
static const fdc_upd_unit *next_interrupt(const fdc_replay *replay) {
    const fdc_upd765 *chip = &replay->board->chip.upd;
    for (unsigned number = 0; number < FDC_MAX_UNITS; number++)
        if (chip->units[number].interrupting)
            return &chip->units[number];
    return NULL;
}

static bool is_ready_change(uint8_t st0) {
    return (st0 & READY_CHANGE_MASK) == FDC_ST0_READY_CHANGED;
}

static void meet_seek_end(fdc_replay *replay, const fdc_access *line, unsigned number) {
    const fdc_upd_unit *unit = &replay->board->chip.upd.units[number];
    fdc_replay_await_seek_end(replay, number);
    if (unit->interrupting && unit->seek_busy && number == replay->last_seek[SELECT_BYTE] &&
        !(replay->plan.result[0] & (FDC_ST0_ABNORMAL | FDC_ST0_NOT_READY)))
        fdc_judge_seek_sensed(replay, line, unit->interrupted_at);
    if (replay->end_owed)
        fdc_ledger_settle(replay, KIND_NO_SEEK_END, false);
    replay->end_owed = 0;
}

/* Our seek has ended and the recording's has not. Its end may yet come. */
static void await_their_seek(fdc_replay *replay, const fdc_access *line, const fdc_upd_unit *unit) {
    if (!replay->end_owed)
        replay->end_owed = unit->interrupted_at;
    while (!replay_is_data(line, false))
        line++;
    if (fdc_host_now(replay->host) - replay->end_owed < REPLAY_SEEK_SLACK)
        replay_tolerate(replay, FDC_TOLERATED_TIMING);
    else
        fdc_replay_differ(replay, line, unit->st0, unit->st0 ^ line->value, FAULT_NEVER_CAME);
}

/* Which units report a ready change differs between boards, so one that only our chip has is
 * taken off it, and one that only the recording has is kept from it. False if our chip is not to
 * be shown this command. */
static bool prepare_sense(fdc_replay *replay, const fdc_access *line) {
    uint8_t st0 = replay->plan.result[0];
    const fdc_upd_unit *unit = next_interrupt(replay);
    if (is_ready_change(st0) && replay->plan.result_count > 1) {
        if (unit && unit->st0 == st0)
            return true;
        replay_tolerate(replay, FDC_TOLERATED_READY_CHANGE);
        return false;
    }
    if (st0 & FDC_ST0_SEEK_END)
        meet_seek_end(replay, line, st0 % FDC_MAX_UNITS);
    for (; (unit = next_interrupt(replay)) && is_ready_change(unit->st0) && replay->host->budget;
         replay_tolerate(replay, FDC_TOLERATED_READY_CHANGE)) {
        fdc_host_put(replay->host, FDC_REG_DATA, FDC_UPD_SENSE_INTERRUPT);
        fdc_replay_await_taking(replay);
        fdc_host_get(replay->host, FDC_REG_DATA);
        fdc_host_get(replay->host, FDC_REG_DATA);
    }
    if (st0 != FDC_ST0_INVALID)
        return true;
    replay->moves.last_wait = line->time;
    if (unit)
        await_their_seek(replay, line, unit);
    return !unit;
}

static bool begin_command(fdc_replay *replay, const fdc_access *access, const fdc_access *line) {
    replay->report.commands++;
    fdc_replay_begin(replay, access, access->value);
    replay->plan = (replay_plan){0};
    if (access->value != FDC_UPD_SENSE_INTERRUPT)
        return true;
    replay->plan = fdc_replay_upd765_ahead(replay, line, TRANSFER_NONE, NULL);
    if (!replay_is_paced(replay) || !replay->plan.result_count || prepare_sense(replay, line))
        return true;
    replay->skip_to_line = replay->plan.last_line;
    return false;
}

/* Whether the first status that shows a request, soon after `line`, is what the chip would show. */
static bool bears_out(const fdc_replay *replay, const fdc_access *line, bool replaced) {
    enum {
        MOST_LINES = 8
    };
    fdc_board trial = *replay->board;
    for (const fdc_access *next = line + 1; next < replay->end && next <= line + MOST_LINES;
         next++) {
        if (replaced && next == line + 1)
            fdc_board_run(&trial, trial.cable.now + next->time - line->time);
        else
            fdc_replay_run_taking(&trial);
        if (replay_is_data(next, false) || trial.chip.upd.phase == FDC_UPD_EXECUTION_PHASE)
            break;
        if (replay_is_data(next, true))
            fdc_board_write(&trial, FDC_REG_DATA, next->value);
        else if (next->reg == FDC_REG_STATUS && next->value & FDC_MSR_REQUEST)
            return !replay_differs(next, fdc_board_peek(&trial, FDC_REG_STATUS));
    }
    return false;
}

/* A byte that comes before the last one has been taken replaces it. That rule is an inference, so
 * it is applied only where the recording bears it out. */
static bool is_replaced(const fdc_replay *replay, const fdc_access *line) {
    fdc_time taking = replay->board->chip.upd.due - fdc_host_now(replay->host);
    return line->count == 1 && line + 1 < replay->end && replay_is_data(line + 1, true) &&
           line[1].time - line->time < taking && replay->parser.header.timed &&
           bears_out(replay, line, true) && !bears_out(replay, line, false);
}

/* A host may watch Track 0 for the end of a seek, which is then a poll like any other. */
static void meet_track0(fdc_replay *replay, const fdc_access *access, const fdc_access *line) {
    unsigned number = access->value % FDC_MAX_UNITS;
    if (replay->last_seek[SELECT_BYTE] != number || replay->last_seek[TARGET_BYTE])
        return;
    replay_plan answer = fdc_replay_upd765_ahead(replay, line, TRANSFER_NONE, NULL);
    if (answer.result_count && answer.result[0] & FDC_ST3_TRACK0)
        fdc_replay_await_seek_end(replay, number);
}

static void write_command_byte(fdc_replay *replay, const fdc_access *access,
                               const fdc_access *line) {
    const fdc_upd765 *chip = &replay->board->chip.upd;
    replay_exchange *exchange = &replay->exchange;
    if (!chip->command_count && !begin_command(replay, access, line))
        return;
    if (replay_is_paced(replay) && chip->command_count && chip->command[0] == FDC_UPD_SENSE_DRIVE)
        meet_track0(replay, access, line);
    fdc_host_put(replay->host, FDC_REG_DATA, access->value);
    uint8_t opcode = exchange->command.opcode = chip->command[0];
    bool complete = chip->command_count == fdc_upd765_command_length(opcode);
    if (complete && (opcode == FDC_UPD_SEEK || opcode == FDC_UPD_RECALIBRATE))
        note_seek(replay);
    if (complete && opcode == FDC_UPD_SPECIFY)
        replay->specify = exchange->command;
    if (replay_is_paced(replay) && !is_replaced(replay, line))
        fdc_replay_await_taking(replay);
    exchange->transfer = complete ? transfer_of(opcode) : TRANSFER_NONE;
    if (exchange->transfer) {
        give_up_seek_end(replay);
        plan_transfer(replay, line);
    }
}

void fdc_replay_upd765_write(fdc_replay *replay, const fdc_access *access, const fdc_access *line) {
    const fdc_board *board = replay->board;
    if (access->reg == FDC_REG_DATA && board->chip.upd.phase == FDC_UPD_COMMAND_PHASE) {
        write_command_byte(replay, access, line);
        return;
    }
    if (access->reg == FDC_REG_LATCH && (board->latch ^ access->value) & FDC_PLUS3_MOTOR)
        replay->motor_switched = access->time + 1;
    if (access->reg == FDC_REG_TERMINAL_COUNT)
        replay->plan.cut = true;
    fdc_host_put(replay->host, access->reg, access->value);
}
