/* A disk interface: a controller, its drives, and the wiring and ports between them and a CPU.
 *
 *     fdc_board board;
 *     fdc_board_init(&board, fdc_board_default(FDC_BOARD_BETA128));
 *     fdc_board_connect(&board, 0, &(fdc_unit){.disk = disk, .cylinders = 80, .sides = 2});
 *     fdc_board_out(&board, nanoseconds, 0xFF, 0x3C);
 *     uint8_t status = fdc_board_in(&board, nanoseconds, 0x1F);
 *
 * A board owns no memory and points only to its disks, so a snapshot is a copy.
 *
 * boards/ holds port decoding and wiring, a file for each board.
 * May use: chips/upd765, chips/wd179x. */
#ifndef FDC_BOARDS_BOARD_H
#define FDC_BOARDS_BOARD_H

#include "../chips/upd765/upd765.h"
#include "../chips/wd179x/wd179x.h"

typedef enum {
    FDC_BOARD_BETA128,
    FDC_BOARD_PLUS3,
    FDC_BOARD_UPD765, /* the bare chip: four units that always turn, and terminal count */
    FDC_BOARD_KINDS
} fdc_board_kind;

typedef enum {
    FDC_CHIP_WD1793,
    FDC_CHIP_WD1791,
    FDC_CHIP_WD1795,
    FDC_CHIP_WD1797,
    FDC_CHIP_UPD765A,
    FDC_CHIP_I82077,
    FDC_CHIP_VG93, /* the KR1818VG93, a clone of the WD1793 */
    FDC_CHIP_KINDS
} fdc_chip_kind;

typedef struct {
    fdc_board_kind kind;
    fdc_chip_kind chip;
    unsigned mhz; /* WD179x: 1 or 2. µPD765: 4 or 8. The faster doubles the bit rate. */
} fdc_board_model;

typedef enum {
    FDC_REG_STATUS, /* the µPD765's main status */
    FDC_REG_COMMAND = FDC_REG_STATUS,
    FDC_REG_TRACK,
    FDC_REG_SECTOR,
    FDC_REG_DATA,
    FDC_REG_LATCH,          /* Beta128's system port; the +3's motor port */
    FDC_REG_TERMINAL_COUNT, /* any write pulses the line */
    FDC_REGISTERS
} fdc_register;

enum {
    FDC_BETA_UNIT = 0x03,
    FDC_BETA_RUN = 0x04, /* the chip is held in reset without it */
    FDC_BETA_HLT = 0x08,
    FDC_BETA_SIDE_0 = 0x10,
    FDC_BETA_FM = 0x40,
    FDC_BETA_DRQ = 0x40, /* on reading */
    FDC_BETA_INTRQ = 0x80,
    FDC_BETA_UNDRIVEN = 0x3F,

    FDC_PLUS3_MOTOR = 0x08,
};

/* Lines and conditions that a host can watch. */
enum {
    FDC_SIGNAL_INTRQ = 1 << 0,
    FDC_SIGNAL_DRQ = 1 << 1,
    FDC_SIGNAL_WRITE_GATE = 1 << 2,
    FDC_SIGNAL_STEP_PARITY = 1 << 3, /* changes at each step pulse */
    FDC_SIGNAL_BUSY = 1 << 4,
    FDC_SIGNAL_EXECUTING = 1 << 5, /* data requests may still come */
    FDC_SIGNAL_RESULT = 1 << 6,    /* µPD765: result bytes wait */
    FDC_SIGNAL_SPINNING = 1 << 7,  /* the selected unit has a disk that turns */
};

typedef struct {
    fdc_board_model model;
    fdc_cable cable;
    uint8_t latch;
    union {
        fdc_wd179x wd;
        fdc_upd765 upd;
    } chip;
} fdc_board;

/* The facts of each kind of board. */
typedef struct {
    const char *name;
    unsigned units;
    unsigned cylinders, sides; /* of its usual drive */
    uint32_t cpu_clock;
    uint16_t ports[FDC_REGISTERS]; /* 0 where it has no such register */
} fdc_board_info;

const fdc_board_info *fdc_board_describe(fdc_board_kind kind);
const char *fdc_chip_name(fdc_chip_kind chip);
bool fdc_board_named(const char *name, fdc_board_kind *kind);
bool fdc_chip_named(const char *name, fdc_chip_kind *chip);

/* The board with its usual chip and clock. */
fdc_board_model fdc_board_default(fdc_board_kind kind);

/* Whether the chip fits the board, and runs at that clock. */
bool fdc_board_model_valid(fdc_board_model model);

static inline bool fdc_board_has_wd179x(const fdc_board *board) {
    return board->model.kind == FDC_BOARD_BETA128;
}

static inline const fdc_channel *fdc_board_channel(const fdc_board *board) {
    return fdc_board_has_wd179x(board) ? &board->chip.wd.channel : &board->chip.upd.channel;
}

/* Powers on a valid model: time 0, the latch clear, empty drives of the usual shape. */
void fdc_board_init(fdc_board *board, fdc_board_model model);

/* Changes the disk, shape or faults of unit `index`, at any moment. The old disk must still
 * exist during the call. */
void fdc_board_connect(fdc_board *board, unsigned index, const fdc_unit *unit);

/* Which register a 16-bit port address reaches, as the machine decodes it. */
bool fdc_board_decode(fdc_board_kind kind, uint16_t port, fdc_register *reg);

/* For an emulator: run to `time`, then access a port. A port of another device reads FF. */
uint8_t fdc_board_in(fdc_board *board, fdc_time time, uint16_t port);
void fdc_board_out(fdc_board *board, fdc_time time, uint16_t port, uint8_t value);

/* Accesses at the present time. `peek` has no side effect. */
uint8_t fdc_board_read(fdc_board *board, fdc_register reg);
uint8_t fdc_board_peek(const fdc_board *board, fdc_register reg);
void fdc_board_write(fdc_board *board, fdc_register reg, uint8_t value);

unsigned fdc_board_signals(const fdc_board *board);
const fdc_findings *fdc_board_findings(const fdc_board *board);

/* When the chip or a drive next does something, or FDC_NEVER. */
fdc_time fdc_board_due(const fdc_board *board);

/* Runs the next event if it is due by `limit`. Otherwise moves the clock there, never back, and
 * returns false. */
bool fdc_board_step(fdc_board *board, fdc_time limit);
void fdc_board_run(fdc_board *board, fdc_time until);

/* Puts what has been written up to this moment onto the disk, which is otherwise a byte behind. */
void fdc_board_flush(fdc_board *board);

/* Turns the selected disk by hand, so that at time `when` it stands at `angle`. */
void fdc_board_turn(fdc_board *board, fdc_time when, fdc_time angle);

#endif
