/* Paced replay on the µPD765's boards. */
#include "follow.h"

/* The bits of the next result byte on which the datasheet is silent: the ID after Format Track or
 * a failed Read ID, and End of Cylinder beside an overrun. */
static uint8_t undefined_bits(const fdc_replay *replay) {
    const fdc_upd765 *chip = &replay->board->chip.upd;
    bool failed = chip->result[0] & FDC_ST0_READY_CHANGED;
    if (chip->result_read >= REPLAY_FIRST_ID_RESULT)
        return replay_upd765_command(replay) == FDC_UPD_FORMAT ||
                       (replay_upd765_command(replay) == FDC_UPD_READ_ID && failed)
                   ? 0xFF
                   : 0;
    bool st1 = chip->result_read == 1 && chip->result_count == REPLAY_RESULT_BYTES;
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
            fdc_replay_differ(replay, access, got, (access->value ^ got) & access->mask,
                              FAULT_VALUE);
    }
    if (replay->exchange.command.opcode == FDC_UPD_SENSE_DRIVE && replay_drive(replay)->unit.disk)
        replay->seen_writable |= ~access->value & access->mask & FDC_ST3_WRITE_PROTECTED;
    if (!replay->exchange.adrift)
        fdc_host_get(replay->host, FDC_REG_DATA);
}

/* Some emulators clear a unit's busy bit when its seek ends, before that has been sensed. */
static uint8_t excuse_seek_bits(fdc_replay *replay, const fdc_access *poll, uint8_t got) {
    uint8_t bits = (poll->value ^ got) & poll->mask, lacking = bits & got & FDC_MSR_SEEKING;
    if (lacking)
        fdc_judge_unshown_seek(replay, &(replay_difference){poll, got, lacking, FAULT_VALUE});
    for (unsigned number = 0; number < FDC_MAX_UNITS; number++) {
        if (lacking & 1U << number) {
            fdc_replay_await_seek_end(replay, number);
            replay_tolerate(replay, FDC_TOLERATED_SEEK_BUSY);
        }
    }
    return bits & ~lacking;
}

/* A status without a request only says "not yet", but some bits do not depend on how soon. */
static void poll_in_vain(fdc_replay *replay, const fdc_access *poll, fdc_time duration,
                         unsigned unseen) {
    unsigned signals = replay->host->signals;
    uint8_t got = fdc_board_peek(replay->board, FDC_REG_STATUS);
    uint8_t bits = poll->value & ~got & FDC_MSR_SEEKING;
    if (signals & FDC_SIGNAL_RESULT) /* it may not have taken a Sense Interrupt yet */
        bits = 0;
    else if (!(signals & FDC_SIGNAL_BUSY))
        bits |= poll->value & FDC_MSR_EXECUTION;
    else if (signals & FDC_SIGNAL_EXECUTING)
        bits |= ~poll->value & FDC_MSR_BUSY;
    if (bits & poll->mask)
        fdc_replay_differ(replay, poll, got, bits & poll->mask, FAULT_VALUE);
    fdc_time lost = fdc_replay_pass(replay, duration, unseen);
    fdc_replay_note_stall(replay, poll, signals & FDC_SIGNAL_EXECUTING ? lost : duration);
}

static void poll_status(fdc_replay *replay, const fdc_access *poll) {
    const unsigned ready = FDC_SIGNAL_DRQ | FDC_SIGNAL_RESULT;
    bool request = (poll->value | ~poll->mask) & FDC_MSR_REQUEST;
    bool for_data = poll->value & FDC_MSR_EXECUTION ||
                    (!replay->plan.polled && replay->plan.taken < replay->plan.count);
    bool prompt = replay->waiting && !replay->plan.late;
    unsigned unseen = ready & ~replay->shown;
    fdc_time gap = fdc_replay_gap(replay, poll);
    replay->waiting = !request;
    if (!request) {
        replay->exchange.last_wait = *poll;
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
    uint8_t bits = excuse_seek_bits(replay, poll, got);
    if (bits && for_data && replay->plan.late && replay->board->chip.upd.findings.first_lost)
        replay_tolerate(replay, FDC_TOLERATED_LOST_DATA);
    else if (bits)
        fdc_replay_differ(replay, poll, got, bits, FAULT_VALUE);
    if (replay->host->signals & FDC_SIGNAL_RESULT)
        fdc_replay_see_end(replay, poll);
    replay->exchange.busy_shown |= poll->value & poll->mask & FDC_MSR_BUSY;
    replay->plan.requested |= for_data;
    replay->shown = replay_conditions(replay) & ready;
    fdc_replay_pass(replay, poll->span, 0);
}

/* Keeps track of whether the recording's chip takes the next byte written for a command's first. */
static void follow_phase(fdc_replay *replay, const fdc_access *access) {
    if (access->reg == FDC_REG_DATA)
        replay->between_commands = !access->write;
    else if (access->reg != FDC_REG_STATUS || access->write)
        return;
    else if (access->value & (FDC_MSR_TO_HOST | FDC_MSR_EXECUTION))
        replay->between_commands = false;
    else if ((access->value & (FDC_MSR_REQUEST | FDC_MSR_BUSY)) == FDC_MSR_REQUEST)
        replay->between_commands = true;
}

static bool is_passed_by(const fdc_replay *replay, const fdc_access *access) {
    if (access->reg >= FDC_REG_LATCH)
        return false;
    if (replay->exchange.adrift)
        return !(replay_is_data(access, true) && replay->between_commands);
    return access->line <= replay->skip_to_line;
}

static void play(fdc_replay *replay, const fdc_access *access, const fdc_access *line) {
    bool passed_by = is_passed_by(replay, access);
    if (!passed_by && access->reg == FDC_REG_STATUS && !access->write) {
        poll_status(replay, line);
        return;
    }
    if (!passed_by && access->reg == FDC_REG_DATA) {
        fdc_replay_reach_data(replay, access, replay->host->signals & FDC_SIGNAL_EXECUTING);
        if (!access->write)
            read_data(replay, access);
        replay->plan.taken++;
    } else {
        fdc_replay_pass(replay, fdc_replay_gap(replay, access) + access->span, 0);
        if (!passed_by && !access->write)
            fdc_replay_driven_difference(replay, access, fdc_host_get(replay->host, access->reg));
    }
    if (!passed_by && access->write)
        fdc_replay_upd765_write(replay, access, line);
    replay->waiting = false;
    replay->shown &= replay_conditions(replay);
}

void fdc_replay_upd765(fdc_replay *replay, const fdc_access *access, const fdc_access *line) {
    play(replay, access, line);
    follow_phase(replay, access);
}
