/* Plays a recorded trace against a board, and compares every answer.
 *
 * Timed: each access happens at its recorded time.
 * Paced: a run of polls becomes a wait for the state that ended it, the host's own pauses are
 * kept, and a difference that only the disk's angle or the track's length explains is counted as
 * tolerated. Memory does not grow with the trace.
 *
 * replay/ holds the kinds of finding and a replay's state, with a folder each for following the
 * recording, judging a difference, and wording it.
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

/* The worst first. The first three fail a replay. */
typedef enum {
    FDC_SEVERITY_HANG,
    FDC_SEVERITY_DATA,
    FDC_SEVERITY_STATUS,
    FDC_SEVERITY_TIMING,
    FDC_SEVERITY_SETUP
} fdc_severity;

enum {
    FDC_FINDING_ID_SIZE = 64,
    FDC_FINDING_LINES = 24
};

/* One cause, however often it shows and whatever follows from it. */
typedef struct {
    char id[FDC_FINDING_ID_SIZE];
    fdc_severity severity;
    bool ignored;
    uint32_t line; /* where it first shows */
    uint64_t count;
    char explanation[1024];

    /* The command at fault, which may be earlier than `line`. */
    const char *command; /* NULL before the first one */
    uint8_t opcode;
    uint32_t command_line;
    fdc_time command_time, time; /* on our chip's clock, as in the journal */
    uint8_t unit, cylinder, side;
    int sector;   /* -1 if the command names none */
    int position; /* of that sector on our track, from the index; -1 if it is not there */

    unsigned excerpt_count; /* the lines around `command_line` and `line`, in order */
    fdc_access excerpt[FDC_FINDING_LINES];
} fdc_replay_finding;

typedef struct {
    uint64_t accesses, commands;
    uint64_t mismatches; /* lines that have one */
    uint64_t tolerated[FDC_TOLERATED_KINDS];
    fdc_mismatch first; /* if there are mismatches */

    bool ok;
    fdc_board_kind board;
    const fdc_replay_finding *findings; /* by severity, then by line; the replay owns them */
    size_t finding_count;
    const fdc_trace_warnings *warnings; /* what the reader skipped or assumed; the replay's too */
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

/* Leaves the findings with these `ids`, which have commas between them, out of `ok`, `mismatches`
 * and `first`. Fails with FDC_BAD_INPUT on an id that no finding has. */
bool fdc_replay_ignore(fdc_replay *replay, const char *ids, fdc_error *error);

/* Names the format that the first unit's disk came from, or NULL. What such a file does not
 * store is no fault of the recording. */
void fdc_replay_set_source_format(fdc_replay *replay, const char *name);

/* Takes the trace in pieces of any size. A mismatch is no failure; a broken line is. */
bool fdc_replay_feed(fdc_replay *replay, const uint8_t *bytes, size_t size, fdc_error *error);
bool fdc_replay_end(fdc_replay *replay, fdc_replay_report *report, fdc_error *error);

const char *fdc_tolerance_name(fdc_tolerance kind);
const char *fdc_severity_name(fdc_severity severity);

#endif
