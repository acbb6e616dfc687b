/* The NEC µPD765A and its later relative, the 82077: fifteen commands in three phases, with
 * overlapped seeks. It is driven like the WD179x, and is as free of pointers.
 * Not modelled: the DACK line (DMA goes through the data register), write precompensation,
 * and the 82077's FIFO, extra registers and extra commands.
 *
 * chips/upd765/ holds this chip's phases, and a file for each kind of command.
 * May use: chips. */
#ifndef FDC_CHIPS_UPD765_H
#define FDC_CHIPS_UPD765_H

#include "../channel.h"

enum {
    FDC_MSR_SEEKING = 0x0F, /* a bit a unit */
    FDC_MSR_BUSY = 0x10,
    FDC_MSR_EXECUTION = 0x20,
    FDC_MSR_TO_HOST = 0x40,
    FDC_MSR_REQUEST = 0x80,

    FDC_ST0_NOT_READY = 0x08,
    FDC_ST0_EQUIPMENT_CHECK = 0x10,
    FDC_ST0_SEEK_END = 0x20,
    FDC_ST0_ABNORMAL = 0x40,
    FDC_ST0_INVALID = 0x80,
    FDC_ST0_READY_CHANGED = 0xC0,

    FDC_ST1_MISSING_MARK = 0x01,
    FDC_ST1_NOT_WRITABLE = 0x02,
    FDC_ST1_NO_DATA = 0x04,
    FDC_ST1_OVERRUN = 0x10,
    FDC_ST1_DATA_ERROR = 0x20,
    FDC_ST1_END_OF_CYLINDER = 0x80,

    FDC_ST2_MISSING_DATA_MARK = 0x01,
    FDC_ST2_BAD_CYLINDER = 0x02,
    FDC_ST2_SCAN_NOT_SATISFIED = 0x04,
    FDC_ST2_SCAN_EQUAL = 0x08,
    FDC_ST2_WRONG_CYLINDER = 0x10,
    FDC_ST2_DATA_ERROR = 0x20,
    FDC_ST2_CONTROL_MARK = 0x40,

    FDC_ST3_TWO_SIDED = 0x08,
    FDC_ST3_TRACK0 = 0x10,
    FDC_ST3_READY = 0x20,
    FDC_ST3_WRITE_PROTECTED = 0x40,
    FDC_ST3_FAULT = 0x80,
};

/* The low five bits of a command's first byte. */
typedef enum {
    FDC_UPD_READ_TRACK = 0x02,
    FDC_UPD_SPECIFY = 0x03,
    FDC_UPD_SENSE_DRIVE = 0x04,
    FDC_UPD_WRITE_DATA = 0x05,
    FDC_UPD_READ_DATA = 0x06,
    FDC_UPD_RECALIBRATE = 0x07,
    FDC_UPD_SENSE_INTERRUPT = 0x08,
    FDC_UPD_WRITE_DELETED = 0x09,
    FDC_UPD_READ_ID = 0x0A,
    FDC_UPD_READ_DELETED = 0x0C,
    FDC_UPD_FORMAT = 0x0D,
    FDC_UPD_SEEK = 0x0F,
    FDC_UPD_SCAN_EQUAL = 0x11,
    FDC_UPD_SCAN_LOW = 0x19,
    FDC_UPD_SCAN_HIGH = 0x1D,
} fdc_upd_command;

enum {
    FDC_UPD_FLAG_MULTI_TRACK = 0x80,
    FDC_UPD_FLAG_MFM = 0x40,
    FDC_UPD_FLAG_SKIP = 0x20
};

typedef enum {
    FDC_UPD_COMMAND_PHASE,
    FDC_UPD_EXECUTION_PHASE,
    FDC_UPD_RESULT_PHASE
} fdc_upd_phase;

/* What the chip knows of one unit. */
typedef struct {
    uint8_t cylinder, target;
    bool recalibrating;
    unsigned steps;
    fdc_time step_due; /* FDC_NEVER unless it seeks */
    bool seek_busy;    /* its bit in the main status, set until the seek's end is sensed */
    bool ready;        /* as last polled */
    bool interrupting;
    uint8_t st0;
    fdc_time interrupted_at;
    bool dropped; /* READY has been away since that poll */
} fdc_upd_unit;

typedef struct {
    bool is_82077;
    unsigned mhz;       /* 4 or 8 */
    unsigned unit_mask; /* the unit-select lines that are wired */

    fdc_upd_phase phase;
    uint8_t command[9], result[7];
    unsigned command_count, result_count, result_read;
    fdc_upd_unit units[FDC_MAX_UNITS];

    /* The rest is the chip's own. */
    uint8_t step_rate, unload_time, load_time;
    bool dma;
    uint8_t data;
    bool request, result_interrupt, terminal_count;
    uint8_t st0, st1, st2;
    uint8_t id[4]; /* C, H, R, N */
    uint8_t state;
    fdc_time due, index_due, poll_due, unload_due;
    unsigned pulses, sectors, segment;
    uint32_t count, size, transfer;
    int comparison;
    bool other_mark; /* this sector is deleted and should not be, or the reverse */
    fdc_findings findings;
    fdc_channel channel;
    bool paced; /* the host is known to wait for RQM, so command bytes take their time */
} fdc_upd765;

void fdc_upd765_init(fdc_upd765 *chip, bool is_82077, unsigned mhz, unsigned unit_mask);

uint8_t fdc_upd765_status(const fdc_upd765 *chip);

/* The same, as an access. A host that never makes one within a command cannot know when the chip
 * has taken a byte, so until then each is taken at once. */
uint8_t fdc_upd765_read_status(fdc_upd765 *chip, fdc_cable *cable);

uint8_t fdc_upd765_peek(const fdc_upd765 *chip);
uint8_t fdc_upd765_read(fdc_upd765 *chip, fdc_cable *cable);
void fdc_upd765_write(fdc_upd765 *chip, fdc_cable *cable, uint8_t value);
void fdc_upd765_terminal_count(fdc_upd765 *chip, fdc_cable *cable);
bool fdc_upd765_interrupt(const fdc_upd765 *chip);

/* To be called after a motor, a disk or a fault has changed. */
void fdc_upd765_drives_changed(fdc_upd765 *chip, fdc_cable *cable);

/* The chip is still taking the last command byte, and another write would replace it. */
static inline bool fdc_upd765_taking(const fdc_upd765 *chip) {
    return chip->phase == FDC_UPD_COMMAND_PHASE && chip->due != FDC_NEVER;
}

/* Comes before every access. No CPU makes two at one instant, so for an owner that does, and so
 * keeps no time between them, the byte is taken at once; and so for one that is not paced. */
void fdc_upd765_catch_up(fdc_upd765 *chip, fdc_cable *cable);

fdc_time fdc_upd765_due(const fdc_upd765 *chip);
void fdc_upd765_event(fdc_upd765 *chip, fdc_cable *cable);

/* As for the WD179x. */
fdc_time fdc_upd765_search_start(const fdc_upd765 *chip, const fdc_cable *cable);
void fdc_upd765_write_ahead(fdc_upd765 *chip, fdc_cable *cable, fdc_time limit);
fdc_block fdc_upd765_read_block(fdc_upd765 *chip, fdc_cable *cable, uint8_t *bytes, size_t count);
fdc_block fdc_upd765_write_block(fdc_upd765 *chip, fdc_cable *cable, const uint8_t *bytes,
                                 size_t count);

/* Takes a byte from the middle of a command, with the clock left where the next one may come.
 * False, with nothing done, where it must be written the plain way. */
bool fdc_upd765_write_parameter(fdc_upd765 *chip, fdc_cable *cable, uint8_t value);

static inline fdc_upd_command fdc_upd765_decode(uint8_t opcode) {
    return (fdc_upd_command)(opcode & 0x1F);
}

/* The bytes of a command, its first included. An invalid one has 1. */
unsigned fdc_upd765_command_length(uint8_t opcode);
const char *fdc_upd765_command_name(uint8_t opcode);

#endif
