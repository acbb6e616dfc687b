/* The operation log. */
#include <stdlib.h>
#include <string.h>

#include "api.h"
#include "server/base/json_text.h"

static json_t *entry_json(const fdcd_log_entry *entry) {
    return json_pack("{sI so so ss so so so sI sI so}", "id", (json_int_t)entry->id, "kind",
                     text_json(entry->kind), "type", api_word_json(entry->type), "state",
                     entry->error.kind ? "failed" : "done", "image", text_json_id(entry->image),
                     "version", text_json_id(entry->version), "created_at",
                     text_json_time(entry->created_at), "emulated_us",
                     (json_int_t)entry->emulated_us, "commands", (json_int_t)entry->commands,
                     "error", api_problem_json(&entry->error));
}

static void add_entry(void *items, const fdcd_log_entry *entry) {
    append_item(items, entry_json(entry));
}

static bool list_operations(fdcd_request *request) {
    fdcd_page page;
    int64_t image = 0;
    if (!api_page(request, API_DEFAULT_PAGE, API_LARGEST_PAGE, &page) ||
        !query_int(request, "image", 1, INT64_MAX, &image))
        return false;
    json_t *items = json_array();
    bool listed =
        store_list_log(request->app->store, image, &page, add_entry, &items, &request->problem);
    return api_respond_page(request, listed, items, &page);
}

/* A replay's report: its findings, and the rest as `result`. */
static json_t *report_json(const char *text) {
    json_error_t error;
    json_t *report = json_text_parse(text, strlen(text), &error);
    json_t *findings = json_incref(json_object_get(report, "findings"));
    json_object_del(report, "findings");
    return json_pack("{so so}", "findings", findings, "result", report);
}

static bool get_operation(fdcd_request *request) {
    int64_t id;
    fdcd_log_entry entry;
    char *report = NULL;
    if (!request_path_id(request, "id", &id) ||
        !store_log_entry(request->app->store, id, &entry, &request->problem) ||
        (!strcmp(entry.kind, "replay") &&
         !store_load_result(request->app->store, id, &report, &request->problem)))
        return false;
    json_t *answer = entry_json(&entry);
    if (report)
        answer = join_objects(answer, report_json(report));
    free(report);
    return respond_json(request, 200, answer);
}

const fdcd_route operation_routes[] = {
    {"GET", "/v1/operations", list_operations, .query = "image order limit after"},
    {"GET", "/v1/operations/{id}", get_operation, .query = "", .memory_mb = 4},
    {0},
};
