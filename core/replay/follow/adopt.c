/* The one place where the replay takes on the recording's state, so that the next difference is a
 * new fault. What the ports can set goes through them, and so into the journal. */
#include "follow.h"

static void stop_wd179x(fdc_replay *replay) {
    if (fdc_wd179x_busy(&replay->board->chip.wd))
        fdc_host_put(replay->host, FDC_REG_COMMAND, FDC_WD_FORCE_INTERRUPT);
    replay->doubts |= PART_SECTOR_REGISTER;
}

/* Nothing stops a µPD765, so it runs to its end unserved. */
static void stop_upd765(fdc_replay *replay) {
    fdc_host *host = replay->host;
    fdc_replay_await_taking(replay);
    replay->given_up = false;
    fdc_replay_await(replay, FDC_SIGNAL_RESULT);
    while (host->signals & FDC_SIGNAL_RESULT)
        fdc_host_get(host, FDC_REG_DATA);
    if (host->signals & FDC_SIGNAL_BUSY && !(host->signals & FDC_SIGNAL_EXECUTING)) {
        replay->board->chip.upd.command_count = 0;
        fdc_host_get(host, FDC_REG_STATUS);
    }
}

/* Takes back what our chip has written, and writes what the recording's was given. */
static void write_as_recorded(fdc_replay *replay, const replay_verdict *verdict) {
    fdc_board board = replay->start;
    fdc_cable *cable = &board.cable;
    fdc_drive *drive = &cable->drives[cable->unit];
    if (!drive->unit.disk)
        return;
    if (fdc_cable_track(cable) != replay->before)
        fdc_disk_put(drive->unit.disk, drive->cylinder, fdc_cable_head(cable),
                     fdc_track_retain(replay->before));
    replay->scanned = NULL;
    if (replay->plan.count <= 1)
        return;
    bool placed = verdict->adopt & ADOPT_HEAD;
    if (placed) {
        drive->cylinder = verdict->there.cylinder;
        if (replay_is_wd179x(replay) && cable->side != verdict->there.side)
            board.latch ^= FDC_BETA_SIDE_0;
        cable->side = verdict->there.side;
    }
    fdc_replay_rehearse(replay, &board);
    fdc_replay_note_write(replay, &board, !placed);
}

static void adopt_course(fdc_replay *replay, const replay_verdict *verdict) {
    (replay_is_wd179x(replay) ? stop_wd179x : stop_upd765)(replay);
    if (replay->exchange.transfer == TRANSFER_WRITE)
        write_as_recorded(replay, verdict);
    replay->exchange.adrift = true;
    replay->stall = 0;
}

static void adopt_head(fdc_replay *replay, unsigned cylinder) {
    fdc_cable *cable = &replay->board->cable;
    fdc_board_flush(replay->board);
    cable->drives[cable->unit].cylinder = cylinder;
    replay->moves = (replay_moves){.seek = replay->moves.seek};
    replay->doubts &= ~PART_HEAD;
}

/* Sense Interrupt's second byte, which the plan has. */
static void adopt_count(fdc_replay *replay) {
    fdc_upd765 *chip = &replay->board->chip.upd;
    if (replay->plan.result_count > 1)
        chip->units[chip->result[0] % FDC_MAX_UNITS].cylinder = replay->plan.result[1];
}

void fdc_replay_adopt(fdc_replay *replay, const replay_verdict *verdict, const fdc_access *access) {
    fdc_board *board = replay->board;
    if (verdict->adopt & ADOPT_COUNT)
        adopt_count(replay);
    /* Timed mode has no time to spare for it. */
    if (verdict->adopt & ADOPT_COURSE && replay_is_paced(replay) && !replay->exchange.adrift)
        adopt_course(replay, verdict);
    if (verdict->adopt & ADOPT_HEAD)
        adopt_head(replay, verdict->there.cylinder);
    if (verdict->adopt & ADOPT_DIRECTION)
        board->chip.wd.inwards = !board->chip.wd.inwards;
    if (verdict->adopt & ADOPT_REGISTER) {
        uint8_t unseen = fdc_board_peek(board, access->reg) & ~access->mask;
        fdc_host_put(replay->host, access->reg, (access->value & access->mask) | unseen);
    }
    if (verdict->adopt & ADOPT_READY && replay_is_wd179x(replay)) {
        board->chip.wd.head_load = true;
        fdc_host_put(replay->host, FDC_REG_LATCH, board->latch);
    }
    replay->seen_protected |= verdict->adopt & ADOPT_PROTECTION;
    replay->doubts |= verdict->doubts;
}
