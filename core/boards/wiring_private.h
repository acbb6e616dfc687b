/* Each board's own wiring. `rewire` carries the latch and the chip's outputs to where they go. */
#ifndef FDC_BOARDS_WIRING_PRIVATE_H
#define FDC_BOARDS_WIRING_PRIVATE_H

#include "board.h"

bool fdc_beta128_decode(uint16_t port, fdc_register *reg);
void fdc_beta128_rewire(fdc_board *board, bool disk_changed);
uint8_t fdc_beta128_peek(const fdc_board *board, fdc_register reg);
uint8_t fdc_beta128_read(fdc_board *board, fdc_register reg);
void fdc_beta128_write(fdc_board *board, fdc_register reg, uint8_t value);
void fdc_beta128_event(fdc_board *board);

/* These serve the bare chip too. */
bool fdc_plus3_decode(fdc_board_kind kind, uint16_t port, fdc_register *reg);
void fdc_plus3_rewire(fdc_board *board);
uint8_t fdc_plus3_peek(const fdc_board *board, fdc_register reg);
uint8_t fdc_plus3_read(fdc_board *board, fdc_register reg);
void fdc_plus3_write(fdc_board *board, fdc_register reg, uint8_t value);

static inline fdc_time fdc_plus3_due(const fdc_board *board) {
    fdc_time due = fdc_upd765_due(&board->chip.upd), stop = board->cable.coast_end;
    return stop && stop < due ? stop : due;
}

static inline void fdc_plus3_event(fdc_board *board) {
    if (board->cable.coast_end && board->cable.coast_end <= board->cable.now)
        fdc_plus3_rewire(board);
    else
        fdc_upd765_event(&board->chip.upd, &board->cable);
}

#endif
