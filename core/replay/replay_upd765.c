/* Paced replay on the µPD765's boards. */
#include "replay_private.h"

enum {
    RESULT_BYTES = 7,
    FIRST_ID_RESULT = 3,
    READY_CHANGE_MASK = 0xF4
};

static fdc_upd_command running(const fdc_replay *replay) {
    return fdc_upd765_decode(replay->board->chip.upd.command[0]);
}

static bool is_status(const fdc_access *access, uint8_t bits) {
    return access->reg == FDC_REG_STATUS && !access->write && (access->value & bits) == bits;
}

/* Gathers the next unbroken row of reads from the data register, which ends in the result.
 * Returns the line of the last. */
static uint32_t gather_reads(fdc_replay *replay, const fdc_access *line, bool after_writes,
                             uint8_t result[RESULT_BYTES]) {
    replay_plan *plan = &replay->plan;
    uint32_t last_line = 0;
    *plan = (replay_plan){0};
    for (const fdc_access *next = line + 1; next < replay->end; next++) {
        if (replay_is_data(next, true) && (last_line || !after_writes))
            break;
        plan->polled |= is_status(next, FDC_MSR_REQUEST | FDC_MSR_EXECUTION);
        if (!replay_is_data(next, false))
            continue;
        last_line = next->line;
        for (uint32_t i = 0; i < next->count && i < REPLAY_MAX_BYTES; i++) {
            if (plan->count < REPLAY_MAX_BYTES)
                replay->bytes[plan->count++] = next->value;
            for (unsigned place = 1; place < RESULT_BYTES; place++)
                result[place - 1] = result[place];
            result[RESULT_BYTES - 1] = next->value;
        }
    }
    return last_line;
}

static void plan_execution(fdc_replay *replay, const fdc_access *line) {
    const fdc_upd765 *chip = &replay->board->chip.upd;
    replay_plan *plan = &replay->plan;
    uint8_t result[RESULT_BYTES] = {0};
    gather_reads(replay, line, true, result);
    if (plan->count >= RESULT_BYTES) {
        plan->count -= RESULT_BYTES;
        plan->late = result[1] & FDC_ST1_OVERRUN;
    }
    if (running(replay) == FDC_UPD_READ_ID)
        fdc_replay_meet_id(replay, result + FIRST_ID_RESULT, sizeof chip->id);
    else if (running(replay) == FDC_UPD_READ_DATA || running(replay) == FDC_UPD_READ_DELETED)
        fdc_replay_meet_sector(replay, chip->id[0], chip->id[2]);
    else
        replay->scanned = NULL;
}

static void await_seek_end(fdc_replay *replay, unsigned number) {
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

/* Which units report a ready change differs between boards, so one that only our chip has is
 * taken off it, and one that only the recording has is kept from it. False in that last case. */
static bool prepare_sense(fdc_replay *replay, const fdc_access *line) {
    uint8_t result[RESULT_BYTES] = {0};
    uint32_t last_line = gather_reads(replay, line, false, result);
    if (!last_line)
        return true;
    uint8_t st0 = replay->bytes[0];
    const fdc_upd_unit *unit = next_interrupt(replay);
    if (is_ready_change(st0) && replay->plan.count > 1) {
        if (unit && unit->st0 == st0)
            return true;
        replay_tolerate(replay, FDC_TOLERATED_READY_CHANGE);
        replay->skip_to_line = last_line;
        return false;
    }
    if (st0 & FDC_ST0_SEEK_END)
        await_seek_end(replay, st0 & 3);
    for (; (unit = next_interrupt(replay)) && is_ready_change(unit->st0);
         replay_tolerate(replay, FDC_TOLERATED_READY_CHANGE)) {
        fdc_host_put(replay->host, FDC_REG_DATA, FDC_UPD_SENSE_INTERRUPT);
        fdc_host_get(replay->host, FDC_REG_DATA);
        fdc_host_get(replay->host, FDC_REG_DATA);
    }
    /* The recording's seek is still under way, and ours has only just ended. */
    if (st0 == FDC_ST0_INVALID && unit &&
        fdc_host_now(replay->host) - unit->interrupted_at < FDC_REVOLUTION) {
        replay_tolerate(replay, FDC_TOLERATED_TIMING);
        replay->skip_to_line = last_line;
        return false;
    }
    return true;
}

static void write_data(fdc_replay *replay, const fdc_access *access, const fdc_access *line) {
    fdc_host *host = replay->host;
    if (!(host->signals & FDC_SIGNAL_BUSY)) {
        replay->report.commands++;
        replay->given_up = false;
        if (fdc_upd765_decode(access->value) == FDC_UPD_SENSE_INTERRUPT &&
            !prepare_sense(replay, line))
            return;
    }
    bool executing = host->signals & FDC_SIGNAL_EXECUTING;
    fdc_host_put(host, FDC_REG_DATA, access->value);
    if (!executing && host->signals & FDC_SIGNAL_EXECUTING)
        plan_execution(replay, line);
}

/* The bits of the next result byte on which the datasheet is silent: the ID after Format Track or
 * a failed Read ID, and End of Cylinder beside an overrun. */
static uint8_t undefined_bits(const fdc_replay *replay) {
    const fdc_upd765 *chip = &replay->board->chip.upd;
    bool failed = chip->result[0] & FDC_ST0_READY_CHANGED;
    if (chip->result_read >= FIRST_ID_RESULT)
        return running(replay) == FDC_UPD_FORMAT || (running(replay) == FDC_UPD_READ_ID && failed)
                   ? 0xFF
                   : 0;
    bool st1 = chip->result_read == 1 && chip->result_count == RESULT_BYTES;
    return st1 && chip->st1 & FDC_ST1_OVERRUN ? FDC_ST1_END_OF_CYLINDER : 0;
}

static void read_data(fdc_replay *replay, const fdc_access *access) {
    unsigned signals = replay->host->signals;
    uint8_t got = fdc_board_peek(replay->board, FDC_REG_DATA);
    if (replay_differs(access, got)) {
        if (signals & FDC_SIGNAL_DRQ)
            fdc_replay_data_differs(replay, access, got);
        else if (!(signals & FDC_SIGNAL_RESULT))
            replay_tolerate(replay, FDC_TOLERATED_UNDRIVEN);
        else if (!((access->value ^ got) & access->mask & ~undefined_bits(replay)))
            replay_tolerate(replay, FDC_TOLERATED_UNDEFINED_RESULT);
        else
            fdc_replay_mismatch(replay, access, got, (access->value ^ got) & access->mask,
                                FAULT_VALUE);
    }
    fdc_host_get(replay->host, FDC_REG_DATA);
}

/* Some emulators clear a unit's busy bit when its seek ends, before that has been sensed. */
static uint8_t excuse_seek_bits(fdc_replay *replay, const fdc_access *poll, uint8_t bits) {
    for (unsigned number = 0; number < FDC_MAX_UNITS; number++) {
        if (bits & ~poll->value & 1U << number) {
            await_seek_end(replay, number);
            replay_tolerate(replay, FDC_TOLERATED_SEEK_BUSY);
            bits &= (uint8_t) ~(1U << number);
        }
    }
    return bits;
}

/* A status without a request only says "not yet", but some bits do not depend on how soon. */
static void poll_in_vain(fdc_replay *replay, const fdc_access *poll, fdc_time duration,
                         unsigned unseen) {
    unsigned signals = replay->host->signals;
    uint8_t got = fdc_board_peek(replay->board, FDC_REG_STATUS);
    uint8_t bits = poll->value & ~got & FDC_MSR_SEEKING;
    if (!(signals & FDC_SIGNAL_BUSY))
        bits |= poll->value & FDC_MSR_EXECUTION;
    else if (signals & FDC_SIGNAL_EXECUTING)
        bits |= ~poll->value & FDC_MSR_BUSY;
    if (bits & poll->mask)
        fdc_replay_mismatch(replay, poll, got, bits & poll->mask, FAULT_VALUE);
    fdc_time lost = fdc_replay_pass(replay, duration, unseen);
    fdc_replay_note_stall(replay, poll, signals & FDC_SIGNAL_EXECUTING ? lost : duration);
}

static void poll_status(fdc_replay *replay, const fdc_access *poll) {
    const unsigned ready = FDC_SIGNAL_DRQ | FDC_SIGNAL_RESULT;
    bool request = (poll->value | ~poll->mask) & FDC_MSR_REQUEST;
    bool for_data = poll->value & FDC_MSR_EXECUTION;
    bool prompt = replay->waiting && !replay->plan.late;
    unsigned unseen = ready & ~replay->shown;
    fdc_time gap = fdc_replay_gap(replay, poll);
    replay->waiting = !request;
    if (!request) {
        if (!(replay->host->signals & (FDC_SIGNAL_EXECUTING | FDC_SIGNAL_RESULT)) &&
            !replay->stall) {
            fdc_replay_pass(replay, gap, 0); /* the host's own pause */
            gap = 0;
        }
        poll_in_vain(replay, poll, gap + poll->span, unseen);
        return;
    }
    fdc_replay_pass(replay, gap, prompt ? unseen : 0);
    fdc_replay_end_wait(replay, poll);
    fdc_replay_await(replay, for_data ? ready : FDC_SIGNAL_RESULT);
    uint8_t got = fdc_host_get(replay->host, FDC_REG_STATUS);
    uint8_t bits = excuse_seek_bits(replay, poll, (poll->value ^ got) & poll->mask);
    if (bits && for_data && replay->plan.late && replay->board->chip.upd.findings.first_lost)
        replay_tolerate(replay, FDC_TOLERATED_LOST_DATA);
    else if (bits)
        fdc_replay_mismatch(replay, poll, got, bits, FAULT_VALUE);
    replay->plan.requested |= for_data;
    replay->shown = replay_conditions(replay) & ready;
    fdc_replay_pass(replay, poll->span, 0);
}

void fdc_replay_upd765(fdc_replay *replay, const fdc_access *access, const fdc_access *line) {
    bool skipped = access->line <= replay->skip_to_line && access->reg < FDC_REG_LATCH;
    if (!skipped && access->reg == FDC_REG_STATUS && !access->write) {
        poll_status(replay, line);
        return;
    }
    if (!skipped && access->reg == FDC_REG_DATA) {
        fdc_replay_reach_data(replay, access, replay->host->signals & FDC_SIGNAL_EXECUTING);
        replay->plan.taken++;
        if (access->write)
            write_data(replay, access, line);
        else
            read_data(replay, access);
    } else {
        fdc_replay_pass(replay, fdc_replay_gap(replay, access) + access->span, 0);
        if (!skipped && access->write)
            fdc_host_put(replay->host, access->reg, access->value);
        else if (!skipped)
            fdc_replay_driven_difference(replay, access, fdc_host_get(replay->host, access->reg));
    }
    replay->waiting = false;
    replay->shown &= replay_conditions(replay);
}
