#include "api.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/bytes.h"

const fdcd_route *const api_routes[] = {
    track_routes,     image_routes,   import_routes, export_routes,    transfer_routes,
    history_routes,   file_routes,    job_routes,    job_state_routes, drive_routes,
    operation_routes, journal_routes, admin_routes,  page_routes,      NULL};

/* On a call that can replace a file, If-None-Match: * is about that file and not about the image.
 */
bool api_serve(fdcd_request *request, const fdcd_route *route) {
    const char *unwanted =
        route->body != BODY_NONE ? request_header(request, "If-None-Match") : NULL;
    request->adds_only =
        unwanted && strcmp(unwanted, "*") == 0 && text_word_index(route->query, "replace") >= 0;
    if (request->adds_only) {
        query_drop(request, "replace");
        query_drop(request, "append");
    }
    if (api_run_once(request, route))
        return true;
    if (request->adds_only && request->problem.kind == PROBLEM_FILE_EXISTS)
        problem_set(&request->problem, PROBLEM_VERSION_MISMATCH,
                    "If-None-Match is *, but the disk has a file of that name");
    return false;
}

bool api_snapshot(fdcd_request *request, fdcd_snapshot *snapshot) {
    int64_t id, version = -1;
    if (!request_path_id(request, "id", &id) ||
        !query_int(request, "version", 0, INT64_MAX, &version))
        return false;
    if (version == 0)
        return FAIL(&request->problem, PROBLEM_NO_VERSION,
                    "there is no version 0; versions count from 1");
    return store_snapshot(request->app->store, id, FDC_MAX(version, 0), snapshot,
                          &request->problem);
}

fdc_disk *api_load_disk(fdcd_request *request, fdcd_image *image) {
    fdcd_snapshot snapshot;
    if (!api_snapshot(request, &snapshot))
        return NULL;
    if (image)
        *image = snapshot.image;
    return store_load_disk(request->app->store, &snapshot, &request->problem);
}

fdc_disk *api_begin_view(fdcd_request *request, fdcd_image *image) {
    fdcd_snapshot snapshot;
    if (!api_snapshot(request, &snapshot))
        return NULL;
    *image = snapshot.image;
    return store_salvage_disk(request->app->store, &snapshot, &request->problem);
}

bool api_end_view(fdcd_request *request, fdc_disk *disk, const fdcd_image *image, bool ok) {
    ok = store_check_needs(disk, image, &request->problem) && ok;
    fdc_disk_free(disk);
    return ok;
}

fdc_disk *api_load_despite_damage(fdcd_request *request, fdcd_image *image) {
    fdc_disk *disk = api_begin_view(request, image);
    char places[FDC_MAX_CYLINDERS * FDC_MAX_SIDES * sizeof ", 254/1"] = "", *end = places;
    for (unsigned cylinder = 0; disk && cylinder < disk->cylinders; cylinder++) {
        for (unsigned side = 0; side < disk->sides; side++) {
            const fdc_track *track = fdc_disk_track(disk, cylinder, side);
            if (track && track->lost)
                end += sprintf(end, "%s%u/%u", *places ? ", " : "", cylinder, side);
        }
    }
    respond_header(request, "Fdcd-Damaged-Tracks", "%s", places);
    return disk;
}

fdc_disk *api_rescue_disk(fdcd_request *request, fdcd_image *image, fdc_notes *losses) {
    fdc_disk *disk = api_load_despite_damage(request, image);
    for (unsigned cylinder, side; disk && store_find_loss(disk, false, &cylinder, &side);) {
        fdc_disk_put(disk, cylinder, side, NULL);
        fdc_notes_add(losses, "cylinder %u side %u is damaged in the store, and is left out",
                      cylinder, side);
    }
    return disk;
}

static bool read_digits(const char **at, int64_t *number) {
    size_t size = strspn(*at, "0123456789");
    *number = strtoll(*at, NULL, 10);
    *at += size;
    return size && size <= 18;
}

/* Reads 3, "3", W/"3" or "3.1798000000000", and moves past it. */
static bool read_tag(const char **at, int64_t *version, int64_t *updated_at) {
    *at += strncmp(*at, "W/", 2) == 0 ? 2 : 0;
    bool quoted = **at == '"';
    *at += quoted;
    if (!read_digits(at, version))
        return false;
    if (**at == '.') {
        ++*at;
        if (!read_digits(at, updated_at))
            return false;
    }
    return !quoted || *(*at)++ == '"';
}

static bool add_tags(fdcd_request *request, const char *name, const char *header, fdcd_tags *list) {
    const char *at = header;
    if (strcmp(header, "*") == 0) {
        list->any = true;
        return true;
    }
    do {
        unsigned i = list->count++;
        if (i == FDC_COUNT(list->tags) ||
            !read_tag(&at, &list->tags[i].version, &list->tags[i].updated_at))
            return FAIL(&request->problem, PROBLEM_VERSION_MISMATCH,
                        "%s must name a version as the ETag does, such as \"3\"; not %.80s", name,
                        header);
        at += strspn(at, ", \t");
    } while (*at);
    return true;
}

/* Several headers of one name are one list (RFC 9110 5.3). */
static bool read_tags(fdcd_request *request, const char *name, fdcd_tags *list) {
    const char *header;
    for (unsigned i = 0; (header = request_header_at(request, name, i)); i++)
        if (!add_tags(request, name, header, list))
            return false;
    return true;
}

bool api_precondition(fdcd_request *request, fdcd_precondition *precondition) {
    *precondition = (fdcd_precondition){0};
    return read_tags(request, "If-Match", &precondition->wanted) &&
           (request->adds_only || read_tags(request, "If-None-Match", &precondition->unwanted));
}

bool api_client_stays(void *request, unsigned done, unsigned total) {
    (void)done;
    (void)total;
    return !request_client_gone(request);
}

fdcd_operation *api_operation(fdcd_request *request, const char *kind, const char *type) {
    fdcd_precondition precondition;
    if (!api_precondition(request, &precondition))
        return NULL;
    fdcd_operation *operation = operation_new(request->app->pool, kind, type, &request->problem);
    if (operation) {
        operation->precondition = precondition;
        operation->key = request->key;
        operation->progress = api_client_stays;
        operation->progress_context = request;
    }
    return operation;
}

bool api_page(fdcd_request *request, unsigned default_limit, unsigned max_limit, fdcd_page *page) {
    int64_t limit = default_limit;
    unsigned order = 0;
    *page = (fdcd_page){0};
    bool ok = query_int(request, "limit", 1, INT64_MAX, &limit) &&
              query_int(request, "after", 0, INT64_MAX, &page->after) &&
              query_choice(request, "order", "oldest newest", &order);
    page->limit = (unsigned)FDC_MIN(limit, (int64_t)max_limit);
    page->newest_first = order == 1;
    return ok;
}

bool api_respond_list(fdcd_request *request, json_t *items, int64_t next) {
    return respond_json(request, 200,
                        json_pack("{so so}", "items", items, "next", text_json_id(next)));
}

bool api_respond_page(fdcd_request *request, bool listed, json_t *items, const fdcd_page *page) {
    if (listed)
        return api_respond_list(request, items, page->next);
    json_decref(items);
    return false;
}

json_t *api_word_json(const char *word) {
    return *word ? text_json(word) : json_null();
}

json_t *api_problem_json(const fdcd_problem *problem) {
    return problem->kind ? problem_json(problem) : json_null();
}
