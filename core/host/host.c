#include "host.h"

#include <string.h>

void fdc_host_init(fdc_host *host, fdc_board *board, fdc_journal *journal) {
    *host = (fdc_host){.board = board,
                       .journal = journal,
                       .budget = FDC_HOST_EVENT_BUDGET,
                       .signals = fdc_board_signals(board),
                       .unit = board->cable.unit};
    if (journal)
        fdc_journal_begin(journal, board);
}

void fdc_host_power_cycle(fdc_host *host) {
    fdc_board *board = host->board;
    fdc_cable cable = board->cable;
    fdc_board_init(board, board->model);
    for (unsigned index = 0; index < FDC_MAX_UNITS; index++)
        fdc_board_connect(board, index, &cable.drives[index].unit);
    host->signals = fdc_board_signals(board);
    host->unit = board->cable.unit;
    host->command_open = false;
    if (host->journal) {
        host->journal->events.size = host->journal->commands.size = 0;
        host->journal->events_cut = host->journal->commands_cut = false;
        fdc_journal_begin(host->journal, board);
    }
}

static void describe_upd765_end(const fdc_upd765 *chip, fdc_command_record *command) {
    fdc_upd_command code = fdc_upd765_decode(command->opcode);
    if (chip->phase == FDC_UPD_RESULT_PHASE)
        memcpy(command->status, chip->result, chip->result_count > 2 ? 3 : 1);
    if (command->opcode == FDC_UPD_SEEK || command->opcode == FDC_UPD_RECALIBRATE)
        command->cylinder = chip->units[chip->command[1] & 3].target;
    else if (code == FDC_UPD_READ_ID)
        command->sector = chip->id[2];
    else if (fdc_upd765_command_length(command->opcode) == sizeof chip->command)
        command->sector = chip->command[4];
}

static void log_command(fdc_host *host, fdc_command_record *command) {
    const fdc_board *board = host->board;
    const fdc_cable *cable = &board->cable;
    command->duration = cable->now - command->time;
    command->unit = (uint8_t)cable->unit;
    command->cylinder = (uint8_t)fdc_cable_drive(cable)->cylinder;
    command->side = (uint8_t)fdc_cable_head(cable);
    if (fdc_board_has_wd179x(board))
        command->status[0] = fdc_board_peek(board, FDC_REG_STATUS);
    else
        describe_upd765_end(&board->chip.upd, command);
    if (host->journal)
        fdc_journal_command(host->journal, command);
}

static void close_command(fdc_host *host) {
    host->command.bytes = fdc_board_findings(host->board)->bytes;
    log_command(host, &host->command);
    host->command_open = false;
}

static void note_change(fdc_host *host, unsigned signals) {
    const fdc_cable *cable = &host->board->cable;
    if (host->journal && cable->unit != host->unit)
        fdc_journal_rotation(host->journal, cable->now, fdc_cable_drive(cable));
    if (host->journal && signals != host->signals)
        fdc_journal_signals(host->journal, cable->now, signals);
    host->unit = cable->unit;
    host->signals = signals;
    if (host->command_open && (!(signals & FDC_SIGNAL_BUSY) || signals & FDC_SIGNAL_RESULT))
        close_command(host);
}

/* Follows every access and event. */
static inline void observe(fdc_host *host) {
    unsigned signals = fdc_board_signals(host->board);
    if (signals != host->signals || host->board->cable.unit != host->unit)
        note_change(host, signals);
}

void fdc_host_finish(fdc_host *host) {
    fdc_board_flush(host->board);
    if (host->command_open)
        close_command(host);
    if (host->journal) /* marks where the operation's time ends */
        fdc_journal_signals(host->journal, fdc_host_now(host), host->signals);
}

static void put_wd179x_command(fdc_host *host, uint8_t opcode) {
    const fdc_wd179x *chip = &host->board->chip.wd;
    bool interrupt = fdc_wd179x_decode(opcode) == FDC_WD_FORCE_INTERRUPT;
    fdc_command_record command = {.time = fdc_host_now(host),
                                  .opcode = opcode,
                                  .sector = chip->sector,
                                  .ignored =
                                      chip->pins.reset || (fdc_wd179x_busy(chip) && !interrupt)};
    host->commands++;
    fdc_board_write(host->board, FDC_REG_COMMAND, opcode);
    observe(host);
    if (command.ignored || interrupt) {
        log_command(host, &command);
    } else {
        host->command = command;
        host->command_open = true;
    }
}

/* The board does this too, but the log must see what comes of it before the access. */
static inline void catch_up(fdc_host *host, fdc_register reg) {
    fdc_board *board = host->board;
    fdc_upd765 *chip = &board->chip.upd;
    if (fdc_board_has_wd179x(board) || chip->phase != FDC_UPD_COMMAND_PHASE ||
        !chip->command_count || reg == FDC_REG_LATCH)
        return;
    host->polls |= reg == FDC_REG_STATUS && !host->hasty;
    if (fdc_upd765_taking(chip)) {
        host->hasty = !host->polls;
        chip->paced = host->polls;
        fdc_upd765_catch_up(chip, &board->cable);
        observe(host);
    }
}

/* A command is logged under its first byte, which a hasty second one replaces. */
static void put_upd765_data(fdc_host *host, uint8_t value) {
    fdc_upd765 *chip = &host->board->chip.upd;
    chip->paced = !host->hasty; /* `fdc_host_out` and `fdc_host_command` wait without polling */
    if (!(host->signals & FDC_SIGNAL_BUSY)) {
        host->commands++;
        host->command = (fdc_command_record){.time = fdc_host_now(host)};
        host->command_open = true;
    }
    fdc_board_write(host->board, FDC_REG_DATA, value);
    host->command.opcode = chip->command[0];
}

void fdc_host_put(fdc_host *host, fdc_register reg, uint8_t value) {
    fdc_board *board = host->board;
    catch_up(host, reg);
    if (host->journal)
        fdc_journal_access(host->journal, fdc_host_now(host), true, reg, value);
    if (fdc_board_has_wd179x(board) && reg == FDC_REG_COMMAND) {
        put_wd179x_command(host, value);
        return;
    }
    if (!fdc_board_has_wd179x(board) && reg == FDC_REG_DATA)
        put_upd765_data(host, value);
    else
        fdc_board_write(board, reg, value);
    observe(host);
}

uint8_t fdc_host_get(fdc_host *host, fdc_register reg) {
    catch_up(host, reg);
    uint8_t value = fdc_board_read(host->board, reg);
    if (host->journal)
        fdc_journal_access(host->journal, fdc_host_now(host), false, reg, value);
    observe(host);
    return value;
}

bool fdc_host_step(fdc_host *host, fdc_time limit) {
    if (!host->budget || !fdc_board_step(host->board, limit))
        return false;
    host->budget--;
    observe(host);
    return true;
}

void fdc_host_turn(fdc_host *host, fdc_time when, fdc_time angle) {
    fdc_board_turn(host->board, when, angle);
    if (host->journal)
        fdc_journal_rotation(host->journal, fdc_host_now(host),
                             fdc_cable_drive(&host->board->cable));
}

void fdc_host_delay(fdc_host *host, fdc_time duration) {
    fdc_time end = fdc_host_now(host) + duration;
    while (fdc_host_step(host, end)) {
    }
}

void fdc_host_out_raw(fdc_host *host, fdc_register reg, uint8_t value) {
    host->polls = !host->hasty;
    fdc_host_put(host, reg, value);
    fdc_host_delay(host, FDC_ACCESS_TIME);
}

void fdc_host_out(fdc_host *host, fdc_register reg, uint8_t value) {
    const fdc_board *board = host->board;
    fdc_host_put(host, reg, value);
    fdc_host_delay(host, FDC_ACCESS_TIME);
    if (!fdc_board_has_wd179x(board) && fdc_upd765_taking(&board->chip.upd))
        fdc_host_delay(host, board->chip.upd.due - fdc_host_now(host));
}

uint8_t fdc_host_in(fdc_host *host, fdc_register reg) {
    uint8_t value = fdc_host_get(host, reg);
    fdc_host_delay(host, FDC_ACCESS_TIME);
    return value;
}

bool fdc_host_progress(fdc_host *host, unsigned done, unsigned total, fdc_error *error) {
    if (!host->budget)
        return FDC_FAIL(error, FDC_LIMIT,
                        "the controller's work passed the limit of %llu events for one call",
                        (unsigned long long)FDC_HOST_EVENT_BUDGET);
    if (host->progress && !host->progress(host->progress_context, done, total))
        return FDC_FAIL(error, FDC_CANCELLED, "the work was cancelled");
    return true;
}
