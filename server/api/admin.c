/* For the operator: health, metrics and pruning. */
#include "api.h"
#include "server/http/server.h"
#include "server/http/tally.h"
#include "server/store/upkeep.h"

static bool get_health(fdcd_request *request) {
    static const char text[] = "{\"status\": \"ok\", \"version\": \"" FDCD_VERSION "\"}\n";
    return respond_static(request, TYPE_JSON, text, sizeof text - 1);
}

static bool get_metrics(fdcd_request *request) {
    fdcd_store_usage store;
    if (!store_usage(request->app->store, &store, &request->problem))
        return false;
    fdcd_pool_usage pool = pool_usage(request->app->pool);
    fdc_buffer text = {0};
    server_print_metrics(request, &text);
    tally_print_gauge(&text, "fdcd_drives", "Drives in the pool.", pool.drives);
    tally_print_gauge(&text, "fdcd_drives_leased", "Drives that are leased.", pool.leased);
    tally_print_gauge(&text, "fdcd_drives_borrowed", "Drives that run one operation.",
                      pool.borrowed);
    tally_print_gauge(&text, "fdcd_jobs_pending", "Background jobs that are queued or running.",
                      jobs_pending(request->app->jobs));
    tally_print_gauge(&text, "fdcd_images", "Stored images.", store.images);
    tally_print_gauge(&text, "fdcd_database_bytes", "Size of the database.", store.size);
    tally_print_gauge(&text, "fdcd_database_free_bytes", "Space in the database that is reusable.",
                      store.free);
    return respond_buffer(request, 200, "text/plain; version=0.0.4; charset=utf-8", &text);
}

static bool prune(fdcd_request *request) {
    fdcd_fields body;
    fdcd_prune rule = {.keep_versions = 1};
    if (!fields_of_body(&body, request, "keep_versions keep_days") ||
        !field_unsigned(&body, "keep_versions", 1, INT32_MAX, &rule.keep_versions) ||
        !field_unsigned(&body, "keep_days", 0, INT32_MAX, &rule.keep_days))
        return false;
    if (!field_get(&body, "keep_versions") && !field_get(&body, "keep_days"))
        return FAIL_FIELD(&body, "keep_versions", "or \"keep_days\" is required");
    return store_prune(request->app->store, &rule, &request->problem) &&
           respond_json(request, 200,
                        json_pack("{sI sI sI}", "versions", (json_int_t)rule.versions, "operations",
                                  (json_int_t)rule.operations, "jobs", (json_int_t)rule.jobs));
}

const fdcd_route admin_routes[] = {
    {"GET", "/healthz", get_health, .public = true},
    {"GET", "/metrics", get_metrics, .query = ""},
    {"POST", "/v1/prune", prune, .body = BODY_JSON},
    {0},
};
