#include "job.h"

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/text.h"
#include "private.h"
#include "server/base/digest.h"

enum {
    MAX_PENDING = 4096,
    MAX_PENDING_BYTES = 32 << 20,
    PROGRESS_SCALE = 1000,
};

typedef struct pending_job {
    fdcd_job_spec spec;
    fdcd_job_options options;
    fdcd_job job; /* not changed while it is in the queue */
    atomic_uint progress;
    struct pending_job *next;
} pending_job;

/* One thread runs the background jobs, so they take effect in the order they were accepted. */
struct fdcd_jobs {
    fdcd_pool *pool;
    pthread_t thread;
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    pending_job *queue, **queue_end; /* the first is running */
    pending_job *unsaved;            /* failed, when the store could not even record that */
    unsigned count;
    size_t bytes;
    bool stopping;
};

static bool run_callback(const fdcd_job_spec *spec, fdcd_operation *operation) {
    json_t *result = NULL;
    bool ok = spec->run(operation, spec->context, &result);
    if (!result)
        return ok;
    operation->job->result = text_of_json(result, 0);
    json_decref(result);
    return ok && (operation->job->result || FAIL_MEMORY(operation->problem));
}

/* True if the job has been stored with its outcome, good or bad. */
static bool run(fdcd_pool *pool, const fdcd_job_spec *spec, const fdcd_job_options *options,
                fdcd_job *job, fdcd_problem *problem) {
    fdcd_operation *operation = operation_new(pool, "job", spec->type, problem);
    if (operation) {
        operation->job = job;
        operation->precondition = options->precondition;
        operation->progress = options->progress;
        operation->progress_context = options->progress_context;
        operation_finish(operation, run_callback(spec, operation));
        operation_free(operation);
    }
    if (!job->operation) {
        free(job->result);
        job->result = NULL;
    }
    return job->operation != 0;
}

static bool note_progress(void *context, unsigned done, unsigned total) {
    pending_job *pending = context;
    if (total && done <= total)
        pending->progress = (unsigned)((uint64_t)done * PROGRESS_SCALE / total);
    return true;
}

/* False if the store has no record of the outcome, which is then in `job`. */
static bool run_pending(fdcd_pool *pool, pending_job *pending, fdcd_job *job) {
    fdcd_problem problem = {0};
    pending->options.progress = note_progress;
    pending->options.progress_context = pending;
    bool stored = run(pool, &pending->spec, &pending->options, job, &problem);
    pending->spec.release(pending->spec.context);
    if (stored) {
        free(job->result);
        return true;
    }
    job->state = JOB_FAILED;
    job->error = problem;
    return store_save_job(pool->store, job, &problem);
}

static void dequeue(fdcd_jobs *jobs) {
    jobs->count--;
    jobs->bytes -= jobs->queue->options.size;
    jobs->queue = jobs->queue->next;
    if (!jobs->queue)
        jobs->queue_end = &jobs->queue;
}

static void *work(void *context) {
    fdcd_jobs *jobs = context;
    pthread_mutex_lock(&jobs->mutex);
    while (jobs->queue || !jobs->stopping) {
        pending_job *pending = jobs->queue;
        if (!pending) {
            pthread_cond_wait(&jobs->changed, &jobs->mutex);
            continue;
        }
        pthread_mutex_unlock(&jobs->mutex);
        fdcd_job job = pending->job;
        bool stored = run_pending(jobs->pool, pending, &job);
        pthread_mutex_lock(&jobs->mutex);
        dequeue(jobs);
        if (stored) {
            free(pending);
        } else {
            pending->job = job;
            pending->next = jobs->unsaved;
            jobs->unsaved = pending;
        }
    }
    pthread_mutex_unlock(&jobs->mutex);
    return NULL;
}

fdcd_jobs *jobs_start(fdcd_pool *pool) {
    fdcd_jobs *jobs = calloc(1, sizeof *jobs);
    if (!jobs)
        return NULL;
    jobs->pool = pool;
    jobs->queue_end = &jobs->queue;
    pthread_mutex_init(&jobs->mutex, NULL);
    pthread_cond_init(&jobs->changed, NULL);
    if (pthread_create(&jobs->thread, NULL, work, jobs) == 0)
        return jobs;
    free(jobs);
    return NULL;
}

void jobs_stop(fdcd_jobs *jobs) {
    if (!jobs)
        return;
    pthread_mutex_lock(&jobs->mutex);
    jobs->stopping = true;
    pthread_cond_signal(&jobs->changed);
    pthread_mutex_unlock(&jobs->mutex);
    pthread_join(jobs->thread, NULL);
    for (pending_job *pending = jobs->unsaved, *next; pending; pending = next) {
        next = pending->next;
        free(pending);
    }
    free(jobs);
}

static bool has_room(fdcd_jobs *jobs, size_t size, fdcd_problem *problem) {
    pthread_mutex_lock(&jobs->mutex);
    bool room =
        !jobs->count || (jobs->count < MAX_PENDING && jobs->bytes + size <= MAX_PENDING_BYTES);
    pthread_mutex_unlock(&jobs->mutex);
    return room || FAIL(problem, PROBLEM_OVERLOADED,
                        "the job queue is at its limit of %d jobs or %d MiB; try again",
                        MAX_PENDING, MAX_PENDING_BYTES >> 20);
}

/* What can be known to be wrong now is refused now, not reported later. */
static bool may_queue(fdcd_jobs *jobs, const fdcd_job_spec *spec, const fdcd_job_options *options,
                      fdcd_problem *problem) {
    fdcd_snapshot snapshot;
    return has_room(jobs, options->size, problem) &&
           (!spec->image ||
            (store_snapshot(jobs->pool->store, spec->image, 0, &snapshot, problem) &&
             precondition_check(&options->precondition, &snapshot.image, problem)));
}

static bool enqueue(fdcd_jobs *jobs, const fdcd_job_spec *spec, const fdcd_job_options *options,
                    fdcd_job *job, fdcd_problem *problem) {
    pending_job *pending = calloc(1, sizeof *pending);
    if (!(pending || FAIL_MEMORY(problem)) || !may_queue(jobs, spec, options, problem) ||
        !store_save_job(jobs->pool->store, job, problem)) {
        free(pending);
        return false;
    }
    pending->spec = *spec;
    pending->options =
        (fdcd_job_options){.size = options->size, .precondition = options->precondition};
    pending->job = *job;
    pthread_mutex_lock(&jobs->mutex);
    *jobs->queue_end = pending;
    jobs->queue_end = &pending->next;
    jobs->count++;
    jobs->bytes += options->size;
    pthread_cond_signal(&jobs->changed);
    pthread_mutex_unlock(&jobs->mutex);
    return true;
}

/* Takes the key's lock, and replaces `job` with the one that had the key before, if any. */
static bool claim_key(fdcd_pool *pool, const fdcd_job_options *options, fdcd_lock *lock,
                      fdcd_job *job, fdcd_problem *problem) {
    job->keyed = true;
    digest_of(options->key, strlen(options->key), job->key);
    digest_of(options->request, strlen(options->request), job->fingerprint);
    fdcd_job earlier;
    if (!pool_lock_key(pool, lock, job->key, problem) ||
        !store_find_job(pool->store, job->key, &earlier, problem))
        return false;
    if (!earlier.id)
        return true;
    if (memcmp(earlier.fingerprint, job->fingerprint, sizeof job->fingerprint) == 0) {
        *job = earlier;
        return true;
    }
    free(earlier.result);
    return FAIL(problem, PROBLEM_KEY_REUSED,
                "this Idempotency-Key belongs to job %" PRId64 ", which had a different body",
                earlier.id);
}

bool jobs_submit(fdcd_jobs *jobs, const fdcd_job_spec *spec, const fdcd_job_options *options,
                 fdcd_job *job, fdcd_problem *problem) {
    *job = (fdcd_job){.image = spec->image, .created_at = clock_unix_ms()};
    snprintf(job->type, sizeof job->type, "%s", spec->type);
    fdcd_lock lock = {0};
    bool ok = !options->key || claim_key(jobs->pool, options, &lock, job, problem);
    bool queued = false;
    if (ok && !job->id && options->background)
        ok = queued = enqueue(jobs, spec, options, job, problem);
    else if (ok && !job->id)
        ok = run(jobs->pool, spec, options, job, problem);
    pool_unlock(jobs->pool, &lock);
    if (!queued)
        spec->release(spec->context);
    return ok;
}

double jobs_progress(fdcd_jobs *jobs, fdcd_job *job) {
    if (job->state >= JOB_DONE)
        return job->state == JOB_DONE;
    double progress = 0;
    pthread_mutex_lock(&jobs->mutex);
    if (jobs->queue && jobs->queue->job.id == job->id) {
        job->state = JOB_RUNNING;
        progress = (double)jobs->queue->progress / PROGRESS_SCALE;
    }
    for (const pending_job *pending = jobs->unsaved; pending; pending = pending->next) {
        if (pending->job.id == job->id) {
            job->state = JOB_FAILED;
            job->error = pending->job.error;
        }
    }
    pthread_mutex_unlock(&jobs->mutex);
    return progress;
}

unsigned jobs_pending(fdcd_jobs *jobs) {
    pthread_mutex_lock(&jobs->mutex);
    unsigned count = jobs->count;
    pthread_mutex_unlock(&jobs->mutex);
    return count;
}
