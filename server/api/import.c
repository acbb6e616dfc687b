/* Import of image files. */
#include "transfer.h"

static bool read_upload(fdcd_request *request, const fdcd_image_hints *hints,
                        fdcd_image_file *file) {
    if (image_file_read(request->body.data, request->body.size, hints, file, &request->problem))
        return true;
    if (file->choices.count)
        respond_problem_member(request, "entries", notes_json(&file->choices));
    return false;
}

static bool create_image(fdcd_operation *operation, fdcd_image_file *file, const char *name) {
    fdc_disk *disk = file->disk;
    file->disk = NULL;
    if (!name && *file->entry && text_is_utf8(file->entry))
        name = file->entry;
    return operation_create(operation, disk, name, file->format->name);
}

static bool import_image(fdcd_request *request) {
    const char *entry = query_text(request, "entry");
    fdcd_image_hints hints = {.name = query_text(request, "name"),
                              .entry = entry && *entry ? entry : NULL};
    if (!api_check_name(request, hints.name) || !query_format(request, false, &hints.format))
        return false;
    fdcd_operation *operation = api_operation(request, "import", NULL);
    fdcd_image_file file = {0};
    bool ok = operation && read_upload(request, &hints, &file) &&
              create_image(operation, &file, hints.name);
    /* Whatever can fail comes before the commit. */
    json_t *extra = ok ? json_pack("{so}", "warnings", notes_json(&file.warnings)) : NULL;
    ok = operation_finish(operation, ok && (extra || FAIL_MEMORY(&request->problem))) &&
         api_respond_image(request, 201, &operation->image, json_incref(extra));
    json_decref(extra);
    image_file_free(&file);
    operation_free(operation);
    return ok;
}

const fdcd_route import_routes[] = {
    {"POST", "/v1/images/import", import_image, BODY_BYTES, .query = "name format entry",
     .memory_mb = 16},
    {0},
};
