/* An image's versions: the list, what changed between two, and going back to one. */
#include <stdlib.h>
#include <string.h>

#include "api.h"
#include "core/base/bytes.h"

/* Reads `?version=`, which must exist. Leaves `*version` alone without it. */
static bool query_version(fdcd_request *request, int64_t *version) {
    fdcd_snapshot snapshot;
    if (!query_text(request, "version"))
        return true;
    if (!api_snapshot(request, &snapshot))
        return false;
    *version = snapshot.image.version;
    return true;
}

typedef struct {
    json_t *items;
    int64_t last; /* the newest version to show */
} version_list;

static void add_version(void *context, const fdcd_version *version) {
    version_list *list = context;
    if (version->version > list->last)
        return;
    append_item(&list->items,
                json_pack("{sI sI so so}", "version", (json_int_t)version->version, "operation",
                          (json_int_t)version->operation, "kind", text_json(version->kind),
                          "created_at", text_json_time(version->created_at)));
}

static bool list_versions(fdcd_request *request) {
    int64_t id;
    fdcd_page page;
    version_list list = {.last = INT64_MAX - 1};
    if (!request_path_id(request, "id", &id) || !query_version(request, &list.last) ||
        !api_page(request, API_DEFAULT_PAGE, API_LARGEST_PAGE, &page))
        return false;
    if (page.newest_first && (!page.after || page.after > list.last))
        page.after = list.last + 1;
    list.items = json_array();
    bool listed =
        store_list_versions(request->app->store, id, &page, add_version, &list, &request->problem);
    if (!page.newest_first && page.next >= list.last)
        page.next = 0;
    return api_respond_page(request, listed, list.items, &page);
}

enum {
    OLD,
    NEW
};

typedef struct {
    fdcd_snapshot snapshots[2];
    unsigned cylinder, side;
    fdc_track *tracks[2];
    fdc_scan scans[2];
    fdc_buffer sectors, places; /* JSON text: items with commas between them */
} comparison;

static bool same_content(const comparison *work, const fdc_sector *earlier,
                         const fdc_sector *later) {
    if (earlier->id_crc_ok != later->id_crc_ok || earlier->has_data != later->has_data ||
        earlier->data_mark != later->data_mark || earlier->data_crc_ok != later->data_crc_ok ||
        earlier->weak != later->weak || earlier->size != later->size ||
        earlier->encoding != later->encoding)
        return false;
    if (!earlier->has_data)
        return true;
    uint8_t before[FDC_MAX_SECTOR_SIZE], after[FDC_MAX_SECTOR_SIZE];
    fdc_sector_read(work->tracks[OLD], earlier, before, earlier->size);
    fdc_sector_read(work->tracks[NEW], later, after, later->size);
    return memcmp(before, after, earlier->size) == 0;
}

static void note_sector(comparison *work, unsigned version, unsigned position, const char *change) {
    fdc_buffer_printf(&work->sectors,
                      "%s{\"cylinder\":%u,\"side\":%u,\"sector\":%u,\"position\":%u,"
                      "\"change\":\"%s\"}",
                      work->sectors.size ? "," : "", work->cylinder, work->side,
                      work->scans[version].sectors[position].r, position, change);
}

static bool same_id(const fdc_sector *a, const fdc_sector *b) {
    return a->c == b->c && a->h == b->h && a->r == b->r && a->n == b->n;
}

/* Sectors pair up by their IDs, duplicates in order, so one that only moved has not changed. */
static void compare_sectors(comparison *work) {
    const fdc_scan *earlier = &work->scans[OLD], *later = &work->scans[NEW];
    bool paired[FDC_SCAN_MAX_SECTORS] = {0};
    for (unsigned position = 0; position < later->count; position++) {
        const fdc_sector *sector = &later->sectors[position];
        unsigned match = 0;
        while (match < earlier->count &&
               (paired[match] || !same_id(&earlier->sectors[match], sector)))
            match++;
        if (match == earlier->count) {
            note_sector(work, NEW, position, "added");
            continue;
        }
        paired[match] = true;
        if (!same_content(work, &earlier->sectors[match], sector))
            note_sector(work, NEW, position, "changed");
    }
    for (unsigned position = 0; position < earlier->count; position++)
        if (!paired[position])
            note_sector(work, OLD, position, "removed");
}

static bool compare_track(fdcd_request *request, comparison *work) {
    fdcd_store *store = request->app->store;
    bool ok = true;
    for (unsigned version = OLD; version <= NEW; version++) {
        work->tracks[version] = NULL;
        ok = ok && store_load_track(store, &work->snapshots[version], work->cylinder, work->side,
                                    &work->tracks[version], &request->problem);
        store_scan_track(store, work->tracks[version], &work->scans[version]);
    }
    fdc_buffer_printf(&work->places, "%s{\"cylinder\":%u,\"side\":%u}",
                      work->places.size ? "," : "", work->cylinder, work->side);
    compare_sectors(work);
    fdc_track_release(work->tracks[OLD]);
    fdc_track_release(work->tracks[NEW]);
    return ok;
}

/* Equal tracks are stored once, so only those with different ids need a look. */
static bool compare_disks(fdcd_request *request, comparison *work) {
    for (work->cylinder = 0; work->cylinder < FDC_MAX_CYLINDERS; work->cylinder++)
        for (work->side = 0; work->side < FDC_MAX_SIDES; work->side++)
            if (work->snapshots[OLD].tracks[work->cylinder][work->side] !=
                    work->snapshots[NEW].tracks[work->cylinder][work->side] &&
                !compare_track(request, work))
                return false;
    return true;
}

/* `to` defaults to `version` or else the newest, and `from` to the one before `to`. */
static bool choose_versions(fdcd_request *request, fdcd_snapshot snapshots[2]) {
    fdcd_store *store = request->app->store;
    int64_t id, from = 0, to = 0;
    return request_path_id(request, "id", &id) && query_int(request, "from", 1, INT64_MAX, &from) &&
           query_version(request, &to) && query_int(request, "to", 1, INT64_MAX, &to) &&
           store_snapshot(store, id, to, &snapshots[NEW], &request->problem) &&
           store_snapshot(store, id, from ? from : FDC_MAX(snapshots[NEW].image.version - 1, 1),
                          &snapshots[OLD], &request->problem);
}

static bool respond_comparison(fdcd_request *request, const comparison *work) {
    fdc_buffer text = {.failed = work->sectors.failed || work->places.failed};
    fdc_buffer_printf(&text, "{\"from\":%lld,\"to\":%lld,\"items\":[",
                      (long long)work->snapshots[OLD].image.version,
                      (long long)work->snapshots[NEW].image.version);
    fdc_buffer_append(&text, work->sectors.data, work->sectors.size);
    fdc_buffer_printf(&text, "],\"tracks\":[");
    fdc_buffer_append(&text, work->places.data, work->places.size);
    fdc_buffer_printf(&text, "]}\n");
    return respond_buffer(request, 200, TYPE_JSON, &text);
}

static bool get_diff(fdcd_request *request) {
    comparison *work = calloc(1, sizeof *work);
    if (!work)
        return FAIL_MEMORY(&request->problem);
    bool ok = choose_versions(request, work->snapshots) && compare_disks(request, work) &&
              respond_comparison(request, work);
    fdc_buffer_free(&work->sectors);
    fdc_buffer_free(&work->places);
    free(work);
    return ok;
}

static bool revert(fdcd_request *request) {
    fdcd_fields body;
    int64_t id, version = 0;
    if (!request_path_id(request, "id", &id) || !fields_of_body(&body, request, "version") ||
        !field_require(&body, "version") || !field_id(&body, "version", &version))
        return false;
    fdcd_operation *operation = api_operation(request, "revert", NULL);
    bool ok = operation && operation_finish(operation, operation_revert(operation, id, version)) &&
              api_respond_image(request, 200, &operation->image,
                                json_pack("{sI}", "operation", (json_int_t)operation->entry.id));
    operation_free(operation);
    return ok;
}

const fdcd_route history_routes[] = {
    {"GET", "/v1/images/{id}/versions", list_versions, .query = "version order limit after"},
    {"GET", "/v1/images/{id}/diff", get_diff, .query = "version from to", .memory_mb = 8},
    {"POST", "/v1/images/{id}/revert", revert, .body = BODY_JSON},
    {0},
};
