/* The WD179x's registers, status bits and lines. */
#include "judge_private.h"

enum {
    DRIVE_BITS = FDC_WD_HEAD_LOADED | FDC_WD_TRACK00 | FDC_WD_INDEX
};

static bool is_step(const replay_command *command) {
    return !command->reset && fdc_wd179x_decode(command->opcode) == FDC_WD_STEP;
}

static replay_verdict judge_track_register(const fdc_replay *replay, replay_verdict verdict) {
    const replay_load *load = &replay->loads[FDC_REG_TRACK];
    const replay_moves *moves = &replay->moves;
    bool own = !load->by_host && load->by.access.line;
    verdict.doubts = PART_HEAD | PART_TRACK_REGISTER;
    if (own && load->by.number == moves->past_track0.number && moves->past_track0.access.line) {
        verdict.kind = replay->doubts & PART_HEAD ? KIND_NONE : KIND_STEPS_PAST_TRACK0;
        verdict.doubts = PART_TRACK_REGISTER;
    } else if (own && is_step(&load->by) &&
               (uint8_t)(verdict.theirs + 2L * moves->step_way) == verdict.ours) {
        replay_place there = replay_here(replay);
        there.cylinder = (uint8_t)FDC_MAX(there.cylinder - 2 * moves->step_way, 0);
        verdict = fdc_judge_head_at(replay, there);
        verdict.adopt |= ADOPT_REGISTER;
    } else if (own && replay->doubts & PART_HEAD && !verdict.theirs) {
        verdict.kind = KIND_NONE; /* its head may have met TRACK00 */
    } else if (own && !verdict.theirs && moves->furthest > FDC_MOST_CYLINDERS_IN_A_40) {
        verdict.follows = PART_END_STOP;
    }
    return verdict;
}

static replay_verdict judge_register(const fdc_replay *replay,
                                     const replay_difference *difference) {
    static const struct {
        replay_kind kind;
        unsigned part;
    } registers[] = {[FDC_REG_TRACK] = {KIND_TRACK_REGISTER, PART_TRACK_REGISTER},
                     [FDC_REG_SECTOR] = {KIND_SECTOR_REGISTER, PART_SECTOR_REGISTER},
                     [FDC_REG_DATA] = {KIND_DATA_REGISTER, 0}};
    const fdc_access *access = difference->access;
    const replay_load *load = &replay->loads[access->reg];
    replay_verdict verdict = {.kind = registers[access->reg].kind,
                              .theirs = access->value,
                              .ours = difference->got,
                              .adopt = ADOPT_REGISTER,
                              .doubts = registers[access->reg].part};
    if (replay->doubts & verdict.doubts)
        return (replay_verdict){.adopt = ADOPT_REGISTER};
    if (load->by_host &&
        (load->by.number == replay->exchange.command.number || access->value == load->before))
        verdict.kind = KIND_REGISTER_WRITE;
    if (load->by.access.line && (!load->by_host || verdict.kind == KIND_REGISTER_WRITE))
        verdict.culprit = &load->by;
    /* A command that should leave it alone is only where a stuck register happens to show. */
    if (load->by_host || !load->by.access.line)
        verdict.follows = registers[access->reg].part;
    return access->reg == FDC_REG_TRACK ? judge_track_register(replay, verdict) : verdict;
}

/* The status is right for the other type of command. */
static bool is_of_other_type(const fdc_replay *replay, const replay_difference *difference) {
    const fdc_wd179x *chip = &replay->board->chip.wd;
    uint8_t theirs = difference->access->value & difference->access->mask;
    if (difference->bits & ~(DRIVE_BITS | FDC_WD_WRITE_PROTECT))
        return false;
    if (chip->type1_status)
        return replay_wd179x_command(replay) == FDC_WD_FORCE_INTERRUPT && !(theirs & DRIVE_BITS);
    uint8_t type1 = (chip->head_load ? FDC_WD_HEAD_LOADED : 0) |
                    (fdc_drive_track00(replay_drive(replay)) ? FDC_WD_TRACK00 : 0);
    /* Head Loaded alone looks like a deleted mark. */
    bool ambiguous = type1 == FDC_WD_HEAD_LOADED && !chip->findings.refused &&
                     replay_wd179x_command(replay) == FDC_WD_READ_SECTOR;
    return !ambiguous && (theirs & DRIVE_BITS & ~FDC_WD_INDEX) == type1 &&
           (type1 || chip->findings.refused);
}

static replay_verdict with_bits(replay_verdict verdict, uint8_t bits) {
    verdict.bits = bits;
    return verdict;
}

static replay_verdict judge_type1_bit(const fdc_replay *replay, uint8_t bits, uint8_t theirs) {
    bool empty = !replay_drive(replay)->unit.disk;
    if (empty && bits & (FDC_WD_TRACK00 | FDC_WD_WRITE_PROTECT))
        return verdict_of(KIND_OTHER_UNIT, FDC_WD_TRACK00 | FDC_WD_WRITE_PROTECT);
    if (bits & FDC_WD_WRITE_PROTECT) {
        /* Until the command has ended, other bits are not compared that would bear it out. */
        replay_verdict verdict = theirs & FDC_WD_BUSY
                                     ? verdict_of(KIND_WRITE_PROTECT, 0)
                                     : fdc_judge_protection(replay, theirs & FDC_WD_WRITE_PROTECT);
        return with_bits(verdict, FDC_WD_WRITE_PROTECT);
    }
    if (bits & FDC_WD_TRACK00)
        return with_bits(fdc_judge_track0(replay, theirs & FDC_WD_TRACK00), FDC_WD_TRACK00);
    if (bits & FDC_WD_HEAD_LOADED)
        return (replay_verdict){.kind = replay->doubts & PART_READY ? KIND_NONE : KIND_HEAD_LOADED,
                                .bits = FDC_WD_HEAD_LOADED,
                                .follows = replay->board->chip.wd.head_load ? 0 : PART_READY};
    if (bits & FDC_WD_SEEK_ERROR) {
        bool doubted = replay->doubts & (PART_HEAD | PART_TRACK_REGISTER);
        return (replay_verdict){.kind = doubted ? KIND_NONE : KIND_VERIFY,
                                .bits = FDC_WD_SEEK_ERROR | FDC_WD_CRC_ERROR,
                                .follows = PART_HEAD};
    }
    if (bits & FDC_WD_CRC_ERROR)
        return verdict_of(KIND_CRC_ERROR, FDC_WD_CRC_ERROR);
    if (empty)
        return (replay_verdict){.kind = KIND_EMPTY_DRIVE, .follows = PART_UNIT};
    return fdc_judge_ready(replay, true); /* an index pulse with the motor off */
}

static replay_verdict judge_transfer_bit(const fdc_replay *replay, uint8_t bits, uint8_t theirs) {
    bool reads_sector = replay_wd179x_command(replay) == FDC_WD_READ_SECTOR;
    if (bits & FDC_WD_NOT_FOUND) {
        bool multiple = replay->exchange.sector != REPLAY_NO_SECTOR && replay->plan.count &&
                        replay->exchange.command.opcode & FDC_WD_FLAG_MULTIPLE;
        if (multiple) /* it ends at the last sector, without looking for another */
            return (replay_verdict){.kind = KIND_NOT_FOUND_FLAGS, .doubts = PART_SECTOR_REGISTER};
        return verdict_of(KIND_NOT_FOUND_FLAGS, FDC_WD_NOT_FOUND | FDC_WD_CRC_ERROR);
    }
    if (bits & FDC_WD_CRC_ERROR)
        return with_bits(fdc_judge_sector_flag(replay, KIND_CRC_ERROR), FDC_WD_CRC_ERROR);
    if (bits & FDC_WD_DELETED && reads_sector) {
        replay_verdict verdict = fdc_judge_sector_flag(replay, KIND_DELETED_MARK);
        verdict.follows = theirs & FDC_WD_DELETED ? PART_STATUS_TYPE : 0;
        return with_bits(verdict, FDC_WD_DELETED);
    }
    if (bits & FDC_WD_LOST_DATA)
        return (replay_verdict){.kind = theirs & FDC_WD_LOST_DATA ? KIND_LOST_DATA
                                                                  : KIND_LOST_DATA_MISSING,
                                .ours = replay->board->chip.wd.findings.first_lost,
                                .bits = FDC_WD_LOST_DATA | FDC_WD_DRQ,
                                .follows = PART_BYTE_RATE};
    if (bits & FDC_WD_WRITE_PROTECT)
        return verdict_of(KIND_WRITE_PROTECT, FDC_WD_WRITE_PROTECT | FDC_WD_WRITE_FAULT);
    if (bits & FDC_WD_DRQ)
        return verdict_of(theirs & FDC_WD_DRQ ? KIND_DRQ_NOT_CLEARED : KIND_DRQ, FDC_WD_DRQ);
    return (replay_verdict){.kind = KIND_STATUS, .follows = PART_STATUS_TYPE};
}

static replay_verdict judge_status(const fdc_replay *replay, const replay_difference *difference) {
    bool type1 = replay->board->chip.wd.type1_status;
    uint8_t bits = difference->bits, theirs = difference->access->value;
    if (bits & FDC_WD_BUSY && !(theirs & FDC_WD_BUSY) && !replay->board->chip.wd.pins.head_engaged)
        return verdict_adrift(verdict_of(KIND_HEAD_LOADED, 0));
    if (bits & FDC_WD_BUSY && !replay_drive(replay)->unit.disk)
        return verdict_adrift((replay_verdict){.kind = KIND_EMPTY_DRIVE, .follows = PART_UNIT});
    if (bits & FDC_WD_BUSY)
        return verdict_of(KIND_BUSY_BIT, 0);
    if (replay->exchange.vague)
        return verdict_tolerated(FDC_TOLERATED_TIMING);
    if (bits & FDC_WD_NOT_READY && !replay_drive(replay)->unit.disk)
        return verdict_of(KIND_OTHER_UNIT, 0);
    if (bits & FDC_WD_NOT_READY)
        return with_bits(fdc_judge_ready(replay, !(theirs & FDC_WD_NOT_READY)),
                         FDC_WD_NOT_READY | (type1 ? FDC_WD_HEAD_LOADED | FDC_WD_INDEX : 0));
    if (is_of_other_type(replay, difference))
        return (replay_verdict){
            .kind = KIND_STATUS_TYPE, .theirs = theirs, .ours = difference->got};
    return (type1 ? judge_type1_bit : judge_transfer_bit)(replay, bits, theirs);
}

static replay_verdict judge_lines(const fdc_replay *replay, const replay_difference *difference) {
    const fdc_wd179x *chip = &replay->board->chip.wd;
    uint8_t raised = difference->bits & difference->access->value;
    bool ended = !fdc_wd179x_busy(chip);
    if (difference->bits & FDC_BETA_DRQ)
        return verdict_of(raised & FDC_BETA_DRQ && ended ? KIND_DRQ_NOT_CLEARED : KIND_DRQ,
                          FDC_BETA_DRQ);
    if (raised && !ended && !replay_drive(replay)->unit.disk)
        return verdict_adrift((replay_verdict){.kind = KIND_EMPTY_DRIVE, .follows = PART_UNIT});
    if (raised && !ended && !chip->pins.head_engaged)
        return verdict_adrift(verdict_of(KIND_HEAD_LOADED, 0));
    bool was_raised = replay_wd179x_command(replay) != FDC_WD_FORCE_INTERRUPT || chip->conditions;
    if (raised && replay->exchange.end_seen && ended && was_raised)
        return verdict_of(KIND_INTRQ_NOT_CLEARED, 0);
    /* A condition of Force Interrupt that needs a turning disk. */
    bool needs_motor = raised && chip->conditions && !chip->head_load;
    return (replay_verdict){.kind = KIND_INTRQ, .follows = needs_motor ? PART_READY : 0};
}

replay_verdict fdc_judge_wd179x(fdc_replay *replay, const replay_difference *difference) {
    if (difference->access->reg == FDC_REG_STATUS)
        return judge_status(replay, difference);
    if (difference->access->reg == FDC_REG_LATCH)
        return judge_lines(replay, difference);
    return judge_register(replay, difference);
}
