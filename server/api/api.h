/* What the resources share. Each has one file, which ends in its table of routes. */
#ifndef FDCD_API_API_H
#define FDCD_API_API_H

#include "common/json/values.h"
#include "fields.h"
#include "server/pool/job.h"
#include "server/pool/lease.h"

enum {
    API_DEFAULT_PAGE = 100,
    API_LARGEST_PAGE = 1000
};

struct fdcd_app {
    fdcd_store *store;
    fdcd_pool *pool;
    fdcd_jobs *jobs;
};

extern const fdcd_route image_routes[], import_routes[], export_routes[], transfer_routes[],
    track_routes[], history_routes[], file_routes[], job_routes[], job_state_routes[],
    drive_routes[], operation_routes[], journal_routes[], admin_routes[], page_routes[];

/* All of those tables, then NULL. */
extern const fdcd_route *const api_routes[];

/* Runs a route's handler, under the headers that any call may have. `api_run_once` is the part that
 * honours Idempotency-Key. */
bool api_serve(fdcd_request *request, const fdcd_route *route);
bool api_run_once(fdcd_request *request, const fdcd_route *route);

/* The image that the path's {id} and `?version=` name. */
bool api_snapshot(fdcd_request *request, fdcd_snapshot *snapshot);

/* The same with its whole disk, which the caller frees. NULL on failure. */
fdc_disk *api_load_disk(fdcd_request *request, fdcd_image *image);

/* The same for a view of a part of the disk, which damage elsewhere does not stop. `api_end_view`
 * frees the disk, and is `ok` unless the view has read a damaged track; its answer is then void. */
fdc_disk *api_begin_view(fdcd_request *request, fdcd_image *image);
bool api_end_view(fdcd_request *request, fdc_disk *disk, const fdcd_image *image, bool ok);

/* The whole disk with a `lost` track for each damaged one, which a header names. */
fdc_disk *api_load_despite_damage(fdcd_request *request, fdcd_image *image);

/* The same with those left unformatted, and named in `losses` too. */
fdc_disk *api_rescue_disk(fdcd_request *request, fdcd_image *image, fdc_notes *losses);

/* Checks a user's name for an image: UTF-8 that fits. */
bool api_check_name(fdcd_request *request, const char *name);

/* NULL if memory is short. */
json_t *api_image_json(const fdcd_image *image);

/* Answers a call that made a version: the image, that version as the ETag, and for 201 a Location.
 * Takes over `extra`, an object of more members, or NULL. */
bool api_respond_image(fdcd_request *request, unsigned status, const fdcd_image *image,
                       json_t *extra);

/* Reads If-Match and If-None-Match. */
bool api_precondition(fdcd_request *request, fdcd_precondition *precondition);

/* A progress callback that cancels when the client of `request` has gone. */
bool api_client_stays(void *request, unsigned done, unsigned total);

/* Starts an operation that reports into the request's problem, honours its If-Match, and is
 * cancelled when its client goes. `type` may be NULL. NULL on failure. */
fdcd_operation *api_operation(fdcd_request *request, const char *kind, const char *type);

/* Runs a job and answers: 201, 202 under `Prefer: respond-async`, or a problem with `job` in it.
 * Honours If-Match and Idempotency-Key. Calls the spec's `release` whatever happens. */
bool api_run_job(fdcd_request *request, const fdcd_job_spec *spec);

/* Reads `?limit=`, `?after=` and `?order=`. A limit over `max_limit` is cut to it. */
bool api_page(fdcd_request *request, unsigned default_limit, unsigned max_limit, fdcd_page *page);

/* Answers {items, next}, and takes over `items`. `next` is the cursor, or 0 on the last page. */
bool api_respond_list(fdcd_request *request, json_t *items, int64_t next);

/* The same after one of the store's lists, which returned `listed`. */
bool api_respond_page(fdcd_request *request, bool listed, json_t *items, const fdcd_page *page);

/* A string, or JSON null for an empty one. */
json_t *api_word_json(const char *word);

/* {status, title, code, detail}, or JSON null for PROBLEM_NONE. */
json_t *api_problem_json(const fdcd_problem *problem);

#endif
