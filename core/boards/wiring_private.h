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

#endif
