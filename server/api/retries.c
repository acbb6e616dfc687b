/* Idempotency-Key on the calls that are no jobs: a request that succeeded is not run again, and
 * gets its first answer. The key goes into the operation's own commit, and the answer follows it.
 */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "api.h"
#include "server/base/memory.h"

static bool answer_again(fdcd_request *request, const fdcd_request_key *key,
                         fdcd_kept_answer *answer) {
    if (memcmp(answer->fingerprint, key->fingerprint, sizeof key->fingerprint) != 0)
        return FAIL(&request->problem, PROBLEM_KEY_REUSED,
                    "this Idempotency-Key belongs to a request with a different body or query");
    if (!answer->status) {
        respond_problem_member(request, "operation", text_json_id(answer->operation));
        return FAIL(&request->problem, PROBLEM_ALREADY_DONE,
                    "the request with this Idempotency-Key succeeded as operation %" PRId64
                    ", but its answer is not kept",
                    answer->operation);
    }
    respond_header(request, "Location", "%s", answer->location);
    respond_header(request, "ETag", "%s", answer->etag);
    return answer->body.size ? respond_buffer(request, answer->status, TYPE_JSON, &answer->body)
                             : respond_empty(request, answer->status);
}

/* The call has succeeded, whatever becomes of this. */
static void keep_answer(fdcd_request *request, const fdcd_request_key *key) {
    fdcd_kept_answer answer = {0};
    fdcd_problem problem;
    snprintf(answer.location, sizeof answer.location, "%s", response_header(request, "Location"));
    snprintf(answer.etag, sizeof answer.etag, "%s", response_header(request, "ETag"));
    for (bool again = true; again; fdc_buffer_free(&answer.body))
        again = !(response_copy(request, &answer.status, &answer.body, &problem) &&
                  store_keep_answer(request->app->store, key, &answer, &problem)) &&
                problem.kind == PROBLEM_NO_MEMORY && memory_await();
}

static bool run_first(fdcd_request *request, const fdcd_route *route, const fdcd_request_key *key) {
    request->key = key;
    bool ok = route->handler(request);
    request->key = NULL;
    if (ok)
        keep_answer(request, key);
    return ok;
}

bool api_run_once(fdcd_request *request, const fdcd_route *route) {
    bool changes = !route->public && !route->own_key && strcmp(route->method, "GET") != 0;
    const char *text = changes ? request_header(request, "Idempotency-Key") : NULL;
    if (!text || !*text)
        return route->handler(request);
    fdcd_app *app = request->app;
    fdcd_request_key key;
    fdcd_lock lock = {0};
    fdcd_kept_answer first = {0};
    bool ok = request_digests(request, text, key.key, key.fingerprint) &&
              pool_lock_key(app->pool, &lock, key.key, &request->problem) &&
              store_find_answer(app->store, &key, &first, &request->problem) &&
              (first.found ? answer_again(request, &key, &first) : run_first(request, route, &key));
    pool_unlock(app->pool, &lock);
    fdc_buffer_free(&first.body);
    return ok;
}
