/* Jobs: operations with a stored result, run on the caller's thread or in the background. */
#ifndef FDCD_POOL_JOB_H
#define FDCD_POOL_JOB_H

#include <jansson.h>

#include "operation.h"

typedef struct {
    const char *type; /* a literal */
    int64_t image;    /* the image that it works on, or 0 if it makes one */

    /* Takes its disks and its drive from `operation`, does the work, and may set `*result`, even
     * when it fails. The runner finishes the operation. It may run after the request has gone, so
     * `context` must own all that it points to. */
    bool (*run)(fdcd_operation *operation, void *context, json_t **result);
    void (*release)(void *context);
    void *context;
} fdcd_job_spec;

typedef struct fdcd_jobs fdcd_jobs;

typedef struct {
    bool background;
    size_t size; /* about how much memory the spec's context holds */
    fdcd_precondition precondition;
    const char *key;                 /* an Idempotency-Key, or NULL */
    const char *request;             /* with a key: the request, in a canonical form */
    fdc_progress_callback *progress; /* of a job in the foreground */
    void *progress_context;
} fdcd_job_options;

/* NULL if memory or threads are short. */
fdcd_jobs *jobs_start(fdcd_pool *pool);

/* Finishes every job that has been accepted. Accepts NULL. */
void jobs_stop(fdcd_jobs *jobs);

/* Runs or queues the job, or finds the one that had its key, and calls the spec's `release`.
 * True if there is a job to show, even a failed one; the caller then frees `job->result`. */
bool jobs_submit(fdcd_jobs *jobs, const fdcd_job_spec *spec, const fdcd_job_options *options,
                 fdcd_job *job, fdcd_problem *problem);

/* Brings a stored job's state up to date, and tells how far it has come, from 0 to 1. */
double jobs_progress(fdcd_jobs *jobs, fdcd_job *job);

/* How many are queued or running in the background. */
unsigned jobs_pending(fdcd_jobs *jobs);

#endif
