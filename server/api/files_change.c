/* Changes to files. Each is one operation on a borrowed drive. */
#include "files.h"

#include <ctype.h>
#include <string.h>

#include "jobs.h"

typedef struct {
    fdcd_request *request;
    fdc_fs *fs;
    unsigned status;
    int file; /* the index of the file that the answer shows, or -1 */
    fdc_error error;
} change;

/* `ok` is what the core has just returned. */
static bool checked(change *work, bool ok) {
    return ok || FAIL_CORE(&work->request->problem, &work->error);
}

/* Reads the disk as it now is, so that the log holds only what the change itself did. */
static json_t *outcome_json(const change *work, const fdc_disk *disk) {
    fdc_error error;
    fdc_fs *fs = fdc_fs_view(disk, &error);
    json_t *outcome = files_disk_json(fs ? fs : work->fs);
    const fdc_catalogue *catalogue = fs ? fdc_fs_catalogue(fs) : NULL;
    for (unsigned i = 0; catalogue && i < catalogue->count; i++)
        if ((int)catalogue->files[i].index == work->file)
            outcome = join_objects(outcome, files_item_json(fs, &catalogue->files[i]));
    fdc_fs_free(fs);
    return outcome;
}

static bool respond_outcome(const change *work, const fdcd_operation *operation, json_t *outcome) {
    const fdcd_log_entry *entry = &operation->entry;
    json_t *logged = json_pack("{sI sI sI sI}", "image", (json_int_t)entry->image, "version",
                               (json_int_t)entry->version, "operation", (json_int_t)entry->id,
                               "emulated_us", (json_int_t)entry->emulated_us);
    if (work->status == 201)
        respond_header(work->request, "Location", "/v1/images/%lld/files/@%d",
                       (long long)entry->image, work->file);
    return respond_json(work->request, work->status, join_objects(json_incref(outcome), logged));
}

static bool run(fdcd_request *request, const char *action, bool (*apply)(change *)) {
    int64_t id;
    if (!request_path_id(request, "id", &id))
        return false;
    fdcd_operation *operation = api_operation(request, "file", action);
    if (!operation)
        return false;
    fdc_disk *disk = operation_write(operation, id);
    fdc_driver driver;
    change work = {.request = request, .status = 200, .file = -1};
    work.fs = job_mount(operation, FDC_BOARD_KINDS, disk, &driver);
    bool ok = work.fs && apply(&work);
    json_t *outcome = ok ? outcome_json(&work, disk) : NULL;
    ok = ok && (outcome || FAIL_MEMORY(&request->problem));
    ok = operation_finish(operation, ok) && respond_outcome(&work, operation, outcome);
    json_decref(outcome);
    fdc_fs_free(work.fs);
    operation_free(operation);
    return ok;
}

static bool query_number(fdcd_request *request, const char *name, int64_t max, int32_t *value) {
    int64_t wide = *value;
    bool ok = query_int(request, name, 0, max, &wide);
    *value = (int32_t)wide;
    return ok;
}

/* "a" or "a$", which BASIC keeps as the letter's low bits under 100 or 110. */
static bool query_array(fdcd_request *request, uint8_t *array_name) {
    const char *text = query_text(request, "array");
    if (!text)
        return true;
    if (!isalpha((unsigned char)text[0]) || (text[1] && strcmp(text + 1, "$") != 0))
        return FAIL(&request->problem, PROBLEM_BAD_REQUEST,
                    "the parameter \"array\" must be a letter, or a letter and $");
    *array_name = (uint8_t)((text[1] ? 0xC0 : 0x80) | (text[0] & 0x1F));
    return true;
}

static bool read_put_query(fdcd_request *request, fdc_new_file *file) {
    unsigned user = 0, header = 0;
    if (!query_number(request, "start", UINT16_MAX, &file->start) ||
        !query_number(request, "autostart", 9999, &file->autostart) ||
        !query_number(request, "program_length", UINT16_MAX, &file->program_length) ||
        !query_array(request, &file->array_name) ||
        !query_bool(request, "replace", &file->replace) ||
        !query_unsigned(request, "user", 0, 15, &user) ||
        !query_choice(request, "header", FILE_HEADER_TYPES, &header))
        return false;
    file->name.user = (uint8_t)user;
    if (query_text(request, "header"))
        file->header = (int)header;
    return true;
}

/* An entry that is named by its index is replaced, alone, by a file of its name. */
static bool name_new_file(change *work, fdc_new_file *file) {
    size_t length;
    const char *text = request_path(work->request, "name", &length);
    if (!files_named_by_index(work->request, work->fs))
        return checked(work, fdc_fs_parse_name(work->fs, text, length, &file->name, &work->error));
    file->only = files_find(work->request, work->fs);
    if (file->only)
        file->name = file->only->name;
    return file->only;
}

static bool created(change *work, unsigned index) {
    work->status = 201;
    work->file = (int)index;
    return true;
}

static bool put(change *work) {
    fdc_new_file file = fdc_new_file_default();
    unsigned index;
    file.content = work->request->body.data;
    file.size = work->request->body.size;
    return read_put_query(work->request, &file) && name_new_file(work, &file) &&
           checked(work, fdc_fs_put(work->fs, &file, &index, &work->error)) && created(work, index);
}

static bool put_hobeta(change *work) {
    const fdc_buffer *body = &work->request->body;
    bool replace = false;
    unsigned index;
    return query_bool(work->request, "replace", &replace) &&
           checked(work, fdc_fs_put_hobeta(work->fs, body->data, body->size, replace, &index,
                                           &work->error)) &&
           created(work, index);
}

static bool erase(change *work) {
    const fdc_file *file = files_find(work->request, work->fs);
    return file && checked(work, fdc_fs_erase(work->fs, file,
                                              !files_named_by_index(work->request, work->fs),
                                              &work->error));
}

static bool field_padded(const fdcd_fields *body, const char *name, uint8_t *bytes,
                         size_t capacity) {
    size_t size = capacity;
    if (!field_disk_name(body, name, bytes, capacity, &size))
        return false;
    memset(bytes + size, ' ', capacity - size);
    return true;
}

static bool rename_file(change *work) {
    const fdc_file *file = files_find(work->request, work->fs);
    fdcd_fields body;
    if (!file || !fields_of_body(&body, work->request,
                                 "name name_hex type type_hex read_only system archive"))
        return false;
    fdc_file changed = *file;
    work->file = (int)file->index;
    return field_padded(&body, "name", changed.name.name, sizeof changed.name.name) &&
           field_padded(&body, "type", changed.name.type, sizeof changed.name.type) &&
           field_bool(&body, "read_only", &changed.read_only) &&
           field_bool(&body, "system", &changed.system) &&
           field_bool(&body, "archive", &changed.archive) &&
           checked(work, fdc_fs_change(work->fs, file, &changed, &work->error));
}

static bool relabel(change *work) {
    uint8_t label[FDC_FS_MAX_LABEL];
    size_t size = 0;
    fdcd_fields body;
    return fields_of_body(&body, work->request, "label label_hex") &&
           (field_get(&body, "label_hex") || field_require(&body, "label")) &&
           field_disk_name(&body, "label", label, sizeof label, &size) &&
           checked(work, fdc_fs_set_label(work->fs, label, size, &work->error));
}

bool files_put(fdcd_request *request) {
    return run(request, "put", put);
}

bool files_post_hobeta(fdcd_request *request) {
    return run(request, "put", put_hobeta);
}

bool files_erase(fdcd_request *request) {
    return run(request, "erase", erase);
}

bool files_rename(fdcd_request *request) {
    return run(request, "rename", rename_file);
}

bool files_relabel(fdcd_request *request) {
    return run(request, "label", relabel);
}
