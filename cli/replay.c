#include <sys/stat.h>
#include <unistd.h>

#include "common/json/replay_json.h"
#include "common/replay_setup.h"
#include "common/unpacker.h"
#include "core/driver/spare_boards.h"
#include "findings.h"
#include "image.h"

enum {
    TRACE_LIMIT_MB = 1 << 20
};

static const cli_flag
    ignore_flag = {"ignore", "IDS", "known findings, with commas, that are not to fail it"},
    lines_flag = {"lines", NULL, "show the trace's lines around each finding"},
    mode_flag = {"mode", "MODE", "paced, or timed for each access at its recorded time"},
    board_flag = {"board", "NAME", "beta128, plus3 or upd765, if the trace does not say"},
    clock_flag = {"clock", "HZ", "its ticks a second, if the trace does not say"},
    signals_flag = {"signals", "NAMES", "a capture's wires, as in cs=fdc_sel:low,data=D8..D15"},
    chip_flag = {"chip", "NAME", "the controller, such as wd1793, vg93 or upd765a"},
    mhz_flag = {"clock-mhz", "N", "the controller's clock"},
    cylinders_flag = {"drive-cylinders", "N", "40 or 80"},
    sides_flag = {"drive-sides", "N", "1 or 2"},
    protected_flag = {"write-protected", NULL, "the disk was write-protected"};

typedef struct {
    cli_call *call;
    cli_image opened;
    replay_options options;
    fdc_station drive;
    const char *path;
    FILE *trace;
    uint64_t size, done; /* `size` is 0 for a pipe */
} replay_call;

static fdc_host *set_up(void *context, const fdc_trace_header *header, fdc_error *error) {
    replay_call *work = context;
    replay_machine machine;
    if (!replay_choose_machine(&work->options, header, work->opened.image.disk, &machine,
                               &work->call->problem)) {
        fdc_error_set(error, FDC_CANCELLED, "no drive");
        return NULL;
    }
    fdc_station_power_on(&work->drive, machine.model, machine.units, machine.unit_count);
    return &work->drive.host;
}

static bool read_trace(void *context, uint8_t *bytes, size_t room, size_t *size,
                       fdcd_problem *problem) {
    replay_call *work = context;
    *size = fread(bytes, 1, room, work->trace);
    work->done += *size;
    progress_show("Replaying", work->done, work->size);
    return !ferror(work->trace) || FAIL_FILE(problem, "read", work->path);
}

static bool open_trace(replay_call *work) {
    struct stat status;
    int file = host_file_open(work->path, &work->call->problem);
    if (file < 0)
        return false;
    if (fstat(file, &status) == 0)
        work->size = (uint64_t)status.st_size;
    if ((work->trace = fdopen(file, "rb")))
        return true;
    close(file);
    return FAIL_MEMORY(&work->call->problem);
}

static bool feed(replay_call *work, fdc_replay *replay, fdc_replay_report *report) {
    fdcd_problem *problem = &work->call->problem;
    fdcd_unpacker *unpacker =
        unpacker_new(read_trace, work, UNPACK_IF_GZIP, TRACE_LIMIT_MB, problem);
    fdc_error error;
    const uint8_t *bytes;
    size_t size = 1;
    bool ok = unpacker;
    while (ok && size)
        ok = unpacker_next(unpacker, &bytes, &size, problem) &&
             (size ? fdc_replay_feed(replay, bytes, size, &error)
                   : fdc_replay_end(replay, report, &error));
    unpacker_free(unpacker);
    if (!ok && !problem->kind)
        problem_from_core(problem, &error);
    return ok && (!work->opened.image.disk->out_of_memory || FAIL_MEMORY(problem));
}

static bool preset_header(cli_call *call, fdc_trace_header *header) {
    const char *board = flag_text(call, &board_flag), *clock = flag_text(call, &clock_flag);
    int64_t ticks = 0;
    if (board && !fdc_board_named(board, &header->model.kind))
        return FAIL_USAGE(call, "--board is \"%s\", but takes beta128, plus3 or upd765", board);
    if (clock && (!text_number(clock, &ticks) || !ticks || (uint64_t)ticks > FDC_TRACE_MAX_CLOCK))
        return FAIL_USAGE(call, "--clock is \"%s\", but takes a number such as 3500000", clock);
    header->has_board = board;
    header->clock = (uint64_t)ticks;
    return true;
}

static bool read_options(cli_call *call, replay_options *options) {
    fdc_chip_kind chip;
    options->chip = flag_text(call, &chip_flag);
    options->signals = flag_text(call, &signals_flag);
    options->ignore = flag_text(call, &ignore_flag);
    options->protection_given = options->write_protected = flag_text(call, &protected_flag);
    if (options->chip && !fdc_chip_named(options->chip, &chip))
        return FAIL_USAGE(call, "--chip is \"%s\", which is no known controller", options->chip);
    if (is_stream(call->operands[0]) && is_stream(call->operands[1]))
        return FAIL_USAGE(call, "the image and the trace cannot both come from standard input");
    return flag_number(call, &mhz_flag, 1, 8, &options->mhz) &&
           flag_number(call, &cylinders_flag, 40, 80, &options->cylinders) &&
           flag_number(call, &sides_flag, 1, 2, &options->sides) &&
           (options->cylinders % 40 == 0 || FAIL_USAGE(call, "--drive-cylinders must be 40 or 80"));
}

static bool replay_and_tell(replay_call *work, fdc_replay *replay) {
    cli_call *call = work->call;
    fdc_replay_report report = {0};
    work->options.source_format = work->opened.image.format->name;
    call->subject = work->path;
    call->misused = !replay_configure(replay, &work->options, &call->problem);
    if (call->misused || !open_trace(work) || !feed(work, replay, &report))
        return false;
    if (call->json)
        return print_json(call, replay_json(&report)) && report.ok;
    print_findings(is_stream(work->path) ? "trace" : work->path, &report,
                   flag_text(call, &lines_flag));
    return report.ok;
}

static bool run(cli_call *call) {
    replay_call work = {.call = call, .path = call->operands[1]};
    unsigned mode = FDC_REPLAY_PACED;
    if (!read_options(call, &work.options) || !flag_choice(call, &mode_flag, "paced timed", &mode))
        return false;
    fdc_replay *replay = fdc_replay_new((fdc_replay_mode)mode, set_up, &work);
    bool ok = (replay || FAIL_MEMORY(&call->problem)) &&
              preset_header(call, fdc_replay_header(replay)) &&
              image_open(call, call->operands[0], &work.opened) && replay_and_tell(&work, replay);
    if (work.trace)
        fclose(work.trace);
    fdc_replay_free(replay);
    image_close(&work.opened);
    return ok;
}

const cli_command replay_command = {
    .name = "replay",
    .operands = "IMAGE TRACE",
    .summary = "what is wrong with a controller",
    .description =
        "Plays a trace of port accesses on our controller, with IMAGE as the disk was before it,\n"
        "and tells each cause of a difference once, the worst first. IMAGE stays as it is.",
    .example = "fdc replay game.trd game.trace --ignore read_address_crc",
    .least = 2,
    .most = 2,
    .flags = {&ignore_flag, &lines_flag, &mode_flag, &board_flag, &clock_flag, &signals_flag,
              &chip_flag, &mhz_flag, &cylinders_flag, &sides_flag, &protected_flag, &from_flag,
              &entry_flag},
    .run = run,
};
