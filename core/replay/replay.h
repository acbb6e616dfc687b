/* Plays a recorded trace against a board, and compares every answer.
 *
 * Timed: each access happens at its recorded time.
 * Paced: a run of polls becomes a wait for the state that ended it, the host's own pauses are
 * kept, and a difference that only the disk's angle or the track's length explains is counted as
 * tolerated. Memory does not grow with the trace.
 *
 * replay/ holds following a recording on our chip, and telling where it differs.
 * May use: trace. */
#ifndef FDC_REPLAY_REPLAY_H
#define FDC_REPLAY_REPLAY_H

#include "../host/host.h"
#include "../trace/trace.h"

typedef enum {
    FDC_REPLAY_PACED,
    FDC_REPLAY_TIMED
} fdc_replay_mode;

typedef enum {
    FDC_TOLERATED_UNDRIVEN,
    FDC_TOLERATED_INDEX,
    FDC_TOLERATED_NEXT_ID,
    FDC_TOLERATED_TRACK_LENGTH,
    FDC_TOLERATED_GAP_BYTES,
    FDC_TOLERATED_TIMING,
    FDC_TOLERATED_HEAD_UNLOAD,
    FDC_TOLERATED_LOST_DATA,
    FDC_TOLERATED_WEAK_CELLS,
    FDC_TOLERATED_READY_CHANGE,
    FDC_TOLERATED_SEEK_BUSY,
    FDC_TOLERATED_UNDEFINED_RESULT,
    FDC_TOLERATED_KINDS
} fdc_tolerance;

typedef struct {
    uint32_t line;
    uint16_t port;
    uint8_t expected; /* what the trace has */
    uint8_t got;      /* what the chip gives */
    uint8_t opcode;
    const char *command; /* NULL before the first one */
    uint8_t cylinder, side;
    fdc_time time;
    char explanation[512];
} fdc_mismatch;

typedef struct {
    uint64_t accesses, commands;
    uint64_t mismatches; /* lines that have one */
    uint64_t tolerated[FDC_TOLERATED_KINDS];
    fdc_mismatch first; /* if there are mismatches */
} fdc_replay_report;

/* Called once, before the first access, to supply a host whose board is of the header's kind.
 * The trace's time counts from that board's present. NULL, with `error`, ends the replay. */
typedef fdc_host *fdc_replay_setup(void *context, const fdc_trace_header *header, fdc_error *error);

typedef struct fdc_replay fdc_replay;

/* NULL if memory is short. */
fdc_replay *fdc_replay_new(fdc_replay_mode mode, fdc_replay_setup *setup, void *context);
void fdc_replay_free(fdc_replay *replay);

/* Where to preset the board and clock for a trace that does not state them. */
fdc_trace_header *fdc_replay_header(fdc_replay *replay);

/* Takes the trace in pieces of any size. A mismatch is no failure; a broken line is. */
bool fdc_replay_feed(fdc_replay *replay, const uint8_t *bytes, size_t size, fdc_error *error);
bool fdc_replay_end(fdc_replay *replay, fdc_replay_report *report, fdc_error *error);

const char *fdc_tolerance_name(fdc_tolerance kind);

#endif
