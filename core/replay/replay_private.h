#ifndef FDC_REPLAY_REPLAY_PRIVATE_H
#define FDC_REPLAY_REPLAY_PRIVATE_H

#include "../media/regions.h"
#include "replay.h"

enum {
    /* Lines that a paced replay sees ahead: a whole track, at three lines a byte. */
    REPLAY_LOOKAHEAD = 40000,
    REPLAY_WINDOW = 3 * REPLAY_LOOKAHEAD,
    REPLAY_MAX_BYTES = FDC_TRACK_MAX_BYTES,
    REPLAY_ANY_BYTE = -1,
};

/* Beside FDC_SIGNAL_DRQ and FDC_SIGNAL_INTRQ, what a poll can show. It stands for "not busy". */
enum {
    REPLAY_DONE = FDC_SIGNAL_BUSY
};

/* Polls that follow each other within this count as one unbroken watch. */
#define REPLAY_DENSE FDC_MS(1)

/* Why a line is a mismatch, where the two values alone do not say. */
typedef enum {
    FAULT_VALUE,
    FAULT_NEVER_CAME,
    FAULT_INDEX_STUCK
} replay_fault;

/* What the recording holds of the running command, learnt by looking ahead. */
typedef struct {
    bool late; /* its final status shows that the host missed a byte */
    bool has_status;
    uint8_t status; /* the WD179x's final one, less the bits that are masked */
    bool polled;    /* some poll shows a data request */
    bool requested; /* one of those has been reached */
    size_t count;   /* of the bytes read, which are in `bytes` */
    size_t taken;
    unsigned surplus; /* requests after our track had ended */
    bool slow;        /* the host has let a byte time pass between two bytes */
} replay_plan;

struct fdc_replay {
    fdc_replay_mode mode;
    fdc_replay_setup *setup;
    void *context;
    char source_format[16];
    fdc_trace_parser parser;
    fdc_host *host;
    fdc_board *board;
    fdc_time origin;
    fdc_replay_report report;
    uint32_t last_mismatch_line;

    fdc_time trace_time; /* of the last access played */
    bool waiting;        /* that one was a poll which said "not yet" */
    unsigned shown;      /* the conditions that the recording has shown, and that still hold */
    bool given_up;       /* a wait has failed in this command, so no later one is tried */
    fdc_time stall;      /* recorded time in which the chip was ready and the polls were not */
    fdc_access stalled;  /* the first of those polls */
    replay_plan plan;
    fdc_time command_time, last_data_time;
    uint8_t last_data;   /* the data register as the recording last showed it */
    uint8_t last_errors; /* of the last command that ran */

    fdc_time idle_time; /* with the disk turning, since the last command */
    bool index_level;
    fdc_time index_unchanged;
    uint32_t skip_to_line; /* an exchange that the chip is not shown ends here */

    const fdc_track *scanned;
    fdc_scan scan;
    uint8_t bytes[REPLAY_MAX_BYTES];
    int16_t track_bytes[REPLAY_MAX_BYTES]; /* what Read Track must give at each place */

    const fdc_access *end; /* of the window's lines */
    size_t count, capacity;
    fdc_access *window;
};

static inline void replay_tolerate(fdc_replay *replay, fdc_tolerance kind) {
    replay->report.tolerated[kind]++;
}

static inline unsigned replay_conditions(const fdc_replay *replay) {
    return replay->host->signals ^ REPLAY_DONE;
}

static inline bool replay_is_data(const fdc_access *access, bool write) {
    return access->reg == FDC_REG_DATA && access->write == write;
}

static inline bool replay_differs(const fdc_access *access, uint8_t got) {
    return (access->value ^ got) & access->mask;
}

/* replay.c */
/* `bits` are those of the difference that count. Call it before the read has its effect. */
void fdc_replay_mismatch(fdc_replay *replay, const fdc_access *access, uint8_t got, uint8_t bits,
                         replay_fault fault);
/* The bits that differ, less the undriven ones, which it counts. */
uint8_t fdc_replay_driven_difference(fdc_replay *replay, const fdc_access *access, uint8_t got);

/* replay_pace.c */
bool fdc_replay_step(fdc_replay *replay, fdc_time limit);
/* Lets `duration` pass, but stops the clock once one of `watched` holds. Returns the time left. */
fdc_time fdc_replay_pass(fdc_replay *replay, fdc_time duration, unsigned watched);
/* The time from the last access played to `access`. */
fdc_time fdc_replay_gap(fdc_replay *replay, const fdc_access *access);
/* Runs until one of `wanted` holds, or the chip has nothing more to do. */
void fdc_replay_await(fdc_replay *replay, unsigned wanted);
void fdc_replay_note_stall(fdc_replay *replay, const fdc_access *poll, fdc_time lost);
/* The host has moved on, or the trace has ended: a long stall was a hang. */
void fdc_replay_end_stall(fdc_replay *replay);
/* The poll shows what the host waited for. Only if that is the port it watched was it no hang. */
void fdc_replay_end_wait(fdc_replay *replay, const fdc_access *poll);
/* Lets the time before a data access pass, and waits for its request. */
void fdc_replay_reach_data(fdc_replay *replay, const fdc_access *access, bool transferring);
/* Judges a data byte that differs. */
void fdc_replay_data_differs(fdc_replay *replay, const fdc_access *access, uint8_t got);

/* replay_align.c: each goes by the recorded bytes in `plan`. */
void fdc_replay_meet_id(fdc_replay *replay, const uint8_t *id, size_t count);
void fdc_replay_meet_sector(fdc_replay *replay, uint8_t c, uint8_t r);
void fdc_replay_plan_track(fdc_replay *replay);

/* replay_wd179x_poll.c */
void fdc_replay_wd179x_poll(fdc_replay *replay, const fdc_access *poll);
/* The conditions that `value`, read from the port of `poll`, shows. */
unsigned fdc_replay_conditions_in(const fdc_access *poll, uint8_t value, bool type1);
/* Unloads the head now, if the angle leaves it open whether the recording's has done so. */
void fdc_replay_allow_unload(fdc_replay *replay);

static inline fdc_wd_command replay_wd179x_command(const fdc_replay *replay) {
    return fdc_wd179x_decode(replay->board->chip.wd.command);
}

/* Each plays one access of a line, or all of a line of polls. `line` is in the window. */
void fdc_replay_wd179x(fdc_replay *replay, const fdc_access *access, const fdc_access *line);
void fdc_replay_upd765(fdc_replay *replay, const fdc_access *access, const fdc_access *line);

/* Each appends the explanation of a mismatch. */
void fdc_explain_wd179x(const fdc_board *board, const fdc_access *access, uint8_t got, uint8_t bits,
                        replay_fault fault, fdc_buffer *text);
void fdc_explain_upd765(const fdc_board *board, const fdc_access *access, uint8_t got, uint8_t bits,
                        replay_fault fault, fdc_buffer *text);
/* Why no ID at all could be read. */
const char *fdc_explain_silence(const fdc_board *board, const fdc_channel *channel);

#endif
