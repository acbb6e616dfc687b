/* A transfer as a whole: what the recording's did, against what the chip's does for a host that is
 * never late. */
#include "judge_private.h"

enum {
    REHEARSAL_EVENTS = 200000,
    TRACK_SLACK = 10 /* track lengths differ by up to a tenth */
};

typedef struct {
    replay_bytes moved;
    bool has_status;
    bool not_ready, protected, lost, other_mark, not_found;
} outcome;

size_t fdc_replay_rehearse(fdc_replay *replay, fdc_board *board) {
    fdc_host host;
    fdc_host_init(&host, board, NULL);
    host.budget = REHEARSAL_EVENTS;
    size_t count;
    if (replay->exchange.transfer >= TRANSFER_SCAN) {
        count = fdc_host_write(&host, replay->bytes, replay->plan.count);
        count += fdc_host_fill(&host, fdc_gap_byte(FDC_MFM));
    } else {
        count = fdc_host_read(&host, replay->our_bytes, sizeof replay->our_bytes);
    }
    while (host.signals & FDC_SIGNAL_EXECUTING && count && fdc_host_step(&host, FDC_NEVER)) {
    }
    fdc_board_flush(board);
    replay->host->budget -= FDC_MIN(replay->host->budget, REHEARSAL_EVENTS - host.budget);
    return FDC_MIN(count, (size_t)REPLAY_MAX_BYTES);
}

static void read_wd179x_status(uint8_t status, bool writes, outcome *ended) {
    ended->has_status = true;
    ended->not_ready = status & FDC_WD_NOT_READY;
    ended->protected = writes && status & FDC_WD_WRITE_PROTECT;
    ended->lost = status & FDC_WD_LOST_DATA;
    ended->not_found = status & FDC_WD_NOT_FOUND;
}

/* Read ID's result stands for the bytes that Read Address would move. */
static void read_upd765_result(const uint8_t *result, bool of_id, outcome *ended) {
    ended->has_status = true;
    ended->not_ready = result[0] & FDC_ST0_NOT_READY;
    ended->protected = result[1] & FDC_ST1_NOT_WRITABLE;
    ended->lost = result[1] & FDC_ST1_OVERRUN;
    ended->not_found = result[1] & FDC_ST1_NO_DATA;
    ended->other_mark = result[2] & FDC_ST2_CONTROL_MARK;
    if (of_id && (!(result[0] & FDC_ST0_READY_CHANGED) || !(ended->not_ready || result[1])))
        ended->moved = (replay_bytes){result + REPLAY_FIRST_ID_RESULT, ID_FIELDS};
}

static outcome their_outcome(const fdc_replay *replay) {
    const replay_plan *plan = &replay->plan;
    replay_transfer transfer = replay->exchange.transfer;
    outcome theirs = {.moved = {replay->bytes, plan->count}};
    if (plan->has_status)
        read_wd179x_status(plan->status, transfer == TRANSFER_WRITE, &theirs);
    else if (plan->result_count >= REPLAY_FIRST_ID_RESULT)
        read_upd765_result(plan->result,
                           transfer == TRANSFER_ID && plan->result_count == REPLAY_RESULT_BYTES,
                           &theirs);
    /* Hosts touch the data register once more after an error. */
    if (plan->count == 1 && !plan->polled)
        theirs.moved.count = 0;
    return theirs;
}

/* `board` is left as the rehearsal ended, without its disk. */
static outcome our_outcome(fdc_replay *replay, fdc_board *board) {
    replay_transfer transfer = replay->exchange.transfer;
    *board = replay->start;
    fdc_unit *unit = &board->cable.drives[board->cable.unit].unit;
    fdc_disk *scratch = NULL;
    if (transfer == TRANSFER_WRITE && unit->disk)
        replay->out_of_memory |= !(unit->disk = scratch = fdc_disk_copy(unit->disk));
    outcome ours = {.moved = {replay->our_bytes, fdc_replay_rehearse(replay, board)}};
    if (fdc_board_has_wd179x(board))
        read_wd179x_status(fdc_board_peek(board, FDC_REG_STATUS), transfer == TRANSFER_WRITE,
                           &ours);
    else
        read_upd765_result(board->chip.upd.result, transfer == TRANSFER_ID, &ours);
    replay->out_of_memory |= scratch && scratch->out_of_memory;
    fdc_disk_free(scratch);
    unit->disk = NULL;
    return ours;
}

static replay_verdict counted(replay_kind kind, const outcome *theirs, const outcome *ours) {
    return verdict_adrift((replay_verdict){
        .kind = kind, .theirs = (long)theirs->moved.count, .ours = (long)ours->moved.count});
}

/* What the recording read, where that tells which sector it reached. */
static replay_bytes evidence(const fdc_replay *replay, const outcome *theirs) {
    bool reads = replay->exchange.transfer == TRANSFER_READ && !theirs->lost;
    return reads ? theirs->moved : (replay_bytes){0};
}

static replay_verdict without_a_disk(fdc_replay *replay, const outcome *theirs) {
    const fdc_disk *first = replay->board->cable.drives[0].unit.disk;
    replay_bytes data = evidence(replay, theirs);
    replay_place there;
    fdc_sector sector;
    replay_verdict verdict = {.kind = KIND_OTHER_UNIT};
    if (first && fdc_bytes_are_telling(data) &&
        fdc_locate_sector(replay, first, data, &there, &sector))
        verdict.kind = KIND_UNIT_SELECT;
    else if (replay_is_wd179x(replay) && !theirs->moved.count && !theirs->not_ready)
        verdict.kind = KIND_EMPTY_DRIVE;
    verdict.follows = verdict.kind == KIND_UNIT_SELECT ? 0 : PART_UNIT;
    return verdict_adrift(verdict);
}

/* Why the chip finds nothing, where the recording does. */
static replay_kind overlooked(const fdc_replay *replay, const fdc_board *ended) {
    const fdc_findings *found = fdc_board_findings(ended);
    if (fdc_board_has_wd179x(ended) && !ended->chip.wd.pins.head_engaged)
        return KIND_HEAD_LOADED;
    bool fm = fdc_board_channel(ended)->encoding == FDC_FM;
    if (!found->numbered && (fm ? replay->scan.has_mfm && !replay->scan.has_fm
                                : replay->scan.has_fm && !replay->scan.has_mfm))
        return KIND_DENSITY_IGNORED;
    if (found->numbered && !found->matched)
        return fdc_side_byte_is_guessed(replay) ? KIND_SIDE_BYTE : KIND_SIDE_COMPARE;
    return KIND_BAD_SECTOR_FOUND;
}

static replay_verdict found_by_them(fdc_replay *replay, const outcome *theirs, const outcome *ours,
                                    const fdc_board *ended) {
    if (ours->protected)
        return counted(KIND_PROTECTION_IGNORED, theirs, ours);
    replay_scan(replay, fdc_cable_track(&replay->board->cable));
    replay_verdict verdict = counted(overlooked(replay, ended), theirs, ours);
    if (verdict.kind != KIND_BAD_SECTOR_FOUND)
        return verdict;
    if (replay->exchange.transfer == TRANSFER_ID)
        return verdict_adrift(fdc_judge_id(replay, theirs->moved));
    if (!replay->exchange.whole_track &&
        fdc_judge_elsewhere(replay, evidence(replay, theirs), &verdict))
        return verdict;
    if (replay->doubts & (PART_HEAD | PART_TRACK_REGISTER))
        verdict.kind = KIND_NONE;
    verdict.follows = if_head_is_unconfirmed(replay) | PART_ADDRESSING;
    replay_place track = replay_here(replay);
    track.sector = REPLAY_NO_SECTOR;
    return verdict.kind ? fdc_judge_read_back(replay, verdict, track) : verdict;
}

static replay_verdict found_by_us(const fdc_replay *replay, const outcome *theirs,
                                  const outcome *ours) {
    const replay_exchange *exchange = &replay->exchange;
    replay_verdict verdict = counted(KIND_NO_DATA, theirs, ours);
    bool searches = !exchange->whole_track,
         by_number = searches && exchange->transfer != TRANSFER_ID;
    bool compares_side =
        !replay_is_wd179x(replay) || exchange->command.opcode & FDC_WD_FLAG_COMPARE;
    bool may_be_blank = replay->moves.furthest >= replay_drive(replay)->unit.disk->cylinders;
    if (by_number ? replay->doubts & (PART_HEAD | PART_TRACK_REGISTER)
                  : searches && may_be_blank && replay->doubts & PART_HEAD)
        verdict.kind = KIND_NONE;
    else if (by_number && compares_side && fdc_side_byte_is_guessed(replay))
        verdict.kind = KIND_SIDE_BYTE;
    verdict.follows = theirs->has_status && !(replay->plan.status & FDC_WD_BUSY) ? 0 : PART_END;
    if (verdict.kind != KIND_NO_DATA || !searches)
        return verdict;
    verdict.follows |= by_number ? if_head_is_unconfirmed(replay) | PART_ADDRESSING : 0;
    if (by_number && replay->moves.moved && theirs->not_found) {
        verdict.kind = KIND_LOST_TRACK;
        verdict.culprit = &replay->moves.last;
        verdict.follows |= PART_READING;
    }
    replay_place track = replay_here(replay);
    track.sector = REPLAY_NO_SECTOR;
    return fdc_judge_read_back(replay, verdict, track);
}

static bool judge_lost_data(const fdc_replay *replay, const outcome *theirs, const outcome *ours,
                            replay_verdict *verdict) {
    const replay_plan *plan = &replay->plan;
    uint32_t first_lost = fdc_board_findings(replay->board)->first_lost;
    fdc_time byte_time = replay_byte_time(replay);
    if (theirs->lost && plan->count > 2 && plan->count < ours->moved.count &&
        replay->parser.header.timed) {
        fdc_time interval = (plan->last_byte - plan->first_byte) / (plan->count - 1);
        *verdict = verdict_adrift((replay_verdict){.kind = KIND_BYTES_TOO_FAST,
                                                   .theirs = (long)(interval / FDC_US(1)),
                                                   .ours = (long)(byte_time / FDC_US(1))});
        if (interval < byte_time * 7 / 8 && !first_lost)
            return true;
    }
    if (theirs->lost && plan->count < ours->moved.count) {
        /* The host is late further on, so this is another fault. */
        if (!first_lost && !plan->slow && (plan->unserved || plan->longest_gap > 2 * byte_time))
            return false;
        *verdict =
            verdict_adrift(first_lost || plan->slow ? verdict_tolerated(FDC_TOLERATED_LOST_DATA)
                                                    : verdict_of(KIND_LOST_DATA, 0));
        return true;
    }
    bool resumed = plan->longest_gap > 2 * byte_time && plan->taken < plan->count;
    bool known = theirs->has_status || (resumed && !(replay->host->signals & FDC_SIGNAL_EXECUTING));
    if (!first_lost || theirs->lost || !known ||
        (plan->count < ours->moved.count && !plan->unserved && !resumed))
        return false;
    *verdict = verdict_adrift((replay_verdict){.kind = KIND_LOST_DATA_MISSING, .ours = first_lost});
    verdict->follows = plan->polled ? 0 : PART_REQUEST;
    return true;
}

static bool lengths_differ(const fdc_replay *replay, const outcome *theirs, const outcome *ours) {
    const replay_plan *plan = &replay->plan;
    size_t count = theirs->moved.count, own = ours->moved.count;
    size_t slack = replay->exchange.whole_track && replay_is_wd179x(replay) ? own / TRACK_SLACK : 0;
    return count > own + slack ||
           (plan->ended && !plan->cut && !theirs->lost && count + plan->unserved + slack < own);
}

static replay_kind kind_of_length(const fdc_replay *replay, const outcome *theirs,
                                  const outcome *ours) {
    const replay_exchange *exchange = &replay->exchange;
    size_t count = theirs->moved.count, own = ours->moved.count;
    if (count % REPLAY_LEAST_SECTOR || own % REPLAY_LEAST_SECTOR || exchange->whole_track)
        return KIND_LENGTH;
    if (replay_is_wd179x(replay))
        return exchange->command.opcode & FDC_WD_FLAG_MULTIPLE ? KIND_MULTIPLE_SECTORS
                                                               : KIND_LENGTH;
    if (ours->other_mark || theirs->other_mark)
        return KIND_SKIP_FLAG;
    size_t size = (size_t)REPLAY_LEAST_SECTOR << FDC_MIN(exchange->id[ID_N], 7);
    return count % size || !exchange->id[ID_N] ? KIND_LENGTH : KIND_MULTIPLE_SECTORS;
}

static bool is_of_content(const fdc_replay *replay, const replay_difference *difference) {
    const fdc_board *board = replay->board;
    if (difference->access->reg != FDC_REG_DATA)
        return false;
    if (replay_is_wd179x(replay))
        return replay->plan.taken < replay->plan.count;
    if (board->chip.upd.phase != FDC_UPD_RESULT_PHASE)
        return true;
    return replay->exchange.transfer == TRANSFER_ID &&
           board->chip.upd.result_read >= REPLAY_FIRST_ID_RESULT;
}

static bool judge_both_found(fdc_replay *replay, const replay_difference *difference,
                             const outcome *theirs, const outcome *ours, replay_verdict *verdict) {
    const replay_exchange *exchange = &replay->exchange;
    bool content = is_of_content(replay, difference);
    if (content && exchange->transfer == TRANSFER_READ && !exchange->whole_track &&
        fdc_bytes_are_telling(theirs->moved) &&
        fdc_judge_elsewhere(replay, theirs->moved, verdict) && !ours->other_mark)
        return true;
    if (lengths_differ(replay, theirs, ours)) {
        *verdict = counted(kind_of_length(replay, theirs, ours), theirs, ours);
        verdict->follows = theirs->has_status ? 0 : PART_BYTE_RATE;
    } else if (content && exchange->transfer == TRANSFER_ID) {
        *verdict = fdc_judge_id(replay, theirs->moved);
    } else if (content && (theirs->other_mark || ours->other_mark) &&
               replay->plan.taken >= (size_t)REPLAY_LEAST_SECTOR
                                         << FDC_MIN(exchange->id[ID_N], 7)) {
        *verdict = counted(KIND_SKIP_FLAG, theirs, ours);
    } else if (content) {
        *verdict = fdc_judge_data(replay, theirs->moved, ours->moved);
    } else {
        return false;
    }
    return true;
}

bool fdc_judge_transfer(fdc_replay *replay, const replay_difference *difference,
                        replay_verdict *verdict) {
    /* A flag that is wrong at each byte must not cost a rehearsal each time. */
    unsigned standing = 1U | is_of_content(replay, difference) << 1U |
                        (fdc_board_findings(replay->board)->first_lost != 0) << 2U;
    if (replay->exchange.weighed == standing)
        return false;
    replay->exchange.weighed = standing;
    fdc_board ended;
    outcome theirs = their_outcome(replay), ours = our_outcome(replay, &ended);
    size_t count = theirs.moved.count, own = ours.moved.count;
    const replay_plan *plan = &replay->plan;
    const replay_write *write = fdc_judge_last_write(replay, replay_here(replay));
    bool short_result = plan->result_count % REPLAY_RESULT_BYTES; /* a fault of its own */
    bool gave_nothing = !count && plan->ended && !plan->cut && !plan->unserved && !short_result;
    if (!replay_drive(replay)->unit.disk && !(count == own && ours.not_ready && theirs.not_ready)) {
        *verdict = without_a_disk(replay, &theirs);
    } else if ((write && write->unsure && replay->exchange.transfer != TRANSFER_WRITE) ||
               (!count && !own && replay->doubts & PART_TRACK_REGISTER && ours.not_found)) {
        *verdict = verdict_adrift((replay_verdict){0});
    } else if (ours.not_ready && !own &&
               (count || plan->polled || (theirs.has_status && !theirs.not_ready))) {
        *verdict = verdict_adrift(fdc_judge_ready(replay, true));
        verdict->adopt |= ADOPT_READY;
    } else if (theirs.not_ready && !ours.not_ready && !count) {
        *verdict = verdict_adrift(fdc_judge_ready(replay, false));
    } else if (theirs.protected && !ours.protected && !count) {
        *verdict = verdict_adrift(fdc_judge_protection(replay, true));
    } else if (count && !own && ours.other_mark) {
        *verdict = counted(KIND_SKIP_FLAG, &theirs, &ours);
    } else if (count && !own) {
        *verdict = found_by_them(replay, &theirs, &ours, &ended);
    } else if (own && gave_nothing && (!theirs.lost || !plan->polled)) {
        *verdict = ours.other_mark ? counted(KIND_SKIP_FLAG, &theirs, &ours)
                                   : found_by_us(replay, &theirs, &ours);
    } else {
        return own && (judge_lost_data(replay, &theirs, &ours, verdict) ||
                       (count && judge_both_found(replay, difference, &theirs, &ours, verdict)));
    }
    return true;
}
