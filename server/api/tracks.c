/* Media as it is stored: the disk's map and summary, a track's layout, its bytes, cells and
 * sectors. */
#include <inttypes.h>
#include <stdlib.h>

#include "common/json/summary_json.h"
#include "common/json/track_json.h"
#include "core/driver/chosen_sector.h"
#include "core/driver/drive_choice.h"
#include "jobs.h"

/* The track that a request's path names. */
typedef struct {
    fdcd_request *request;
    unsigned cylinder, side;
    fdc_track *track;
    fdc_scan scan;
} place;

static void tag_version(fdcd_request *request, const fdcd_image *image) {
    respond_header(request, "ETag", "\"%" PRId64 "\"", image->version);
}

/* Sets all of `at` but its track and its scan. */
static bool read_place(fdcd_request *request, const fdcd_image *image, place *at) {
    int64_t cylinder, side;
    if (!request_path_id(request, "cylinder", &cylinder) ||
        !request_path_id(request, "side", &side))
        return false;
    if (cylinder >= image->cylinders || side >= image->sides)
        return FAIL(&request->problem, PROBLEM_NOT_FOUND,
                    "image %" PRId64 " has no track at cylinder %" PRId64 " side %" PRId64
                    "; it has cylinders 0 to %u and %s",
                    image->id, cylinder, side, image->cylinders - 1,
                    image->sides == 1 ? "only side 0" : "sides 0 and 1");
    at->request = request;
    at->cylinder = (unsigned)cylinder;
    at->side = (unsigned)side;
    return true;
}

/* Only a track that the two chips read differently needs the rest of its disk. */
static bool scan_as_its_board(const fdcd_snapshot *snapshot, place *at) {
    fdcd_request *request = at->request;
    store_scan_track(request->app->store, at->track, &at->scan);
    if (!fdc_scan_depends_on_chip(&at->scan))
        return true;
    fdc_disk *disk = store_salvage_disk(request->app->store, snapshot, &request->problem);
    fdc_error error;
    bool ok = disk &&
              (fdc_viewpoint_apply(&(fdc_viewpoint){.disk = disk}, at->track, &at->scan, &error) ||
               FAIL_CORE(&request->problem, &error));
    fdc_disk_free(disk);
    return ok;
}

static bool with_track(fdcd_request *request, bool (*answer)(const place *at)) {
    fdcd_snapshot snapshot;
    const fdcd_image *image = &snapshot.image;
    place at; /* not zeroed, for the size of its scan */
    if (!api_snapshot(request, &snapshot) || !read_place(request, image, &at))
        return false;
    if (!store_load_track(request->app->store, &snapshot, at.cylinder, at.side, &at.track,
                          &request->problem))
        return false;
    bool ok = scan_as_its_board(&snapshot, &at);
    if (ok) {
        tag_version(request, image);
        ok = answer(&at);
    }
    fdc_track_release(at.track);
    return ok;
}

/* The caller frees it. NULL if memory is short. */
static fdc_track_view *view_of(const place *at) {
    fdc_track_view *view = malloc(sizeof *view);
    if (view)
        fdc_view_track(at->track, &at->scan, view);
    return view;
}

static bool answer_layout(const place *at) {
    fdc_track_view *view = view_of(at);
    fdc_buffer text = {.failed = !view};
    track_json_append(&text,
                      &(fdcd_track_facts){at->cylinder, at->side, at->track, &at->scan, view});
    fdc_buffer_append(&text, "\n", 1);
    free(view);
    return respond_buffer(at->request, 200, TYPE_JSON, &text);
}

static bool answer_raw(const place *at) {
    fdc_track_view *view = view_of(at);
    fdc_buffer bytes = {.failed = !view};
    if (view)
        fdc_buffer_append(&bytes, view->bytes, view->length);
    free(view);
    return respond_buffer(at->request, 200, TYPE_BYTES, &bytes);
}

static bool answer_cells(const place *at) {
    bool weak = false;
    if (!query_bool(at->request, "weak", &weak))
        return false;
    const uint8_t *bits = !at->track ? NULL : weak ? at->track->weak : at->track->cells;
    size_t size = at->track ? fdc_track_size(at->track) : FDC_TRACK_NOMINAL_CELLS / 8;
    fdc_buffer bytes = {0};
    if (bits)
        fdc_buffer_append(&bytes, bits, size);
    else
        fdc_buffer_fill(&bytes, 0, size);
    return respond_buffer(at->request, 200, TYPE_BYTES, &bytes);
}

/* With `?position=`, the path's number does not count. */
static bool find_sector(const place *at, const fdc_sector **sector) {
    fdcd_request *request = at->request;
    int64_t position = -1, r = 0;
    if (!query_int(request, "position", 0, INT64_MAX, &position) ||
        (position < 0 && !request_path_id(request, "r", &r)))
        return false;
    for (unsigned i = 0; i < at->scan.count; i++) {
        *sector = &at->scan.sectors[i];
        if (position < 0 ? (*sector)->r == r : i == position)
            return true;
    }
    return FAIL(&request->problem, PROBLEM_NO_SECTOR,
                "cylinder %u side %u has no sector %s%" PRId64 "; it has %u sectors", at->cylinder,
                at->side, position < 0 ? "" : "at position ", position < 0 ? r : position,
                at->scan.count);
}

static bool answer_sector(const place *at) {
    const fdc_sector *sector;
    if (!find_sector(at, &sector))
        return false;
    if (!sector->has_data)
        return FAIL(&at->request->problem, PROBLEM_NO_SECTOR,
                    "cylinder %u side %u sector %u has an ID but no data field", at->cylinder,
                    at->side, sector->r);
    if (!sector->id_crc_ok || !sector->data_crc_ok)
        respond_header(at->request, "Fdcd-Crc-Error", "%s", sector->id_crc_ok ? "data" : "id");
    fdc_buffer bytes = {0};
    uint8_t *data = fdc_buffer_extend(&bytes, sector->size);
    if (data)
        fdc_sector_read(at->track, sector, data, sector->size);
    return respond_buffer(at->request, 200, TYPE_BYTES, &bytes);
}

static bool get_layout(fdcd_request *request) {
    return with_track(request, answer_layout);
}

static bool get_raw(fdcd_request *request) {
    return with_track(request, answer_raw);
}

static bool get_cells(fdcd_request *request) {
    return with_track(request, answer_cells);
}

static bool get_sector(fdcd_request *request) {
    return with_track(request, answer_sector);
}

/* The board's clock suits this track, whatever the disk's other tracks are. */
static bool write_sector(fdcd_operation *operation, fdc_disk *disk, const place *at, bool deleted,
                         json_t **outcome) {
    const fdc_buffer *data = &at->request->body;
    const fdc_sector *sector;
    fdc_board_kind board;
    fdc_unit unit = fdc_choose_unit(disk);
    fdc_driver driver;
    fdc_error error;
    if (!find_sector(at, &sector) ||
        !(fdc_choose_board(disk, false, &board, &error) || FAIL_CORE(operation->problem, &error)) ||
        !job_start_units(operation, fdc_choose_clock(board, at->track), &unit, 1, &driver))
        return false;
    if (!fdc_driver_seek(&driver, at->cylinder, at->side, &error) ||
        !fdc_driver_write_scanned(&driver, sector, data->data, data->size, deleted, &error))
        return FAIL_CORE(operation->problem, &error);
    return job_result(operation, outcome,
                      json_pack("{ss si si si si}", "board", job_board_name(&driver), "cylinder",
                                at->cylinder, "side", at->side, "sector", sector->r, "size",
                                (int)data->size));
}

static bool respond_written(fdcd_request *request, const fdcd_operation *operation,
                            json_t *outcome) {
    const fdcd_log_entry *entry = &operation->entry;
    json_t *logged = json_pack("{sI sI sI sI}", "image", (json_int_t)entry->image, "version",
                               (json_int_t)entry->version, "operation", (json_int_t)entry->id,
                               "emulated_us", (json_int_t)entry->emulated_us);
    tag_version(request, &operation->image);
    return respond_json(request, 200, join_objects(json_incref(outcome), logged));
}

static bool put_sector(fdcd_request *request) {
    int64_t id;
    bool deleted = false;
    if (!request_path_id(request, "id", &id) || !query_bool(request, "deleted", &deleted))
        return false;
    if (!request->body.size)
        return FAIL(&request->problem, PROBLEM_BAD_REQUEST,
                    "the body is empty; send the sector's bytes");
    fdcd_operation *operation = api_operation(request, "job", "write");
    if (!operation)
        return false;
    fdc_disk *disk = operation_write(operation, id);
    json_t *outcome = NULL;
    place at;
    bool ok = disk &&
              read_place(
                  request,
                  &(fdcd_image){.id = id, .cylinders = disk->cylinders, .sides = disk->sides}, &at);
    if (ok) {
        at.track = disk->tracks[at.cylinder][at.side];
        fdc_track_need(at.track);
        fdc_scan_track(at.track, &at.scan);
        ok = write_sector(operation, disk, &at, deleted, &outcome);
    }
    ok = operation_finish(operation, ok) && respond_written(request, operation, outcome);
    json_decref(outcome);
    operation_free(operation);
    return ok;
}

/* A client that has not asked for it would take a damaged track for an unformatted one. */
static fdc_disk *load_all_tracks(fdcd_request *request, fdcd_image *image) {
    bool lossy = false;
    if (!query_bool(request, "lossy", &lossy))
        return NULL;
    return lossy ? api_load_despite_damage(request, image) : api_load_disk(request, image);
}

static bool get_map(fdcd_request *request) {
    fdcd_image image;
    fdc_disk *disk = load_all_tracks(request, &image);
    if (!disk)
        return false;
    fdc_buffer text = {0};
    fdc_viewpoint view = {.disk = disk};
    fdc_error error;
    fdc_scan scan;
    fdc_buffer_printf(&text, "{\"items\":[");
    for (unsigned cylinder = 0; cylinder < disk->cylinders; cylinder++) {
        for (unsigned side = 0; side < disk->sides; side++) {
            const fdc_track *track = fdc_disk_track(disk, cylinder, side);
            store_scan_track(request->app->store, track, &scan);
            text.failed |= !fdc_viewpoint_apply(&view, track, &scan, &error);
            fdc_buffer_fill(&text, ',', cylinder || side);
            track_json_append(&text, &(fdcd_track_facts){cylinder, side, track, &scan, NULL});
        }
    }
    fdc_buffer_printf(&text, "],\"next\":null}\n");
    fdc_disk_free(disk);
    tag_version(request, &image);
    return respond_buffer(request, 200, TYPE_JSON, &text);
}

static bool get_summary(fdcd_request *request) {
    bool formats = true;
    fdcd_image image;
    fdc_disk *disk =
        query_bool(request, "formats", &formats) ? load_all_tracks(request, &image) : NULL;
    if (!disk)
        return false;
    fdc_summary summary = {0};
    fdc_error error;
    unsigned cylinder, side;
    bool damaged = store_find_loss(disk, false, &cylinder, &side);
    bool ok = (fdc_summarise(disk, &summary, &error) &&
               (!formats || damaged || fdc_summary_try_formats(disk, &summary, &error))) ||
              FAIL_CORE(&request->problem, &error);
    summary.formats_tried = formats; /* none keeps a damaged disk whole */
    fdc_disk_free(disk);
    if (ok) {
        tag_version(request, &image);
        ok = respond_json(request, 200, summary_json(&summary));
    }
    fdc_summary_free(&summary);
    return ok;
}

#define TRACK "/v1/images/{id}/tracks/{cylinder}/{side}"

const fdcd_route track_routes[] = {
    {"GET", TRACK "/sectors/{r}", get_sector, .query = "version position"},
    {"PUT", TRACK "/sectors/{r}", put_sector, .body = BODY_BYTES, .any_content = true,
     .query = "position deleted"},
    {"GET", TRACK "/raw", get_raw, .query = "version"},
    {"GET", TRACK "/cells", get_cells, .query = "version weak"},
    {"GET", TRACK, get_layout, .query = "version"},
    {"GET", "/v1/images/{id}/tracks", get_map, .query = "version lossy", .memory_mb = 8},
    {"GET", "/v1/images/{id}/summary", get_summary, .query = "version formats lossy",
     .memory_mb = 32},
    {0},
};
