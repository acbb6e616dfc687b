/* Replays a trace, on a leased drive or on one borrowed for an image. */
#include "common/json/replay_json.h"
#include "common/replay_setup.h"
#include "drives.h"

/* The user has the trace already, so its journal keeps only the start, for a waveform. */
enum {
    JOURNAL_LIMIT = 2 << 20
};

typedef struct {
    fdcd_request *request;
    fdcd_operation *operation;
    fdc_replay_mode mode;
    fdc_replay *replay;

    fdcd_lease *lease;
    bool power_on;

    fdc_disk *disk;
    replay_options options;
} replay_call;

static fdc_host *leased_host(replay_call *call, const fdc_trace_header *header) {
    fdc_board_kind kind = call->lease->board.model.kind;
    if (header->model.kind != kind) {
        problem_set(&call->request->problem, PROBLEM_BAD_TRACE,
                    "the trace is for the board %s, and this drive is a %s",
                    fdc_board_describe(header->model.kind)->name, fdc_board_describe(kind)->name);
        return NULL;
    }
    fdc_host *host = operation_use_lease(call->operation, call->lease);
    if (host && call->power_on) {
        fdc_host_power_cycle(host);
        call->operation->start = 0;
        call->operation->entry.previous = 0;
    }
    return host;
}

/* Our own trace of a copy, or of a lease with several disks, names them. They are only read,
 * and where one is gone its unit stays empty. */
static bool load_other_unit(replay_call *call, const fdc_other_unit *other, fdc_unit *unit) {
    if (!other->image)
        return true;
    *unit = (fdc_unit){.cylinders = other->cylinders, .sides = other->sides};
    unit->disk = operation_read(call->operation, (int64_t)other->image, (int64_t)other->version);
    fdcd_problem *problem = &call->request->problem;
    if (problem->kind == PROBLEM_NO_IMAGE || problem->kind == PROBLEM_NO_VERSION)
        problem->kind = PROBLEM_NONE;
    return !problem->kind;
}

static fdc_host *borrowed_host(replay_call *call, const fdc_trace_header *header) {
    replay_machine machine;
    if (!replay_choose_machine(&call->options, header, call->disk, &machine,
                               &call->request->problem))
        return NULL;
    for (unsigned index = 1; index < machine.unit_count; index++)
        if (!load_other_unit(call, &header->others[index - 1], &machine.units[index]))
            return NULL;
    return operation_borrow(call->operation, machine.model, machine.units, machine.unit_count);
}

/* A failure is in the request's problem; `error` only stops the replay. */
static fdc_host *set_up(void *context, const fdc_trace_header *header, fdc_error *error) {
    replay_call *call = context;
    fdc_host *host = call->lease ? leased_host(call, header) : borrowed_host(call, header);
    if (!host) {
        fdc_error_set(error, FDC_CANCELLED, "no drive");
        return NULL;
    }
    host->journal->event_limit = JOURNAL_LIMIT;
    for (unsigned i = 0; i < call->operation->operand_count; i++) {
        const fdcd_operand *operand = &call->operation->operands[i];
        if (operand->disk == host->board->cable.drives[0].unit.disk)
            fdc_replay_set_source_format(call->replay, operand->snapshot.image.source_format);
    }
    return host;
}

static bool preset_header(const replay_call *call, fdc_trace_header *header) {
    unsigned board = call->lease ? call->lease->board.model.kind : FDC_BOARD_BETA128;
    int64_t clock = 0;
    if (!query_choice(call->request, "board", BOARD_NAMES, &board) ||
        !query_int(call->request, "clock", 1, FDC_TRACE_MAX_CLOCK, &clock))
        return false;
    header->model.kind = board;
    header->has_board = call->lease || query_text(call->request, "board");
    header->clock = (uint64_t)clock;
    return true;
}

static bool feed(fdcd_request *request, fdc_replay *replay, fdc_replay_report *report) {
    fdc_error error;
    const uint8_t *bytes;
    size_t size;
    bool ok;
    do {
        if (!request_read(request, &bytes, &size))
            return false;
        ok = size ? fdc_replay_feed(replay, bytes, size, &error)
                  : fdc_replay_end(replay, report, &error);
    } while (ok && size);
    if (!ok && !request->problem.kind)
        problem_from_core(&request->problem, &error);
    return ok;
}

static json_t *entry_json(const fdcd_log_entry *entry) {
    return json_pack("{sI so sI}", "operation", (json_int_t)entry->id, "version",
                     text_json_id(entry->version), "emulated_us", (json_int_t)entry->emulated_us);
}

static bool start_operation(replay_call *call) {
    unsigned mode = FDC_REPLAY_PACED;
    bool commit = true;
    if (!query_choice(call->request, "mode", "paced timed", &mode) ||
        !query_bool(call->request, "commit", &commit))
        return false;
    call->mode = mode;
    call->operation = api_operation(call->request, "replay", mode ? "timed" : "paced");
    if (call->operation)
        call->operation->dry_run = !commit;
    return call->operation;
}

static bool play_and_respond(replay_call *call) {
    fdcd_operation *operation = call->operation;
    fdc_replay_report report = {0};
    bool played = feed(call->request, call->replay, &report);
    json_t *result = played ? replay_json(&report) : NULL;
    bool ok = operation_finish(operation, played && operation_keep_result(operation, result)) &&
              respond_json(call->request, 200,
                           join_objects(json_incref(result), entry_json(&operation->entry)));
    json_decref(result);
    return ok;
}

static bool replay_and_respond(replay_call *call) {
    fdcd_request *request = call->request;
    call->replay = fdc_replay_new(call->mode, set_up, call);
    if (!call->replay)
        return FAIL_MEMORY(&request->problem);
    call->options.ignore = query_text(request, "ignore");
    call->options.signals = query_text(request, "signals");
    bool ok = preset_header(call, fdc_replay_header(call->replay)) &&
              replay_configure(call->replay, &call->options, &request->problem) &&
              play_and_respond(call);
    fdc_replay_free(call->replay);
    return ok;
}

bool post_drive_replay(fdcd_request *request) {
    replay_call call = {.request = request, .power_on = true};
    bool ok = query_bool(request, "power_on", &call.power_on) &&
              (call.lease = drive_of_path(request)) && start_operation(&call) &&
              replay_and_respond(&call);
    operation_free(call.operation);
    lease_release(request->app->pool, call.lease);
    return ok;
}

static bool read_drive(replay_call *call) {
    fdcd_request *request = call->request;
    replay_options *options = &call->options;
    options->chip = query_text(request, "chip");
    options->protection_given = query_text(request, "write_protected");
    return query_unsigned(request, "clock_mhz", 1, 8, &options->mhz) &&
           query_unsigned(request, "drive_cylinders", 40, 80, &options->cylinders) &&
           query_unsigned(request, "drive_sides", 1, 2, &options->sides) &&
           query_bool(request, "write_protected", &options->write_protected) &&
           (options->cylinders % 40 == 0 ||
            FAIL(&request->problem, PROBLEM_BAD_REQUEST, "\"drive_cylinders\" must be 40 or 80"));
}

static bool take_disk(replay_call *call) {
    fdcd_request *request = call->request;
    int64_t id, version = 0;
    if (!request_path_id(request, "id", &id) ||
        !query_int(request, "version", 1, INT64_MAX, &version))
        return false;
    if (version && !call->operation->dry_run)
        return FAIL(&request->problem, PROBLEM_BAD_REQUEST,
                    "\"version\" needs commit=false: only the newest version can be written");
    call->disk = version ? operation_read(call->operation, id, version)
                         : operation_write(call->operation, id);
    return call->disk;
}

bool post_image_replay(fdcd_request *request) {
    replay_call call = {.request = request};
    bool ok = read_drive(&call) && start_operation(&call) && take_disk(&call) &&
              replay_and_respond(&call);
    operation_free(call.operation);
    return ok;
}
