/* Import and export of image files, and the list of formats. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "api.h"
#include "core/formats/formats.h"
#include "server/archive/archive.h"

static json_t *notes_json(const fdc_notes *notes) {
    json_t *items = json_array();
    for (const char *note = NULL; (note = fdc_notes_next(notes, note));)
        api_append(&items, text_json(note));
    if (notes->omitted)
        api_append(&items, json_sprintf("and %u more", notes->omitted));
    return items;
}

/* Reads `?format=`, which an export needs, and an import may leave empty. */
static bool query_format(fdcd_request *request, bool export, const fdc_format **format) {
    const char *name = query_text(request, "format");
    name = name ? name : "";
    *format = fdc_format_named(name);
    if (export ? *format && (*format)->write : *format || !*name)
        return true;
    fdc_notes names = {0};
    for (unsigned i = 0; fdc_format_at(i); i++)
        if (!export || fdc_format_at(i)->write)
            fdc_notes_add(&names, "%s", fdc_format_at(i)->name);
    char list[TEXT_LIST_SIZE];
    fdc_notes_join(&names, ", ", list, sizeof list);
    fdc_notes_free(&names);
    return FAIL(&request->problem, PROBLEM_BAD_REQUEST,
                "\"format\" is \"%.40s\", but an %s takes one of: %s", name,
                export ? "export" : "import", list);
}

/* Copies a file's name without the extension of a wrapper around the image. */
static void strip_wrapper(const char *name, char bare[STORE_NAME_SIZE]) {
    snprintf(bare, STORE_NAME_SIZE, "%s", name ? name : "");
    char *dot = strrchr(bare, '.');
    if (dot && (strcasecmp(dot, ".gz") == 0 || strcasecmp(dot, ".zip") == 0))
        *dot = '\0';
}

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

static void name_download(fdcd_request *request, const fdcd_image *image,
                          const fdc_format *format) {
    char stem[STORE_NAME_SIZE], name[STORE_NAME_SIZE + 16];
    strip_wrapper(image->name, stem);
    if (fdc_format_of_extension(stem))
        *strrchr(stem, '.') = '\0';
    if (!*stem)
        snprintf(stem, sizeof stem, "image-%" PRId64, image->id);
    snprintf(name, sizeof name, "%s.%s", stem, format->extensions[0]);
    respond_filename(request, name);
}

static bool export_image(fdcd_request *request) {
    const fdc_format *format;
    fdc_export_options options = {0};
    bool check = false;
    fdcd_image image;
    if (!query_format(request, true, &format) ||
        !query_unsigned(request, "cylinders", 1, FDC_MAX_CYLINDERS, &options.cylinders) ||
        !query_unsigned(request, "sides", 1, FDC_MAX_SIDES, &options.sides) ||
        !query_bool(request, "lossy", &options.lossy) || !query_bool(request, "check", &check))
        return false;
    fdc_disk *disk = api_load_disk(request, &image);
    if (!disk)
        return false;
    options.lossy |= check;
    fdc_buffer file = {0};
    fdc_notes losses = {0};
    fdc_error error;
    bool ok = fdc_export(disk, format, &options, &file, &losses, &error);
    fdc_disk_free(disk);
    if (!ok) {
        problem_from_core(&request->problem, &error);
        if (error.code == FDC_LOSSY)
            respond_problem_member(request, "losses", notes_json(&losses));
    } else if (check) {
        ok = respond_json(request, 200, json_pack("{so}", "losses", notes_json(&losses)));
    } else {
        name_download(request, &image, format);
        ok = respond_buffer(request, 200, TYPE_BYTES, &file);
    }
    fdc_buffer_free(&file);
    fdc_notes_free(&losses);
    return ok;
}

static json_t *format_json(const fdc_format *format) {
    json_t *extensions = json_array();
    for (const char *const *extension = format->extensions; *extension; extension++)
        if (!strchr(*extension, '?'))
            api_append(&extensions, json_string(*extension));
    return json_pack("{ss ss so sb sb}", "name", format->name, "title", format->title, "extensions",
                     extensions, "reads", format->read != NULL, "writes", format->write != NULL);
}

static bool list_formats(fdcd_request *request) {
    json_t *items = json_array();
    for (unsigned i = 0; fdc_format_at(i); i++)
        api_append(&items, format_json(fdc_format_at(i)));
    return api_respond_list(request, items, 0);
}

const fdcd_route transfer_routes[] = {
    {"POST", "/v1/images/import", import_image, BODY_BYTES, .query = "name format entry",
     .memory_mb = 16},
    {"GET", "/v1/images/{id}/export", export_image,
     .query = "format cylinders sides lossy check version", .memory_mb = 32},
    {"GET", "/v1/formats", list_formats, .query = NULL},
    {0},
};
