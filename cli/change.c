#include "change.h"

#include "core/driver/drive_choice.h"

const cli_flag user_flag = {"user", "N", "the CP/M user area (0)"};

bool change_checked(cli_change *change, bool ok) {
    return ok || FAIL_CORE(&change->call->problem, &change->error);
}

/* What the host's file of that name has become, as game.bin is game.C, unless the name was cut. */
static const fdc_file *find_as_put(const fdc_fs *fs, const char *name, unsigned user) {
    fdc_file_name stored = {0};
    fdc_notes changes = {0};
    fdc_error unused;
    bool whole = strchr(name, '.') && !strchr(name, '/') &&
                 fdc_fs_host_name(fs, name, &stored, &changes, &unused) && !changes.count;
    fdc_notes_free(&changes);
    if (!whole)
        return NULL;
    fdc_name_text text = fdc_fs_full_text(fs, &stored);
    unsigned index;
    return fdc_fs_parse_index(fs, text.text, strlen(text.text), user, &index)
               ? NULL
               : fdc_fs_find(fs, text.text, strlen(text.text), user, &unused);
}

const fdc_file *find_file(cli_call *call, const fdc_fs *fs, const char *name, bool *by_index) {
    unsigned user = 0, index;
    fdc_error error;
    if (!flag_number(call, &user_flag, 0, 15, &user))
        return NULL;
    *by_index = fdc_fs_parse_index(fs, name, strlen(name), user, &index);
    const fdc_file *file = fdc_fs_find(fs, name, strlen(name), user, &error);
    if (!file && !(file = find_as_put(fs, name, user)))
        problem_from_core(&call->problem, &error);
    return file;
}

static bool mount(cli_change *change) {
    fdc_disk *disk = change->opened.image.disk;
    fdc_station *drive = &change->drive;
    fdc_unit unit = fdc_choose_unit(disk);
    fdc_board_kind board;
    if (!fdc_choose_board(disk, false, &board, &change->error))
        return false;
    return fdc_station_start(drive, fdc_choose_model(board, disk), &unit, 1, &change->error) &&
           (change->fs = fdc_fs_mount(&drive->driver, &change->error)) &&
           fdc_fs_writable(change->fs, &change->error);
}

bool change_in_place(cli_call *call, bool (*apply)(cli_change *change)) {
    cli_change change = {.call = call};
    bool ok = image_open_to_change(call, call->operands[0], &change.opened, &change.target) &&
              change_checked(&change, mount(&change));
    if (ok)
        image_note_rewriting(&change.opened, &change.target, &change.warnings);
    return change_finish(&change, ok && apply(&change));
}

static json_t *answer_json(cli_change *change) {
    json_t *answer = files_change_json(change->fs, &change->added, &change->warnings);
    if (change->loader.starts_with)
        answer = join_objects(answer, files_loader_json(&change->loader));
    return join_objects(answer, json_pack("{so}", "losses", notes_json(&change->target.losses)));
}

static void tell_outcome(const cli_change *change) {
    const fdc_catalogue *catalogue = fdc_fs_catalogue(change->fs);
    FILE *out = is_stream(change->target.path) ? stderr : stdout;
    say(out, STYLE_STRONG, "%s:", change->target.path);
    say(out, STYLE_PLAIN, " %s, ", fdc_fs_title(change->fs));
    for (unsigned i = 0; i < change->added.count; i++) {
        const fdc_file *file = fdc_fs_at(change->fs, change->added.index[i]);
        if (file && !file->deleted)
            say(out, STYLE_PLAIN, "%s, ", fdc_fs_path_text(change->fs, file).text);
    }
    say(out, STYLE_PLAIN, "%u KB free", catalogue->free_sectors * catalogue->sector_size / 1024);
    if (change->loader.starts_with)
        say(out, STYLE_GOOD, "; start it with %s", change->loader.starts_with);
    fputc('\n', out);
}

bool change_finish(cli_change *change, bool ok) {
    cli_call *call = change->call;
    if (ok)
        fdc_host_finish(&change->drive.host);
    if (ok || call->problem.kind == PROBLEM_DOES_NOT_FIT) /* they may tell what was left out */
        say_notes(change->target.path, "warning", &change->warnings);
    ok = ok && image_save(call, change->opened.image.disk, &change->target) &&
         (!call->json || print_json(call, answer_json(change)));
    if (ok && !call->json)
        tell_outcome(change);
    fdc_fs_free(change->fs);
    fdc_notes_free(&change->warnings);
    fdc_notes_free(&change->target.losses);
    image_close(&change->opened);
    return ok;
}
