/* The µPD765's main status and results. */
#include "judge_private.h"

enum {
    UNIT_AND_HEAD = 0x07,
    INTERRUPT_CODE = FDC_ST0_READY_CHANGED
};

static replay_verdict judge_main_status(const fdc_replay *replay,
                                        const replay_difference *difference) {
    uint8_t bits = difference->bits;
    if (bits & FDC_MSR_SEEKING)
        return verdict_of(KIND_SEEK_BITS, FDC_MSR_SEEKING);
    if (replay->board->chip.upd.dma && replay->host->signals & FDC_SIGNAL_EXECUTING &&
        bits & FDC_MSR_EXECUTION)
        return (replay_verdict){.kind = KIND_DMA_IGNORED, .culprit = &replay->specify};
    bool ends_early = replay->exchange.busy_shown && replay->board->chip.upd.command_count &&
                      !(replay->host->signals & (FDC_SIGNAL_EXECUTING | FDC_SIGNAL_RESULT));
    if (bits == FDC_MSR_BUSY && !ends_early)
        return verdict_of(KIND_BUSY_BIT, 0);
    bool more_to_read = replay->host->signals & FDC_SIGNAL_RESULT &&
                        replay->plan.reads > replay->plan.taken + REPLAY_RESULT_BYTES;
    if (bits == FDC_MSR_EXECUTION && !more_to_read)
        return verdict_of(KIND_EXECUTION_BIT, 0);
    bool moving =
        replay->host->signals & FDC_SIGNAL_DRQ && difference->access->value & FDC_MSR_BUSY;
    if (moving || !(difference->access->value & FDC_MSR_REQUEST))
        return verdict_of(KIND_STATUS, 0);
    /* All transfers have one result phase. */
    bool over = replay->exchange.transfer && !(replay->host->signals & FDC_SIGNAL_EXECUTING) &&
                !(bits & FDC_MSR_EXECUTION);
    return verdict_adrift(verdict_of(over ? KIND_RESULT_LENGTH : KIND_PHASES, 0));
}

static bool some_unit_seeks(const fdc_upd765 *chip) {
    for (unsigned number = 0; number < FDC_MAX_UNITS; number++)
        if (chip->units[number].step_due != FDC_NEVER)
            return true;
    return false;
}

static replay_verdict judge_drive_status(const fdc_replay *replay, uint8_t bits, uint8_t theirs) {
    replay_verdict verdict = {.kind = KIND_RESULT};
    uint8_t bit = (uint8_t)(bits & -bits);
    if (bits & UNIT_AND_HEAD)
        return verdict_of(KIND_RESULT_UNIT, UNIT_AND_HEAD);
    if (!replay_drive(replay)->unit.disk)
        return verdict_of(KIND_OTHER_UNIT, 0);
    if (bit == FDC_ST3_TWO_SIDED)
        verdict.kind = KIND_DRIVE_SIDES;
    else if (bit == FDC_ST3_TRACK0 && some_unit_seeks(&replay->board->chip.upd))
        verdict = verdict_tolerated(FDC_TOLERATED_TIMING);
    else if (bit == FDC_ST3_TRACK0)
        verdict = fdc_judge_track0(replay, theirs & bit);
    else if (bit == FDC_ST3_READY)
        verdict = fdc_judge_ready(replay, theirs & bit);
    else if (bit == FDC_ST3_WRITE_PROTECTED)
        verdict = fdc_judge_protection(replay, theirs & bit);
    verdict.bits = bit;
    return verdict;
}

static replay_verdict judge_interrupt(const fdc_replay *replay,
                                      const replay_difference *difference) {
    const fdc_upd765 *chip = &replay->board->chip.upd;
    const fdc_drive *drive = &replay->board->cable.drives[chip->result[0] & chip->unit_mask];
    uint8_t bits = difference->bits, theirs = difference->access->value;
    replay_verdict verdict = {.kind = KIND_RESULT,
                              .culprit = &replay->moves.seek,
                              .theirs = theirs,
                              .ours = difference->got};
    if (chip->result_count == 1)
        return verdict_adrift((replay_verdict){
            .kind = some_unit_seeks(chip) ? KIND_SENSE_DURING_SEEK : KIND_SENSE_IDLE,
            .theirs = theirs});
    if (!drive->unit.disk) {
        verdict.kind = KIND_OTHER_UNIT;
    } else if (chip->result_read) {
        verdict.kind = KIND_PRESENT_CYLINDER;
    } else if (bits & theirs & FDC_ST0_NOT_READY && !drive->motor) {
        /* How long READY lasts is not known, but a seek on a disk that coasts is carried out. */
        verdict.kind = KIND_READY;
        verdict.theirs = false;
        if (!(theirs & FDC_ST0_ABNORMAL))
            verdict = verdict_tolerated(FDC_TOLERATED_READY_CHANGE);
    } else if (bits & FDC_ST0_NOT_READY) {
        verdict = fdc_judge_ready(replay, !(theirs & FDC_ST0_NOT_READY));
    } else if (bits & UNIT_AND_HEAD) {
        return verdict_of(KIND_RESULT_UNIT, UNIT_AND_HEAD);
    } else if (theirs != FDC_ST0_INVALID && !(bits & FDC_ST0_EQUIPMENT_CHECK)) {
        verdict.kind = bits & FDC_ST0_SEEK_END ? KIND_SEEK_END_FLAG : KIND_TERMINATION_CODE;
        return verdict;
    } else if (bits & FDC_ST0_EQUIPMENT_CHECK && replay->doubts & PART_HEAD) {
        verdict.kind = KIND_NONE;
    }
    verdict.adopt = ADOPT_COUNT;
    verdict.doubts = drive->unit.disk ? PART_HEAD : 0;
    return verdict_adrift(verdict);
}

static replay_verdict judge_flag(const fdc_replay *replay, replay_kind kind) {
    const fdc_upd765 *chip = &replay->board->chip.upd;
    switch (kind) {
    case KIND_LOST_DATA:
        return (replay_verdict){.kind = chip->result[1] & FDC_ST1_OVERRUN ? KIND_LOST_DATA_MISSING
                                                                          : KIND_LOST_DATA,
                                .ours = chip->findings.first_lost,
                                .follows = PART_BYTE_RATE};
    case KIND_CRC_ERROR:
    case KIND_DELETED_MARK:
        return fdc_judge_sector_flag(replay, kind);
    case KIND_NOT_FOUND_FLAGS:
    case KIND_WRONG_CYLINDER_FLAGS:
        return (replay_verdict){.kind = replay->doubts & PART_HEAD ? KIND_NONE : kind,
                                .follows = if_head_is_unconfirmed(replay)};
    default:
        return verdict_of(kind, 0);
    }
}

/* `differ` has the bits of ST0 to ST2 that do, of which there is one at least. */
static replay_verdict judge_flags(const fdc_replay *replay, const uint8_t *differ) {
    /* The flag that most likely caused the others comes first. */
    static const struct {
        replay_flags flags;
        replay_kind kind;
    } causes[] = {{{1, FDC_ST1_OVERRUN}, KIND_LOST_DATA},
                  {{1, FDC_ST1_NOT_WRITABLE}, KIND_WRITE_PROTECT},
                  {{1, FDC_ST1_DATA_ERROR}, KIND_CRC_ERROR},
                  {{2, FDC_ST2_DATA_ERROR}, KIND_CRC_ERROR},
                  {{2, FDC_ST2_CONTROL_MARK}, KIND_DELETED_MARK},
                  {{1, FDC_ST1_NO_DATA | FDC_ST1_MISSING_MARK}, KIND_NOT_FOUND_FLAGS},
                  {{2, FDC_ST2_MISSING_DATA_MARK}, KIND_NOT_FOUND_FLAGS},
                  {{2, FDC_ST2_WRONG_CYLINDER | FDC_ST2_BAD_CYLINDER}, KIND_WRONG_CYLINDER_FLAGS},
                  {{1, FDC_ST1_END_OF_CYLINDER}, KIND_END_OF_CYLINDER},
                  {{1, 0xFF}, KIND_RESULT},
                  {{2, 0xFF}, KIND_RESULT},
                  {{0, 0xFF & ~INTERRUPT_CODE}, KIND_RESULT},
                  {{0, INTERRUPT_CODE}, KIND_TERMINATION_CODE}};
    size_t i = 0;
    while (!(differ[causes[i].flags.place] & causes[i].flags.bits))
        i++;
    replay_verdict verdict = judge_flag(replay, causes[i].kind);
    verdict.flags = causes[i].flags;
    verdict.flags.bits &= differ[verdict.flags.place];
    return verdict;
}

static replay_verdict judge_result(const fdc_replay *replay, const replay_difference *difference) {
    const fdc_upd765 *chip = &replay->board->chip.upd;
    const replay_plan *plan = &replay->plan;
    unsigned place = chip->result_read;
    uint8_t differ[REPLAY_FIRST_ID_RESULT] = {0};
    if (!place && difference->bits & UNIT_AND_HEAD)
        return verdict_of(KIND_RESULT_UNIT, UNIT_AND_HEAD);
    for (unsigned i = place; i < REPLAY_FIRST_ID_RESULT && i < plan->result_count; i++)
        differ[i] = plan->result[i] ^ chip->result[i];
    if (place < REPLAY_FIRST_ID_RESULT)
        differ[place] = difference->bits;

    replay_verdict verdict = {.kind = KIND_RESULT_ID};
    if (differ[0] & FDC_ST0_NOT_READY)
        verdict = fdc_judge_ready(replay, chip->result[0] & FDC_ST0_NOT_READY);
    else if (differ[0] || differ[1] || differ[2])
        verdict = judge_flags(replay, differ);
    verdict.covers = COVERS_RESULT;
    return verdict;
}

replay_verdict fdc_judge_upd765(fdc_replay *replay, const replay_difference *difference) {
    if (difference->access->reg != FDC_REG_DATA)
        return judge_main_status(replay, difference);
    if (replay->board->chip.upd.phase != FDC_UPD_RESULT_PHASE)
        return verdict_of(KIND_DATA_REGISTER, 0);
    if (replay->exchange.transfer)
        return judge_result(replay, difference);
    if (replay_upd765_command(replay) == FDC_UPD_SENSE_INTERRUPT)
        return judge_interrupt(replay, difference);
    if (replay_upd765_command(replay) == FDC_UPD_SENSE_DRIVE)
        return judge_drive_status(replay, difference->bits, difference->access->value);
    return verdict_adrift(verdict_of(KIND_RESULT, 0));
}

void fdc_judge_unshown_seek(fdc_replay *replay, const replay_difference *difference) {
    if (replay->exchange.command.number == replay->moves.seek.number)
        fdc_ledger_enter(replay, &(replay_verdict){.kind = KIND_SEEK_NOT_SHOWN, .if_endless = true},
                         difference->access, difference);
}
