/* What the disk leaves open: weak cells, bytes that its file does not store, and the next ID. */
#include <string.h>

#include "judge_private.h"

enum {
    LEAST_WEAK_BYTES = 8,
    LEAST_ID_REPEATS = 3,
    CRC_BYTES = 2,
    BYTES_AHEAD = 3 /* the channel's position runs a byte ahead, and two before the CRC */
};

bool fdc_judge_is_weak(const fdc_replay *replay) {
    const fdc_channel *channel = fdc_board_channel(replay->board);
    const fdc_track *track = fdc_cable_track(&replay->board->cable);
    for (unsigned i = 0; i < channel->flaw_count; i++)
        if (channel->flaws[i].noise)
            return true;
    uint32_t reach = BYTES_AHEAD * fdc_byte_cells(channel->encoding);
    return track && track->weak && channel->locked &&
           fdc_track_is_weak(track, (uint32_t)((channel->position - reach) % track->length), reach);
}

void fdc_judge_data_access(fdc_replay *replay, const fdc_access *access) {
    replay_exchange *exchange = &replay->exchange;
    fdc_judge_pace(replay, access);
    const fdc_track *track = access->write ? NULL : fdc_cable_track(&replay->board->cable);
    if (!track || !track->weak || exchange->transfer != TRANSFER_READ ||
        !(replay->host->signals & FDC_SIGNAL_DRQ) || !fdc_judge_is_weak(replay))
        return;
    if (!exchange->weak_count++) {
        replay_place here = replay_here(replay);
        uint64_t cell = fdc_board_channel(replay->board)->position % track->length;
        exchange->weak_place = cell << 16 | (unsigned)here.cylinder << 8 | here.side;
        exchange->first_weak = *access;
    }
    exchange->weak_hash = (exchange->weak_hash + access->value + 1) * UINT64_C(0x100000001B3);
}

/* A controller that picks one of a few stored readings may pick the same twice, so one field that
 * varies clears it. */
static void judge_weak_field(fdc_replay *replay) {
    const replay_exchange *exchange = &replay->exchange;
    uint64_t place = exchange->weak_place | (uint64_t)exchange->weak_count << 40;
    for (uint64_t i = 0; i < FDC_MIN(replay->weak_field_count, REPLAY_WEAK_FIELDS_KEPT); i++) {
        if (replay->weak_fields[i].place != place)
            continue;
        replay->weak_cells_vary = replay->weak_fields[i].hash != exchange->weak_hash;
        replay_verdict firm = {.kind = KIND_WEAK_CELLS_FIRM, .tentative = true};
        if (replay->weak_cells_vary)
            fdc_ledger_settle(replay, KIND_WEAK_CELLS_FIRM, false);
        else
            fdc_ledger_enter(replay, &firm, &exchange->first_weak, NULL);
        return;
    }
    uint64_t next = replay->weak_field_count++ % REPLAY_WEAK_FIELDS_KEPT;
    replay->weak_fields[next].place = place;
    replay->weak_fields[next].hash = exchange->weak_hash;
}

static bool track_has_other_ids(fdc_replay *replay, const uint8_t *id) {
    const fdc_scan *scan = replay_scan(replay, fdc_cable_track(&replay->board->cable));
    unsigned same = 0, others = 0;
    for (unsigned i = 0; i < scan->count; i++) {
        const fdc_sector *sector = &scan->sectors[i];
        same += sector->r == id[ID_R];
        others += sector->r != id[ID_R] && sector->id_crc_ok &&
                  sector->encoding == fdc_board_channel(replay->board)->encoding;
    }
    return same == 1 && others;
}

static void judge_next_id(fdc_replay *replay) {
    const replay_command *command = &replay->exchange.command, *last = &replay->last_id_command;
    const replay_plan *plan = &replay->plan;
    bool wd = replay_is_wd179x(replay);
    const uint8_t *id = wd ? replay->bytes : plan->result + REPLAY_FIRST_ID_RESULT;
    if (wd ? plan->count < ID_FIELDS
           : plan->result_count < REPLAY_RESULT_BYTES || plan->result[0] & FDC_ST0_READY_CHANGED)
        return;
    /* From the start of one to the end of the next, both IDs passed. */
    fdc_time both = replay->trace_time - last->access.time;
    bool in_a_row =
        last->access.line && last->number + 1 == command->number && replay->parser.header.timed;
    bool again =
        in_a_row && !memcmp(id, replay->last_id, ID_FIELDS) && both < FDC_REVOLUTION * 3 / 4;
    replay->id_repeats = again ? replay->id_repeats + 1 : 0;
    if (replay->id_repeats >= LEAST_ID_REPEATS && track_has_other_ids(replay, id))
        fdc_ledger_enter(replay, &(replay_verdict){.kind = KIND_ID_REPEATS, .theirs = id[ID_R]},
                         &command->access, NULL);
    if (in_a_row && !again)
        fdc_judge_id_pace(replay, both);
    memcpy(replay->last_id, id, ID_FIELDS);
    replay->last_id_command = *command;
}

void fdc_judge_command_over(fdc_replay *replay) {
    const replay_exchange *exchange = &replay->exchange;
    if (exchange->adrift)
        return;
    fdc_judge_overtime(replay);
    if (exchange->weak_count >= LEAST_WEAK_BYTES && !replay->weak_cells_vary &&
        !(exchange->covered & COVERS_DATA))
        judge_weak_field(replay);
    if (exchange->transfer == TRANSFER_ID)
        judge_next_id(replay);
    if (exchange->transfer == TRANSFER_WRITE && replay->plan.count > 1 && !replay->plan.late &&
        replay->seen_protected)
        fdc_ledger_enter(
            replay, &(replay_verdict){.kind = KIND_PROTECTION_IGNORED, .follows = PART_PROTECTION},
            &exchange->command.access, NULL);
}

/* The cells from a field's `payload` to the next ID or the index. `*firm` cells are borne out by a
 * right CRC; a file may leave out those that belong to the next sector too. */
static uint32_t own_cells(const fdc_scan *scan, uint32_t length, uint32_t payload, uint32_t *firm) {
    uint32_t end = length;
    for (unsigned i = 0; i < scan->count; i++) {
        const fdc_sector *sector = &scan->sectors[i];
        uint32_t byte = fdc_byte_cells(sector->encoding);
        if (sector->data_crc_ok &&
            (fdc_sector_payload_cell(sector) + byte) % length - payload < 2 * byte)
            *firm = (sector->size + CRC_BYTES) * byte;
        if (sector->id_cell > payload)
            end = FDC_MIN(end, sector->id_cell);
    }
    if (end < length)
        *firm = FDC_MIN(*firm, end - payload);
    return end - payload;
}

static bool is_filler(const uint8_t *bytes, size_t count) {
    static const uint8_t fillers[] = {0x00, 0x4E, 0xE5, 0xFF};
    unsigned others = 0;
    for (size_t i = 0; i < count; i++)
        others += !memchr(fillers, bytes[i], sizeof fillers);
    return others <= CRC_BYTES;
}

/* An importer makes up what a file of sectors leaves out: gaps, the rest of a field that is
 * stored short, and where a long one meets its successors. From the first such byte on, the rest of
 * the field may lie otherwise. */
bool fdc_judge_is_unstored(fdc_replay *replay) {
    replay_exchange *exchange = &replay->exchange;
    const fdc_channel *channel = fdc_board_channel(replay->board);
    const fdc_track *track = fdc_cable_track(&replay->board->cable);
    size_t taken = replay->plan.taken;
    if (taken < exchange->unstored_until)
        return true;
    if (replay->stored == STORED_CELLS || exchange->transfer != TRANSFER_READ || !track ||
        exchange->covered & COVERS_DATA || !channel->locked ||
        (exchange->whole_track && replay_is_wd179x(replay)) ||
        !(replay->host->signals & FDC_SIGNAL_DRQ))
        return false;
    uint32_t byte = fdc_byte_cells(channel->encoding);
    size_t size = (size_t)128 << FDC_MIN(exchange->id[ID_N], 8);
    if (replay_is_wd179x(replay))
        size = (size_t)128 << (fdc_board_findings(replay->board)->id[ID_N] & 3);
    size_t offset = taken % size, left = size - offset;
    uint64_t position = channel->position - (left > 1 ? 2 : BYTES_AHEAD) * (uint64_t)byte;
    uint32_t payload = (uint32_t)((position - offset * byte) % track->length), firm = 0;
    size_t own = own_cells(replay_scan(replay, track), track->length, payload, &firm) / byte;
    uint8_t bytes[REPLAY_MAX_BYTES];
    size_t count = FDC_MIN(own - FDC_MIN(own, offset), left);
    fdc_read_bytes(&(fdc_reader){.track = track}, channel->encoding, position, bytes, count);
    if (offset * byte < firm || !is_filler(bytes, count))
        return false;
    exchange->unstored_until = taken + left;
    return true;
}
