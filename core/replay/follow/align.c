/* Where a command's answer depends on the angle or on the gaps, this finds the part of our track
 * that the recording speaks of. What it then reads is still compared in full. */
#include "follow.h"

static size_t count_equal(const uint8_t *a, const uint8_t *b, size_t count) {
    size_t equal = 0;
    for (size_t i = 0; i < count; i++)
        equal += a[i] == b[i];
    return equal;
}

/* How well a sector fits the recording; negative if the command would pass it by. */
typedef long sector_score(const fdc_replay *replay, const fdc_sector *sector, const uint8_t *id,
                          size_t count);

/* Turns the disk, if need be, so that the search meets the best-fitting sector first. */
static void meet_best(fdc_replay *replay, sector_score *score, const uint8_t *id, size_t count) {
    const fdc_board *board = replay->board;
    bool wd = fdc_board_has_wd179x(board);
    fdc_time start = wd ? fdc_wd179x_search_start(&board->chip.wd, &board->cable)
                        : fdc_upd765_search_start(&board->chip.upd, &board->cable);
    const fdc_track *track = fdc_cable_track(&board->cable);
    if (!track || start == FDC_NEVER)
        return;
    const fdc_drive *drive = fdc_cable_drive(&board->cable);
    const fdc_scan *scan = replay_scan(replay, track);
    uint64_t cell = fdc_drive_angle(drive, start) * track->length / drive->period;
    unsigned passed = 0;
    while (passed < scan->count && scan->sectors[passed].id_cell < cell)
        passed++;

    const fdc_sector *next = NULL, *best = NULL;
    long best_score = -1;
    for (unsigned i = 0; i < scan->count; i++) {
        const fdc_sector *sector = &scan->sectors[(passed + i) % scan->count];
        if (sector->encoding != fdc_board_channel(board)->encoding)
            continue;
        long fit = score(replay, sector, id, count);
        if (fit >= 0 && !next)
            next = sector;
        if (fit > best_score) {
            best = sector;
            best_score = fit;
        }
    }
    if (!best || best == next)
        return;
    uint64_t before = (best->id_cell + track->length - 32) % track->length;
    fdc_host_turn(replay->host, start, before * drive->period / track->length);
    replay_tolerate(replay, FDC_TOLERATED_NEXT_ID);
}

static long score_id(const fdc_replay *replay, const fdc_sector *sector, const uint8_t *id,
                     size_t count) {
    uint8_t own[ID_BYTES];
    replay_id_bytes(sector, own);
    if (!sector->id_crc_ok && !replay_is_wd179x(replay))
        return -1;
    /* Where the bytes leave a choice, the final status may tell. */
    const replay_plan *plan = &replay->plan;
    bool crc_agrees = plan->has_status && sector->id_crc_ok == !(plan->status & FDC_WD_CRC_ERROR);
    /* Half a CRC meets another ID's by chance. */
    bool same_crc = count >= ID_BYTES && fdc_get_be16(id + ID_FIELDS) == sector->id_crc;
    long fields = (long)count_equal(own, id, FDC_MIN(count, (size_t)ID_FIELDS));
    return 2 * (fields + 2L * same_crc) + crc_agrees;
}

void fdc_replay_meet_id(fdc_replay *replay, const uint8_t *id, size_t count) {
    meet_best(replay, score_id, id, count);
}

static long score_data(const fdc_replay *replay, const fdc_sector *sector, const uint8_t *id,
                       size_t count) {
    uint8_t data[FDC_MAX_SECTOR_SIZE];
    if (sector->c != id[0] || sector->r != id[1])
        return -1;
    count = sector->has_data ? FDC_MIN(count, sector->size) : 0;
    fdc_sector_read(replay->scanned, sector, data, count);
    return (long)count_equal(data, replay->bytes, count);
}

void fdc_replay_meet_sector(fdc_replay *replay, uint8_t c, uint8_t r) {
    meet_best(replay, score_data, (const uint8_t[]){c, r}, replay->plan.count);
}

typedef struct {
    const uint8_t *bytes;
    size_t count;
    uint8_t before_mark;
} raw_track;

/* The place after the next ID or data mark in `from`..`limit`, or 0. */
static size_t after_mark(const raw_track *track, size_t from, size_t limit, bool id) {
    for (size_t at = FDC_MAX(from, (size_t)1); at < FDC_MIN(limit, track->count); at++)
        if (track->bytes[at - 1] == track->before_mark &&
            (id ? track->bytes[at] == FDC_MARK_ID : fdc_mark_is_data(track->bytes[at])))
            return at + 1;
    return 0;
}

/* Of equally good ones, the nearest to `place`. */
static size_t closest_id(const raw_track *ours, const raw_track *theirs, size_t place) {
    size_t best = 0, best_equal = 0, best_distance = SIZE_MAX;
    for (size_t at = 0; (at = after_mark(ours, at, ours->count - ID_BYTES, true));) {
        size_t equal = count_equal(ours->bytes + at, theirs->bytes + place, ID_BYTES);
        size_t distance = at > place ? at - place : place - at;
        if (equal > best_equal || (equal == best_equal && distance < best_distance)) {
            best = at;
            best_equal = equal;
            best_distance = distance;
        }
    }
    return best;
}

static void expect(fdc_replay *replay, size_t place, const raw_track *ours, size_t from,
                   size_t count) {
    for (size_t i = 0; i < count && place + i < replay->plan.count && from + i < ours->count; i++)
        replay->track_bytes[place + i] = ours->bytes[from + i];
}

/* Returns the place in the recording after the sector. */
static size_t expect_sector(fdc_replay *replay, const raw_track *ours, const raw_track *theirs,
                            size_t place, const fdc_access *line) {
    size_t own = closest_id(ours, theirs, place);
    size_t reach = ID_BYTES + fdc_data_window_bytes(FDC_MFM) + 2;
    if (!own) {
        expect(replay, place - 1, ours, place - 1, 1 + ID_BYTES);
        return place + ID_BYTES;
    }
    expect(replay, place, ours, own, ID_BYTES);
    if (fdc_judge_side_byte(replay, theirs->bytes[place + ID_H], line))
        replay->track_bytes[place + ID_H] = replay->track_bytes[place + ID_FIELDS] =
            replay->track_bytes[place + ID_FIELDS + 1] = REPLAY_ANY_BYTE;
    size_t their_data = after_mark(theirs, place + ID_BYTES, place + reach, false);
    size_t our_data = after_mark(ours, own + ID_BYTES, own + reach, false);
    if (!their_data || !our_data)
        return place + ID_BYTES;
    size_t size = (128U << (ours->bytes[own + 3] & 3)) + 2;
    expect(replay, their_data - 1, ours, our_data - 1, size + 1);
    return their_data + size;
}

/* Read Track's fields must agree, wherever they lie; its gaps need not. */
void fdc_replay_plan_track(fdc_replay *replay, const fdc_access *line) {
    uint8_t bytes[REPLAY_MAX_BYTES];
    fdc_board trial = *replay->board;
    fdc_host reader;
    fdc_host_init(&reader, &trial, NULL);
    uint8_t before_mark = trial.chip.wd.pins.fm ? 0x00 : 0xA1;
    raw_track ours = {bytes, fdc_host_read(&reader, bytes, sizeof bytes), before_mark};
    raw_track theirs = {replay->bytes, replay->plan.count, before_mark};
    for (size_t i = 0; i < theirs.count; i++)
        replay->track_bytes[i] = REPLAY_ANY_BYTE;
    if (ours.count < ID_BYTES || theirs.count < ID_BYTES)
        return;
    size_t last = theirs.count - ID_BYTES, place = after_mark(&theirs, 0, last, true);
    /* A whole track without one ID is not ours, if ours has some. */
    if (!place && theirs.count > ours.count / 2 && after_mark(&ours, 0, ours.count, true))
        expect(replay, 0, &ours, 0, ours.count);
    while (place)
        place = after_mark(&theirs, expect_sector(replay, &ours, &theirs, place, line), last, true);
}
