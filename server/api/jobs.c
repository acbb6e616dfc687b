/* POST /v1/jobs: the types of job. Their stored state is served by job_state.c. */
#include "jobs.h"

#include <stdio.h>
#include <string.h>

#include "core/driver/drive_choice.h"

#define JOB_TYPES "format read write verify copy compact"

static bool (*const job_handlers[])(fdcd_request *, const fdcd_fields *, fdcd_job_target) = {
    post_format_job, post_read_job, post_write_job,
    post_verify_job, post_copy_job, post_compact_job};

bool job_start_units(fdcd_operation *operation, fdc_board_model model, const fdc_unit *units,
                     unsigned unit_count, fdc_driver *driver) {
    fdc_host *host = operation_borrow(operation, model, units, unit_count);
    fdc_error error;
    return host &&
           (fdc_driver_start(driver, host, &error) || FAIL_CORE(operation->problem, &error));
}

bool job_start(fdcd_operation *operation, fdc_board_kind board, fdc_disk *disk,
               fdc_driver *driver) {
    fdc_error error;
    if (!disk)
        return false;
    if (board == FDC_BOARD_KINDS && !fdc_choose_board(disk, false, &board, &error))
        return FAIL_CORE(operation->problem, &error);
    fdc_unit unit = fdc_choose_unit(disk);
    return job_start_units(operation, fdc_choose_model(board, disk), &unit, 1, driver);
}

fdc_fs *job_mount(fdcd_operation *operation, fdc_board_kind board, fdc_disk *disk,
                  fdc_driver *driver) {
    fdc_error error;
    if (!job_start(operation, board, disk, driver))
        return NULL;
    fdc_fs *fs = fdc_fs_mount(driver, &error);
    if (!fs)
        problem_from_core(operation->problem, &error);
    return fs;
}

bool job_result(fdcd_operation *operation, json_t **result, json_t *value) {
    *result = value;
    return value || FAIL_MEMORY(operation->problem);
}

bool job_image_name(fdcd_request *request, const fdcd_fields *body, char name[STORE_NAME_SIZE]) {
    const char *text = NULL;
    if (!field_text(body, "name", STORE_NAME_SIZE - 1, &text))
        return false;
    if (!text)
        return true;
    if (field_get(body, "image"))
        return FAIL_FIELD(body, "name", "is for a new image, so it cannot go with \"image\"");
    snprintf(name, STORE_NAME_SIZE, "%s", text);
    return api_check_name(request, text);
}

bool field_disk_name(const fdcd_fields *fields, const char *name, uint8_t *bytes, size_t capacity,
                     size_t *size) {
    char hex_name[32];
    const char *text = NULL;
    snprintf(hex_name, sizeof hex_name, "%s_hex", name);
    if (!field_text(fields, name, STORE_NAME_SIZE, &text))
        return false;
    if (text && field_get(fields, hex_name))
        return FAIL_FIELD(fields, name, "cannot go with \"%s\"", hex_name);
    if (text && !fdc_name_from_text(text, strlen(text), bytes, capacity, size))
        return FAIL_FIELD(fields, name, "has a character that is not in code page 866");
    if (text && *size > capacity)
        return FAIL_FIELD(fields, name, "has %zu characters, and at most %zu fit", *size, capacity);
    fdc_buffer raw = {0};
    bool ok = field_hex(fields, hex_name, capacity, &raw);
    if (ok && field_get(fields, hex_name))
        *size = raw.size;
    if (ok && raw.size)
        memcpy(bytes, raw.data, raw.size);
    fdc_buffer_free(&raw);
    return ok;
}

static bool post_job(fdcd_request *request) {
    fdcd_fields body;
    fdcd_job_target target = {0};
    unsigned type = 0, board = FDC_BOARD_KINDS;
    if (!fields_of_body(&body, request, NULL) || !field_require(&body, "type") ||
        !field_choice(&body, "type", JOB_TYPES, &type) ||
        !field_id(&body, "image", &target.image) ||
        !field_choice(&body, "board", "beta128 plus3", &board))
        return false;
    target.board = (fdc_board_kind)board;
    return job_handlers[type](request, &body, target);
}

const fdcd_route job_routes[] = {
    {"POST", "/v1/jobs", post_job, .body = BODY_JSON, .own_key = true},
    {0},
};
