#include <stdlib.h>

#include "core/base/bytes.h"
#include "private.h"

fdcd_pool *pool_new(fdcd_store *store, unsigned drives, unsigned lease_idle_s) {
    fdcd_pool *pool = malloc(sizeof *pool);
    if (pool) {
        *pool = (fdcd_pool){.store = store, .lease_idle_s = lease_idle_s, .usage.drives = drives};
        pthread_mutex_init(&pool->mutex, NULL);
        pthread_mutex_init(&pool->id_mutex, NULL);
        clock_condition_init(&pool->drive_returned);
        clock_condition_init(&pool->lock_released);
        clock_condition_init(&pool->lease_released);
    }
    return pool;
}

void pool_free(fdcd_pool *pool) {
    if (pool)
        leases_expire(pool, INT64_MAX);
    free(pool);
}

fdcd_pool_usage pool_usage(fdcd_pool *pool) {
    pthread_mutex_lock(&pool->mutex);
    leases_expire(pool, clock_us());
    fdcd_pool_usage usage = pool->usage;
    pthread_mutex_unlock(&pool->mutex);
    return usage;
}

/* Borrowed drives come back soon, so they are worth waiting for. Leased ones are not. */
bool pool_await_drive(fdcd_pool *pool, fdcd_problem *problem) {
    const fdcd_pool_usage *usage = &pool->usage;
    int64_t deadline = clock_after_ms(POOL_PATIENCE_MS);
    for (uint64_t returns = pool->returns;; returns = pool->returns) {
        leases_expire(pool, clock_us());
        if (usage->leased + usage->borrowed < usage->drives)
            return true;
        if (!usage->borrowed || !clock_wait(&pool->drive_returned, &pool->mutex, deadline))
            return FAIL(problem, PROBLEM_NO_DRIVE,
                        "all %u drives are in use, %u of them leased; try again, release a lease, "
                        "or raise --drives",
                        usage->drives, usage->leased);
        if (pool->returns != returns)
            deadline = clock_after_ms(POOL_PATIENCE_MS);
    }
}

bool pool_borrow_drive(fdcd_pool *pool, fdcd_problem *problem) {
    pthread_mutex_lock(&pool->mutex);
    bool ok = pool_await_drive(pool, problem);
    pool->usage.borrowed += ok;
    pthread_mutex_unlock(&pool->mutex);
    return ok;
}

void pool_return_drive(fdcd_pool *pool) {
    pthread_mutex_lock(&pool->mutex);
    pool->usage.borrowed--;
    pool->returns++;
    pthread_cond_broadcast(&pool->drive_returned);
    pthread_mutex_unlock(&pool->mutex);
}

static bool names(const fdcd_tags *list, const fdcd_image *image, bool whole) {
    for (unsigned i = 0; i < list->count; i++)
        if (list->tags[i].version == image->version &&
            (!whole || !list->tags[i].updated_at || list->tags[i].updated_at == image->updated_at))
            return true;
    return list->any;
}

bool precondition_check(const fdcd_precondition *precondition, const fdcd_image *image,
                        fdcd_problem *problem) {
    const fdcd_tags *wanted = &precondition->wanted;
    if (wanted->count && !names(wanted, image, false))
        return FAIL(problem, PROBLEM_VERSION_MISMATCH,
                    "If-Match asks for version %" PRId64 ", but image %" PRId64
                    " is at version %" PRId64,
                    wanted->tags[0].version, image->id, image->version);
    if (wanted->count && !names(wanted, image, precondition->whole_image))
        return FAIL(problem, PROBLEM_VERSION_MISMATCH,
                    "the name or protection of image %" PRId64 " has been set since If-Match's tag",
                    image->id);
    return !names(&precondition->unwanted, image, precondition->whole_image) ||
           FAIL(problem, PROBLEM_VERSION_MISMATCH,
                "If-None-Match rules out image %" PRId64 " at version %" PRId64, image->id,
                image->version);
}

/* The ticket of the first in line for the key of a lock that is in line. */
static uint64_t holder(const fdcd_pool *pool, const fdcd_lock *lock) {
    const fdcd_lock *first = pool->locks;
    while (first->key != lock->key)
        first = first->next;
    return first->ticket;
}

static void leave_line(fdcd_pool *pool, fdcd_lock *lock) {
    fdcd_lock **link = &pool->locks;
    while (*link != lock)
        link = &(*link)->next;
    *link = lock->next;
    lock->ticket = 0;
    pthread_cond_broadcast(&pool->lock_released);
}

static bool await_turn(fdcd_pool *pool, const fdcd_lock *lock) {
    int64_t deadline = 0;
    for (uint64_t seen = 0; holder(pool, lock) != lock->ticket;) {
        if (holder(pool, lock) != seen) {
            seen = holder(pool, lock);
            deadline = clock_after_ms(POOL_PATIENCE_MS);
        }
        if (!clock_wait(&pool->lock_released, &pool->mutex, deadline))
            return false;
    }
    return true;
}

bool pool_lock(fdcd_pool *pool, fdcd_lock *lock, int64_t key, fdcd_problem *problem) {
    pthread_mutex_lock(&pool->mutex);
    *lock = (fdcd_lock){.key = key, .ticket = ++pool->tickets};
    fdcd_lock **end = &pool->locks;
    while (*end)
        end = &(*end)->next;
    *end = lock;
    bool ok = await_turn(pool, lock);
    if (!ok)
        leave_line(pool, lock);
    pthread_mutex_unlock(&pool->mutex);
    return ok || FAIL(problem, PROBLEM_BUSY,
                      "another operation is writing image %" PRId64 "; try again", key);
}

bool pool_lock_key(fdcd_pool *pool, fdcd_lock *lock, const uint8_t *hash, fdcd_problem *problem) {
    return pool_lock(pool, lock, -1 - (int64_t)(fdc_get_be64(hash) >> 1), problem) ||
           FAIL(problem, PROBLEM_BUSY,
                "the request with this Idempotency-Key is still running; try again");
}

void pool_unlock(fdcd_pool *pool, fdcd_lock *lock) {
    if (!lock->ticket)
        return;
    pthread_mutex_lock(&pool->mutex);
    leave_line(pool, lock);
    pthread_mutex_unlock(&pool->mutex);
}
