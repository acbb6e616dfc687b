/* Who has which lease, and for how long. */
#include <stdlib.h>

#include "private.h"
#include "server/base/memory.h"

enum {
    IDS_PER_COMMIT = 1000
};

/* Copies a lease, with its board pointing to the view's own disks. */
static void fill_view(fdcd_lease_view *view, const fdcd_lease *lease) {
    view->lease = *lease;
    for (unsigned i = 0; i < FDC_MAX_UNITS; i++) {
        fdc_disk **disk = &view->lease.board.cable.drives[i].unit.disk;
        if (*disk) {
            view->disks[i] = (fdc_disk){.cylinders = (*disk)->cylinders,
                                        .sides = (*disk)->sides,
                                        .write_protected = (*disk)->write_protected};
            *disk = &view->disks[i];
        }
    }
}

static void remove_lease(fdcd_pool *pool, lease_record **link) {
    lease_record *record = *link;
    *link = record->next;
    lease_free_disks(&record->lease);
    free(record);
    pool->usage.leased--;
    pthread_cond_broadcast(&pool->drive_returned);
    pthread_cond_broadcast(&pool->lease_released);
}

void leases_expire(fdcd_pool *pool, int64_t now) {
    for (lease_record **link = &pool->leases; *link;) {
        if (!(*link)->in_use && (*link)->expires <= now)
            remove_lease(pool, link);
        else
            link = &(*link)->next;
    }
}

/* The link to the first lease with at least this id. */
static lease_record **seek(fdcd_pool *pool, int64_t id) {
    lease_record **link = &pool->leases;
    while (*link && (*link)->lease.id < id)
        link = &(*link)->next;
    return link;
}

static lease_record *find(fdcd_pool *pool, int64_t id, fdcd_problem *problem) {
    leases_expire(pool, clock_us());
    lease_record *record = *seek(pool, id);
    if (record && record->lease.id == id)
        return record;
    problem_set(problem, PROBLEM_NO_LEASE,
                "there is no leased drive %" PRId64
                "; a lease ends when it is released, after %u idle seconds, or with the daemon",
                id, pool->lease_idle_s);
    return NULL;
}

/* An id is on disk before it is given out, so that a client of an earlier run can never reach
 * another's drive. */
static bool draw_id(fdcd_pool *pool, int64_t *id, fdcd_problem *problem) {
    pthread_mutex_lock(&pool->id_mutex);
    if (!pool->leases_reserved &&
        store_reserve_lease_ids(pool->store, IDS_PER_COMMIT, &pool->next_lease, problem))
        pool->leases_reserved = IDS_PER_COMMIT;
    bool ok = pool->leases_reserved > 0;
    if (ok) {
        pool->leases_reserved--;
        *id = pool->next_lease++;
    }
    pthread_mutex_unlock(&pool->id_mutex);
    return ok;
}

fdcd_lease *lease_create(fdcd_pool *pool, fdc_board_model model, fdcd_problem *problem) {
    lease_record *record = calloc(1, sizeof *record);
    if (!record) {
        (void)FAIL_MEMORY(problem);
        return NULL;
    }
    fdc_board_init(&record->lease.board, model);
    record->in_use = true;
    bool ok = draw_id(pool, &record->lease.id, problem);
    pthread_mutex_lock(&pool->mutex);
    ok = ok && pool_await_drive(pool, problem);
    if (ok) {
        pool->usage.leased++;
        fill_view(&record->shown, &record->lease);
        lease_record **link = seek(pool, record->lease.id);
        record->next = *link;
        *link = record;
    }
    pthread_mutex_unlock(&pool->mutex);
    memory_insist(ok);
    if (ok)
        return &record->lease;
    free(record);
    return NULL;
}

fdcd_lease *lease_acquire(fdcd_pool *pool, int64_t id, fdcd_problem *problem) {
    int64_t deadline = clock_after_ms(POOL_PATIENCE_MS);
    pthread_mutex_lock(&pool->mutex);
    lease_record *record = find(pool, id, problem);
    while (record && record->in_use) {
        if (clock_wait(&pool->lease_released, &pool->mutex, deadline)) {
            record = find(pool, id, problem);
        } else {
            problem_set(problem, PROBLEM_BUSY, "another call is using drive %" PRId64 "; try again",
                        id);
            record = NULL;
        }
    }
    if (record)
        record->in_use = true;
    pthread_mutex_unlock(&pool->mutex);
    return record ? &record->lease : NULL;
}

void lease_release(fdcd_pool *pool, fdcd_lease *lease) {
    if (!lease)
        return;
    lease_record *record = (lease_record *)lease;
    pthread_mutex_lock(&pool->mutex);
    fill_view(&record->shown, lease);
    record->in_use = false;
    record->expires = clock_after_ms((int64_t)pool->lease_idle_s * 1000);
    pthread_cond_broadcast(&pool->lease_released);
    pthread_mutex_unlock(&pool->mutex);
}

void lease_end(fdcd_pool *pool, fdcd_lease *lease) {
    pthread_mutex_lock(&pool->mutex);
    remove_lease(pool, seek(pool, lease->id));
    pthread_mutex_unlock(&pool->mutex);
    memory_insist(true);
}

static bool show(const fdcd_pool *pool, const lease_record *record, fdcd_lease_view *view) {
    if (!record)
        return false;
    int64_t left = record->expires - clock_us();
    fill_view(view, &record->shown.lease);
    view->expires_in_s = record->in_use ? pool->lease_idle_s
                         : left > 0     ? (unsigned)((left + 999999) / 1000000)
                                        : 0;
    return true;
}

bool lease_look(fdcd_pool *pool, int64_t id, fdcd_lease_view *view, fdcd_problem *problem) {
    pthread_mutex_lock(&pool->mutex);
    bool found = show(pool, find(pool, id, problem), view);
    pthread_mutex_unlock(&pool->mutex);
    return found;
}

bool lease_look_after(fdcd_pool *pool, int64_t after, fdcd_lease_view *view) {
    pthread_mutex_lock(&pool->mutex);
    leases_expire(pool, clock_us());
    bool found = after < INT64_MAX && show(pool, *seek(pool, after + 1), view);
    pthread_mutex_unlock(&pool->mutex);
    return found;
}
