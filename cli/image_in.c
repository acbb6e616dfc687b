/* Reading an image. */
#include "common/unpacker.h"
#include "core/base/bytes.h"
#include "folder.h"
#include "image.h"

const cli_flag from_flag = {"from", "FORMAT", "the image's format, where its content leaves doubt"},
               entry_flag = {"entry", "NAME", "which image of a ZIP or folder that has several"};

bool image_hints(cli_call *call, fdcd_image_hints *hints) {
    const char *name = flag_text(call, &from_flag);
    *hints = (fdcd_image_hints){.format = name ? fdc_format_named(name) : NULL,
                                .entry = flag_text(call, &entry_flag)};
    return !name || hints->format ||
           FAIL_USAGE(call, "--from is \"%s\", which is none of the formats in fdc --help", name);
}

static bool read_rest(void *context, uint8_t *bytes, size_t room, size_t *size,
                      fdcd_problem *problem) {
    host_file *rest = context;
    (void)problem;
    *size = FDC_MIN(room, rest->size);
    memcpy(bytes, rest->bytes, *size);
    rest->bytes += *size;
    rest->size -= *size;
    return true;
}

static bool unpack(host_file *file, fdcd_problem *problem) {
    host_file rest = *file;
    fdcd_unpacker *unpacker =
        unpacker_new(read_rest, &rest, UNPACK_ALWAYS, HOST_FILE_LIMIT_MB, problem);
    fdc_buffer content = {0};
    const uint8_t *piece;
    size_t size;
    bool ok = unpacker;
    while (ok && (ok = unpacker_next(unpacker, &piece, &size, problem)) && size)
        fdc_buffer_append(&content, piece, size);
    unpacker_free(unpacker);
    host_file_free(file);
    *file = (host_file){.bytes = content.data, .size = content.size, .read = content};
    return ok && (!content.failed || FAIL_MEMORY(problem));
}

bool image_load(const char *path, fdcd_image_hints hints, cli_image *opened,
                fdcd_problem *problem) {
    host_file *file = &opened->file;
    hints.name = is_stream(path) ? NULL : without_folders(path);
    if (is_folder(path) || image_file_is_track(without_folders(path)))
        return folder_read_disk(path, hints, &opened->image, problem);
    if (!host_file_load(path, file, problem))
        return false;
    opened->gzipped = unpacker_sees_gzip(file->bytes, file->size);
    return (!opened->gzipped || unpack(file, problem)) &&
           image_file_read(file->bytes, file->size, &hints, &opened->image, problem);
}

bool image_open(cli_call *call, const char *path, cli_image *opened) {
    fdcd_image_hints hints;
    const fdc_notes *choices = &opened->image.choices;
    call->subject = path;
    bool ok = image_hints(call, &hints) && image_load(path, hints, opened, &call->problem);
    if (ok)
        say_notes(path, "warning", &opened->image.warnings);
    if (!ok && choices->count) {
        call->members = json_pack("{so}", "entries", notes_json(choices));
    }
    if (!ok && call->problem.kind == PROBLEM_UNKNOWN_FORMAT && has_suffix(path, ".tap"))
        call->advice = "fdc make game.trd game.tap makes a disk of a tape.";
    return ok;
}

void image_close(cli_image *opened) {
    image_file_free(&opened->image);
    host_file_free(&opened->file);
}
