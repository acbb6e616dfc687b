/* Paced replay on the Beta128. */
#include "replay_private.h"

/* Track lengths differ between drives and emulators by up to this share. */
enum {
    TRACK_SLACK = 10
};

static fdc_wd_command running(const fdc_replay *replay) {
    return fdc_wd179x_decode(replay->board->chip.wd.command);
}

static bool is_poll(const fdc_access *access) {
    return !access->write && (access->reg == FDC_REG_STATUS || access->reg == FDC_REG_LATCH);
}

static bool is_command(const fdc_access *access) {
    return access->write && access->reg == FDC_REG_COMMAND;
}

/* The conditions that `value`, read from the port of `poll`, shows. */
static unsigned conditions_in(const fdc_access *poll, uint8_t value, bool type1) {
    if (poll->reg == FDC_REG_LATCH)
        return (value & poll->mask & FDC_BETA_INTRQ ? FDC_SIGNAL_INTRQ : 0) |
               (value & poll->mask & FDC_BETA_DRQ ? FDC_SIGNAL_DRQ : 0);
    return (~value & poll->mask & FDC_WD_BUSY ? REPLAY_DONE : 0) |
           (!type1 && value & poll->mask & FDC_WD_DRQ ? FDC_SIGNAL_DRQ : 0);
}

static void look_ahead(fdc_replay *replay, const fdc_access *line) {
    replay_plan *plan = &replay->plan;
    bool ended = false;
    for (const fdc_access *next = line + 1; next < replay->end; next++) {
        if (is_command(next) && (ended || fdc_wd179x_decode(next->value) != FDC_WD_FORCE_INTERRUPT))
            return;
        if (replay_is_data(next, false)) {
            for (uint32_t i = 0; i < next->count && plan->count < REPLAY_MAX_BYTES; i++)
                replay->bytes[plan->count++] = next->value;
        } else if (is_poll(next)) {
            unsigned shown = conditions_in(next, next->value, false);
            if (shown & FDC_SIGNAL_DRQ && !plan->polled) {
                plan->polled = true;
                plan->count = 0;
            }
            ended |= shown & FDC_SIGNAL_INTRQ;
            if (shown & REPLAY_DONE) {
                plan->late = next->value & next->mask & FDC_WD_LOST_DATA;
                plan->not_ready = next->value & next->mask & FDC_WD_NOT_READY;
                return;
            }
        }
    }
}

/* Whether the recording's head may have unloaded by now although ours has not. */
static bool may_have_unloaded(const fdc_replay *replay) {
    fdc_time period = fdc_cable_drive(&replay->board->cable)->period;
    unsigned signals = replay->host->signals;
    return signals & FDC_SIGNAL_SPINNING && !(signals & FDC_SIGNAL_BUSY) &&
           (!replay->parser.header.timed ||
            replay->idle_time + FDC_MS(10) >= (FDC_WD_UNLOAD_PULSES - 1) * period);
}

static void await_unload(fdc_replay *replay) {
    while (replay->board->chip.wd.head_load && fdc_host_step(replay->host, FDC_NEVER)) {
    }
    replay_tolerate(replay, FDC_TOLERATED_HEAD_UNLOAD);
}

static void align(fdc_replay *replay) {
    const fdc_wd179x *chip = &replay->board->chip.wd;
    if (running(replay) == FDC_WD_READ_ADDRESS)
        fdc_replay_meet_id(replay, replay->bytes, replay->plan.count);
    else if (running(replay) == FDC_WD_READ_SECTOR)
        fdc_replay_meet_sector(replay, chip->track, chip->sector);
    else if (running(replay) == FDC_WD_READ_TRACK)
        fdc_replay_plan_track(replay);
    else
        replay->scanned = NULL;
}

static void write_command(fdc_replay *replay, const fdc_access *access, const fdc_access *line) {
    bool interrupt = fdc_wd179x_decode(access->value) == FDC_WD_FORCE_INTERRUPT;
    bool ignored = replay->host->signals & FDC_SIGNAL_BUSY && !interrupt;
    bool transfers = !ignored && !interrupt && access->value >= FDC_WD_READ_SECTOR;
    replay->report.commands++;
    fdc_replay_end_stall(replay);
    if (!ignored && !interrupt)
        replay->plan = (replay_plan){0};
    if (transfers)
        look_ahead(replay, line);
    if (transfers && replay->plan.not_ready && may_have_unloaded(replay))
        await_unload(replay);
    const fdc_wd179x *chip = &replay->board->chip.wd;
    replay->last_errors |= chip->status & (FDC_WD_NOT_FOUND | FDC_WD_CRC_ERROR);
    fdc_host_put(replay->host, FDC_REG_COMMAND, access->value);
    if (!ignored && !interrupt && !chip->findings.refused)
        replay->last_errors = 0;
    if (transfers)
        align(replay);
    if (!ignored) {
        replay->shown = 0;
        replay->given_up = false;
    }
}

static bool transfers(const fdc_replay *replay, bool write) {
    fdc_wd_command command = running(replay);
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

/* A trace need not show how its host waited. Unless it has just seen the chip busy, the host is
 * taken to have waited wherever the times cannot tell: without any, or during a verify. */
static void await_unwatched_end(fdc_replay *replay, const fdc_access *access) {
    const fdc_board *board = replay->board;
    bool command = is_command(access), seeking = running(replay) < FDC_WD_READ_SECTOR;
    if (replay->waiting || (command && fdc_wd179x_decode(access->value) == FDC_WD_FORCE_INTERRUPT))
        return;
    if (replay->parser.header.timed
            ? command && seeking &&
                  fdc_wd179x_search_start(&board->chip.wd, &board->cable) != FDC_NEVER
            : command || seeking)
        fdc_replay_await(replay, REPLAY_DONE);
}

static void access_data(fdc_replay *replay, const fdc_access *access) {
    replay_plan *plan = &replay->plan;
    fdc_replay_reach_data(replay, access, transfers(replay, access->write));
    await_unwatched_end(replay, access);
    if (access->write) {
        fdc_host_put(replay->host, FDC_REG_DATA, access->value);
    } else {
        uint8_t got = replay->board->chip.wd.data;
        if (running(replay) == FDC_WD_READ_TRACK && plan->taken < plan->count)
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
    await_unwatched_end(replay, access);
    if (is_command(access)) {
        write_command(replay, access, line);
    } else if (access->write) {
        if (access->reg == FDC_REG_LATCH && !(access->value & FDC_BETA_RUN))
            fdc_replay_end_stall(replay);
        fdc_host_put(replay->host, access->reg, access->value);
        replay->given_up &= access->reg != FDC_REG_LATCH;
    } else {
        uint8_t got = fdc_host_get(replay->host, access->reg);
        bool moving = access->reg == FDC_REG_TRACK ? running(replay) < FDC_WD_READ_SECTOR
                                                   : chip->command & FDC_WD_FLAG_MULTIPLE;
        if (replay_differs(access, got) && moving && fdc_wd179x_busy(chip))
            replay_tolerate(replay, FDC_TOLERATED_TIMING);
        else if (replay_differs(access, got))
            fdc_replay_mismatch(replay, access, got, access->value ^ got, FAULT_VALUE);
        fdc_replay_pass(replay, access->span, 0);
    }
}

static uint32_t track_bytes(const fdc_replay *replay) {
    const fdc_channel *channel = &replay->board->chip.wd.channel;
    return channel->length / fdc_byte_cells(channel->encoding);
}

/* The recording's track is longer than ours, and its host goes on being asked for bytes. */
static bool takes_surplus(fdc_replay *replay) {
    const fdc_wd179x *chip = &replay->board->chip.wd;
    if (running(replay) < FDC_WD_READ_TRACK || fdc_wd179x_busy(chip) ||
        replay->shown & REPLAY_DONE || chip->findings.bytes < track_bytes(replay) / 2)
        return false;
    return ++replay->plan.surplus <= track_bytes(replay) / TRACK_SLACK;
}

/* The recording's track is shorter than ours: serves the rest of ours as its host would have. */
static void serve_rest_of_track(fdc_replay *replay) {
    const fdc_wd179x *chip = &replay->board->chip.wd;
    fdc_host *host = replay->host;
    if (running(replay) < FDC_WD_READ_TRACK || replay->plan.late || chip->findings.bytes < 2 ||
        chip->index_due - fdc_host_now(host) > chip->channel.period / TRACK_SLACK)
        return;
    bool plain = chip->data < FDC_WD_WRITE_A1 || chip->data == 0xFF;
    uint8_t filler = plain ? chip->data : fdc_gap_byte(chip->channel.encoding);
    for (fdc_replay_await(replay, FDC_SIGNAL_DRQ); chip->drq;
         fdc_replay_await(replay, FDC_SIGNAL_DRQ)) {
        if (running(replay) == FDC_WD_WRITE_TRACK)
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
        unsigned later = conditions_in(next, next->value, type1);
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
        fdc_replay_mismatch(replay, poll, got, FDC_WD_INDEX, FAULT_INDEX_STUCK);
    else if ((poll->value ^ got) & FDC_WD_INDEX)
        replay_tolerate(replay, FDC_TOLERATED_INDEX);
    return true;
}

/* The bits in which a status without Busy differs, less those that are tolerated. */
static uint8_t final_status_difference(fdc_replay *replay, const fdc_access *poll, fdc_time gap) {
    const fdc_wd179x *chip = &replay->board->chip.wd;
    bool loaded = chip->type1_status && poll->value & FDC_WD_HEAD_LOADED;
    if (poll->value & poll->mask & FDC_WD_NOT_READY && !loaded && may_have_unloaded(replay))
        await_unload(replay);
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
        } else if (takes_surplus(replay)) {
            replay_tolerate(replay, FDC_TOLERATED_TRACK_LENGTH);
            wrong &= ~FDC_SIGNAL_DRQ;
        }
    }
    return bits_of(poll, wrong);
}

static void poll_port(fdc_replay *replay, const fdc_access *poll) {
    const fdc_wd179x *chip = &replay->board->chip.wd;
    bool status = poll->reg == FDC_REG_STATUS;
    unsigned visible = conditions_in(poll, status ? FDC_WD_DRQ : 0xFF, chip->type1_status);
    unsigned shown = conditions_in(poll, poll->value, chip->type1_status);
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
    await_shown(replay, poll, shown);

    uint8_t bits = 0;
    if ((shown ^ replay_conditions(replay)) & visible)
        bits = condition_difference(replay, poll, shown, visible);
    bool final = status && (shown & REPLAY_DONE || !(poll->mask & FDC_WD_BUSY));
    if (final)
        bits |= final_status_difference(replay, poll, gap) & ~bits_of(poll, visible);
    else if (!status && ~poll->value & poll->mask & FDC_BETA_UNDRIVEN)
        replay_tolerate(replay, FDC_TOLERATED_UNDRIVEN);
    if (bits)
        fdc_replay_mismatch(replay, poll, fdc_board_peek(replay->board, poll->reg), bits,
                            FAULT_VALUE);

    replay->waiting = !shown;
    replay->plan.requested |= shown & FDC_SIGNAL_DRQ;
    replay->shown |= shown & replay_conditions(replay);
    if (replay->shown & FDC_SIGNAL_INTRQ)
        replay->shown |= replay_conditions(replay) & REPLAY_DONE;
    if (final) /* reading the status clears INTRQ, so an early read is not made */
        fdc_host_get(replay->host, poll->reg);
    if (poll->span)
        lost += fdc_replay_pass(replay, poll->span, unseen & ~shown);
    if (shown)
        replay->stall = 0;
    else
        fdc_replay_note_stall(replay, poll, lost);
}

void fdc_replay_wd179x(fdc_replay *replay, const fdc_access *access, const fdc_access *line) {
    if (is_poll(access)) {
        poll_port(replay, line);
    } else {
        if (access->reg == FDC_REG_DATA)
            access_data(replay, access);
        else
            access_other(replay, access, line);
        replay->waiting = false;
        replay->index_unchanged = 0;
    }
    replay->shown &= replay_conditions(replay);
}
