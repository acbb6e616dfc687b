/* Time in a paced replay. The host's own time passes as recorded. Time spent polling passes only
 * until our chip has what the polls wait for, and if it has not by then, we wait on. */
#include "follow.h"

/* The 15th idle index pulse unloads the head: after 14 to 15 revolutions, as the angle has it.
 * We take the latest, since a recording that shows it earlier can be waited for. */
static bool idle_step(fdc_replay *replay, fdc_time limit) {
    const fdc_wd179x *chip = &replay->board->chip.wd;
    fdc_time period = fdc_cable_drive(&replay->board->cable)->period;
    fdc_time now = fdc_host_now(replay->host), longest = FDC_WD_UNLOAD_PULSES * period;
    fdc_time unload = replay->idle_time < longest ? now + longest - replay->idle_time : now;
    if (chip->pulses == FDC_WD_UNLOAD_PULSES - 1 && chip->index_due <= limit &&
        chip->index_due < unload && unload - chip->index_due < period) {
        fdc_host_step(replay->host, chip->index_due - 1);
        fdc_host_turn(replay->host, unload, 0);
    }
    bool stepped = fdc_host_step(replay->host, limit);
    replay->idle_time += fdc_host_now(replay->host) - now;
    return stepped;
}

bool fdc_replay_step(fdc_replay *replay, fdc_time limit) {
    unsigned signals = replay->host->signals;
    if (signals & FDC_SIGNAL_BUSY)
        replay->idle_time = 0;
    else if (signals & FDC_SIGNAL_SPINNING && replay_is_wd179x(replay))
        return idle_step(replay, limit);
    bool stepped = fdc_host_step(replay->host, limit);
    if (signals & ~replay->host->signals & FDC_SIGNAL_EXECUTING)
        replay->exchange.ended_at = fdc_host_now(replay->host);
    return stepped;
}

fdc_time fdc_replay_pass(fdc_replay *replay, fdc_time duration, unsigned watched) {
    fdc_time target = fdc_host_now(replay->host) + duration;
    while (!(replay_conditions(replay) & watched) && fdc_replay_step(replay, target)) {
    }
    return target - fdc_host_now(replay->host);
}

fdc_time fdc_replay_gap(fdc_replay *replay, const fdc_access *access) {
    fdc_time gap = access->time - replay->trace_time;
    replay->trace_time = access->time + access->span;
    if (!replay->parser.header.timed)
        return FDC_ACCESS_TIME;
    fdc_time spent = FDC_MIN(gap, replay->spent_ahead);
    replay->spent_ahead = 0;
    return gap - spent;
}

void fdc_replay_await(fdc_replay *replay, unsigned wanted) {
    if (replay->given_up || replay_conditions(replay) & wanted)
        return;
    fdc_time deadline = fdc_host_now(replay->host) + FDC_WAIT_TIMEOUT;
    bool armed =
        replay_is_wd179x(replay) && replay->board->chip.wd.conditions && wanted & FDC_SIGNAL_INTRQ;
    while (!(replay_conditions(replay) & wanted) &&
           (replay->host->signals & FDC_SIGNAL_EXECUTING || armed)) {
        if (!fdc_replay_step(replay, deadline)) {
            replay->given_up = true;
            return;
        }
    }
}

void fdc_replay_run_taking(fdc_board *copy) {
    while (fdc_upd765_taking(&copy->chip.upd) && fdc_board_step(copy, FDC_NEVER)) {
    }
}

void fdc_replay_await_taking(fdc_replay *replay) {
    fdc_time start = fdc_host_now(replay->host);
    while (fdc_upd765_taking(&replay->board->chip.upd) && fdc_host_step(replay->host, FDC_NEVER)) {
    }
    replay->spent_ahead += fdc_host_now(replay->host) - start;
}

void fdc_replay_note_stall(fdc_replay *replay, const fdc_access *poll, fdc_time lost) {
    if (lost &&
        (!replay->stall || (poll->reg != replay->stalled.reg && replay->stall < REPLAY_DENSE)))
        replay->stalled = *poll;
    replay->stall += lost;
}

void fdc_replay_end_stall(fdc_replay *replay) {
    if (replay->stall > REPLAY_LONGEST_STALL) {
        const fdc_access *poll = &replay->stalled;
        uint8_t got = fdc_board_peek(replay->board, poll->reg);
        fdc_replay_differ(replay, poll, got, (poll->value ^ got) & poll->mask, FAULT_NEVER_CAME);
    } else if (replay->stall) {
        replay_tolerate(replay, FDC_TOLERATED_TIMING);
    }
    replay->stall = 0;
}

void fdc_replay_end_wait(fdc_replay *replay, const fdc_access *poll) {
    if (replay->stall > REPLAY_LONGEST_STALL && replay->stalled.reg != poll->reg)
        fdc_replay_end_stall(replay);
    if (replay->stall > REPLAY_LONGEST_STALL) {
        replay_tolerate(replay, FDC_TOLERATED_TIMING);
        replay->exchange.overtime = replay->stall;
        replay->exchange.long_wait = replay->stalled;
    }
    replay->stall = 0;
}

void fdc_replay_see_end(fdc_replay *replay, const fdc_access *poll) {
    if (!replay->exchange.end_seen && !replay->exchange.adrift)
        fdc_judge_end_seen(replay, poll);
    replay->exchange.end_seen = true;
}

void fdc_replay_reach_data(fdc_replay *replay, const fdc_access *access, bool transferring) {
    replay_plan *plan = &replay->plan;
    /* A host that polls for its requests may touch the register before the first one. */
    bool unannounced =
        transferring && !(replay->shown & FDC_SIGNAL_DRQ) && (plan->requested || !plan->polled);
    fdc_time gap = fdc_replay_gap(replay, access);
    fdc_replay_pass(replay, gap, unannounced && !plan->late ? FDC_SIGNAL_DRQ : 0);
    if (unannounced)
        fdc_replay_await(replay, FDC_SIGNAL_DRQ);
    if (plan->late) {
        plan->slow |=
            plan->taken && access->time - replay->last_data_time > replay_byte_time(replay);
        replay->last_data_time = access->time;
    }
    if (replay->stall)
        fdc_replay_end_stall(replay);
    if (transferring)
        fdc_judge_data_access(replay, access);
}

void fdc_replay_data_differs(fdc_replay *replay, const fdc_access *access, uint8_t got) {
    const replay_plan *plan = &replay->plan;
    /* Which bytes a late host loses depends on fractions of a poll. */
    if (plan->late && (plan->slow || fdc_board_findings(replay->board)->first_lost))
        replay_tolerate(replay, FDC_TOLERATED_LOST_DATA);
    else if (fdc_judge_is_weak(replay))
        replay_tolerate(replay, FDC_TOLERATED_WEAK_CELLS);
    else if (fdc_judge_is_unstored(replay))
        replay_tolerate(replay, FDC_TOLERATED_GAP_BYTES);
    else
        fdc_replay_differ(replay, access, got, (access->value ^ got) & access->mask, FAULT_VALUE);
}
