/* What requests compete for: drives, and the right to write an image. */
#ifndef FDCD_POOL_POOL_H
#define FDCD_POOL_POOL_H

#include "server/store/store.h"

typedef struct fdcd_pool fdcd_pool;

/* NULL if memory is short. */
fdcd_pool *pool_new(fdcd_store *store, unsigned drives, unsigned lease_idle_s);
void pool_free(fdcd_pool *pool);

typedef struct {
    unsigned drives, leased, borrowed;
} fdcd_pool_usage;

fdcd_pool_usage pool_usage(fdcd_pool *pool);

/* The entity tags of a conditional header. A tag's `updated_at` of 0 is any. */
typedef struct {
    bool any; /* it is * */
    unsigned count;
    struct {
        int64_t version, updated_at;
    } tags[8];
} fdcd_tags;

/* If-Match and If-None-Match. A zeroed one accepts every image. */
typedef struct {
    fdcd_tags wanted, unwanted;
    bool whole_image; /* a change of its name or protection counts too */
} fdcd_precondition;

bool precondition_check(const fdcd_precondition *precondition, const fdcd_image *image,
                        fdcd_problem *problem);

/* A writer's turn at one key: an image's id, or a negative number for anything else.
 * It must stay at one address while it is held. A zeroed one is not held. */
typedef struct fdcd_lock {
    int64_t key;
    uint64_t ticket;
    struct fdcd_lock *next;
} fdcd_lock;

/* Writers take turns in order of arrival. PROBLEM_BUSY if one of them keeps the rest waiting for
 * more than a moment. */
bool pool_lock(fdcd_pool *pool, fdcd_lock *lock, int64_t key, fdcd_problem *problem);

/* The same for the hash of an Idempotency-Key. */
bool pool_lock_key(fdcd_pool *pool, fdcd_lock *lock, const uint8_t *hash, fdcd_problem *problem);

/* Accepts a lock that is not held. */
void pool_unlock(fdcd_pool *pool, fdcd_lock *lock);

#endif
