/* Results that are right, at times that are far from the chip's. The limits are wide, as drives
 * differ. */
#include "judge_private.h"

enum {
    PACE_BYTES = 100
};

static void enter(fdc_replay *replay, replay_kind kind, const replay_command *culprit,
                  const fdc_access *line, fdc_time theirs, fdc_time ours) {
    fdc_time unit = kind == KIND_BYTE_RATE || kind == KIND_ID_TIME ? FDC_US(1) : FDC_MS(1);
    replay_verdict verdict = {.kind = kind,
                              .culprit = culprit,
                              .theirs = (long)((theirs + unit / 2) / unit),
                              .ours = (long)((ours + unit / 2) / unit),
                              .follows = kind == KIND_BYTE_RATE ? PART_BYTE_RATE : 0};
    if (kind == KIND_STEP_TIME)
        verdict.follows = PART_END_STOP | PART_END;
    if (replay->parser.header.timed)
        fdc_ledger_enter(replay, &verdict, line, NULL);
}

/* The recording's seek ended after `least` and before `most`. */
static void judge_steps(fdc_replay *replay, const fdc_access *line, fdc_time least, fdc_time most,
                        fdc_time ours, fdc_time slack) {
    const replay_moves *moves = &replay->moves;
    if (!moves->steps || replay->doubts & (PART_HEAD | PART_TRACK_REGISTER) ||
        moves->past_track0.number == moves->seek.number)
        return;
    if (least > 2 * ours + slack)
        enter(replay, KIND_STEP_TIME, &moves->seek, line, least, ours);
    else if (moves->steps > 2 && 2 * most + slack < ours)
        enter(replay, KIND_STEP_TIME, &moves->seek, line, most, ours);
}

static bool search_failed(const fdc_replay *replay) {
    const fdc_board *board = replay->board;
    if (replay_is_wd179x(replay))
        return board->chip.wd.status & replay->plan.status & FDC_WD_NOT_FOUND;
    return board->chip.upd.result[1] & replay->plan.result[1] & FDC_ST1_NO_DATA &&
           !replay->exchange.whole_track;
}

void fdc_judge_end_seen(fdc_replay *replay, const fdc_access *poll) {
    const replay_exchange *exchange = &replay->exchange;
    const replay_command *command = &exchange->command;
    if (!exchange->ended_at || exchange->ignored.access.line)
        return;
    fdc_time ours = exchange->ended_at - command->time, most = poll->time - command->access.time;
    if (exchange->transfer) {
        fdc_judge_missing_request(replay, poll);
        if (search_failed(replay) && 2 * most < ours && most < FDC_REVOLUTION / 2)
            enter(replay, KIND_SEARCH_TIME, NULL, poll, most, ours);
    } else if (replay_is_wd179x(replay) && command->number == replay->moves.seek.number &&
               !(replay->board->chip.wd.status & FDC_WD_SEEK_ERROR)) {
        const fdc_access *wait = &exchange->last_wait;
        fdc_time least = wait->line ? wait->time + wait->span - command->access.time : 0;
        judge_steps(replay, poll, least, most, ours,
                    command->opcode & FDC_WD_FLAG_VERIFY ? REPLAY_LONGEST_STALL : FDC_MS(5));
    }
}

void fdc_judge_seek_sensed(fdc_replay *replay, const fdc_access *line, fdc_time our_end) {
    const replay_command *seek = &replay->moves.seek;
    if (our_end < seek->time)
        return;
    fdc_time least = replay->moves.last_wait ? replay->moves.last_wait - seek->access.time : 0;
    judge_steps(replay, line, least, line->time - seek->access.time, our_end - seek->time,
                REPLAY_SEEK_SLACK);
}

void fdc_judge_overtime(fdc_replay *replay) {
    const replay_exchange *exchange = &replay->exchange;
    if (exchange->overtime && !exchange->covered &&
        exchange->command.number != replay->moves.seek.number && !(replay->doubts & PART_HEAD))
        enter(replay, KIND_SLOW, NULL, &exchange->long_wait, exchange->overtime, 0);
}

static fdc_time closest_ids(fdc_replay *replay) {
    const fdc_track *track = fdc_cable_track(&replay->board->cable);
    const fdc_scan *scan = replay_scan(replay, track);
    if (!scan->count)
        return 0;
    uint32_t cells =
        track->length + scan->sectors[0].id_cell - scan->sectors[scan->count - 1].id_cell;
    for (unsigned i = 1; i < scan->count; i++)
        cells = FDC_MIN(cells, scan->sectors[i].id_cell - scan->sectors[i - 1].id_cell);
    return replay_drive(replay)->period * cells / track->length;
}

void fdc_judge_id_pace(fdc_replay *replay, fdc_time theirs) {
    fdc_time ours = closest_ids(replay);
    if (theirs < ours / 2)
        enter(replay, KIND_ID_TIME, NULL, &replay->exchange.command.access, theirs, ours);
}

void fdc_judge_pace(fdc_replay *replay, const fdc_access *access) {
    replay_exchange *exchange = &replay->exchange;
    const replay_plan *plan = &replay->plan;
    /* A write's first bytes come before the field starts. */
    if (plan->taken == 2)
        exchange->pace_start = access->time;
    if (plan->taken != 2 + PACE_BYTES || plan->count <= plan->taken ||
        (exchange->whole_track && !replay_is_wd179x(replay)))
        return;
    fdc_time theirs = (access->time - exchange->pace_start) / PACE_BYTES;
    fdc_time ours = replay_byte_time(replay);
    if (theirs < ours * 5 / 8 || (theirs > ours * 13 / 8 && !plan->late))
        enter(replay, KIND_BYTE_RATE, NULL, access, theirs, ours);
}
