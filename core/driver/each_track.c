/* Work that starts at the index takes each cylinder equally long. So a twin of the board can go
 * ahead to where and when the second half will start, rehearse the cylinder before it, and do that
 * half meanwhile. Its work counts only if the real board arrives in the very state that the twin
 * started from; otherwise the real one goes on by itself. */
#include "each_track.h"

#include <string.h>

#include "../host/journal_splice.h"
#include "spare_boards.h"

enum {
    TIMED_CYLINDERS = 2, /* the first has no seek before it */
    FEWEST_SHARED_CYLINDERS = 12,
};

typedef struct {
    fdc_driver *driver;
    unsigned cylinders, sides;
    fdc_track_work *work;
    const void *context;
    fdc_error *error;
} pass;

typedef struct {
    const pass *whole;
    unsigned middle; /* the twin's first cylinder */
    fdc_time pace;   /* of a cylinder */
    bool first_done, second_done;
    fdc_disk *disk;
    fdc_journal journal;
    fdc_station twin, at_middle;
    fdc_time journal_start;
} halves;

static bool run(const pass *whole, fdc_driver *driver, unsigned from, unsigned end,
                fdc_error *error) {
    for (unsigned track = from * whole->sides; track < end * whole->sides; track++) {
        fdc_place place = {track / whole->sides, track % whole->sides, 0};
        if (!fdc_driver_seek(driver, place.cylinder, place.side, error) ||
            !whole->work(driver, place, whole->context, error) ||
            !fdc_host_progress(driver->host, track + 1, whole->cylinders * whole->sides, error))
            return false;
    }
    return true;
}

static fdc_disk **disk_of(fdc_board *board, const fdc_driver *driver) {
    return &board->cable.drives[driver->unit].unit.disk;
}

static void make_twin(halves *split) {
    const fdc_driver *driver = split->whole->driver;
    const fdc_host *host = driver->host;
    fdc_station *twin = &split->twin;
    memcpy(&twin->board, host->board, sizeof twin->board);
    memcpy(&twin->driver, driver, sizeof twin->driver);
    *disk_of(&twin->board, driver) = split->disk;
    twin->driver.host = &twin->host;
    twin->host = *host;
    twin->host.board = &twin->board;
    twin->host.progress = NULL;
    if (host->journal) {
        split->journal.event_limit = host->journal->event_limit;
        twin->host.journal = &split->journal;
    }
}

static bool run_twin(halves *split) {
    fdc_station *twin = &split->twin;
    unsigned rehearsed = split->middle - 1;
    fdc_time start = fdc_host_now(&twin->host) + (rehearsed - TIMED_CYLINDERS) * split->pace;
    fdc_error ignored; /* the real board will meet it too */
    if (!fdc_driver_seek(&twin->driver, rehearsed - 1, twin->driver.side, &ignored) ||
        fdc_host_now(&twin->host) > start)
        return false;
    fdc_host_delay(&twin->host, start - fdc_host_now(&twin->host));
    if (!run(split->whole, &twin->driver, rehearsed, split->middle, &ignored))
        return false;
    memcpy(&split->at_middle, twin, sizeof *twin);
    split->journal_start = fdc_journal_restart(&split->journal);
    return run(split->whole, &twin->driver, split->middle, split->whole->cylinders, &ignored) &&
           !split->disk->out_of_memory;
}

static void run_half(void *context, unsigned half) {
    halves *split = context;
    const pass *whole = split->whole;
    if (half)
        split->second_done = run_twin(split);
    else
        split->first_done = run(whole, whole->driver, TIMED_CYLINDERS, split->middle, whole->error);
}

/* Padding that differs only costs the twin's work. */
static bool same_bytes(const void *a, const void *b, size_t size) {
    return memcmp(a, b, size) == 0;
}

static bool meets_twin(halves *split) {
    fdc_driver *driver = split->whole->driver;
    const fdc_host *host = driver->host;
    fdc_station *start = &split->at_middle;
    *disk_of(&start->board, driver) = *disk_of(host->board, driver);
    start->driver.host = driver->host;
    return same_bytes(&start->board, host->board, sizeof start->board) &&
           same_bytes(&start->driver, driver, sizeof *driver) && !host->command_open &&
           !start->host.command_open && host->budget > start->host.budget - split->twin.host.budget;
}

/* False, with nothing changed, if the twin's work is not what the real board's would be. */
static bool adopt_twin(halves *split) {
    fdc_driver *driver = split->whole->driver;
    fdc_host *host = driver->host;
    const fdc_station *twin = &split->twin;
    if (!split->second_done || !meets_twin(split) ||
        (host->journal &&
         !fdc_journal_splice(host->journal, &split->journal, split->journal_start)))
        return false;
    fdc_disk *disk = *disk_of(host->board, driver);
    for (unsigned cylinder = split->middle; cylinder < split->whole->cylinders; cylinder++)
        for (unsigned side = 0; side < split->whole->sides; side++)
            fdc_disk_put(disk, cylinder, side,
                         fdc_track_retain(split->disk->tracks[cylinder][side]));
    *host->board = twin->board;
    *disk_of(host->board, driver) = disk;
    *driver = twin->driver;
    driver->host = host;
    host->budget -= split->at_middle.host.budget - twin->host.budget;
    host->commands += twin->host.commands - split->at_middle.host.commands;
    host->signals = twin->host.signals;
    host->command = twin->host.command;
    host->command_open = twin->host.command_open;
    return true;
}

static bool run_halves(halves *split) {
    const pass *whole = split->whole;
    fdc_host *host = whole->driver->host;
    unsigned tracks = whole->cylinders * whole->sides;
    make_twin(split);
    host->run_tasks(run_half, split, 2);
    if (!split->first_done)
        return false;
    return adopt_twin(split)
               ? fdc_host_progress(host, tracks, tracks, whole->error)
               : run(whole, whole->driver, split->middle, whole->cylinders, whole->error);
}

/* A stand-in for a lost track notes its use, so two boards cannot share it. */
static bool can_share(const pass *whole) {
    const fdc_host *host = whole->driver->host;
    const fdc_disk *disk = fdc_driver_disk(whole->driver);
    if (!host->run_tasks || host->byte_by_byte || whole->cylinders < FEWEST_SHARED_CYLINDERS)
        return false;
    for (unsigned track = 0; track < disk->cylinders * disk->sides; track++) {
        const fdc_track *cells = disk->tracks[track / disk->sides][track % disk->sides];
        if (cells && cells->lost)
            return false;
    }
    return true;
}

bool fdc_driver_each_track(fdc_driver *driver, unsigned cylinders, unsigned sides,
                           fdc_track_work *work, const void *context, fdc_error *error) {
    const pass whole = {driver, cylinders, sides, work, context, error};
    if (!can_share(&whole))
        return run(&whole, driver, 0, cylinders, error);
    fdc_time before = 0;
    for (unsigned cylinder = 0; cylinder < TIMED_CYLINDERS; cylinder++) {
        before = fdc_host_now(driver->host);
        if (!run(&whole, driver, cylinder, cylinder + 1, error))
            return false;
    }
    halves split = {.whole = &whole,
                    .middle = (cylinders + TIMED_CYLINDERS + 1) / 2,
                    .pace = fdc_host_now(driver->host) - before,
                    .disk = fdc_disk_copy(fdc_driver_disk(driver))};
    bool done = split.disk ? run_halves(&split) : FDC_FAIL_MEMORY(error);
    fdc_disk_free(split.disk);
    fdc_journal_free(&split.journal);
    return done;
}
