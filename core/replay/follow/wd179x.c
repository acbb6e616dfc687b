/* Paced replay on the Beta128: commands, data and registers. */
#include "follow.h"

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
    replay_plan next = fdc_replay_wd179x_ahead(replay, line, false, NULL);
    return !next.polled && !next.count && next.status & FDC_WD_HEAD_LOADED;
}

/* The microcode of a Type I command takes up to 0.4 ms, even without a step. */
static bool is_about_to_end(const fdc_replay *replay) {
    if (replay->exchange.transfer || !(replay->host->signals & FDC_SIGNAL_BUSY))
        return false;
    fdc_board trial = *replay->board;
    fdc_board_run(&trial, trial.cable.now + FDC_US(500));
    return !fdc_wd179x_busy(&trial.chip.wd);
}

/* A trace need not show how its host waited. Unless it has just seen the chip busy, the host is
 * taken to have waited wherever the times cannot tell. */
static void await_unwatched_end(fdc_replay *replay, const fdc_access *line) {
    /* A Seek's target comes first, and a read that ran on would overwrite it. */
    if (replay_is_data(line, true) && transfers(replay, false) && line + 1 < replay->end)
        line++;
    bool command = replay_is_command(line);
    if (replay->waiting || (command && replay_is_interrupt(line)))
        return;
    if (replay->parser.header.timed
            ? (command && may_have_ended(replay, line)) || is_about_to_end(replay)
            : command || replay_wd179x_command(replay) < FDC_WD_READ_SECTOR)
        fdc_replay_await(replay, REPLAY_DONE);
}

static void access_data(fdc_replay *replay, const fdc_access *access, const fdc_access *line) {
    replay_plan *plan = &replay->plan;
    fdc_replay_reach_data(replay, access, transfers(replay, access->write));
    await_unwatched_end(replay, line);
    if (access->write) {
        fdc_replay_wd179x_write(replay, access, line);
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
    if (access->write) {
        fdc_replay_wd179x_write(replay, access, line);
    } else {
        uint8_t got = fdc_host_get(replay->host, access->reg);
        bool moving = access->reg == FDC_REG_TRACK
                          ? replay_wd179x_command(replay) < FDC_WD_READ_SECTOR
                          : chip->command & FDC_WD_FLAG_MULTIPLE;
        if (replay_differs(access, got) && moving && fdc_wd179x_busy(chip))
            replay_tolerate(replay, FDC_TOLERATED_TIMING);
        else if (replay_differs(access, got))
            fdc_replay_differ(replay, access, got, access->value ^ got, FAULT_VALUE);
        else
            replay->loads[access->reg] = (replay_load){0};
        fdc_replay_pass(replay, access->span, 0);
    }
}

/* Our chip is idle while the recording's takes its own course, so waiting for that takes no time.
 */
static void pass_by(fdc_replay *replay, const fdc_access *access) {
    bool ended = replay_is_poll(access) && replay_conditions_in(access, access->value, true) &
                                               (FDC_SIGNAL_INTRQ | REPLAY_DONE);
    replay->exchange.end_seen |= ended;
    fdc_replay_pass(replay, fdc_replay_gap(replay, access) + (ended ? access->span : 0), 0);
    replay->waiting = false;
}

void fdc_replay_wd179x(fdc_replay *replay, const fdc_access *access, const fdc_access *line) {
    if (replay->exchange.adrift && (replay_is_poll(access) || replay_is_data(access, false))) {
        pass_by(replay, access);
    } else if (replay_is_poll(access) &&
               replay_is_stale(replay, &replay->exchange.command.access, line)) {
        replay_tolerate(replay, FDC_TOLERATED_TIMING);
    } else if (replay_is_poll(access)) {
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
