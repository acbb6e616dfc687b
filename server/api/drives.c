/* Leased drives. */
#include "drives.h"

#include "common/replay_setup.h"

#define UNIT_FIELDS "image cylinders sides write_protected faults seed"

static bool read_model(const fdcd_fields *body, fdc_board_model *model) {
    unsigned board = FDC_BOARD_BETA128;
    const char *chip = NULL;
    if (!field_choice(body, "board", BOARD_NAMES, &board) || !field_text(body, "chip", 40, &chip))
        return false;
    *model = fdc_board_default(board);
    unsigned usual_mhz = model->mhz;
    if (chip && !(fdc_chip_named(chip, &model->chip) && fdc_board_model_valid(*model)))
        return FAIL_FIELD(body, "chip", "must be %s on the board %s, not \"%s\"",
                          board == FDC_BOARD_BETA128 ? "wd1793, wd1791, wd1795, wd1797 or vg93"
                                                     : "upd765a or i82077",
                          fdc_board_describe(board)->name, chip);
    return field_unsigned(body, "clock_mhz", usual_mhz, 2 * usual_mhz, &model->mhz) &&
           (fdc_board_model_valid(*model) ||
            FAIL_FIELD(body, "clock_mhz", "must be %u or %u", usual_mhz, 2 * usual_mhz));
}

/* A field that is absent leaves its part of the unit as it is. */
static bool read_unit(const fdcd_fields *fields, int64_t *image, fdc_unit *unit) {
    int64_t seed = (int64_t)unit->seed;
    if (json_object_get(fields->object, "image")) {
        *image = 0;
        unit->write_protected = false;
    }
    if (!field_id(fields, "image", image) ||
        !field_unsigned(fields, "cylinders", 40, 80, &unit->cylinders) ||
        !field_unsigned(fields, "sides", 1, 2, &unit->sides) ||
        !field_bool(fields, "write_protected", &unit->write_protected) ||
        !field_int(fields, "seed", 0, UINT32_MAX, &seed) ||
        !drive_read_faults(fields, &unit->faults))
        return false;
    unit->seed = (uint64_t)seed;
    return unit->cylinders == 40 || unit->cylinders == 80 ||
           FAIL_FIELD(fields, "cylinders", "must be 40 or 80; the head goes a little further");
}

static bool read_new_unit(fdcd_request *request, const fdcd_fields *body, size_t index,
                          fdc_board_kind board, int64_t *id, fdc_unit *unit) {
    fdcd_fields fields;
    fdcd_image image = {0};
    if (!fields_of_item(&fields, body, "units", index, UNIT_FIELDS) ||
        !field_id(&fields, "image", id) ||
        (*id && !store_image(request->app->store, *id, &image, &request->problem)))
        return false;
    usual_drive_shape(board, image.cylinders, image.sides, unit);
    return read_unit(&fields, id, unit);
}

static bool respond_drive(fdcd_request *request, unsigned status, int64_t id) {
    fdcd_lease_view view;
    return lease_look(request->app->pool, id, &view, &request->problem) &&
           respond_json(request, status, drive_json(&view));
}

static bool post_drive(fdcd_request *request) {
    fdcd_pool *pool = request->app->pool;
    fdcd_fields body;
    fdc_board_model model;
    fdc_unit units[FDC_MAX_UNITS] = {0};
    int64_t images[FDC_MAX_UNITS] = {0};
    size_t count = 0;
    bool ok = fields_of_body(&body, request, "board chip clock_mhz units") &&
              read_model(&body, &model) &&
              field_array(&body, "units", fdc_board_describe(model.kind)->units, &count);
    for (size_t i = 0; ok && i < count; i++)
        ok = read_new_unit(request, &body, i, model.kind, &images[i], &units[i]);
    fdcd_lease *lease = ok ? lease_create(pool, model, &request->problem) : NULL;
    if (!lease)
        return false;
    for (unsigned i = 0; i < count; i++) {
        if (!lease_connect(pool, lease, i, images[i], &units[i], &request->problem)) {
            lease_end(pool, lease);
            return false;
        }
    }
    int64_t id = lease->id;
    lease_release(pool, lease);
    respond_header(request, "Location", "/v1/drives/%lld", (long long)id);
    return respond_drive(request, 201, id);
}

static bool list_drives(fdcd_request *request) {
    fdcd_page page;
    if (!api_page(request, API_DEFAULT_PAGE, API_LARGEST_PAGE, &page))
        return false;
    json_t *items = json_array();
    fdcd_lease_view view;
    int64_t last = page.after;
    unsigned count = 0;
    bool more;
    while ((more = lease_look_after(request->app->pool, last, &view)) && count++ < page.limit) {
        append_item(&items, drive_json(&view));
        last = view.lease.id;
    }
    return api_respond_list(request, items, more ? last : 0);
}

static bool get_drive(fdcd_request *request) {
    int64_t id;
    return request_path_id(request, "id", &id) && respond_drive(request, 200, id);
}

fdcd_lease *drive_of_path(fdcd_request *request) {
    int64_t id;
    return request_path_id(request, "id", &id)
               ? lease_acquire(request->app->pool, id, &request->problem)
               : NULL;
}

static bool delete_drive(fdcd_request *request) {
    fdcd_lease *lease = drive_of_path(request);
    if (!lease)
        return false;
    lease_end(request->app->pool, lease);
    return respond_empty(request, 204);
}

static bool change_unit(fdcd_request *request, fdcd_lease *lease) {
    const fdc_board_info *board = fdc_board_describe(lease->board.model.kind);
    fdcd_fields body;
    int64_t index;
    if (!request_path_id(request, "unit", &index) || !fields_of_body(&body, request, UNIT_FIELDS))
        return false;
    if (index >= board->units)
        return FAIL(&request->problem, PROBLEM_NOT_FOUND,
                    "there is no unit %lld: the board %s has units 0 to %u", (long long)index,
                    board->name, board->units - 1);
    fdc_unit unit = lease->board.cable.drives[index].unit;
    int64_t image = lease->images[index];
    return read_unit(&body, &image, &unit) &&
           lease_connect(request->app->pool, lease, (unsigned)index, image, &unit,
                         &request->problem);
}

static bool put_unit(fdcd_request *request) {
    fdcd_lease *lease = drive_of_path(request);
    if (!lease)
        return false;
    int64_t id = lease->id;
    bool ok = change_unit(request, lease);
    lease_release(request->app->pool, lease);
    return ok && respond_drive(request, 200, id);
}

#define REPLAY_QUERY "mode commit board clock ignore signals"

const fdcd_route drive_routes[] = {
    {"POST", "/v1/drives", post_drive, BODY_JSON, .query = ""},
    {"GET", "/v1/drives", list_drives, .query = "limit after"},
    {"GET", "/v1/drives/{id}", get_drive, .query = ""},
    {"DELETE", "/v1/drives/{id}", delete_drive, .query = ""},
    {"PUT", "/v1/drives/{id}/units/{unit}", put_unit, BODY_JSON, .query = ""},
    {"POST", "/v1/drives/{id}/script", post_script, BODY_JSON, .query = "", .memory_mb = 24},
    {"POST", "/v1/drives/{id}/replay", post_drive_replay, BODY_STREAM,
     .query = REPLAY_QUERY " power_on", .memory_mb = 24},
    {"POST", "/v1/images/{id}/replay", post_image_replay, BODY_STREAM,
     .query = REPLAY_QUERY " chip clock_mhz drive_cylinders drive_sides write_protected version",
     .memory_mb = 24},
    {0},
};
