/* Waiting for the chip, and moving bytes as it asks for them: singly, or in blocks. */
#include <string.h>

#include "../base/bytes.h"
#include "host.h"

static bool may_hurry(const fdc_host *host) {
    return !host->byte_by_byte && host->budget;
}

static void write_ahead(fdc_board *board, fdc_time limit) {
    if (fdc_board_has_wd179x(board))
        fdc_wd179x_write_ahead(&board->chip.wd, &board->cable, limit);
    else
        fdc_upd765_write_ahead(&board->chip.upd, &board->cable, limit);
}

/* Waits until one of the `high` signals is set or one of the `low` ones is clear. All that is
 * due at that same moment happens too, as it would for any access made then. */
static bool await(fdc_host *host, unsigned high, unsigned low, fdc_time timeout) {
    fdc_time deadline = fdc_host_now(host) + timeout;
    while (!(host->signals & high) && !(~host->signals & low)) {
        if (host->signals & FDC_SIGNAL_WRITE_GATE && may_hurry(host))
            write_ahead(host->board, deadline);
        if (!fdc_host_step(host, deadline))
            return false;
        if (fdc_board_due(host->board) == fdc_host_now(host))
            fdc_host_delay(host, 0);
    }
    return true;
}

/* The motor may start or stop meanwhile, so the edge is looked for again after each event. */
static bool await_index(fdc_host *host, fdc_time timeout) {
    const fdc_cable *cable = &host->board->cable;
    fdc_time deadline = cable->now + timeout;
    for (;;) {
        fdc_time edge = fdc_drive_next_index(fdc_cable_drive(cable), cable->now);
        bool stepped = fdc_host_step(host, FDC_MIN(edge, deadline));
        if (cable->now == edge) {
            fdc_host_delay(host, 0);
            return true;
        }
        if (!stepped)
            return false;
    }
}

bool fdc_host_wait(fdc_host *host, fdc_line line, fdc_time timeout) {
    if (line == FDC_LINE_INDEX)
        return await_index(host, timeout);
    if (line == FDC_LINE_IDLE)
        return await(host, 0, FDC_SIGNAL_BUSY, timeout);
    return await(host, line == FDC_LINE_DRQ ? FDC_SIGNAL_DRQ : FDC_SIGNAL_INTRQ, 0, timeout);
}

/* Lets a µPD765 take its last command byte. False if the budget ran out first. */
static bool await_byte_taken(fdc_host *host) {
    const fdc_board *board = host->board;
    while (!fdc_board_has_wd179x(board) && fdc_upd765_taking(&board->chip.upd))
        if (!fdc_host_step(host, FDC_NEVER))
            return false;
    return true;
}

/* A request that a host serves the wrong way round stays open, so the budget bounds that too. */
static bool await_request(fdc_host *host) {
    if (!host->budget)
        return false;
    host->budget--;
    await_byte_taken(host);
    await(host, FDC_SIGNAL_DRQ, FDC_SIGNAL_EXECUTING, FDC_WAIT_TIMEOUT);
    return host->signals & FDC_SIGNAL_DRQ;
}

static size_t end_block(fdc_host *host, const fdc_block *block, bool write, const uint8_t *bytes) {
    if (!block->count)
        return 0;
    if (host->journal)
        fdc_journal_block(host->journal, block, write, bytes);
    fdc_host_delay(host, FDC_ACCESS_TIME);
    return block->count;
}

static size_t read_block(fdc_host *host, uint8_t *bytes, size_t count) {
    fdc_board *board = host->board;
    fdc_block block = fdc_board_has_wd179x(board)
                          ? fdc_wd179x_read_block(&board->chip.wd, &board->cable, bytes, count)
                          : fdc_upd765_read_block(&board->chip.upd, &board->cable, bytes, count);
    return end_block(host, &block, false, bytes);
}

static size_t write_block(fdc_host *host, const uint8_t *bytes, size_t count) {
    fdc_board *board = host->board;
    fdc_block block = fdc_board_has_wd179x(board)
                          ? fdc_wd179x_write_block(&board->chip.wd, &board->cable, bytes, count)
                          : fdc_upd765_write_block(&board->chip.upd, &board->cable, bytes, count);
    return end_block(host, &block, true, bytes);
}

size_t fdc_host_read(fdc_host *host, uint8_t *bytes, size_t count) {
    size_t done = 0;
    while (done < count) {
        size_t moved = host->byte_by_byte ? 0 : read_block(host, bytes + done, count - done);
        if (moved)
            done += moved;
        else if (await_request(host))
            bytes[done++] = fdc_host_in(host, FDC_REG_DATA);
        else
            break;
    }
    return done;
}

size_t fdc_host_write(fdc_host *host, const uint8_t *bytes, size_t count) {
    size_t done = 0;
    while (done < count) {
        size_t moved = host->byte_by_byte ? 0 : write_block(host, bytes + done, count - done);
        if (moved)
            done += moved;
        else if (await_request(host) && host->signals & FDC_SIGNAL_EXECUTING)
            fdc_host_out(host, FDC_REG_DATA, bytes[done++]);
        else
            break;
    }
    return done;
}

size_t fdc_host_fill(fdc_host *host, uint8_t byte) {
    uint8_t block[256];
    memset(block, byte, sizeof block);
    size_t total = 0, moved;
    do {
        moved = fdc_host_write(host, block, sizeof block);
        total += moved;
    } while (moved == sizeof block && host->budget && --host->budget);
    return total;
}

/* No signal changes in the middle of a command, so there is nothing to observe. */
static bool put_parameter(fdc_host *host, uint8_t value) {
    fdc_time time = fdc_host_now(host);
    if (!may_hurry(host) || fdc_board_has_wd179x(host->board) ||
        !fdc_upd765_write_parameter(&host->board->chip.upd, &host->board->cable, value))
        return false;
    if (host->journal)
        fdc_journal_access(host->journal, time, true, FDC_REG_DATA, value);
    return true;
}

size_t fdc_host_command(fdc_host *host, const uint8_t *bytes, size_t count) {
    size_t done = 0;
    for (; await_byte_taken(host) && done < count; done++) {
        if (put_parameter(host, bytes[done]))
            continue;
        await(host, 0, FDC_SIGNAL_EXECUTING, FDC_WAIT_TIMEOUT);
        if (host->signals & (FDC_SIGNAL_EXECUTING | FDC_SIGNAL_RESULT))
            break;
        fdc_host_put(host, FDC_REG_DATA, bytes[done]);
    }
    fdc_host_delay(host, 0);
    return done;
}

size_t fdc_host_result(fdc_host *host, uint8_t result[7]) {
    size_t count = 0;
    await_byte_taken(host);
    await(host, 0, FDC_SIGNAL_EXECUTING, FDC_WAIT_TIMEOUT);
    while (host->signals & FDC_SIGNAL_RESULT)
        result[count++] = fdc_host_in(host, FDC_REG_DATA);
    return count;
}
