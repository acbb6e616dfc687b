/* The record of one operation: its commands, its port accesses and the signals between them.
 * Packed, it is one blob, which is stored, so every release reads the forms of the earlier ones. */
#ifndef FDC_HOST_JOURNAL_H
#define FDC_HOST_JOURNAL_H

#include "../base/buffer.h"
#include "../boards/board.h"

enum {
    FDC_JOURNAL_EVENT_LIMIT = 32 << 20, /* bytes */
    FDC_JOURNAL_COMMAND_LIMIT = 250000,
};

/* One command that the host wrote. */
typedef struct {
    fdc_time time, duration;
    uint32_t bytes;
    uint8_t opcode;
    uint8_t unit, cylinder, side; /* the head, at the command's end */
    uint8_t sector;
    uint8_t status[3]; /* WD179x: the status register. µPD765: ST0 to ST2, or its one result */
    bool ignored;      /* it came while the chip was busy or in reset */
} fdc_command_record;

/* The disk in a unit other than the first, by the numbers that its owner knows it by. */
typedef struct {
    uint64_t image, version;   /* an image of 0 is none */
    unsigned cylinders, sides; /* of the drive */
} fdc_other_unit;

/* A zeroed journal is empty. Past a limit it records no more of that kind, and says so. */
typedef struct {
    size_t event_limit; /* 0 is FDC_JOURNAL_EVENT_LIMIT */
    fdc_buffer events, commands;
    bool events_cut, commands_cut;
    fdc_board_model model;
    unsigned cylinders, sides; /* of the first unit */
    bool write_protected;
    fdc_other_unit others[FDC_MAX_UNITS - 1]; /* for the owner to fill */
    fdc_time start, last;
    size_t longest_at, longest_size; /* in `events`: the bytes of a block that may come again */
} fdc_journal;

/* Appends the blob to `blob`. False if memory is or was short. */
bool fdc_journal_pack(const fdc_journal *journal, fdc_buffer *blob);
void fdc_journal_free(fdc_journal *journal);

/* For the host that keeps the journal. */
void fdc_journal_begin(fdc_journal *journal, const fdc_board *board);
void fdc_journal_access(fdc_journal *journal, fdc_time time, bool write, fdc_register reg,
                        uint8_t value);
void fdc_journal_block(fdc_journal *journal, const fdc_block *block, bool write,
                       const uint8_t *bytes);
void fdc_journal_signals(fdc_journal *journal, fdc_time time, unsigned signals);
void fdc_journal_rotation(fdc_journal *journal, fdc_time time, const fdc_drive *drive);
void fdc_journal_command(fdc_journal *journal, const fdc_command_record *command);

typedef enum {
    FDC_EVENT_READ,
    FDC_EVENT_WRITE,
    FDC_EVENT_SIGNALS,
    FDC_EVENT_ROTATION
} fdc_event_kind;

typedef struct {
    fdc_event_kind kind;
    fdc_time time;
    fdc_register reg;
    uint8_t value;          /* of the access, or the FDC_SIGNAL bits */
    fdc_time period, angle; /* of the selected drive */
} fdc_event;

/* Reads a blob in place. Blocks come out as the single events that they stand for. */
typedef struct {
    fdc_board_model model;
    unsigned cylinders, sides; /* of the first unit */
    bool write_protected;
    bool events_cut, commands_cut;
    fdc_other_unit others[FDC_MAX_UNITS - 1];
    fdc_time start;
    size_t command_count;

    const uint8_t *commands, *at, *end;
    fdc_time time;
    uint8_t signals;
    fdc_block block;
    const uint8_t *block_bytes;
    uint8_t block_tag;
    uint64_t block_step;
} fdc_journal_reader;

bool fdc_journal_open(fdc_journal_reader *reader, const uint8_t *blob, size_t size,
                      fdc_error *error);

/* `index` is below `command_count`. */
fdc_command_record fdc_journal_command_at(const fdc_journal_reader *reader, size_t index);

/* False after the last event. */
bool fdc_journal_next(fdc_journal_reader *reader, fdc_event *event);

#endif
