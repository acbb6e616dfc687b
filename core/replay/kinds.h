/* The kinds of finding, as one table. docs/findings.md lists it. */
#ifndef FDC_REPLAY_KINDS_H
#define FDC_REPLAY_KINDS_H

#include "replay.h"

typedef enum {
    KIND_NONE,

    KIND_NO_REQUEST,
    KIND_NO_INTRQ,
    KIND_STAYS_BUSY,
    KIND_INDEX_STUCK,
    KIND_NO_SEEK_END,
    KIND_SEEK_NOT_SHOWN,

    KIND_SECTOR_DATA,
    KIND_DATA_SHIFTED,
    KIND_WRONG_SECTOR,
    KIND_SIDE_SELECT,
    KIND_UNIT_SELECT,
    KIND_HEAD_POSITION,
    KIND_STEP_DIRECTION,
    KIND_LOST_TRACK,
    KIND_NO_DATA,
    KIND_REQUEST_MISSING,
    KIND_LENGTH,
    KIND_NOT_READ_BACK,
    KIND_MULTIPLE_SECTORS,
    KIND_SKIP_FLAG,
    KIND_BYTES_TOO_FAST,
    KIND_WEAK_CELLS_FIRM,
    KIND_CYLINDER_COMPARE,
    KIND_SIDE_COMPARE,
    KIND_DENSITY_IGNORED,
    KIND_BAD_SECTOR_FOUND,
    KIND_PROTECTION_IGNORED,

    KIND_READ_ADDRESS_CRC,
    KIND_ID,
    KIND_ID_REPEATS,
    KIND_READY,
    KIND_HEAD_LOADED,
    KIND_TRACK0,
    KIND_WRITE_PROTECT,
    KIND_EMPTY_DRIVE,
    KIND_CRC_ERROR,
    KIND_DELETED_MARK,
    KIND_NOT_FOUND_FLAGS,
    KIND_LOST_DATA,
    KIND_LOST_DATA_MISSING,
    KIND_VERIFY,
    KIND_STEPS_PAST_TRACK0,
    KIND_STATUS_TYPE,
    KIND_INTRQ_NOT_CLEARED,
    KIND_DRQ_NOT_CLEARED,
    KIND_REGISTER_WRITE,
    KIND_COMMAND_WHILE_BUSY,
    KIND_SENSE_IDLE,
    KIND_SENSE_DURING_SEEK,
    KIND_SEEK_END_FLAG,
    KIND_END_OF_CYLINDER,
    KIND_WRONG_CYLINDER_FLAGS,
    KIND_TERMINATION_CODE,
    KIND_RESULT_LENGTH,
    KIND_RESULT_UNIT,
    KIND_RESULT_ID,
    KIND_BUSY_BIT,
    KIND_EXECUTION_BIT,
    KIND_DMA_IGNORED,
    KIND_SEEK_BITS,
    KIND_EXACT_TIME,

    /* A difference of no known kind goes by its command and one of these fields. */
    KIND_STATUS,
    KIND_INTRQ,
    KIND_DRQ,
    KIND_TRACK_REGISTER,
    KIND_SECTOR_REGISTER,
    KIND_DATA_REGISTER,
    KIND_PHASES,
    KIND_RESULT,
    KIND_PRESENT_CYLINDER,

    KIND_STEP_TIME,
    KIND_BYTE_RATE,
    KIND_SEARCH_TIME,
    KIND_ID_TIME,
    KIND_SLOW,

    KIND_OTHER_UNIT,
    KIND_DRIVE_SIDES,
    KIND_END_STOP,
    KIND_PROTECTED_DISK,
    KIND_SIDE_BYTE,
    KIND_NOTHING_COMPARED,
    KIND_COUNT
} replay_kind;

/* What a fault can upset, so that other differences follow from it. */
enum {
    PART_HEAD = 1 << 0,
    PART_TRACK_REGISTER = 1 << 1,
    PART_SECTOR_REGISTER = 1 << 2,
    PART_READY = 1 << 3,
    PART_ADDRESSING = 1 << 4, /* which bytes of the disk a transfer gets */
    PART_READING = 1 << 5,
    PART_UNIT = 1 << 6,
    PART_STATUS_TYPE = 1 << 7,
    PART_BYTE_RATE = 1 << 8,
    PART_PROTECTION = 1 << 9,
    PART_END_STOP = 1 << 10,
    PART_TRACK0 = 1 << 11,
    PART_DATA_BUS = 1 << 12,
    PART_REQUEST = 1 << 13,
    PART_END = 1 << 14, /* how the host learns of a command's end */
};

/* In an id, this stands for the command at fault. */
#define KIND_ANY_COMMAND "COMMAND"

typedef struct {
    const char *id;
    fdc_severity severity;
    unsigned upsets;
    const char *wording; /* with the {names} of words/phrase.c */
    const char *rule, *source;
} fdc_replay_kind_row;

const fdc_replay_kind_row *fdc_replay_kind(replay_kind kind);

/* `command` is a name such as "Read Sector", or NULL before the first. */
void fdc_replay_kind_id(replay_kind kind, const char *command, char id[FDC_FINDING_ID_SIZE]);

/* Whether some finding can have this id. */
bool fdc_replay_id_exists(const char *id);

#define REPLAY_RESET_NAME "Reset"

#endif
