/* What the files of the pool share. */
#ifndef FDCD_POOL_PRIVATE_H
#define FDCD_POOL_PRIVATE_H

#include <inttypes.h>

#include "lease.h"
#include "server/base/clock.h"

enum {
    POOL_PATIENCE_MS = 3000 /* how long a waiter bears with no progress */
};

typedef struct lease_record {
    fdcd_lease lease; /* first, so that one converts to the other */
    fdcd_lease_view shown;
    bool in_use;
    int64_t expires;
    struct lease_record *next;
} lease_record;

struct fdcd_pool {
    fdcd_store *store;
    unsigned lease_idle_s;

    pthread_mutex_t mutex; /* for all below */
    pthread_cond_t drive_returned, lock_released, lease_released;
    fdcd_pool_usage usage;
    uint64_t returns, tickets;
    fdcd_lock *locks;     /* held and awaited, in order of arrival */
    lease_record *leases; /* by id */

    pthread_mutex_t id_mutex; /* for the ids of leases; it is held while more are reserved */
    int64_t next_lease;
    unsigned leases_reserved;
};

/* With the mutex held: waits until a drive is free, which the caller then counts as its own. */
bool pool_await_drive(fdcd_pool *pool, fdcd_problem *problem);

bool pool_borrow_drive(fdcd_pool *pool, fdcd_problem *problem);
void pool_return_drive(fdcd_pool *pool);

/* With the mutex held: ends the leases that are not in use and expire by `now`. */
void leases_expire(fdcd_pool *pool, int64_t now);

/* Starts the operation's host and journal on a board whose units are connected. */
fdc_host *operation_start_host(fdcd_operation *operation, fdc_board *board);

/* Ends an operation's use of its lease. */
void lease_detach(fdcd_operation *operation);

void lease_free_disks(fdcd_lease *lease);

#endif
