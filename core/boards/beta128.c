/* The Beta128: a WD179x, a latch at port FF, and HLD wired to both the motor and READY. */
#include "wiring_private.h"

/* Only the low address byte is decoded. */
bool fdc_beta128_decode(uint16_t port, fdc_register *reg) {
    *reg = port & 0x80 ? FDC_REG_LATCH : (fdc_register)(port >> 5 & 3);
    return (port & 0xFF) == fdc_board_describe(FDC_BOARD_BETA128)->ports[*reg];
}

void fdc_beta128_rewire(fdc_board *board, bool disk_changed) {
    fdc_wd179x *chip = &board->chip.wd;
    fdc_cable *cable = &board->cable;
    bool reset = !(board->latch & FDC_BETA_RUN);
    bool head_load = chip->head_load && !reset;
    unsigned unit = board->latch & FDC_BETA_UNIT;
    unsigned side = chip->has_side_output ? chip->side_output : !(board->latch & FDC_BETA_SIDE_0);
    bool head_changed = disk_changed || unit != cable->unit || side != cable->side;

    fdc_channel_flush(&chip->channel, cable);
    cable->unit = unit;
    cable->side = side;
    for (unsigned index = 0; index < FDC_MAX_UNITS; index++)
        cable->drives[index].motor = head_load && index == unit;
    fdc_wd_pins pins = {.reset = reset,
                        .ready = head_load && !cable->drives[unit].unit.faults.not_ready,
                        .head_engaged = board->latch & FDC_BETA_HLT,
                        .fm = board->latch & FDC_BETA_FM};
    fdc_wd179x_set_pins(chip, cable, pins, head_changed);
}

uint8_t fdc_beta128_peek(const fdc_board *board, fdc_register reg) {
    const fdc_wd179x *chip = &board->chip.wd;
    if (reg <= FDC_REG_DATA)
        return fdc_wd179x_peek(chip, &board->cable, (fdc_wd_register)reg);
    return FDC_BETA_UNDRIVEN | (chip->intrq ? FDC_BETA_INTRQ : 0) | (chip->drq ? FDC_BETA_DRQ : 0);
}

uint8_t fdc_beta128_read(fdc_board *board, fdc_register reg) {
    if (reg <= FDC_REG_DATA)
        return fdc_wd179x_read(&board->chip.wd, &board->cable, (fdc_wd_register)reg);
    return fdc_beta128_peek(board, reg);
}

void fdc_beta128_write(fdc_board *board, fdc_register reg, uint8_t value) {
    if (reg <= FDC_REG_DATA) {
        fdc_wd179x_write(&board->chip.wd, &board->cable, (fdc_wd_register)reg, value);
    } else if (reg == FDC_REG_LATCH) {
        board->latch = value;
        fdc_beta128_rewire(board, false);
    }
}

void fdc_beta128_event(fdc_board *board) {
    fdc_wd179x *chip = &board->chip.wd;
    bool head_load = chip->head_load, side_output = chip->side_output;
    fdc_wd179x_event(chip, &board->cable);
    if (chip->head_load != head_load || chip->side_output != side_output)
        fdc_beta128_rewire(board, false);
}
