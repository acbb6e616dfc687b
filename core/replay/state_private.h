/* What following, judging and wording share. */
#ifndef FDC_REPLAY_STATE_PRIVATE_H
#define FDC_REPLAY_STATE_PRIVATE_H

#include "../base/bytes.h"
#include "../media/regions.h"
#include "kinds.h"

enum {
    REPLAY_MAX_BYTES = FDC_TRACK_MAX_BYTES,
    REPLAY_LEAST_SECTOR = 128,
    REPLAY_RESULT_BYTES = 7,
    REPLAY_FIRST_ID_RESULT = 3,
    REPLAY_WRITES_KEPT = 1024,
    REPLAY_WEAK_FIELDS_KEPT = 16,
    REPLAY_NO_SECTOR = -1,
};

/* Places in an ID. */
enum {
    ID_C,
    ID_H,
    ID_R,
    ID_N,
    ID_FIELDS,
    ID_BYTES = 6
};

/* The angle explains one revolution; the rest is for another emulator's settling times. */
#define REPLAY_LONGEST_STALL (FDC_REVOLUTION + FDC_MS(100))

/* How much later than ours a µPD765's seek may end at the same step rate. */
#define REPLAY_SEEK_SLACK FDC_MS(20)

/* Why a line differs, where the two values alone do not say. */
typedef enum {
    FAULT_VALUE,
    FAULT_NEVER_CAME,
    FAULT_INDEX_STUCK
} replay_fault;

/* A read that our chip answers otherwise. */
typedef struct {
    const fdc_access *access;
    uint8_t got;
    uint8_t bits; /* those that count */
    replay_fault fault;
} replay_difference;

/* A command as the host wrote it. Before the first, its line is 0. */
typedef struct {
    fdc_access access;
    fdc_time time;   /* on our clock */
    uint64_t number; /* of commands so far */
    uint8_t opcode;
    bool reset; /* the Restore that a reset starts */
} replay_command;

typedef struct {
    uint8_t cylinder, side;
    int sector;
} replay_place;

/* What the recording holds of the running command, learnt by looking ahead. */
typedef struct {
    size_t count; /* of the bytes moved, which are in `bytes` */
    bool polled;  /* some poll shows a data request */
    bool ended, cut;
    bool unserved; /* a request is open at the end */
    bool late;     /* its final status shows that the host missed a byte */
    bool has_status;
    uint8_t status; /* the WD179x's final one, less the bits that are masked */
    size_t reads;   /* of the µPD765's data register, the result included */
    unsigned result_count;
    uint8_t result[REPLAY_RESULT_BYTES];
    fdc_time first_byte, last_byte, longest_gap;
    uint32_t last_line; /* of the result */

    /* How far the replay has come in it. */
    bool requested; /* one of the polls that show a request has been reached */
    size_t taken;
    unsigned surplus; /* requests after our track had ended */
    bool slow;        /* the host has let a byte time pass between two bytes */
} replay_plan;

typedef enum {
    TRANSFER_NONE,
    TRANSFER_READ,
    TRANSFER_ID,
    TRANSFER_SCAN, /* from here on the host supplies the bytes */
    TRANSFER_WRITE
} replay_transfer;

/* Which later differences in a command follow from one that has been judged. */
enum {
    COVERS_DATA = 1,
    COVERS_RESULT = 2,
    COVERS_ALL = 7
};

/* One command, and all that happens until the next. */
typedef struct {
    replay_command command;
    replay_command ignored; /* a later one that our chip was too busy for */
    replay_transfer transfer;
    bool whole_track;
    uint8_t id[ID_FIELDS]; /* what it asks for */
    int sector;
    bool while_stepping; /* which the µPD765's datasheet forbids */
    bool end_seen;
    bool busy_shown; /* in the µPD765's main status */
    bool vague;      /* the angle decides whether this Force Interrupt met a busy chip */
    bool adrift;     /* it has taken another course in the recording, and is not compared on */
    unsigned covered;
    unsigned weighed; /* how its transfer stood when it was last found to be like the chip's */
    size_t cause;     /* the finding that those follow from, from 1; 0 if there is none */

    fdc_time ended_at;    /* on our clock */
    fdc_access last_wait; /* the last poll that said "not yet" */
    fdc_time overtime;    /* that the host waited for it, from `long_wait` on */
    fdc_access long_wait;
    fdc_time pace_start;   /* in the trace: its second byte */
    size_t unstored_until; /* bytes before this one are not in the image's file */
    uint64_t weak_place, weak_hash;
    unsigned weak_count;
    fdc_access first_weak;
} replay_exchange;

/* What may have put the recording's head elsewhere, since something last showed where it is. */
typedef struct {
    bool unconfirmed, moved; /* the second, if it has really made a step */
    replay_command last, step, past_track0, ignored;
    int step_way;      /* 1 is inwards */
    unsigned furthest; /* that the head would have gone without a stop */
    unsigned steps;    /* of the latest command, `seek` */
    replay_command seek;
    fdc_time last_wait; /* in the trace: when its end was last sensed in vain */
} replay_moves;

/* What last loaded a register of the WD179x; all 0 once a read of it has agreed. */
typedef struct {
    replay_command by; /* if it was the host, the command that ran then */
    bool by_host;
    uint8_t before;
} replay_load;

typedef struct {
    replay_command by;
    uint8_t cylinder, side, first, last; /* sectors */
    bool whole_track;
    bool unsure; /* what the recording's disk holds there is not known */
} replay_write;

/* The state that a replay takes on from the recording. */
enum {
    ADOPT_HEAD = 1 << 0, /* `there` */
    ADOPT_DIRECTION = 1 << 1,
    ADOPT_REGISTER = 1 << 2,
    ADOPT_READY = 1 << 3,
    ADOPT_COUNT = 1 << 4,  /* the µPD765's present cylinder */
    ADOPT_COURSE = 1 << 5, /* the command ends as it does in the recording */
    ADOPT_PROTECTION = 1 << 6,
};

/* Bits of one of the µPD765's result bytes. */
typedef struct {
    uint8_t place, bits;
} replay_flags;

/* What a difference comes from, and what is to be done about it. */
typedef struct {
    replay_kind kind;              /* KIND_NONE: it is no fault, or follows from a known one */
    const replay_command *culprit; /* NULL: the running command */
    long theirs, ours;             /* for the kind's wording */
    replay_place there;
    replay_flags flags; /* for the wording, if they say more than the line that differs */
    uint8_t bits;       /* that it accounts for; 0 is all */
    unsigned follows;   /* the PARTs whose fault would explain it */
    unsigned covers;
    unsigned adopt;
    unsigned doubts; /* the PARTs of which the recording's state is now unknown */
    bool tentative;  /* until it is settled or withdrawn */
    bool if_endless; /* it is a fault only if the host loops on it until the trace ends */
    bool tolerated;
    fdc_tolerance tolerance;
} replay_verdict;

typedef struct {
    fdc_buffer entries, findings, ignored;
    uint32_t last_line;   /* that was counted as a mismatch */
    uint64_t transferred; /* commands that have got the host on by a sector: a loop has none */
    uint8_t last_tried[ID_FIELDS];
} replay_ledger;

/* How much of the disk the image's file holds; the rest is the importer's own. Each has the one
 * before it. */
typedef enum {
    STORED_FILES,
    STORED_DATA,    /* of every sector */
    STORED_SECTORS, /* with their IDs, or a layout that those follow from */
    STORED_CELLS
} replay_stored;

struct fdc_replay {
    fdc_replay_mode mode;
    fdc_replay_setup *setup;
    void *context;
    replay_stored stored;
    fdc_trace_parser parser;
    fdc_host *host;
    fdc_board *board;
    fdc_time origin;
    fdc_replay_report report;
    bool out_of_memory, compared;

    /* Following. */
    fdc_time trace_time;  /* of the last access played */
    fdc_time spent_ahead; /* of the host's pause after it */
    bool waiting;         /* that one was a poll which said "not yet" */
    unsigned shown;       /* the conditions that the recording has shown, and that still hold */
    bool given_up;        /* a wait has failed in this command, so no later one is tried */
    fdc_time stall;       /* recorded time in which the chip was ready and the polls were not */
    fdc_access stalled;   /* the first of those polls */
    fdc_time last_data_time;
    uint8_t last_data;   /* the data register as the recording last showed it */
    uint8_t last_errors; /* of the last command that ran */
    fdc_time idle_time;  /* with the disk turning, since the last command */
    bool index_level;
    fdc_time index_unchanged;
    uint32_t skip_to_line; /* an exchange that the chip is not shown ends here */
    bool between_commands; /* the recording's µPD765 */
    fdc_time end_owed;     /* since when it has denied the end of a seek; 0 if it has not */
    uint8_t last_seek[3];
    replay_plan plan;
    replay_exchange exchange;
    fdc_board start;   /* as the running transfer began */
    fdc_track *before; /* the track that it writes to, as it was */

    /* What judging goes by. */
    unsigned doubts;
    replay_moves moves;
    replay_command specify; /* the latest */
    replay_load loads[FDC_REG_DATA + 1];
    fdc_time motor_switched; /* in the trace; 0 if it never was */
    bool seen_writable, seen_protected, weak_cells_vary;
    unsigned far_searches, id_repeats;
    uint8_t last_id[ID_FIELDS];
    replay_command last_id_command;
    uint64_t write_count, weak_field_count;
    replay_write writes[REPLAY_WRITES_KEPT];
    struct {
        uint64_t place, hash;
    } weak_fields[REPLAY_WEAK_FIELDS_KEPT];
    replay_ledger ledger;

    const fdc_track *scanned;
    fdc_scan scan;
    uint8_t bytes[REPLAY_MAX_BYTES];
    uint8_t our_bytes[REPLAY_MAX_BYTES];
    int16_t track_bytes[REPLAY_MAX_BYTES]; /* what Read Track must give at each place */

    const fdc_access *end; /* of the window's lines */
    size_t played, count, capacity;
    fdc_access *window;
};

static inline void replay_tolerate(fdc_replay *replay, fdc_tolerance kind) {
    replay->report.tolerated[kind]++;
}

static inline bool replay_is_wd179x(const fdc_replay *replay) {
    return fdc_board_has_wd179x(replay->board);
}

static inline fdc_wd_command replay_wd179x_command(const fdc_replay *replay) {
    return fdc_wd179x_decode(replay->exchange.command.opcode);
}

static inline fdc_upd_command replay_upd765_command(const fdc_replay *replay) {
    return fdc_upd765_decode(replay->exchange.command.opcode);
}

static inline const fdc_drive *replay_drive(const fdc_replay *replay) {
    return fdc_cable_drive(&replay->board->cable);
}

static inline replay_place replay_here(const fdc_replay *replay) {
    return (replay_place){(uint8_t)replay_drive(replay)->cylinder,
                          (uint8_t)fdc_cable_head(&replay->board->cable), replay->exchange.sector};
}

static inline fdc_time replay_byte_time(const fdc_replay *replay) {
    const fdc_channel *channel = fdc_board_channel(replay->board);
    return (fdc_time)channel->cell_time * fdc_byte_cells(channel->encoding);
}

/* Whoever may have written to a track clears `scanned`. */
static inline const fdc_scan *replay_scan(fdc_replay *replay, const fdc_track *track) {
    if (track != replay->scanned || !track)
        fdc_scan_track(track, &replay->scan);
    replay->scanned = track;
    return &replay->scan;
}

static inline void replay_id_bytes(const fdc_sector *sector, uint8_t id[ID_BYTES]) {
    id[ID_C] = sector->c;
    id[ID_H] = sector->h;
    id[ID_R] = sector->r;
    id[ID_N] = sector->n;
    fdc_put_be16(id + ID_FIELDS, sector->id_crc);
}

#endif
