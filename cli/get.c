#include <limits.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "change.h"
#include "folder.h"

static const cli_flag as_flag = {"as", "FORM", "content, raw, sectors, hobeta, or text for BASIC"},
                      all_flag = {"all", NULL, "every file, into the folder given after IMAGE"};

typedef struct {
    cli_call *call;
    fdc_fs *fs;
    fdc_read_form form;
    path_list written;
    json_t *items;
    unsigned failed;
    fdcd_problem_kind failure; /* the last */
} fetch;

static bool was_written(const fetch *work, const char *path) {
    for (unsigned i = 0; i < work->written.count; i++)
        if (strcasecmp(work->written.paths[i], path) == 0)
            return true;
    return false;
}

/* A name is one step below the folder, whatever it says: neither hidden, nor like a flag, nor a
 * namesake's. */
static void name_in_folder(const fetch *work, const char *folder, const fdc_file *file,
                           char path[PATH_MAX]) {
    fdc_path_text name = fdc_fs_path_text(work->fs, file);
    const fdc_long_name *parent = file->long_name ? file->long_name->folder : NULL;
    if (work->form == FDC_READ_HOBETA && !file->long_name)
        snprintf(name.text, sizeof name.text, "%s.$%s", fdc_fs_stem_text(&file->name).text,
                 fdc_fs_type_text(work->fs, &file->name).text);
    char *own = name.text + (parent ? strlen(parent->path) + 1 : 0);
    for (char *at = own; *at; at++)
        if (strchr(at == own ? "/\\.-" : "/\\", *at) || (unsigned char)*at < ' ')
            *at = '_';
    const char *slash = has_suffix(folder, "/") ? "" : "/";
    int length = snprintf(path, PATH_MAX, "%.2800s%s%s", folder, slash, *own ? own : "_");
    for (unsigned index = file->index; was_written(work, path); index++)
        snprintf(path + length, PATH_MAX - (size_t)length, "~%u", index);
}

static bool deliver(fetch *work, const fdc_file *file, const fdc_buffer *bytes, const char *out) {
    cli_call *call = work->call;
    char inside[PATH_MAX];
    bool into_folder = out && is_folder(out);
    if (!out && isatty(STDOUT_FILENO) && !is_plain_text(bytes->data, bytes->size)) {
        call->advice = "Name a file to write, give --as text for BASIC, or - to print it anyway.";
        return FAIL(&call->problem, PROBLEM_BAD_REQUEST, "the file is no text for a terminal");
    }
    if (into_folder)
        name_in_folder(work, out, file, inside);
    const char *path = into_folder ? inside : out ? out : "-";
    if (host_file_same(path, call->operands[0]))
        return FAIL(&call->problem, PROBLEM_BAD_REQUEST, "%s is the image itself", path);
    if (!host_file_save(path, bytes->data, bytes->size, into_folder ? SAVE_OWN_NAME : 0,
                        &call->problem))
        return false;
    if (call->json)
        append_item(&work->items, join_objects(files_item_json(work->fs, file),
                                               json_pack("{so}", "file", text_json(path))));
    else if (into_folder)
        say_line(stdout, STYLE_PLAIN, "%s", path);
    return path_list_add(&work->written, NULL, path, &call->problem);
}

static bool fetch_file(fetch *work, const fdc_file *file, bool one_part, const char *out) {
    fdc_buffer bytes = {0};
    fdc_error error;
    bool ok =
        ((one_part ? fdc_fs_read_part : fdc_fs_read)(work->fs, file, work->form, &bytes, &error) ||
         FAIL_CORE(&work->call->problem, &error)) &&
        deliver(work, file, &bytes, out);
    fdc_buffer_free(&bytes);
    return ok;
}

static void fetch_folder(fetch *work, const fdc_long_name *from, const char *to);

/* A link in its place could lead out of the user's folder. What could be listed is fetched. */
static bool enter_folder(fetch *work, const fdc_file *folder, const char *parent) {
    fdcd_problem *problem = &work->call->problem;
    char path[PATH_MAX];
    struct stat status;
    name_in_folder(work, parent, folder, path);
    if (!(lstat(path, &status) == 0 && S_ISDIR(status.st_mode)) && mkdir(path, 0777) != 0)
        return FAIL_FILE(problem, "make the folder", path);
    if (!path_list_add(&work->written, NULL, path, problem))
        return false;
    fetch_folder(work, folder->long_name, path);
    return !folder->fault || FAIL(problem, PROBLEM_BAD_CATALOGUE, "%s", folder->fault);
}

/* `from` is NULL for the root. One file that cannot be read does not cost the others. */
static void fetch_folder(fetch *work, const fdc_long_name *from, const char *to) {
    const fdc_catalogue *catalogue = fdc_fs_catalogue(work->fs);
    bool one_part = work->form == FDC_READ_HOBETA;
    for (unsigned i = 0; i < catalogue->count; i++) {
        const fdc_file *file = &catalogue->files[i];
        if (file->deleted || (file->long_name && file->long_name->folder != from) ||
            (!one_part && fdc_fs_first_part(work->fs, file) != file) ||
            (file->folder ? enter_folder(work, file, to) : fetch_file(work, file, one_part, to)))
            continue;
        say_line(stderr, STYLE_PLAIN, "fdc: %s: %s", fdc_fs_path_text(work->fs, file).text,
                 work->call->problem.detail);
        work->failure = work->call->problem.kind;
        work->failed++;
    }
}

static bool fetch_all(fetch *work, const char *folder) {
    fdcd_problem *problem = &work->call->problem;
    if (!is_folder(folder) && mkdir(folder, 0777) != 0)
        return FAIL_FILE(problem, "make the folder", folder);
    fetch_folder(work, NULL, folder);
    if (work->failed)
        work->call->members = json_pack("{sO}", "items", work->items);
    return !work->failed || FAIL(problem, work->failure, "%u file%s could not be fetched",
                                 work->failed, plural(work->failed));
}

static bool fetch_asked(fetch *work, bool all, const char *out) {
    cli_call *call = work->call;
    bool by_index;
    if (all)
        return fetch_all(work, out ? out : ".") &&
               (!call->json ||
                print_json(call, json_pack("{sO sn}", "items", work->items, "next")));
    const fdc_file *file = find_file(call, work->fs, call->operands[1], &by_index);
    return file && fetch_file(work, file, by_index, out) &&
           (!call->json || print_json(call, json_incref(json_array_get(work->items, 0))));
}

static bool run(cli_call *call) {
    static const fdc_read_form forms[] = {FDC_READ_CONTENT, FDC_READ_RAW, FDC_READ_SECTORS,
                                          FDC_READ_HOBETA, FDC_READ_TEXT};
    bool all = flag_text(call, &all_flag);
    int before_out = all ? 1 : 2;
    const char *out = call->count > before_out ? call->operands[before_out] : NULL;
    unsigned form = 0;
    if (call->count < before_out || call->count > before_out + 1 || (all && out && is_stream(out)))
        return FAIL_USAGE(call, "the form is fdc get IMAGE NAME [OUT], or fdc get --all IMAGE "
                                "[FOLDER]");
    if (call->json && !all && (!out || is_stream(out)))
        return FAIL_USAGE(call, "--json and the file cannot both go to standard output");
    if (!flag_choice(call, &as_flag, "content raw sectors hobeta text", &form))
        return false;
    fetch work = {.call = call, .form = forms[form], .items = json_array()};
    cli_image opened = {0};
    fdc_error error;
    bool ok =
        image_open(call, call->operands[0], &opened) &&
        ((work.fs = fdc_fs_view(opened.image.disk, &error)) || FAIL_CORE(&call->problem, &error)) &&
        fetch_asked(&work, all, out);
    json_decref(work.items);
    path_list_free(&work.written);
    fdc_fs_free(work.fs);
    image_close(&opened);
    return ok;
}

const cli_command get_command = {
    .name = "get",
    .operands = "IMAGE NAME [OUT]",
    .summary = "fetches a file",
    .description =
        "Writes a file of an image to OUT, into it if that is a folder, or else to standard\n"
        "output. A NAME is as fdc ls shows it, or @3 for the catalogue's entry 3.",
    .example = "fdc get game.trd boot.B --as text",
    .least = 1,
    .most = 3,
    .flags = {&as_flag, &all_flag, &user_flag, &from_flag, &entry_flag},
    .run = run,
};
