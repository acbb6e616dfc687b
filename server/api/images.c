/* Images: create, list, look at, rename, protect, delete. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "api.h"

bool api_check_name(fdcd_request *request, const char *name) {
    if (name && strlen(name) >= STORE_NAME_SIZE)
        return FAIL(&request->problem, PROBLEM_LIMIT, "\"name\" is over the limit of %d bytes",
                    STORE_NAME_SIZE - 1);
    return !name || text_is_utf8(name) ||
           FAIL(&request->problem, PROBLEM_BAD_REQUEST, "\"name\" must be UTF-8 text");
}

json_t *api_image_json(const fdcd_image *image) {
    return json_pack("{sI so si si sI sb so so so}", "id", (json_int_t)image->id, "name",
                     text_json(image->name), "cylinders", (int)image->cylinders, "sides",
                     (int)image->sides, "version", (json_int_t)image->version, "write_protected",
                     image->write_protected, "source_format", api_word_json(image->source_format),
                     "created_at", text_json_time(image->created_at), "updated_at",
                     text_json_time(image->updated_at));
}

bool api_respond_image(fdcd_request *request, unsigned status, const fdcd_image *image,
                       json_t *extra) {
    json_t *json = api_image_json(image);
    respond_header(request, "ETag", "\"%" PRId64 "\"", image->version);
    if (status == 201)
        respond_header(request, "Location", "/v1/images/%" PRId64, image->id);
    return respond_json(request, status, extra ? join_objects(json, extra) : json);
}

/* A change of name or protection makes no version, so this tag tells it by the time. */
static bool describe_image(fdcd_request *request, const fdcd_image *image) {
    respond_header(request, "ETag", "\"%" PRId64 ".%" PRId64 "\"", image->version,
                   image->updated_at);
    return respond_json(request, 200, api_image_json(image));
}

static bool create_image(fdcd_request *request) {
    fdcd_fields body;
    const char *name = NULL;
    unsigned cylinders = 80, sides = 2;
    bool write_protected = false;
    if (!fields_of_body(&body, request, "name cylinders sides write_protected") ||
        !field_text(&body, "name", STORE_NAME_SIZE - 1, &name) ||
        !field_unsigned(&body, "cylinders", 1, FDC_MAX_CYLINDERS, &cylinders) ||
        !field_unsigned(&body, "sides", 1, FDC_MAX_SIDES, &sides) ||
        !field_bool(&body, "write_protected", &write_protected))
        return false;
    fdcd_operation *operation = api_operation(request, "create", NULL);
    if (!operation)
        return false;
    fdc_disk *disk = fdc_disk_new(cylinders, sides);
    if (disk)
        disk->write_protected = write_protected;
    bool ok = operation_finish(operation, operation_create(operation, disk, name, NULL) != NULL) &&
              api_respond_image(request, 201, &operation->image, NULL);
    operation_free(operation);
    return ok;
}

static void add_image(void *items, const fdcd_image *image) {
    append_item(items, api_image_json(image));
}

static bool list_images(fdcd_request *request) {
    fdcd_page page;
    if (!api_page(request, API_DEFAULT_PAGE, API_LARGEST_PAGE, &page))
        return false;
    json_t *items = json_array();
    bool listed = store_list_images(request->app->store, query_text(request, "q"), &page, add_image,
                                    &items, &request->problem);
    return api_respond_page(request, listed, items, &page);
}

static bool get_image(fdcd_request *request) {
    fdcd_snapshot snapshot;
    return api_snapshot(request, &snapshot) && describe_image(request, &snapshot.image);
}

/* Becomes the writer of the path's image, under If-Match. The caller unlocks even on failure. */
static bool lock_image(fdcd_request *request, fdcd_lock *lock, fdcd_image *image) {
    int64_t id;
    fdcd_precondition precondition;
    if (!request_path_id(request, "id", &id) || !api_precondition(request, &precondition))
        return false;
    precondition.whole_image = true;
    return pool_lock(request->app->pool, lock, id, &request->problem) &&
           store_image(request->app->store, id, image, &request->problem) &&
           precondition_check(&precondition, image, &request->problem);
}

static bool patch_image(fdcd_request *request) {
    fdcd_fields body;
    fdcd_lock lock = {0};
    fdcd_image image;
    const char *name = NULL;
    bool ok = fields_of_body(&body, request, "name write_protected") &&
              field_text(&body, "name", STORE_NAME_SIZE - 1, &name) &&
              lock_image(request, &lock, &image) &&
              field_bool(&body, "write_protected", &image.write_protected);
    if (ok && name)
        snprintf(image.name, sizeof image.name, "%s", name);
    ok = ok && store_update_image(request->app->store, &image, &request->problem);
    pool_unlock(request->app->pool, &lock);
    return ok && describe_image(request, &image);
}

static bool delete_image(fdcd_request *request) {
    fdcd_lock lock = {0};
    fdcd_image image;
    bool ok = lock_image(request, &lock, &image) &&
              store_delete_image(request->app->store, image.id, &request->problem);
    pool_unlock(request->app->pool, &lock);
    return ok && respond_empty(request, 204);
}

const fdcd_route image_routes[] = {
    {"POST", "/v1/images", create_image, .body = BODY_JSON},
    {"GET", "/v1/images", list_images, .query = "q order limit after"},
    {"GET", "/v1/images/{id}", get_image, .query = "version"},
    {"PATCH", "/v1/images/{id}", patch_image, .body = BODY_JSON},
    {"DELETE", "/v1/images/{id}", delete_image, .body = BODY_NONE},
    {0},
};
