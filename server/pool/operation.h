/* One unit of work: it takes private copies of disks, perhaps a drive, and ends in one commit.
 *
 *     fdcd_operation *operation = api_operation(request, "file", "put");
 *     fdc_disk *disk = operation ? operation_write(operation, id) : NULL;
 *     fdc_unit unit = {.disk = disk, .cylinders = 80, .sides = 2};
 *     fdc_host *host = disk ? operation_borrow(operation, model, &unit, 1) : NULL;
 *     bool ok = host && (work(host, &error) || FAIL_CORE(operation->problem, &error));
 *     ok = operation_finish(operation, ok) && respond_json(...operation->entry.version...);
 *     operation_free(operation);
 *
 * Whatever fails here has filled `operation->problem`. */
#ifndef FDCD_POOL_OPERATION_H
#define FDCD_POOL_OPERATION_H

#include "core/host/host.h"
#include "pool.h"

typedef struct {
    fdcd_snapshot snapshot; /* after a commit, of what it left */
    fdc_disk *disk;
    fdc_disk *as_loaded; /* NULL unless it has lost tracks, which this keeps past any write */
    bool writable;
    fdcd_lock lock;
} fdcd_operand;

typedef struct fdcd_operation {
    fdcd_problem *problem;
    fdcd_store *store;

    /* The owner may set these before it takes a disk or a drive. */
    bool dry_run;                   /* log it, but lock nothing and keep no change */
    bool unlogged;                  /* a plain read: keep no journal, and finish without a trace */
    bool always_new_version;        /* even if nothing changes */
    fdcd_precondition precondition; /* for the first image it writes, or else the first it reads */
    fdc_progress_callback *progress;
    void *progress_context;
    const fdcd_request_key *key; /* NULL, or stored if the operation succeeds */

    /* After `operation_finish`: `entry` has the id, image, version, emulated_us and commands.
     * `image` is the first that was written or created, or else the first that was read. */
    fdcd_log_entry entry;
    fdcd_image image;

    /* Private to the pool. */
    fdcd_pool *pool;
    fdcd_operand operands[FDC_MAX_UNITS];
    unsigned operand_count;
    fdcd_operand *subject; /* the one that `image` describes */
    struct fdcd_lease *lease;
    bool borrowed, committed;
    fdc_board board; /* the borrowed one, or the lease's as it was at the start */
    fdc_host host;
    fdc_journal journal;
    fdc_time start;
    fdcd_job *job;
    char *result;
} fdcd_operation;

/* `kind` and `type` (or NULL) are for the log. NULL if memory is short. */
fdcd_operation *operation_new(fdcd_pool *pool, const char *kind, const char *type,
                              fdcd_problem *problem);

/* Each gives a private disk, which the operation owns, or NULL. There is room for four.
 * `operation_write` first waits for the image's writer lock; its disk has the image's write
 * protection. Changes to a disk from `operation_read` are dropped; its `version` 0 is the newest.
 */
fdc_disk *operation_write(fdcd_operation *operation, int64_t image);
fdc_disk *operation_read(fdcd_operation *operation, int64_t image, int64_t version);

/* Makes an old version the image's next one. Works even if the newest is damaged. */
bool operation_revert(fdcd_operation *operation, int64_t image, int64_t version);

/* Takes over `disk`, even on failure, as a new image; it may still be changed until the finish.
 * NULL for `disk` is a want of memory. `name` and `source_format` may be NULL. Returns `disk`. */
fdc_disk *operation_create(fdcd_operation *operation, fdc_disk *disk, const char *name,
                           const char *source_format);

/* Borrows a drive from the pool, powers it on with `units` connected, and gives its host, or NULL.
 * A second call powers the same drive on afresh, and forgets the journal so far. */
fdc_host *operation_borrow(fdcd_operation *operation, fdc_board_model model, const fdc_unit *units,
                           unsigned unit_count);

/* Keeps `json`, which stays the caller's, with the log entry, for `store_load_result`. Call it
 * before the finish. NULL for `json` is a want of memory. */
bool operation_keep_result(fdcd_operation *operation, const json_t *json);

/* If `ok`, commits the disks with the log entry and the journal. Otherwise, or if that fails, logs
 * the problem and changes nothing. Work that has read a damaged track, or lost a write for want of
 * memory, fails for that, whatever it made of it. Returns whether it committed. Accepts NULL, and
 * is false. */
bool operation_finish(fdcd_operation *operation, bool ok);

/* Accepts NULL. An operation that was not finished leaves no trace. */
void operation_free(fdcd_operation *operation);

#endif
