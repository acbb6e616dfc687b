/* The recording command by command: what each leaves for judging to go by, and the way from a
 * difference to its finding. */
#include <string.h>

#include "follow.h"

/* Which of COVERS_ the difference belongs to. */
static unsigned field_of(const fdc_replay *replay, const replay_difference *difference) {
    uint8_t reg = difference->access->reg;
    if (reg == FDC_REG_DATA)
        return replay->host->signals & FDC_SIGNAL_RESULT ? COVERS_RESULT : COVERS_DATA;
    if (replay_is_wd179x(replay) && reg == FDC_REG_STATUS && difference->bits == FDC_WD_CRC_ERROR)
        return COVERS_RESULT;
    return COVERS_ALL;
}

void fdc_replay_differ(fdc_replay *replay, const fdc_access *access, uint8_t got, uint8_t bits,
                       replay_fault fault) {
    replay_exchange *exchange = &replay->exchange;
    replay_difference difference = {access, got, bits, fault};
    bool is_register = access->reg == FDC_REG_TRACK || access->reg == FDC_REG_SECTOR;
    unsigned field = field_of(replay, &difference);
    if (!is_register && exchange->adrift)
        return;
    if (!is_register && (exchange->covered & field) == field) {
        fdc_ledger_add_consequence(replay, exchange->cause, access);
        return;
    }
    for (;;) { /* one status can show several faults */
        replay_verdict verdict = fdc_judge(replay, &difference);
        uint8_t rest = verdict.bits & difference.bits ? difference.bits & ~verdict.bits : 0;
        difference.bits &= ~rest;
        size_t cause = verdict.kind ? fdc_ledger_enter(replay, &verdict, access, &difference) : 0;
        if (verdict.tolerated)
            replay_tolerate(replay, verdict.tolerance);
        if (verdict.covers)
            exchange->cause = cause;
        exchange->covered |= verdict.covers;
        fdc_replay_adopt(replay, &verdict, access);
        if (!rest || exchange->adrift)
            return;
        difference.bits = rest;
    }
}

uint8_t fdc_replay_driven_difference(fdc_replay *replay, const fdc_access *access, uint8_t got) {
    uint8_t bits = (access->value ^ got) & access->mask;
    uint8_t undriven = 0;
    if (access->reg >= FDC_REG_LATCH)
        undriven = replay_is_wd179x(replay) ? FDC_BETA_UNDRIVEN : 0xFF;
    if (bits & undriven)
        replay_tolerate(replay, FDC_TOLERATED_UNDRIVEN);
    return bits & ~undriven;
}

void fdc_replay_note_write(fdc_replay *replay, const fdc_board *board, bool unsure) {
    const replay_exchange *exchange = &replay->exchange;
    bool wd = replay_is_wd179x(replay);
    uint8_t code = wd ? board->chip.wd.findings.id[ID_N] & 3 : FDC_MIN(exchange->id[ID_N], 7);
    size_t more = (replay->plan.count - 1) / ((size_t)128 << code);
    if (wd && !(exchange->command.opcode & FDC_WD_FLAG_MULTIPLE))
        more = 0;
    replay->writes[replay->write_count++ % REPLAY_WRITES_KEPT] =
        (replay_write){.by = exchange->command,
                       .cylinder = (uint8_t)fdc_cable_drive(&board->cable)->cylinder,
                       .side = (uint8_t)fdc_cable_head(&board->cable),
                       .first = exchange->id[ID_R],
                       .last = (uint8_t)FDC_MIN(exchange->id[ID_R] + more, (size_t)UINT8_MAX),
                       .whole_track = exchange->whole_track,
                       .unsure = unsure};
}

/* Both controllers have met an ID that names the cylinder. */
static bool shows_the_head(const fdc_replay *replay) {
    const replay_exchange *exchange = &replay->exchange;
    const replay_plan *plan = &replay->plan;
    if (!exchange->transfer || exchange->whole_track || exchange->adrift)
        return false;
    if (exchange->transfer == TRANSFER_ID && exchange->covered & COVERS_RESULT)
        return false;
    if (exchange->transfer == TRANSFER_ID && !replay_is_wd179x(replay))
        return plan->result_count && !(plan->result[0] & FDC_ST0_READY_CHANGED);
    return plan->count > 1 && fdc_board_findings(replay->board)->bytes;
}

/* After a transfer that has gone wrong, a host that is stuck asks for the same sector again. */
static void note_progress(fdc_replay *replay) {
    const replay_exchange *exchange = &replay->exchange;
    replay_ledger *ledger = &replay->ledger;
    ledger->transferred += !exchange->adrift || exchange->whole_track ||
                           memcmp(ledger->last_tried, exchange->id, ID_FIELDS) != 0;
    memcpy(ledger->last_tried, exchange->id, ID_FIELDS);
}

void fdc_replay_end_exchange(fdc_replay *replay) {
    const replay_exchange *exchange = &replay->exchange;
    const replay_plan *plan = &replay->plan;
    fdc_replay_end_stall(replay);
    fdc_judge_command_over(replay);
    if (shows_the_head(replay)) {
        replay->moves = (replay_moves){.seek = replay->moves.seek};
        replay->doubts &= ~PART_HEAD;
    }
    if (exchange->transfer && plan->count > ID_BYTES)
        note_progress(replay);
    if (exchange->transfer == TRANSFER_WRITE) {
        replay->scanned = NULL;
        replay->seen_writable |= plan->count > 1;
        if (plan->count > 1 && !exchange->adrift)
            fdc_replay_note_write(replay, replay->board,
                                  plan->late || plan->cut || replay->doubts & PART_HEAD);
    }
    fdc_track_release(replay->before);
    replay->before = NULL;
}

void fdc_replay_begin(fdc_replay *replay, const fdc_access *access, uint8_t opcode) {
    fdc_replay_end_exchange(replay);
    replay->exchange = (replay_exchange){.command = {.access = *access,
                                                     .time = fdc_host_now(replay->host),
                                                     .number = replay->exchange.command.number + 1,
                                                     .opcode = opcode},
                                         .sector = REPLAY_NO_SECTOR};
    replay->given_up = false;
}

void fdc_replay_keep_start(fdc_replay *replay) {
    fdc_board *start = &replay->start;
    *start = *replay->board;
    if (!replay_is_wd179x(replay))
        fdc_replay_run_taking(start);
    const fdc_drive *drive = fdc_cable_drive(&start->cable);
    unsigned side = fdc_cable_head(&start->cable);
    fdc_track_release(replay->before);
    replay->before = NULL;
    if (replay->exchange.transfer == TRANSFER_WRITE && fdc_cable_track(&start->cable))
        replay->before = fdc_track_retain(drive->unit.disk->tracks[drive->cylinder][side]);
}

void fdc_replay_note_move(fdc_replay *replay, const fdc_drive *drive, int steps, bool to_track0) {
    const replay_command *command = &replay->exchange.command;
    replay_moves *moves = &replay->moves;
    int aim = (int)drive->cylinder + steps;
    if (to_track0) {
        *moves = (replay_moves){0};
        replay->doubts &= ~PART_HEAD;
    }
    if (steps || !moves->unconfirmed)
        moves->last = *command;
    if (aim < 0)
        moves->past_track0 = *command;
    moves->unconfirmed = true;
    moves->moved |= steps;
    moves->furthest = (unsigned)FDC_MAX((int)FDC_MAX(moves->furthest, drive->cylinder), aim);
    moves->steps = (unsigned)(steps < 0 ? -steps : steps);
    moves->seek = *command;
    moves->last_wait = 0;
}
