/* replay/follow/ holds playing a trace's lines on our chip, and taking on the recording's state
 * after a difference.
 * May use: replay/judge. */
#ifndef FDC_REPLAY_FOLLOW_H
#define FDC_REPLAY_FOLLOW_H

#include "../judge/judge.h"

enum {
    REPLAY_ANY_BYTE = -1,
    /* Beside FDC_SIGNAL_DRQ and FDC_SIGNAL_INTRQ, what a poll can show. It stands for "not busy".
     */
    REPLAY_DONE = FDC_SIGNAL_BUSY
};

/* Polls that follow each other within this count as one unbroken watch. */
#define REPLAY_DENSE FDC_MS(1)

static inline bool replay_is_paced(const fdc_replay *replay) {
    return replay->mode == FDC_REPLAY_PACED;
}

static inline unsigned replay_conditions(const fdc_replay *replay) {
    return replay->host->signals ^ REPLAY_DONE;
}

static inline bool replay_is_data(const fdc_access *access, bool write) {
    return access->reg == FDC_REG_DATA && access->write == write;
}

static inline bool replay_is_poll(const fdc_access *access) {
    return !access->write && (access->reg == FDC_REG_STATUS || access->reg == FDC_REG_LATCH);
}

static inline bool replay_is_command(const fdc_access *access) {
    return access->write && access->reg == FDC_REG_COMMAND;
}

static inline bool replay_is_interrupt(const fdc_access *command) {
    return fdc_wd179x_decode(command->value) == FDC_WD_FORCE_INTERRUPT;
}

static inline bool replay_differs(const fdc_access *access, uint8_t got) {
    return (access->value ^ got) & access->mask;
}

/* The conditions that `value`, read from the WD179x's port of `poll`, shows. */
static inline unsigned replay_conditions_in(const fdc_access *poll, uint8_t value, bool type1) {
    if (poll->reg == FDC_REG_LATCH)
        return (value & poll->mask & FDC_BETA_INTRQ ? FDC_SIGNAL_INTRQ : 0) |
               (value & poll->mask & FDC_BETA_DRQ ? FDC_SIGNAL_DRQ : 0);
    return (~value & poll->mask & FDC_WD_BUSY ? REPLAY_DONE : 0) |
           (!type1 && value & poll->mask & FDC_WD_DRQ ? FDC_SIGNAL_DRQ : 0);
}

/* A real WD179x shows its old status for a moment after `command`. */
static inline bool replay_is_stale(const fdc_replay *replay, const fdc_access *command,
                                   const fdc_access *poll) {
    return poll->reg == FDC_REG_STATUS && poll->time + poll->span - command->time < FDC_US(60) &&
           !(poll->value & FDC_WD_BUSY) && replay->parser.header.timed &&
           !replay_is_interrupt(command) && poll + 1 < replay->end && replay_is_poll(poll + 1) &&
           poll[1].reg == FDC_REG_STATUS && poll[1].value & FDC_WD_BUSY;
}

static inline fdc_time replay_time_in_run(const fdc_access *line, uint64_t index) {
    if (line->count == 1)
        return line->time;
    uint64_t steps = line->count - 1;
    return line->time + line->span / steps * index + line->span % steps * index / steps;
}

static inline bool replay_spend(fdc_host *host) {
    return host->budget && --host->budget;
}

/* exchange.c */
/* `bits` are those of the difference that count. Call it before the read has its effect. */
void fdc_replay_differ(fdc_replay *replay, const fdc_access *access, uint8_t got, uint8_t bits,
                       replay_fault fault);
/* The bits that differ, less the undriven ones, which it counts. */
uint8_t fdc_replay_driven_difference(fdc_replay *replay, const fdc_access *access, uint8_t got);
/* Ends the running command, and starts the one that `access` writes. */
void fdc_replay_begin(fdc_replay *replay, const fdc_access *access, uint8_t opcode);
void fdc_replay_end_exchange(fdc_replay *replay);
/* Keeps the board as the running transfer begins, for judging and adopting. */
void fdc_replay_keep_start(fdc_replay *replay);
/* The running command is to move the head of `drive` by `steps`; 1 is inwards. */
void fdc_replay_note_move(fdc_replay *replay, const fdc_drive *drive, int steps, bool to_track0);
/* Notes that the running transfer has written to the track under the head of `board`. */
void fdc_replay_note_write(fdc_replay *replay, const fdc_board *board, bool unsure);

/* adopt.c */
void fdc_replay_adopt(fdc_replay *replay, const replay_verdict *verdict, const fdc_access *access);

/* look_ahead.c: what the recording holds of the command whose last byte is at `line`. Each fills
 * `bytes` unless it is NULL. */
replay_plan fdc_replay_wd179x_ahead(const fdc_replay *replay, const fdc_access *line, bool writes,
                                    uint8_t *bytes);
replay_plan fdc_replay_upd765_ahead(const fdc_replay *replay, const fdc_access *line,
                                    replay_transfer transfer, uint8_t *bytes);

/* pace.c */
bool fdc_replay_step(fdc_replay *replay, fdc_time limit);
/* Lets `duration` pass, but stops the clock once one of `watched` holds. Returns the time left. */
fdc_time fdc_replay_pass(fdc_replay *replay, fdc_time duration, unsigned watched);
/* The time from the last access played to `access`. */
fdc_time fdc_replay_gap(fdc_replay *replay, const fdc_access *access);
/* Runs until one of `wanted` holds, or the chip has nothing more to do. */
void fdc_replay_await(fdc_replay *replay, unsigned wanted);
/* Runs until the µPD765 has taken the last command byte; the first is for a copy of the board. */
void fdc_replay_run_taking(fdc_board *copy);
void fdc_replay_await_taking(fdc_replay *replay);
void fdc_replay_note_stall(fdc_replay *replay, const fdc_access *poll, fdc_time lost);
/* The host has moved on, or the trace has ended: a long stall was a hang. */
void fdc_replay_end_stall(fdc_replay *replay);
/* The poll shows what the host waited for. Only if that is the port it watched was it no hang. */
void fdc_replay_end_wait(fdc_replay *replay, const fdc_access *poll);
/* The poll shows that the running command has ended. */
void fdc_replay_see_end(fdc_replay *replay, const fdc_access *poll);
/* Lets the time before a data access pass, and waits for its request. */
void fdc_replay_reach_data(fdc_replay *replay, const fdc_access *access, bool transferring);
/* A data byte differs, which may be no fault. */
void fdc_replay_data_differs(fdc_replay *replay, const fdc_access *access, uint8_t got);

/* align.c: each goes by the recorded bytes in `plan`. */
void fdc_replay_meet_id(fdc_replay *replay, const uint8_t *id, size_t count);
void fdc_replay_meet_sector(fdc_replay *replay, uint8_t c, uint8_t r);
void fdc_replay_plan_track(fdc_replay *replay, const fdc_access *line);

/* wd179x_poll.c */
void fdc_replay_wd179x_poll(fdc_replay *replay, const fdc_access *poll);
/* Unloads the head now, if the angle leaves it open whether the recording's has done so. */
void fdc_replay_allow_unload(fdc_replay *replay);

/* wd179x_stream.c. Returns how many lines it has played from `line` on: maybe none, and never
 * the window's last. */
size_t fdc_replay_wd179x_stream(fdc_replay *replay, const fdc_access *line);

/* Each makes one write of `line`, in either mode, and keeps track of the commands. */
void fdc_replay_wd179x_write(fdc_replay *replay, const fdc_access *access, const fdc_access *line);
void fdc_replay_upd765_write(fdc_replay *replay, const fdc_access *access, const fdc_access *line);
void fdc_replay_await_seek_end(fdc_replay *replay, unsigned number);

/* Paced: each plays one access of a line, or all of a line of polls. `line` is in the window. */
void fdc_replay_wd179x(fdc_replay *replay, const fdc_access *access, const fdc_access *line);
void fdc_replay_upd765(fdc_replay *replay, const fdc_access *access, const fdc_access *line);

/* timed.c */
void fdc_replay_timed(fdc_replay *replay, const fdc_access *line);

#endif
