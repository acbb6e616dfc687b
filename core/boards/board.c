#include "board.h"

#include <string.h>

#include "wiring_private.h"

static const fdc_board_info BOARDS[FDC_BOARD_KINDS] = {
    {"beta128", 4, 80, 2, 3500000, {0x1F, 0x3F, 0x5F, 0x7F, 0xFF, 0}},
    {"plus3", 2, 40, 1, 3546900, {0x2FFD, 0, 0, 0x3FFD, 0x1FFD, 0}},
    {"upd765", 4, 80, 2, 3546900, {0x2FFD, 0, 0, 0x3FFD, 0x1FFD, 0x4FFD}},
};

static const char *const CHIPS[FDC_CHIP_KINDS] = {"wd1793",  "wd1791", "wd1795", "wd1797",
                                                  "upd765a", "i82077", "vg93"};

const fdc_board_info *fdc_board_describe(fdc_board_kind kind) {
    return &BOARDS[kind];
}

const char *fdc_chip_name(fdc_chip_kind chip) {
    return CHIPS[chip];
}

bool fdc_board_named(const char *name, fdc_board_kind *kind) {
    for (fdc_board_kind each = 0; each < FDC_BOARD_KINDS; each++) {
        if (strcmp(name, BOARDS[each].name) == 0) {
            *kind = each;
            return true;
        }
    }
    return false;
}

bool fdc_chip_named(const char *name, fdc_chip_kind *chip) {
    if (strcmp(name, "upd765") == 0)
        name = CHIPS[FDC_CHIP_UPD765A];
    for (fdc_chip_kind each = 0; each < FDC_CHIP_KINDS; each++) {
        if (strcmp(name, CHIPS[each]) == 0) {
            *chip = each;
            return true;
        }
    }
    return false;
}

fdc_board_model fdc_board_default(fdc_board_kind kind) {
    return kind == FDC_BOARD_BETA128 ? (fdc_board_model){kind, FDC_CHIP_WD1793, 1}
                                     : (fdc_board_model){kind, FDC_CHIP_UPD765A, 4};
}

bool fdc_board_model_valid(fdc_board_model model) {
    unsigned usual = fdc_board_default(model.kind).mhz;
    return model.kind < FDC_BOARD_KINDS && model.chip < FDC_CHIP_KINDS &&
           (model.chip < FDC_CHIP_UPD765A || model.chip == FDC_CHIP_VG93) ==
               (model.kind == FDC_BOARD_BETA128) &&
           (model.mhz == usual || model.mhz == 2 * usual);
}

static fdc_channel *channel_of(fdc_board *board) {
    return fdc_board_has_wd179x(board) ? &board->chip.wd.channel : &board->chip.upd.channel;
}

static void rewire(fdc_board *board, bool selected_disk_changed) {
    if (fdc_board_has_wd179x(board))
        fdc_beta128_rewire(board, selected_disk_changed);
    else
        fdc_plus3_rewire(board);
}

void fdc_board_init(fdc_board *board, fdc_board_model model) {
    const fdc_board_info *info = &BOARDS[model.kind];
    *board = (fdc_board){.model = model};
    for (unsigned index = 0; index < FDC_MAX_UNITS; index++)
        fdc_drive_connect(&board->cable.drives[index],
                          &(fdc_unit){.cylinders = info->cylinders, .sides = info->sides}, 0);
    if (model.chip == FDC_CHIP_VG93)
        fdc_wd179x_init_vg93(&board->chip.wd, model.mhz);
    else if (fdc_board_has_wd179x(board))
        fdc_wd179x_init(&board->chip.wd, model.chip >= FDC_CHIP_WD1795, model.mhz);
    else
        fdc_upd765_init(&board->chip.upd, model.chip == FDC_CHIP_I82077, model.mhz,
                        info->units - 1);
    rewire(board, false);
}

void fdc_board_flush(fdc_board *board) {
    fdc_channel_flush(channel_of(board), &board->cable);
}

void fdc_board_connect(fdc_board *board, unsigned index, const fdc_unit *unit) {
    fdc_board_flush(board);
    fdc_drive_connect(&board->cable.drives[index], unit, board->cable.now);
    rewire(board, index == board->cable.unit);
}

void fdc_board_turn(fdc_board *board, fdc_time when, fdc_time angle) {
    fdc_board_flush(board);
    fdc_drive_turn(&board->cable.drives[board->cable.unit], when, angle);
    rewire(board, true);
}

bool fdc_board_decode(fdc_board_kind kind, uint16_t port, fdc_register *reg) {
    return kind == FDC_BOARD_BETA128 ? fdc_beta128_decode(port, reg)
                                     : fdc_plus3_decode(kind, port, reg);
}

uint8_t fdc_board_peek(const fdc_board *board, fdc_register reg) {
    return fdc_board_has_wd179x(board) ? fdc_beta128_peek(board, reg) : fdc_plus3_peek(board, reg);
}

uint8_t fdc_board_read(fdc_board *board, fdc_register reg) {
    return fdc_board_has_wd179x(board) ? fdc_beta128_read(board, reg) : fdc_plus3_read(board, reg);
}

void fdc_board_write(fdc_board *board, fdc_register reg, uint8_t value) {
    if (fdc_board_has_wd179x(board))
        fdc_beta128_write(board, reg, value);
    else
        fdc_plus3_write(board, reg, value);
}

uint8_t fdc_board_in(fdc_board *board, fdc_time time, uint16_t port) {
    fdc_register reg;
    fdc_board_run(board, time);
    return fdc_board_decode(board->model.kind, port, &reg) ? fdc_board_read(board, reg) : 0xFF;
}

void fdc_board_out(fdc_board *board, fdc_time time, uint16_t port, uint8_t value) {
    fdc_register reg;
    fdc_board_run(board, time);
    if (fdc_board_decode(board->model.kind, port, &reg))
        fdc_board_write(board, reg, value);
}

unsigned fdc_board_signals(const fdc_board *board) {
    unsigned signals = (board->cable.steps & 1) * FDC_SIGNAL_STEP_PARITY |
                       fdc_drive_spins(fdc_cable_drive(&board->cable)) * FDC_SIGNAL_SPINNING;
    if (fdc_board_has_wd179x(board)) {
        const fdc_wd179x *chip = &board->chip.wd;
        return signals | chip->intrq * FDC_SIGNAL_INTRQ | chip->drq * FDC_SIGNAL_DRQ |
               chip->channel.write_gate * FDC_SIGNAL_WRITE_GATE |
               fdc_wd179x_busy(chip) * (FDC_SIGNAL_BUSY | FDC_SIGNAL_EXECUTING);
    }
    const fdc_upd765 *chip = &board->chip.upd;
    return signals | fdc_upd765_interrupt(chip) * FDC_SIGNAL_INTRQ |
           chip->request * FDC_SIGNAL_DRQ | chip->channel.write_gate * FDC_SIGNAL_WRITE_GATE |
           (chip->phase != FDC_UPD_COMMAND_PHASE || chip->command_count) * FDC_SIGNAL_BUSY |
           (chip->phase == FDC_UPD_EXECUTION_PHASE) * FDC_SIGNAL_EXECUTING |
           (chip->phase == FDC_UPD_RESULT_PHASE) * FDC_SIGNAL_RESULT;
}

const fdc_findings *fdc_board_findings(const fdc_board *board) {
    return fdc_board_has_wd179x(board) ? &board->chip.wd.findings : &board->chip.upd.findings;
}

fdc_time fdc_board_due(const fdc_board *board) {
    return fdc_board_has_wd179x(board) ? fdc_wd179x_due(&board->chip.wd) : fdc_plus3_due(board);
}

bool fdc_board_step(fdc_board *board, fdc_time limit) {
    fdc_time due = fdc_board_due(board);
    if (due > limit || due == FDC_NEVER) {
        if (limit > board->cable.now)
            board->cable.now = limit;
        return false;
    }
    board->cable.now = due;
    if (fdc_board_has_wd179x(board))
        fdc_beta128_event(board);
    else
        fdc_plus3_event(board);
    return true;
}

void fdc_board_run(fdc_board *board, fdc_time until) {
    while (fdc_board_step(board, until)) {
    }
}
