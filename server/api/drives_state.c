/* A leased drive's state, as JSON. Looking has no side effect on the chip. */
#include "drives.h"

static json_t *unit_json(const fdcd_lease *lease, unsigned index) {
    const fdc_drive *drive = &lease->board.cable.drives[index];
    return json_pack("{so si si sb si sb sI so}", "image", text_json_id(lease->images[index]),
                     "cylinders", drive->unit.cylinders, "sides", drive->unit.sides,
                     "write_protected", drive->unit.write_protected || fdc_drive_protected(drive),
                     "cylinder", drive->cylinder, "motor", drive->motor, "seed",
                     (json_int_t)drive->unit.seed, "faults",
                     drive_faults_json(&drive->unit.faults));
}

static json_t *lines_json(const fdc_board *board) {
    unsigned signals = fdc_board_signals(board);
    const fdc_drive *drive = fdc_cable_drive(&board->cable);
    return json_pack("{sb sb sb sb sb sb}", "intrq", signals & FDC_SIGNAL_INTRQ, "drq",
                     signals & FDC_SIGNAL_DRQ, "busy", signals & FDC_SIGNAL_BUSY, "write_gate",
                     signals & FDC_SIGNAL_WRITE_GATE, "index",
                     fdc_drive_index(drive, board->cable.now), "track00", fdc_drive_track00(drive));
}

static json_t *wd179x_json(const fdc_board *board) {
    const fdc_wd179x *chip = &board->chip.wd;
    json_t *pins = json_pack("{sb sb sb sb sb sb}", "ready", chip->pins.ready, "hld",
                             chip->head_load, "hlt", chip->pins.head_engaged, "tg43", chip->tg43,
                             "side_output", chip->side_output, "reset", chip->pins.reset);
    return json_pack("{s{si si si si si si} si so}", "registers", "status",
                     fdc_board_peek(board, FDC_REG_STATUS), "track", chip->track, "sector",
                     chip->sector, "data", chip->data, "command", chip->command, "system",
                     board->latch, "status_type", chip->type1_status ? 1 : 2, "lines",
                     join_objects(lines_json(board), pins));
}

static json_t *upd765_json(const fdc_board *board) {
    static const char *const phases[] = {"command", "execution", "result"};
    const fdc_upd765 *chip = &board->chip.upd;
    return json_pack("{s{si si si si si si} ss so}", "registers", "status",
                     fdc_board_peek(board, FDC_REG_STATUS), "data",
                     fdc_board_peek(board, FDC_REG_DATA), "motor", board->latch, "st0", chip->st0,
                     "st1", chip->st1, "st2", chip->st2, "phase", phases[chip->phase], "lines",
                     lines_json(board));
}

json_t *drive_json(const fdcd_lease_view *view) {
    const fdc_board *board = &view->lease.board;
    const fdc_board_info *info = fdc_board_describe(board->model.kind);
    json_t *units = json_array();
    for (unsigned index = 0; index < info->units; index++)
        append_item(&units, unit_json(&view->lease, index));
    json_t *common = json_pack(
        "{sI ss ss si sI si s{si si} so}", "id", (json_int_t)view->lease.id, "board", info->name,
        "chip", fdc_chip_name(board->model.chip), "clock_mhz", board->model.mhz, "time_us",
        (json_int_t)(board->cable.now / FDC_US(1)), "expires_in_s", view->expires_in_s, "selected",
        "unit", board->cable.unit, "side", fdc_cable_head(&board->cable), "units", units);
    return join_objects(common,
                        fdc_board_has_wd179x(board) ? wd179x_json(board) : upd765_json(board));
}
