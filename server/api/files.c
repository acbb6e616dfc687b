/* The files on a disk, as they are seen without a drive. */
#include "files.h"

#include <stdio.h>
#include <string.h>

#include "core/base/bytes.h"
#include "jobs.h"

enum {
    WHOLE_CATALOGUE = 512
};

static bool query_user(fdcd_request *request, unsigned *user) {
    return query_unsigned(request, "user", 0, 15, user);
}

const fdc_file *files_find(fdcd_request *request, const fdc_fs *fs) {
    size_t length;
    const char *text = request_path(request, "name", &length);
    unsigned user = 0;
    fdc_error error;
    if (!query_user(request, &user))
        return NULL;
    const fdc_file *file = fdc_fs_find(fs, text, length, user, &error);
    if (!file)
        problem_from_core(&request->problem, &error);
    return file;
}

bool files_named_by_index(fdcd_request *request, const fdc_fs *fs) {
    size_t length;
    unsigned user = 0, index;
    const char *text = request_path(request, "name", &length);
    return query_user(request, &user) && fdc_fs_parse_index(fs, text, length, user, &index);
}

/* A disk without a file system is an ordinary thing to look at, and lists as such. */
static bool respond_listing(fdcd_request *request, fdc_fs *fs) {
    fdcd_page page;
    return api_page(request, WHOLE_CATALOGUE, WHOLE_CATALOGUE, &page) &&
           respond_json(request, 200,
                        files_listing_json(fs, (unsigned)FDC_MIN(page.after, UINT32_MAX),
                                           (unsigned)page.limit));
}

static bool respond_map(fdcd_request *request, const fdc_fs *fs, const fdc_file *file) {
    json_t *items = json_array();
    bool one_part = files_named_by_index(request, fs);
    fdc_place place;
    for (; file; file = one_part ? NULL : fdc_fs_next_part(fs, file))
        for (unsigned i = 0; i < file->sectors; i++)
            if (fdc_fs_locate(fs, file, i, &place))
                append_item(&items, json_pack("{si si si}", "cylinder", place.cylinder, "side",
                                              place.side, "sector", place.sector));
    return api_respond_list(request, items, 0);
}

static bool respond_bytes(fdcd_request *request, fdc_fs *fs, const fdc_file *file,
                          fdc_read_form form) {
    fdc_buffer bytes = {0};
    fdc_error error;
    bool one_part = files_named_by_index(request, fs);
    if (!(one_part ? fdc_fs_read_part : fdc_fs_read)(fs, file, form, &bytes, &error)) {
        fdc_buffer_free(&bytes);
        return FAIL_CORE(&request->problem, &error);
    }
    if (form == FDC_READ_TEXT)
        return respond_buffer(request, 200, TYPE_TEXT, &bytes);
    char name[2 * sizeof(fdc_name_text) + 1];
    snprintf(name, sizeof name, "%s.$%s", fdc_fs_stem_text(&file->name).text,
             fdc_fs_type_text(fs, &file->name).text);
    fdc_path_text path = fdc_fs_path_text(fs, file);
    const char *slash = file->long_name ? strrchr(path.text, '/') : NULL;
    respond_filename(request, form == FDC_READ_HOBETA ? name : slash ? slash + 1 : path.text);
    return respond_buffer(request, 200, TYPE_BYTES, &bytes);
}

static bool respond_one(fdcd_request *request, fdc_fs *fs) {
    const fdc_read_form forms[] = {FDC_READ_CONTENT, FDC_READ_RAW, FDC_READ_SECTORS,
                                   FDC_READ_HOBETA, FDC_READ_TEXT};
    unsigned choice = 0;
    if (!query_choice(request, "as", "content raw sectors hobeta text map", &choice))
        return false;
    const fdc_file *file = files_find(request, fs);
    return file && (choice < FDC_COUNT(forms) ? respond_bytes(request, fs, file, forms[choice])
                                              : respond_map(request, fs, file));
}

static bool view(fdcd_request *request, bool (*respond)(fdcd_request *, fdc_fs *)) {
    fdcd_image image;
    fdc_error error;
    fdc_disk *disk = api_begin_view(request, &image);
    if (!disk)
        return false;
    fdc_fs *fs = fdc_fs_view(disk, &error);
    bool ok = fs || (respond == respond_listing && error.code == FDC_NO_FILESYSTEM)
                  ? respond(request, fs)
                  : FAIL_CORE(&request->problem, &error);
    fdc_fs_free(fs);
    return api_end_view(request, disk, &image, ok);
}

static bool list_files(fdcd_request *request) {
    return view(request, respond_listing);
}

static bool get_file(fdcd_request *request) {
    return view(request, respond_one);
}

#define FILES "/v1/images/{id}/files"

const fdcd_route file_routes[] = {
    {"GET", FILES, list_files, .query = "version limit after", .memory_mb = 4},
    {"POST", FILES, files_post_named, .body = BODY_BYTES, .query = "replace"},
    {"PATCH", FILES, files_relabel, .body = BODY_JSON},
    {"GET", FILES "/{name*}", get_file, .query = "version as user", .memory_mb = 12},
    {"PUT", FILES "/{name*}", files_put, .body = BODY_BYTES,
     .query = "start entry autostart program_length array header as append replace user",
     .any_content = true},
    {"PATCH", FILES "/{name*}", files_rename, .body = BODY_JSON, .query = "user"},
    {"DELETE", FILES "/{name*}", files_erase, .query = "user"},
    {"POST", "/v1/images/{id}/loader", files_write_loader, .body = BODY_JSON, .query = "replace"},
    {0},
};
