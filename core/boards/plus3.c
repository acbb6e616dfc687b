/* The ZX Spectrum +3: a µPD765, one motor bit for both units, and no terminal count.
 * The bare chip has the same ports, motors that always run, and a port for terminal count. */
#include "wiring_private.h"

/* The machine decodes the top four address lines and A1. */
bool fdc_plus3_decode(fdc_board_kind kind, uint16_t port, fdc_register *reg) {
    const uint16_t decoded = 0xF002;
    const uint16_t *ports = fdc_board_describe(kind)->ports;
    for (*reg = 0; *reg < FDC_REGISTERS; (*reg)++)
        if (ports[*reg] && (port & decoded) == (ports[*reg] & decoded))
            return true;
    return false;
}

void fdc_plus3_rewire(fdc_board *board) {
    fdc_channel_flush(&board->chip.upd.channel, &board->cable);
    fdc_cable_run_motors(&board->cable,
                         board->model.kind == FDC_BOARD_UPD765 || board->latch & FDC_PLUS3_MOTOR);
    fdc_upd765_drives_changed(&board->chip.upd, &board->cable);
}

uint8_t fdc_plus3_peek(const fdc_board *board, fdc_register reg) {
    if (reg == FDC_REG_STATUS)
        return fdc_upd765_status(&board->chip.upd);
    return reg == FDC_REG_DATA ? fdc_upd765_peek(&board->chip.upd) : 0xFF;
}

uint8_t fdc_plus3_read(fdc_board *board, fdc_register reg) {
    if (reg == FDC_REG_STATUS)
        return fdc_upd765_read_status(&board->chip.upd, &board->cable);
    return reg == FDC_REG_DATA ? fdc_upd765_read(&board->chip.upd, &board->cable)
                               : fdc_plus3_peek(board, reg);
}

void fdc_plus3_write(fdc_board *board, fdc_register reg, uint8_t value) {
    if (reg == FDC_REG_DATA) {
        fdc_upd765_write(&board->chip.upd, &board->cable, value);
    } else if (reg == FDC_REG_TERMINAL_COUNT && board->model.kind == FDC_BOARD_UPD765) {
        fdc_upd765_terminal_count(&board->chip.upd, &board->cable);
    } else if (reg == FDC_REG_LATCH) {
        bool switched = (board->latch ^ value) & FDC_PLUS3_MOTOR;
        board->latch = value;
        if (switched)
            fdc_plus3_rewire(board);
    }
}
