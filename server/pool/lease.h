/* A leased drive: a board that keeps its state from one call to the next.
 * It holds no lock and no tracks in between. Each operation on it locks its images, and finds
 * their newest versions in the units, so other writers are neither blocked nor overwritten. */
#ifndef FDCD_POOL_LEASE_H
#define FDCD_POOL_LEASE_H

#include "operation.h"

typedef struct fdcd_lease {
    int64_t id;
    fdc_board board;               /* between operations its disks have a shape but no tracks */
    int64_t images[FDC_MAX_UNITS]; /* 0 is an empty unit */
    int64_t last_operation;        /* the latest that succeeded, or 0 */
} fdcd_lease;

/* A lease as it was after its last call. Its board may be peeked at, but not run. */
typedef struct {
    fdcd_lease lease;
    unsigned expires_in_s;
    fdc_disk disks[FDC_MAX_UNITS]; /* what the board points to */
} fdcd_lease_view;

/* Leases a drive at power-on, with empty units. `lease_acquire` waits briefly for another call to
 * finish with one. Either way the caller alone has it until `lease_release` or `lease_end`.
 * NULL on failure. */
fdcd_lease *lease_create(fdcd_pool *pool, fdc_board_model model, fdcd_problem *problem);
fdcd_lease *lease_acquire(fdcd_pool *pool, int64_t id, fdcd_problem *problem);

/* Ends the call, and starts the idle time. Free the call's operation first. Accepts NULL. */
void lease_release(fdcd_pool *pool, fdcd_lease *lease);

/* Ends the call and the lease: the drive goes back to the pool. */
void lease_end(fdcd_pool *pool, fdcd_lease *lease);

/* Connects unit `index` as `unit` says, but with `image` (0 for none) in place of `unit->disk`.
 * Units with the same image share one disk. A failure changes nothing. */
bool lease_connect(fdcd_pool *pool, fdcd_lease *lease, unsigned index, int64_t image,
                   const fdc_unit *unit, fdcd_problem *problem);

/* Runs an operation that has no disks yet on an acquired lease, and gives the host, or NULL.
 * A unit whose image has been deleted becomes empty. The log entry's `previous` is the lease's last
 * operation. Unless the operation commits, the board goes back to where it was. */
fdc_host *operation_use_lease(fdcd_operation *operation, fdcd_lease *lease);

/* Looks without waiting, and without renewing the lease. */
bool lease_look(fdcd_pool *pool, int64_t id, fdcd_lease_view *view, fdcd_problem *problem);

/* Looks at the lease with the lowest id above `after`. False if there is none. */
bool lease_look_after(fdcd_pool *pool, int64_t after, fdcd_lease_view *view);

#endif
