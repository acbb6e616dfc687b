/* Changes to files. Each is one operation on a borrowed drive. */
#include "files.h"

#include <ctype.h>
#include <string.h>

#include "core/base/bytes.h"
#include "jobs.h"

typedef struct {
    fdcd_request *request;
    fdc_fs *fs;
    unsigned status;
    fdc_file_list files; /* that the answer shows */
    fdc_notes warnings;
    fdc_loader loader; /* zeroed unless one was written */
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
    if (!fs && error.code == FDC_NO_MEMORY)
        return NULL;
    json_t *outcome = files_change_json(fs ? fs : work->fs, &work->files, &work->warnings);
    fdc_fs_free(fs);
    return work->loader.starts_with ? join_objects(outcome, files_loader_json(&work->loader))
                                    : outcome;
}

static bool respond_outcome(const change *work, const fdcd_operation *operation, json_t *outcome) {
    const fdcd_log_entry *entry = &operation->entry;
    json_t *logged = json_pack("{sI sI sI sI}", "image", (json_int_t)entry->image, "version",
                               (json_int_t)entry->version, "operation", (json_int_t)entry->id,
                               "emulated_us", (json_int_t)entry->emulated_us);
    if (work->status == 201)
        respond_header(work->request, "Location", "/v1/images/%lld/files/@%u",
                       (long long)entry->image, work->files.index[0]);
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
    change work = {.request = request, .status = 200};
    work.fs = job_mount(operation, FDC_BOARD_KINDS, disk, &driver);
    bool ok = work.fs && apply(&work);
    json_t *outcome = ok ? outcome_json(&work, disk) : NULL;
    ok = ok && (outcome || FAIL_MEMORY(&request->problem));
    ok = operation_finish(operation, ok) && respond_outcome(&work, operation, outcome);
    json_decref(outcome);
    fdc_notes_free(&work.warnings);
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
    unsigned user = 0, header = 0, form = FDC_CONTENT_GUESS;
    if (!query_number(request, "start", UINT16_MAX, &file->start) ||
        !query_number(request, "entry", UINT16_MAX, &file->entry) ||
        !query_choice(request, "as", "auto text bytes", &form) ||
        !query_number(request, "autostart", 9999, &file->autostart) ||
        !query_number(request, "program_length", UINT16_MAX, &file->program_length) ||
        !query_array(request, &file->array_name) ||
        !query_bool(request, "replace", &file->replace) ||
        !query_unsigned(request, "user", 0, 15, &user) ||
        !query_choice(request, "header", FILE_HEADER_TYPES, &header))
        return false;
    file->form = (fdc_content_form)form;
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

static bool show(change *work, unsigned status, unsigned index) {
    work->status = status;
    work->files.count = 1;
    work->files.index[0] = index;
    return true;
}

static const fdc_buffer *content(change *work) {
    if (work->request->guessed_gzip)
        fdc_notes_add(&work->warnings, "the body was gzip, and was unpacked; with the header "
                                       "\"Content-Encoding: identity\" it is stored as it is");
    return &work->request->body;
}

static bool append(change *work) {
    static const char *const others[] = {"start", "entry",  "autostart", "program_length",
                                         "array", "header", "as",        "replace"};
    for (size_t i = 0; i < FDC_COUNT(others); i++)
        if (query_text(work->request, others[i]))
            return FAIL(&work->request->problem, PROBLEM_BAD_REQUEST,
                        "the parameter \"%s\" cannot go with append, which only adds sectors",
                        others[i]);
    const fdc_file *file = files_find(work->request, work->fs);
    const fdc_buffer *body = content(work);
    return file && show(work, 200, file->index) &&
           checked(work, fdc_fs_append(work->fs, file, body->data, body->size, &work->error));
}

static bool put(change *work) {
    bool appends = false;
    if (!query_bool(work->request, "append", &appends))
        return false;
    if (appends)
        return append(work);
    const fdc_buffer *body = content(work);
    fdc_new_file file = fdc_new_file_default();
    unsigned index;
    file.content = body->data;
    file.size = body->size;
    file.warnings = &work->warnings;
    return read_put_query(work->request, &file) && name_new_file(work, &file) &&
           checked(work, fdc_fs_put(work->fs, &file, &index, &work->error)) &&
           show(work, 201, index);
}

/* A TAP or a Hobeta file is never gzip itself, so unpacking one needs no word. */
static bool put_named(change *work) {
    const fdc_buffer *body = &work->request->body;
    bool replace = false;
    work->status = 201;
    return query_bool(work->request, "replace", &replace) &&
           checked(work, fdc_fs_put_named(work->fs, body->data, body->size, replace, &work->files,
                                          &work->warnings, &work->error));
}

static bool find_listed(change *work, const fdcd_fields *body, size_t item, unsigned *index) {
    const json_t *name = json_array_get(field_get(body, "files"), item);
    if (!json_is_string(name))
        return FAIL(body->problem, PROBLEM_BAD_REQUEST, "\"files[%zu]\" must be a file's name",
                    item);
    const fdc_file *file =
        fdc_fs_find(work->fs, json_string_value(name), json_string_length(name), 0, &work->error);
    if (file)
        *index = file->index;
    return checked(work, file);
}

static bool write_loader(change *work) {
    unsigned files[FDC_LOADER_MAX_FILES];
    fdc_loader_request wanted = {.files = files};
    int64_t address = FDC_FS_UNSET;
    size_t count;
    fdcd_fields body;
    if (!fields_of_body(&body, work->request, "files run replace") ||
        !field_require(&body, "files") ||
        !field_array(&body, "files", FDC_LOADER_MAX_FILES, &count) ||
        !field_int(&body, "run", 0, UINT16_MAX, &address) ||
        !query_bool(work->request, "replace", &wanted.replace) ||
        !field_bool(&body, "replace", &wanted.replace))
        return false;
    for (; wanted.count < count; wanted.count++)
        if (!find_listed(work, &body, wanted.count, &files[wanted.count]))
            return false;
    wanted.run = (int32_t)address;
    return checked(work, fdc_loader_write(work->fs, &wanted, &work->loader, &work->warnings,
                                          &work->error)) &&
           show(work, 201, work->loader.index);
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
    show(work, 200, file->index);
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

bool files_post_named(fdcd_request *request) {
    return run(request, "put", put_named);
}

bool files_write_loader(fdcd_request *request) {
    return run(request, "loader", write_loader);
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
