/* Writing an image, as a new file or in place. */
#define ZLIB_CONST
#include <unistd.h>
#include <zlib.h>

#include "common/archive.h"
#include "common/crew.h"
#include "core/formats/side_by_side.h"
#include "image.h"

enum {
    LOSSES_SHOWN = 12
};

const cli_flag format_flag = {"format", "FORMAT", "the output's format, whatever its extension"},
               lossy_flag = {"lossy", NULL, "write it even if its format loses something"},
               double_step_flag = {"double-step", NULL,
                                   "put cylinder c at 2c, for 40 tracks in an 80-track drive"};

static bool choose_format(cli_call *call, cli_target *target) {
    const char *name = flag_text(call, &format_flag);
    char bare[IMAGE_FILE_NAME_SIZE];
    strip_wrapper(without_folders(target->path), bare);
    target->format = name ? fdc_format_named(name) : fdc_format_of_extension(bare);
    target->may_extend = !name && target->format == fdc_format_named("dsk");
    if (target->format)
        return target->format->write ||
               FAIL_USAGE(call, "%s can be read but not written; choose another format",
                          target->format->name);
    if (name)
        return FAIL_USAGE(call, "--format is \"%s\", which is none of the formats in fdc --help",
                          name);
    return FAIL_USAGE(call, "the name \"%s\" tells no format; end it as in .trd, or give --format",
                      target->path);
}

static bool check_output_is_free(cli_call *call, const char *path) {
    if (is_stream(path) && call->json)
        return FAIL_USAGE(call, "--json and the image cannot both go to standard output");
    return !is_stream(path) || !isatty(fileno(stdout)) ||
           FAIL_USAGE(call, "standard output is a terminal; redirect it, or name a file");
}

bool image_target(cli_call *call, const char *path, cli_target *target) {
    *target = (cli_target){.path = path,
                           .gzipped = has_suffix(path, ".gz"),
                           .options = {.lossy = flag_text(call, &lossy_flag),
                                       .double_step = flag_text(call, &double_step_flag)}};
    if (has_suffix(path, ".zip"))
        return FAIL_USAGE(call, "a ZIP can be read but not written; end the name in .gz instead");
    return check_output_is_free(call, path) && choose_format(call, target);
}

/* A raw image may stop where the disk's used part does. */
static bool starts_as_read(const cli_image *opened, const fdc_buffer *file) {
    return file->size >= opened->file.size &&
           memcmp(file->data, opened->file.bytes, opened->file.size) == 0;
}

static bool is_written_as_read(const cli_image *opened, const cli_target *target) {
    fdc_buffer file = {0};
    fdc_error error;
    bool same =
        fdc_export(opened->image.disk, target->format, &target->options, &file, NULL, &error) &&
        starts_as_read(opened, &file);
    fdc_buffer_free(&file);
    return same;
}

/* Saving tells what the format cannot hold of the disk. This tells what the disk did not take
 * from the file. */
static bool check_nothing_was_left(cli_call *call, const cli_image *opened, cli_target *target) {
    bool flux = target->format == fdc_format_named("scp");
    if ((!flux && !opened->image.warnings.count) || is_written_as_read(opened, target))
        return true;
    target->options.double_step = true;
    if (is_written_as_read(opened, target))
        return true;
    target->options.double_step = false;
    call->advice = "Change a copy from fdc convert, or give --lossy to write it anew all the same.";
    return target->options.lossy ||
           FAIL(&call->problem, PROBLEM_LOSSY, "a change in place would lose %s",
                flux ? "the flux timings and revolutions that were recorded"
                     : "what the warnings are about");
}

bool image_open_to_change(cli_call *call, const char *path, cli_image *opened, cli_target *target) {
    if (!check_output_is_free(call, path) ||
        (!is_stream(path) && !is_folder(path) && !host_file_lock(path, &call->problem)) ||
        !image_open(call, path, opened))
        return false;
    *target = (cli_target){.path = path,
                           .format = opened->image.format,
                           .options.lossy = flag_text(call, &lossy_flag),
                           .gzipped = opened->gzipped,
                           .in_place = true};
    bool zipped = archive_is_zip(opened->file.bytes, opened->file.size);
    if (zipped || !target->format->write) {
        call->advice = "Change a copy from fdc convert.";
        return FAIL(&call->problem, PROBLEM_LOSSY, "%s can be read but not written",
                    zipped ? "a ZIP" : target->format->name);
    }
    if (!check_nothing_was_left(call, opened, target))
        return false;
    call->advice = NULL;
    return true;
}

/* A format of sectors has only hints of the gaps, and each writer gives its own. */
void image_note_rewriting(const cli_image *opened, const cli_target *target, fdc_notes *warnings) {
    const fdc_disk *disk = opened->image.disk;
    fdc_export_options options = {.lossy = true};
    fdc_import_hints hints = {.format = target->format};
    fdc_buffer file = {0};
    fdc_error unused;
    fdc_disk *again = NULL;
    if (!target->options.double_step &&
        fdc_export(disk, target->format, &options, &file, NULL, &unused) &&
        !starts_as_read(opened, &file))
        again = fdc_import(file.data, file.size, &hints, NULL, NULL, &unused);
    unsigned count = 0, first = 0;
    for (unsigned i = 0; again && i < disk->cylinders * disk->sides; i++) {
        unsigned cylinder = i / disk->sides, side = i % disk->sides;
        if (!fdc_track_equal(fdc_disk_track(disk, cylinder, side),
                             fdc_disk_track(again, cylinder, side)) &&
            !count++)
            first = i;
    }
    if (again)
        fdc_notes_add(warnings,
                      "the file is written anew, without what its writer noted beside the "
                      "tracks, such as its name or a comment");
    if (count)
        fdc_notes_add(warnings,
                      "that also changes the gaps or the sectors' places on "
                      "%u track%s, from cylinder %u side %u on",
                      count, plural(count), first / disk->sides, first % disk->sides);
    fdc_disk_free(again);
    fdc_buffer_free(&file);
}

/* zlib's own header has no name and no time, so the same bytes always pack the same. */
static bool pack(fdc_buffer *file) {
    z_stream stream = {.next_in = file->data, .avail_in = (uInt)file->size};
    if (deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, MAX_WBITS + 16, MAX_MEM_LEVEL,
                     Z_DEFAULT_STRATEGY) != Z_OK)
        return false;
    fdc_buffer packed = {0};
    stream.avail_out = (uInt)deflateBound(&stream, file->size);
    stream.next_out = fdc_buffer_extend(&packed, stream.avail_out);
    bool ok = stream.next_out && deflate(&stream, Z_FINISH) == Z_STREAM_END;
    packed.size = stream.total_out;
    deflateEnd(&stream);
    fdc_buffer_free(file);
    *file = packed;
    return ok;
}

static bool export(cli_call *call, const fdc_disk *disk, cli_target *target, fdc_buffer *file) {
    fdc_export_options options = target->options;
    fdc_error error;
    options.lossy = true;
    options.gaps_count = target->may_extend;
    fdc_buffer_free(file);
    fdc_notes_free(&target->losses);
    return fdc_export_with(crew_run, disk, target->format, &options, file, &target->losses,
                           &error) ||
           FAIL_CORE(&call->problem, &error);
}

static bool accept_losses(cli_call *call, const cli_target *target) {
    unsigned count = target->losses.count + target->losses.omitted;
    say_first_notes(target->path, target->options.lossy ? "lost" : "would lose", &target->losses,
                    LOSSES_SHOWN);
    if (!count || target->options.lossy)
        return true;
    call->members = json_pack("{so}", "losses", notes_json(&target->losses));
    call->advice = "fdc info names the formats that keep a disk whole; --lossy writes it anyway.";
    return FAIL(&call->problem, PROBLEM_LOSSY, "%s cannot hold this disk: %u loss%s",
                target->format->name, count, count == 1 ? "" : "es");
}

bool image_save(cli_call *call, const fdc_disk *disk, cli_target *target) {
    fdc_buffer file = {0};
    call->subject = is_stream(target->path) ? NULL : target->path;
    bool ok =
        (!disk->out_of_memory || FAIL_MEMORY(&call->problem)) && export(call, disk, target, &file);
    if (ok && target->losses.count && target->may_extend) {
        target->format = fdc_format_named("edsk");
        target->may_extend = false;
        ok = export(call, disk, target, &file);
    }
    ok = ok && accept_losses(call, target) &&
         (!target->gzipped || pack(&file) || FAIL_MEMORY(&call->problem)) &&
         host_file_save(target->path, file.data, file.size, target->in_place ? SAVE_DURABLY : 0,
                        &call->problem);
    fdc_buffer_free(&file);
    return ok;
}
