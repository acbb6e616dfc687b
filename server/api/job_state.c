/* What all types of job share: how one is submitted, and how it is shown. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "api.h"
#include "server/base/json_text.h"

/* Without its result. */
static json_t *job_json(fdcd_jobs *jobs, fdcd_job *job) {
    static const char *const states[] = {"queued", "running", "done", "failed"};
    double progress = jobs_progress(jobs, job);
    return json_pack("{sI so ss sf so so so sI so so}", "id", (json_int_t)job->id, "type",
                     text_json(job->type), "state", states[job->state], "progress", progress,
                     "image", text_json_id(job->image), "version", text_json_id(job->version),
                     "operation", text_json_id(job->operation), "emulated_us",
                     (json_int_t)job->emulated_us, "created_at", text_json_time(job->created_at),
                     "error", api_problem_json(&job->error));
}

static bool respond_job(fdcd_request *request, unsigned status, fdcd_job *job) {
    return respond_json_with(request, status, job_json(request->app->jobs, job), "result",
                             job->result);
}

static bool refuse_job(fdcd_request *request, fdcd_job *job) {
    json_error_t error;
    json_t *result =
        job->result ? json_text_parse(job->result, strlen(job->result), &error) : json_null();
    respond_problem_member(
        request, "job",
        join_objects(job_json(request->app->jobs, job), json_pack("{so}", "result", result)));
    request->problem = job->error;
    return false;
}

static bool respond_submitted(fdcd_request *request, fdcd_job *job) {
    if (job->state == JOB_FAILED)
        return refuse_job(request, job);
    bool done = job->state == JOB_DONE;
    respond_header(request, "Location", "/v1/jobs/%" PRId64, job->id);
    if (!done)
        respond_header(request, "Preference-Applied", "respond-async");
    return respond_job(request, done ? 201 : 202, job);
}

/* The same job may be retried with its fields in another order. */
static bool read_key(fdcd_request *request, fdcd_job_options *options, char **canonical) {
    const char *key = request_header(request, "Idempotency-Key");
    if (!key || !*key)
        return true;
    options->key = key;
    options->request = *canonical = text_of_json(request->json, JSON_SORT_KEYS);
    return *canonical || FAIL_MEMORY(&request->problem);
}

bool api_run_job(fdcd_request *request, const fdcd_job_spec *spec) {
    const char *prefer = request_header(request, "Prefer");
    fdcd_job_options options = {.background = prefer && strcasestr(prefer, "respond-async"),
                                .size = request->body_size,
                                .progress = api_client_stays,
                                .progress_context = request};
    char *canonical = NULL;
    if (!api_precondition(request, &options.precondition) ||
        !read_key(request, &options, &canonical)) {
        spec->release(spec->context);
        return false;
    }
    fdcd_job job;
    bool ok = jobs_submit(request->app->jobs, spec, &options, &job, &request->problem) &&
              respond_submitted(request, &job);
    free(job.result);
    free(canonical);
    return ok;
}

static bool get_job(fdcd_request *request) {
    int64_t id;
    fdcd_job job = {0};
    bool ok = request_path_id(request, "id", &id) &&
              store_load_job(request->app->store, id, &job, &request->problem) &&
              respond_job(request, 200, &job);
    free(job.result);
    return ok;
}

typedef struct {
    fdcd_jobs *jobs;
    json_t *items;
} listing;

static void add_job(void *context, const fdcd_job *stored) {
    listing *list = context;
    fdcd_job job = *stored;
    append_item(&list->items, job_json(list->jobs, &job));
}

static bool list_jobs(fdcd_request *request) {
    fdcd_page page;
    if (!api_page(request, API_DEFAULT_PAGE, API_LARGEST_PAGE, &page))
        return false;
    listing list = {request->app->jobs, json_array()};
    bool listed = store_list_jobs(request->app->store, &page, add_job, &list, &request->problem);
    return api_respond_page(request, listed, list.items, &page);
}

const fdcd_route job_state_routes[] = {
    {"GET", "/v1/jobs", list_jobs, .query = "order limit after"},
    {"GET", "/v1/jobs/{id}", get_job, .memory_mb = 4},
    {0},
};
