#include "change.h"
#include "common/crew.h"
#include "core/fs/formatting.h"

enum {
    DOUBLE_STEPPED_CYLINDERS = 40
};

static const cli_flag label_flag = {"label", "TEXT", "the disk's name"},
                      filesystem_flag = {"filesystem", "NAME",
                                         "trdos, plus3dos, amsdos or amsdos_system"},
                      cylinders_flag = {"cylinders", "N",
                                        "80 for TR-DOS without --double-step, otherwise 40"},
                      sides_flag = {"sides", "N", "2 for TR-DOS, otherwise 1"};

/* There is no disk yet to look at. */
static const char *const advice[PROBLEM_KINDS] = {
    [PROBLEM_FILE_EXISTS] = "Two files would have one name on the disk; rename one.",
    [PROBLEM_DISK_FULL] = "Leave files out, or choose a larger disk with --cylinders and --sides.",
    [PROBLEM_CATALOGUE_FULL] = "Leave files out, or join some.",
    [PROBLEM_NO_FILESYSTEM] = "Choose another file system with --filesystem.",
    [PROBLEM_LOSSY] = "A .trd or .scl holds TR-DOS, a .dsk +3DOS or AMSDOS, and an .hfe any.",
};

static bool read_label(cli_call *call, fdc_formatting *job) {
    const char *label = flag_text(call, &label_flag);
    fdc_format_request *request = &job->request;
    unsigned room = fdc_formatting_label_size(job->kind);
    if (label &&
        !fdc_name_from_text(label, strlen(label), request->label, room, &request->label_size))
        return FAIL_USAGE(call, "--label has a character that is not in code page 866");
    return request->label_size <= room ||
           FAIL_USAGE(call, "--label has %zu characters, and at most %u fit", request->label_size,
                      room);
}

static bool read_formatting(cli_call *call, const fdc_format *format, fdc_formatting *job) {
    bool dsk = format == fdc_format_named("dsk") || format == fdc_format_named("edsk");
    /* The names after "none", which needs a layout. */
    unsigned choice = (dsk ? FDC_FORMATTING_PLUS3DOS : FDC_FORMATTING_TRDOS) - 1;
    if (!flag_choice(call, &filesystem_flag, strchr(FDC_FORMATTING_NAMES, ' ') + 1, &choice))
        return false;
    *job = fdc_formatting_default((fdc_formatting_kind)(choice + 1));
    if (flag_text(call, &double_step_flag))
        job->request.cylinders = DOUBLE_STEPPED_CYLINDERS;
    return read_label(call, job) &&
           flag_number(call, &cylinders_flag, 1, FDC_FORMAT_MAX_CYLINDERS,
                       &job->request.cylinders) &&
           flag_number(call, &sides_flag, 1, FDC_MAX_SIDES, &job->request.sides);
}

static bool format_and_mount(cli_change *change, fdc_formatting *job) {
    fdc_station *drive = &change->drive;
    fdc_disk *disk = change->opened.image.disk = fdc_disk_new(1, 1);
    if (!disk)
        return FDC_FAIL_MEMORY(&change->error);
    fdc_unit unit = fdc_formatting_prepare(job, disk, true);
    if (!fdc_station_start(drive, fdc_board_default(job->board), &unit, 1, &change->error))
        return false;
    drive->host.run_tasks = crew_run;
    return fdc_formatting_run(job, &drive->driver, &change->error) &&
           (change->fs = fdc_fs_mount(&drive->driver, &change->error));
}

static bool run(cli_call *call) {
    cli_change change = {.call = call};
    fdc_formatting job;
    bool ok = image_target(call, call->operands[0], &change.target) &&
              read_formatting(call, change.target.format, &job) &&
              change_checked(&change, format_and_mount(&change, &job)) &&
              change_add_files(&change, NULL, false);
    ok = change_finish(&change, ok);
    if (!ok && advice[call->problem.kind])
        call->advice = advice[call->problem.kind];
    return ok;
}

const cli_command make_command = {
    .name = "make",
    .operands = "OUT [FILE...]",
    .summary = "a new disk with those files",
    .description =
        "Formats a disk and puts the files on it. It is for TR-DOS, or for the +3 if OUT is a\n"
        ".dsk; --filesystem amsdos makes one for the CPC. A FILE is one of:\n\n"
        "  game.bin@32768   code, and the address that it loads at\n"
        "  title.scr        a screen\n"
        "  menu.bas@10      BASIC as text, and perhaps the line that it starts at\n"
        "  game.tap         all the files of a tape\n"
        "  game.$C          a Hobeta file",
    .example = "fdc make game.trd --run 32768 title.scr game.bin@32768",
    .least = 1,
    .most = ANY_COUNT,
    .flags = {&run_flag, &label_flag, &filesystem_flag, &cylinders_flag, &sides_flag, &format_flag,
              &double_step_flag, &lossy_flag},
    .run = run,
};
