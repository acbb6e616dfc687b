/* What holds for both chips, before each has its say. */
#include "judge_private.h"

#define LONGEST_SEARCH (7 * FDC_REVOLUTION)

static const replay_verdict AT_ANOTHER_MOMENT = {.kind = KIND_EXACT_TIME, .covers = COVERS_ALL};

static replay_verdict judge_hang(const fdc_replay *replay, const replay_difference *difference) {
    const fdc_access *poll = difference->access;
    replay_verdict verdict = {.kind = KIND_STAYS_BUSY, .theirs = (long)replay->plan.taken};
    bool requests = replay_is_wd179x(replay) &&
                    poll->value & (poll->reg == FDC_REG_LATCH ? FDC_BETA_DRQ : FDC_WD_DRQ);
    if (replay->host->signals & FDC_SIGNAL_DRQ && !requests) {
        verdict.kind = KIND_NO_REQUEST;
        /* The trace may have been cut in a search that was to fail. */
        if (!replay->plan.count && replay->stall < LONGEST_SEARCH)
            verdict.follows = PART_HEAD | PART_READING;
    } else if (poll->reg == FDC_REG_LATCH) {
        verdict.kind = KIND_NO_INTRQ;
    } else if (poll->reg == FDC_REG_DATA) {
        return (replay_verdict){
            .kind = KIND_NO_SEEK_END, .culprit = &replay->moves.seek, .tentative = true};
    }
    return verdict_adrift(verdict);
}

/* In timed mode: whether only the moment differs at which something shows. */
static bool is_of_the_moment(const fdc_replay *replay, const replay_difference *difference) {
    if (difference->access->reg != FDC_REG_STATUS)
        return difference->access->reg == FDC_REG_LATCH;
    return difference->bits &
           (replay_is_wd179x(replay) ? FDC_WD_BUSY | FDC_WD_DRQ : FDC_MSR_REQUEST);
}

/* What such a write does to the running command is undefined, but it starts no other. */
static replay_verdict judge_while_busy(const fdc_replay *replay,
                                       const replay_difference *difference) {
    const replay_exchange *exchange = &replay->exchange;
    const fdc_access *access = difference->access;
    bool requests =
        access->reg == FDC_REG_DATA ||
        difference->bits & access->value & (access->reg == FDC_REG_LATCH ? FDC_BETA_DRQ : 0);
    bool started =
        exchange->ignored.opcode < FDC_WD_READ_SECTOR ? access->reg == FDC_REG_TRACK : requests;
    replay_verdict verdict = verdict_tolerated(FDC_TOLERATED_UNDEFINED_RESULT);
    if (started)
        verdict = (replay_verdict){.kind = KIND_COMMAND_WHILE_BUSY, .culprit = &exchange->ignored};
    verdict.doubts = PART_HEAD | PART_TRACK_REGISTER | PART_SECTOR_REGISTER | PART_READY;
    return verdict_adrift(verdict);
}

static bool concerns_transfer(const fdc_replay *replay, const replay_difference *difference) {
    uint8_t reg = difference->access->reg;
    return replay->exchange.transfer && reg != FDC_REG_TRACK && reg != FDC_REG_SECTOR;
}

void fdc_judge_missing_request(fdc_replay *replay, const fdc_access *end) {
    const replay_plan *plan = &replay->plan;
    const fdc_access *wait = &replay->exchange.last_wait;
    if (!replay_is_wd179x(replay) && replay->board->chip.upd.dma)
        return;
    if (plan->late && !plan->polled && !plan->count && wait->reg == end->reg && wait->count > 2 &&
        wait->span / wait->count + end->time - wait->time - wait->span < replay_byte_time(replay) &&
        fdc_board_findings(replay->board)->first_lost && replay->parser.header.timed)
        fdc_ledger_enter(replay,
                         &(replay_verdict){.kind = KIND_REQUEST_MISSING, .follows = PART_REQUEST},
                         end, NULL);
}

static replay_verdict judge(fdc_replay *replay, const replay_difference *difference) {
    const replay_exchange *exchange = &replay->exchange;
    replay_verdict verdict;
    if (difference->fault == FAULT_INDEX_STUCK)
        return (replay_verdict){.kind = KIND_INDEX_STUCK,
                                .follows =
                                    difference->access->value & FDC_WD_NOT_READY ? PART_READY : 0};
    if (difference->fault == FAULT_NEVER_CAME)
        return judge_hang(replay, difference);
    if (exchange->ignored.access.line && replay->mode == FDC_REPLAY_PACED)
        return judge_while_busy(replay, difference);
    if (exchange->while_stepping && replay->mode == FDC_REPLAY_PACED)
        return verdict_adrift(verdict_tolerated(FDC_TOLERATED_UNDEFINED_RESULT));
    if (concerns_transfer(replay, difference) && fdc_judge_transfer(replay, difference, &verdict))
        return verdict;
    if (replay->mode == FDC_REPLAY_TIMED && is_of_the_moment(replay, difference))
        return AT_ANOTHER_MOMENT;
    return (replay_is_wd179x(replay) ? fdc_judge_wd179x : fdc_judge_upd765)(replay, difference);
}

replay_verdict fdc_judge(fdc_replay *replay, const replay_difference *difference) {
    replay_verdict verdict = judge(replay, difference);
    return verdict.tolerated && replay->mode == FDC_REPLAY_TIMED ? AT_ANOTHER_MOMENT : verdict;
}
