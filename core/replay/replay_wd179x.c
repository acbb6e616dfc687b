/* Paced replay on the Beta128: commands, data and registers. */
#include "replay_private.h"

static bool is_poll(const fdc_access *access) {
    return !access->write && (access->reg == FDC_REG_STATUS || access->reg == FDC_REG_LATCH);
}

static bool is_command(const fdc_access *access) {
    return access->write && access->reg == FDC_REG_COMMAND;
}

static bool is_interrupt(const fdc_access *command) {
    return fdc_wd179x_decode(command->value) == FDC_WD_FORCE_INTERRUPT;
}

/* What the recording holds of a transfer that starts at `line`. Fills `bytes` unless it is NULL. */
static replay_plan look_ahead(const fdc_replay *replay, const fdc_access *line, uint8_t *bytes) {
    fdc_time byte_time = FDC_US(32) / replay->board->model.mhz << replay->board->chip.wd.pins.fm;
    replay_plan plan = {0};
    bool ended = false, absent = false;
    for (const fdc_access *next = line + 1; next < replay->end; next++) {
        if (is_command(next) && (ended || !is_interrupt(next)))
            break;
        /* Without a final status, a host that was away in mid-transfer counts as late. */
        absent |= plan.polled && next->time - next[-1].time - next[-1].span > byte_time;
        plan.late |= absent && !ended && next->reg == FDC_REG_DATA;
        if (replay_is_data(next, false)) {
            for (uint32_t i = 0; i < next->count && plan.count < REPLAY_MAX_BYTES;
                 i++, plan.count++)
                if (bytes)
                    bytes[plan.count] = next->value;
        } else if (is_poll(next)) {
            unsigned shown = fdc_replay_conditions_in(next, next->value, false);
            if (shown & REPLAY_DONE) {
                plan.has_status = true;
                plan.status = next->value & next->mask;
                plan.late = plan.status & FDC_WD_LOST_DATA;
                break;
            }
            if (shown & FDC_SIGNAL_DRQ && !plan.polled) {
                plan.polled = true;
                plan.count = 0;
            }
            ended |= shown & FDC_SIGNAL_INTRQ;
        }
    }
    return plan;
}

static void align(fdc_replay *replay) {
    const fdc_wd179x *chip = &replay->board->chip.wd;
    if (replay_wd179x_command(replay) == FDC_WD_READ_ADDRESS)
        fdc_replay_meet_id(replay, replay->bytes, replay->plan.count);
    else if (replay_wd179x_command(replay) == FDC_WD_READ_SECTOR)
        fdc_replay_meet_sector(replay, chip->track, chip->sector);
    else if (replay_wd179x_command(replay) == FDC_WD_READ_TRACK)
        fdc_replay_plan_track(replay);
    else
        replay->scanned = NULL;
}

static void write_command(fdc_replay *replay, const fdc_access *access, const fdc_access *line) {
    bool interrupt = is_interrupt(access);
    bool ignored = replay->host->signals & FDC_SIGNAL_BUSY && !interrupt;
    bool transfers = !ignored && !interrupt && access->value >= FDC_WD_READ_SECTOR;
    replay->report.commands++;
    fdc_replay_end_stall(replay);
    if (!ignored && !interrupt)
        replay->plan = (replay_plan){0};
    if (transfers)
        replay->plan = look_ahead(replay, line, replay->bytes);
    if (transfers && replay->plan.status & FDC_WD_NOT_READY)
        fdc_replay_allow_unload(replay);
    const fdc_wd179x *chip = &replay->board->chip.wd;
    replay->last_errors |= chip->status & (FDC_WD_NOT_FOUND | FDC_WD_CRC_ERROR);
    fdc_host_put(replay->host, FDC_REG_COMMAND, access->value);
    if (!ignored && !interrupt && !chip->findings.refused)
        replay->last_errors = 0;
    if (transfers)
        align(replay);
    if (!ignored) {
        replay->command_time = access->time;
        replay->shown = 0;
        replay->given_up = false;
    }
}

static bool transfers(const fdc_replay *replay, bool write) {
    fdc_wd_command command = replay_wd179x_command(replay);
    bool writes = command == FDC_WD_WRITE_SECTOR || command == FDC_WD_WRITE_TRACK;
    return replay->host->signals & FDC_SIGNAL_BUSY && command >= FDC_WD_READ_SECTOR &&
           writes == write;
}

static void compare_track_byte(fdc_replay *replay, const fdc_access *access, uint8_t got) {
    int16_t wanted = replay->track_bytes[replay->plan.taken];
    if (wanted != REPLAY_ANY_BYTE && replay_differs(access, (uint8_t)wanted))
        fdc_replay_data_differs(replay, access, (uint8_t)wanted);
    else if (wanted == REPLAY_ANY_BYTE && replay_differs(access, got))
        replay_tolerate(replay, FDC_TOLERATED_GAP_BYTES);
}

/* Only the datasheet's flow chart says that Restore clears the data register. */
static bool cleared_by_restore(const fdc_replay *replay, const fdc_access *access) {
    const fdc_wd179x *chip = &replay->board->chip.wd;
    return !chip->drq && !chip->data && !chip->findings.bytes && access->value == replay->last_data;
}

/* Whether the recording's chip, unlike ours, may be past a command whose length depends on the
 * angle when it is given the command at `line`. */
static bool may_have_ended(const fdc_replay *replay, const fdc_access *line) {
    const fdc_board *board = replay->board;
    if (replay_wd179x_command(replay) < FDC_WD_READ_SECTOR)
        return fdc_wd179x_search_start(&board->chip.wd, &board->cable) != FDC_NEVER;
    if (!fdc_wd179x_busy(&board->chip.wd) || line->value >= FDC_WD_READ_SECTOR ||
        replay->plan.requested)
        return false;
    /* No data follows, and the next status is of Type I. */
    replay_plan next = look_ahead(replay, line, NULL);
    return !next.polled && !next.count && next.status & FDC_WD_HEAD_LOADED;
}

/* A trace need not show how its host waited. Unless it has just seen the chip busy, the host is
 * taken to have waited wherever the times cannot tell. */
static void await_unwatched_end(fdc_replay *replay, const fdc_access *line) {
    /* A Seek's target comes first, and a read that ran on would overwrite it. */
    if (replay_is_data(line, true) && transfers(replay, false) && line + 1 < replay->end)
        line++;
    bool command = is_command(line);
    if (replay->waiting || (command && is_interrupt(line)))
        return;
    if (replay->parser.header.timed ? command && may_have_ended(replay, line)
                                    : command || replay_wd179x_command(replay) < FDC_WD_READ_SECTOR)
        fdc_replay_await(replay, REPLAY_DONE);
}

static void write_latch(fdc_replay *replay, uint8_t value) {
    bool changes = replay->board->latch != value;
    if (!(value & FDC_BETA_RUN))
        fdc_replay_end_stall(replay);
    fdc_host_put(replay->host, FDC_REG_LATCH, value);
    replay->given_up = false;
    /* HLT may have let the search start only now, or it is on another track. */
    if (changes && transfers(replay, false) && !fdc_board_findings(replay->board)->bytes)
        align(replay);
}

static void access_data(fdc_replay *replay, const fdc_access *access, const fdc_access *line) {
    replay_plan *plan = &replay->plan;
    fdc_replay_reach_data(replay, access, transfers(replay, access->write));
    await_unwatched_end(replay, line);
    if (access->write) {
        fdc_host_put(replay->host, FDC_REG_DATA, access->value);
    } else {
        uint8_t got = replay->board->chip.wd.data;
        if (replay_wd179x_command(replay) == FDC_WD_READ_TRACK && plan->taken < plan->count)
            compare_track_byte(replay, access, got);
        else if (replay_differs(access, got) && cleared_by_restore(replay, access))
            replay_tolerate(replay, FDC_TOLERATED_UNDEFINED_RESULT);
        else if (replay_differs(access, got))
            fdc_replay_data_differs(replay, access, got);
        fdc_host_get(replay->host, FDC_REG_DATA);
    }
    replay->last_data = access->value;
    plan->taken += plan->requested || !plan->polled;
}

static void access_other(fdc_replay *replay, const fdc_access *access, const fdc_access *line) {
    const fdc_wd179x *chip = &replay->board->chip.wd;
    fdc_replay_pass(replay, fdc_replay_gap(replay, access), 0);
    await_unwatched_end(replay, line);
    if (is_command(access)) {
        write_command(replay, access, line);
    } else if (access->write && access->reg == FDC_REG_LATCH) {
        write_latch(replay, access->value);
    } else if (access->write) {
        fdc_host_put(replay->host, access->reg, access->value);
    } else {
        uint8_t got = fdc_host_get(replay->host, access->reg);
        bool moving = access->reg == FDC_REG_TRACK
                          ? replay_wd179x_command(replay) < FDC_WD_READ_SECTOR
                          : chip->command & FDC_WD_FLAG_MULTIPLE;
        if (replay_differs(access, got) && moving && fdc_wd179x_busy(chip))
            replay_tolerate(replay, FDC_TOLERATED_TIMING);
        else if (replay_differs(access, got))
            fdc_replay_mismatch(replay, access, got, access->value ^ got, FAULT_VALUE);
        fdc_replay_pass(replay, access->span, 0);
    }
}

void fdc_replay_wd179x(fdc_replay *replay, const fdc_access *access, const fdc_access *line) {
    if (is_poll(access)) {
        fdc_replay_wd179x_poll(replay, line);
    } else {
        if (access->reg == FDC_REG_DATA)
            access_data(replay, access, line);
        else
            access_other(replay, access, line);
        replay->waiting = false;
        replay->index_unchanged = 0;
    }
    replay->shown &= replay_conditions(replay);
}
