/* Import of image files. */
#include <stdio.h>

#include "common/archive.h"
#include "transfer.h"

typedef struct {
    const char *name; /* for the image; may be NULL */
    const fdc_format *format;
    fdc_notes warnings;
    char entry_name[STORE_NAME_SIZE];
} upload;

static fdc_disk *read_image(fdcd_request *request, upload *file, const fdc_buffer *bytes,
                            const char *name) {
    char bare[STORE_NAME_SIZE];
    strip_wrapper(name, bare);
    fdc_import_hints hints = {.name = bare, .format = file->format};
    fdc_error error;
    fdc_disk *disk =
        fdc_import(bytes->data, bytes->size, &hints, &file->format, &file->warnings, &error);
    if (!disk)
        problem_from_core(&request->problem, &error);
    return disk;
}

static fdc_disk *read_zip(fdcd_request *request, upload *file, const char *wanted) {
    fdcd_archive_entry entry = {0};
    fdc_disk *disk = NULL;
    if (archive_extract(request->body.data, request->body.size, wanted, &entry,
                        &request->problem)) {
        snprintf(file->entry_name, sizeof file->entry_name, "%s", entry.name);
        disk = read_image(request, file, &entry.content,
                          fdc_format_of_extension(entry.name) ? entry.name : file->name);
        if (!disk)
            problem_set(&request->problem, request->problem.kind, "the ZIP's entry %.100s: %s",
                        entry.name, request->problem.detail);
        if (!file->name && text_is_utf8(file->entry_name))
            file->name = file->entry_name;
    } else if (entry.choices.count) {
        respond_problem_member(request, "entries", notes_json(&entry.choices));
    }
    archive_entry_free(&entry);
    return disk;
}

static fdc_disk *read_upload(fdcd_request *request, upload *file) {
    const char *wanted = query_text(request, "entry");
    wanted = wanted && *wanted ? wanted : NULL;
    if (archive_is_zip(request->body.data, request->body.size))
        return read_zip(request, file, wanted);
    if (!wanted)
        return read_image(request, file, &request->body, file->name);
    problem_set(&request->problem, PROBLEM_BAD_REQUEST,
                "\"entry\" is given, but the body is no ZIP");
    return NULL;
}

static bool import_image(fdcd_request *request) {
    upload file = {.name = query_text(request, "name")};
    if (!api_check_name(request, file.name) || !query_format(request, false, &file.format))
        return false;
    fdcd_operation *operation = api_operation(request, "import", NULL);
    fdc_disk *disk = operation ? read_upload(request, &file) : NULL;
    bool ok = disk && operation_create(operation, disk, file.name, file.format->name);
    /* Whatever can fail comes before the commit. */
    json_t *extra = ok ? json_pack("{so}", "warnings", notes_json(&file.warnings)) : NULL;
    ok = operation_finish(operation, ok && (extra || FAIL_MEMORY(&request->problem))) &&
         api_respond_image(request, 201, &operation->image, json_incref(extra));
    json_decref(extra);
    fdc_notes_free(&file.warnings);
    operation_free(operation);
    return ok;
}

const fdcd_route import_routes[] = {
    {"POST", "/v1/images/import", import_image, BODY_BYTES, .query = "name format entry",
     .memory_mb = 16},
    {0},
};
