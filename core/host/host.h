/* A CPU at a board's ports: the one door to the disk for scripts, replays and jobs.
 * Every access takes 4 µs. A wait touches no register. All of it goes into the journal.
 *
 * host/ holds the host, its journal, and the steps of register scripts.
 * May use: boards. */
#ifndef FDC_HOST_HOST_H
#define FDC_HOST_HOST_H

#include "../base/tasks.h"
#include "journal.h"

#define FDC_ACCESS_TIME FDC_US(4)
#define FDC_WAIT_TIMEOUT FDC_MS(10000)
#define FDC_HOST_EVENT_BUDGET UINT64_C(100000000)

typedef enum {
    FDC_LINE_INTRQ,
    FDC_LINE_DRQ,
    FDC_LINE_IDLE,
    FDC_LINE_INDEX
} fdc_line;

/* Told how far long work has come. Returning false cancels it. */
typedef bool fdc_progress_callback(void *context, unsigned done, unsigned total);

typedef struct {
    fdc_board *board;
    fdc_journal *journal; /* may be NULL */

    /* The owner may set these after `fdc_host_init`. */
    bool byte_by_byte; /* the reference path: no block transfers */
    fdc_progress_callback *progress;
    void *progress_context;
    uint64_t budget; /* chip events left; at 0 the clock stops and every wait times out */

    uint64_t commands; /* how many it has written */
    unsigned signals;
    unsigned unit;
    bool command_open;
    fdc_command_record command;

    /* At most one of these, by what it did first within a µPD765's command. */
    bool polls; /* it read the main status, so it answers for any haste after that */
    bool hasty; /* it went on before a byte was taken, so each is taken at once */
    fdc_task_runner *run_tasks; /* the owner may set it, for formatting to use a second thread */
} fdc_host;

void fdc_host_init(fdc_host *host, fdc_board *board, fdc_journal *journal);

/* Switches the board off and on again with the same units, and starts the journal afresh. */
void fdc_host_power_cycle(fdc_host *host);

/* Ends the operation: logs a command that still runs, and puts what has been written so far onto
 * the disk. The board can go on under a new host. */
void fdc_host_finish(fdc_host *host);

static inline fdc_time fdc_host_now(const fdc_host *host) {
    return host->board->cable.now;
}

/* After a µPD765's command byte, `out` waits until the chip has taken it, and `out_raw` does not.
 */
void fdc_host_out(fdc_host *host, fdc_register reg, uint8_t value);
void fdc_host_out_raw(fdc_host *host, fdc_register reg, uint8_t value);
uint8_t fdc_host_in(fdc_host *host, fdc_register reg);
void fdc_host_delay(fdc_host *host, fdc_time duration);

/* False if the time ran out. FDC_LINE_INDEX is the pulse's next leading edge. */
bool fdc_host_wait(fdc_host *host, fdc_line line, fdc_time timeout);

/* Each serves data requests until it has moved `count` bytes or the data phase ends, and returns
 * how many it moved. */
size_t fdc_host_read(fdc_host *host, uint8_t *bytes, size_t count);
size_t fdc_host_write(fdc_host *host, const uint8_t *bytes, size_t count);

/* Writes `byte` at every request until the data phase ends. */
size_t fdc_host_fill(fdc_host *host, uint8_t byte);

/* µPD765: sends command bytes, each when the chip asks, and waits until it has taken the last.
 * Returns how many it took. */
size_t fdc_host_command(fdc_host *host, const uint8_t *bytes, size_t count);

/* µPD765: waits for the data phase to end, then reads every result byte. Returns their count. */
size_t fdc_host_result(fdc_host *host, uint8_t result[7]);

/* Reports progress. False, with FDC_CANCELLED or FDC_LIMIT, if the work must stop. */
bool fdc_host_progress(fdc_host *host, unsigned done, unsigned total, fdc_error *error);

/* For hosts that keep their own time: accesses that take none, and `fdc_board_step`. */
uint8_t fdc_host_get(fdc_host *host, fdc_register reg);
void fdc_host_put(fdc_host *host, fdc_register reg, uint8_t value);
bool fdc_host_step(fdc_host *host, fdc_time limit);
void fdc_host_turn(fdc_host *host, fdc_time when, fdc_time angle);

#endif
