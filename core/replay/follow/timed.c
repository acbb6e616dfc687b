/* Timed mode: each access at its recorded time, and every read compared. */
#include "follow.h"

/* Until the chip's next event or the index pulse's next edge, a poll gives the same again. */
static uint64_t next_telling_poll(const fdc_replay *replay, const fdc_access *line,
                                  uint64_t index) {
    const fdc_cable *cable = &replay->board->cable;
    const fdc_drive *drive = fdc_cable_drive(cable);
    fdc_time change =
        FDC_MIN(fdc_board_due(replay->board), fdc_drive_next_index(drive, cable->now));
    if (fdc_drive_index(drive, cable->now))
        change = FDC_MIN(change, cable->now + FDC_INDEX_PULSE - fdc_drive_angle(drive, cable->now));
    uint64_t low = index + 1, high = line->count - 1;
    while (low < high) {
        uint64_t middle = (low + high) / 2;
        if (replay->origin + replay_time_in_run(line, middle) < change)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void compare(fdc_replay *replay, const fdc_access *line) {
    uint8_t got = fdc_board_peek(replay->board, line->reg);
    uint8_t bits = fdc_replay_driven_difference(replay, line, got);
    if (bits)
        fdc_replay_differ(replay, line, got, bits, FAULT_VALUE);
    else if (line->reg == FDC_REG_TRACK || line->reg == FDC_REG_SECTOR)
        replay->loads[line->reg] = (replay_load){0};
    fdc_host_get(replay->host, line->reg);
}

void fdc_replay_timed(fdc_replay *replay, const fdc_access *line) {
    fdc_host *host = replay->host;
    bool poll = !line->write && line->reg != FDC_REG_DATA;
    for (uint64_t index = 0; index < line->count && replay_spend(host);) {
        while (fdc_host_step(host, replay->origin + replay_time_in_run(line, index))) {
        }
        if (!line->write)
            compare(replay, line);
        replay->plan.taken += line->reg == FDC_REG_DATA;
        if (line->write)
            (replay_is_wd179x(replay) ? fdc_replay_wd179x_write
                                      : fdc_replay_upd765_write)(replay, line, line);
        index =
            poll && index + 2 < line->count ? next_telling_poll(replay, line, index) : index + 1;
    }
    replay->trace_time = line->time + line->span;
}
