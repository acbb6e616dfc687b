/* Paced replay on the Beta128: reads of the status register and of port FF. */
#include "follow.h"

/* Track lengths differ between drives and emulators by up to this share. */
enum {
    TRACK_SLACK = 10
};

/* A real chip shows the old status for some tens of microseconds after a command. */
#define STATUS_DELAY FDC_US(100)

void fdc_replay_allow_unload(fdc_replay *replay) {
    fdc_time period = fdc_cable_drive(&replay->board->cable)->period;
    unsigned signals = replay->host->signals;
    bool long_idle = replay->idle_time + FDC_MS(10) >= (FDC_WD_UNLOAD_PULSES - 1) * period;
    if (!(signals & FDC_SIGNAL_SPINNING) || signals & FDC_SIGNAL_BUSY ||
        (replay->parser.header.timed && !long_idle))
        return;
    while (replay->board->chip.wd.head_load && fdc_host_step(replay->host, FDC_NEVER)) {
    }
    replay_tolerate(replay, FDC_TOLERATED_HEAD_UNLOAD);
}

static uint32_t track_bytes(const fdc_replay *replay) {
    const fdc_channel *channel = &replay->board->chip.wd.channel;
    return channel->length / fdc_byte_cells(channel->encoding);
}

/* The recording's track is longer than ours, and its host goes on being asked for bytes. */
static bool takes_surplus(fdc_replay *replay) {
    const fdc_wd179x *chip = &replay->board->chip.wd;
    if (replay_wd179x_command(replay) < FDC_WD_READ_TRACK || fdc_wd179x_busy(chip) ||
        replay->shown & REPLAY_DONE || chip->findings.bytes < track_bytes(replay) / 2)
        return false;
    return ++replay->plan.surplus <= track_bytes(replay) / TRACK_SLACK;
}

/* The recording's track is shorter than ours: serves the rest of ours as its host would have. */
static void serve_rest_of_track(fdc_replay *replay) {
    const fdc_wd179x *chip = &replay->board->chip.wd;
    fdc_host *host = replay->host;
    if (replay_wd179x_command(replay) < FDC_WD_READ_TRACK || replay->plan.late ||
        chip->findings.bytes < 2 ||
        chip->index_due - fdc_host_now(host) > chip->channel.period / TRACK_SLACK)
        return;
    bool plain = chip->data < FDC_WD_WRITE_A1 || chip->data == 0xFF;
    uint8_t filler = plain ? chip->data : fdc_gap_byte(chip->channel.encoding);
    for (fdc_replay_await(replay, FDC_SIGNAL_DRQ); chip->drq;
         fdc_replay_await(replay, FDC_SIGNAL_DRQ)) {
        if (replay_wd179x_command(replay) == FDC_WD_WRITE_TRACK)
            fdc_host_put(host, FDC_REG_DATA, filler);
        else
            fdc_host_get(host, FDC_REG_DATA);
        replay_tolerate(replay, FDC_TOLERATED_TRACK_LENGTH);
    }
}

/* Whether the next poll of this port takes back what `line` shows, with no cause in between.
 * Waiting for such a state would only hide the line at which the recording goes wrong. */
static bool is_retracted(const fdc_replay *replay, const fdc_access *line, unsigned shown) {
    bool type1 = replay->board->chip.wd.type1_status;
    for (const fdc_access *next = line + 1; next < replay->end && next <= line + 2; next++) {
        if (next->reg == FDC_REG_DATA) {
            shown &= ~FDC_SIGNAL_DRQ;
            continue;
        }
        if (next->write || next->reg != line->reg || next->mask != line->mask)
            return false;
        unsigned later = replay_conditions_in(next, next->value, type1);
        /* Some controllers drop DRQ when its byte is lost or the command ends. */
        if (later || next->time - line->time >= FDC_US(30) || replay->plan.late)
            shown &= ~FDC_SIGNAL_DRQ;
        return shown & ~later;
    }
    return false;
}

static void await_shown(fdc_replay *replay, const fdc_access *line, unsigned shown) {
    unsigned missing = shown & ~replay_conditions(replay);
    if (!missing || is_retracted(replay, line, missing))
        return;
    unsigned end = missing & (FDC_SIGNAL_INTRQ | REPLAY_DONE);
    if (end)
        serve_rest_of_track(replay);
    fdc_replay_await(replay, end ? end : missing);
}

/* Returns whether the recording's index bit can be right. */
static bool follow_index(fdc_replay *replay, const fdc_access *poll, fdc_time gap, uint8_t got) {
    bool level = poll->value & FDC_WD_INDEX;
    if (!(replay->host->signals & FDC_SIGNAL_SPINNING)) {
        replay->index_unchanged = 0;
        return !level;
    }
    bool watched = gap < REPLAY_DENSE && poll->span / poll->count < REPLAY_DENSE;
    bool same = watched && level == replay->index_level;
    if (level && !(got & FDC_WD_INDEX) && !same && replay->index_unchanged)
        fdc_host_turn(replay->host, fdc_host_now(replay->host), 0);
    replay->index_unchanged =
        (same ? replay->index_unchanged + gap : 0) + (watched ? poll->span : 0);
    replay->index_level = level;
    if (replay->index_unchanged > 2 * FDC_REVOLUTION)
        fdc_replay_differ(replay, poll, got, FDC_WD_INDEX, FAULT_INDEX_STUCK);
    else if ((poll->value ^ got) & FDC_WD_INDEX)
        replay_tolerate(replay, FDC_TOLERATED_INDEX);
    return true;
}

/* The bits in which a status without Busy differs, less those that are tolerated. */
static uint8_t final_status_difference(fdc_replay *replay, const fdc_access *poll, fdc_time gap) {
    const fdc_wd179x *chip = &replay->board->chip.wd;
    bool loaded = chip->type1_status && poll->value & FDC_WD_HEAD_LOADED;
    if (poll->value & poll->mask & FDC_WD_NOT_READY && !loaded)
        fdc_replay_allow_unload(replay);
    uint8_t got = fdc_board_peek(replay->board, FDC_REG_STATUS);
    uint8_t bits = (poll->value ^ got) & poll->mask;
    if (chip->type1_status && poll->mask & FDC_WD_INDEX && follow_index(replay, poll, gap, got))
        bits &= ~FDC_WD_INDEX;
    /* The datasheet lets Force Interrupt leave old error bits "updated or cleared". */
    if (bits & poll->value & replay->last_errors) {
        replay_tolerate(replay, FDC_TOLERATED_UNDEFINED_RESULT);
        bits &= ~(poll->value & replay->last_errors);
    }
    return bits;
}

/* In a status with Busy, the wrong ones of the bits that do not depend on how far the command is.
 */
static uint8_t busy_status_difference(const fdc_replay *replay, const fdc_access *poll) {
    if (replay->parser.header.timed &&
        poll->time + poll->span - replay->exchange.command.access.time < STATUS_DELAY)
        return 0;
    uint8_t got = fdc_board_peek(replay->board, FDC_REG_STATUS), value = poll->value;
    uint8_t bits = replay->board->chip.wd.type1_status
                       ? (value ^ got) & FDC_WD_WRITE_PROTECT
                       : value & ~got & (FDC_WD_WRITE_PROTECT | FDC_WD_NOT_READY);
    return (bits | (value & ~got & FDC_WD_NOT_FOUND)) & poll->mask;
}

/* The bits of a poll's port that stand for `conditions`. */
static uint8_t bits_of(const fdc_access *poll, unsigned conditions) {
    bool latch = poll->reg == FDC_REG_LATCH;
    return (conditions & FDC_SIGNAL_DRQ ? (latch ? FDC_BETA_DRQ : FDC_WD_DRQ) : 0) |
           (conditions & FDC_SIGNAL_INTRQ ? FDC_BETA_INTRQ : 0) |
           (conditions & REPLAY_DONE ? FDC_WD_BUSY : 0);
}

/* `shown` is what the recording has, and `visible` what this port can show. */
static uint8_t condition_difference(fdc_replay *replay, const fdc_access *poll, unsigned shown,
                                    unsigned visible) {
    unsigned ours = replay_conditions(replay) & visible;
    bool ended = shown & (FDC_SIGNAL_INTRQ | REPLAY_DONE);
    /* Until the recording shows a condition, its lack only means "not yet". */
    unsigned wrong = (shown & ~ours) | (ours & ~shown & (ended ? visible : replay->shown));
    if (wrong & FDC_SIGNAL_DRQ) {
        if (replay->board->chip.wd.findings.first_lost) {
            replay_tolerate(replay, FDC_TOLERATED_LOST_DATA);
            wrong &= ~FDC_SIGNAL_DRQ;
        } else if ((ended && replay_wd179x_command(replay) == FDC_WD_READ_TRACK) ||
                   takes_surplus(replay)) {
            replay_tolerate(replay, FDC_TOLERATED_TRACK_LENGTH);
            wrong &= ~FDC_SIGNAL_DRQ;
        }
    }
    return bits_of(poll, wrong);
}

void fdc_replay_wd179x_poll(fdc_replay *replay, const fdc_access *poll) {
    const fdc_wd179x *chip = &replay->board->chip.wd;
    bool status = poll->reg == FDC_REG_STATUS;
    unsigned visible = replay_conditions_in(poll, status ? FDC_WD_DRQ : 0xFF, chip->type1_status);
    unsigned shown = replay_conditions_in(poll, poll->value, chip->type1_status);
    unsigned unseen = visible & ~replay->shown;
    if (chip->findings.first_lost)
        unseen &= ~FDC_SIGNAL_DRQ;
    if (shown & (FDC_SIGNAL_INTRQ | REPLAY_DONE))
        unseen &= shown;

    /* The awaited moment lies somewhere between the last two polls. Take the earliest, unless
     * the recording says that the host was late. */
    fdc_time gap = fdc_replay_gap(replay, poll);
    bool prompt = replay->waiting && !replay->plan.late;
    fdc_time lost = fdc_replay_pass(replay, gap, prompt ? unseen : unseen & ~shown);
    /* A host that leaves a request open until its byte is lost waits for the end. */
    bool in_vain =
        !shown || (shown == FDC_SIGNAL_DRQ && replay->shown & shown && chip->findings.first_lost);
    if (!in_vain && replay->stall)
        fdc_replay_end_wait(replay, poll);
    await_shown(replay, poll, shown);

    uint8_t bits = 0;
    if ((shown ^ replay_conditions(replay)) & visible)
        bits = condition_difference(replay, poll, shown, visible);
    bool final = status && ((shown | replay->shown) & REPLAY_DONE || !(poll->mask & FDC_WD_BUSY));
    if (final)
        bits |= final_status_difference(replay, poll, gap) & ~bits_of(poll, visible);
    else if (status)
        bits |= busy_status_difference(replay, poll);
    else if (~poll->value & poll->mask & FDC_BETA_UNDRIVEN)
        replay_tolerate(replay, FDC_TOLERATED_UNDRIVEN);
    if (bits)
        fdc_replay_differ(replay, poll, fdc_board_peek(replay->board, poll->reg), bits,
                          FAULT_VALUE);

    if (shown & (FDC_SIGNAL_INTRQ | REPLAY_DONE))
        fdc_replay_see_end(replay, poll);
    else if (!shown)
        replay->exchange.last_wait = *poll;
    if (final && chip->type1_status && ~poll->value & poll->mask & FDC_WD_WRITE_PROTECT)
        replay->seen_writable |= !replay->board->cable.unit;
    replay->waiting = !shown;
    replay->plan.requested |= shown & FDC_SIGNAL_DRQ;
    replay->shown |= shown & replay_conditions(replay);
    if (replay->shown & FDC_SIGNAL_INTRQ)
        replay->shown |= replay_conditions(replay) & REPLAY_DONE;
    if (final) /* reading the status clears INTRQ, so an early read is not made */
        fdc_host_get(replay->host, poll->reg);
    if (poll->span)
        lost += fdc_replay_pass(replay, poll->span, unseen & ~shown);
    in_vain |= shown == FDC_SIGNAL_DRQ && chip->findings.first_lost;
    if (in_vain && !replay->exchange.adrift)
        fdc_replay_note_stall(replay, poll, lost);
}
