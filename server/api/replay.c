/* Replays a trace, on a leased drive or on one borrowed for an image. */
#include "core/replay/replay.h"
#include "drives.h"

/* The user has the trace already, so its journal keeps only the start, for a waveform. */
enum {
    JOURNAL_LIMIT = 2 << 20
};

typedef struct {
    fdcd_request *request;
    fdcd_operation *operation;
    fdc_replay_mode mode;

    fdcd_lease *lease;
    bool power_on;

    fdc_unit unit; /* a shape of 0 is left to the trace's header */
    bool protection_given;
    const char *chip;
    unsigned mhz;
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
static bool load_other_unit(replay_call *call, const fdc_other_unit *other, fdc_board_kind board,
                            fdc_unit *unit) {
    drive_usual_shape(board, 0, 0, unit);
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
    fdc_board_model model = header->model;
    if (call->mhz)
        model.mhz = call->mhz;
    if ((call->chip && !fdc_chip_named(call->chip, &model.chip)) || !fdc_board_model_valid(model)) {
        problem_set(&call->request->problem, PROBLEM_BAD_REQUEST,
                    "\"chip\" and \"clock_mhz\": the trace's board %s takes no %.40s at %u MHz",
                    fdc_board_describe(model.kind)->name,
                    call->chip ? call->chip : fdc_chip_name(model.chip), model.mhz);
        return NULL;
    }
    fdc_unit unit = call->unit, usual;
    drive_usual_shape(model.kind, unit.disk->cylinders, unit.disk->sides, &usual);
    if (!unit.cylinders)
        unit.cylinders = header->cylinders ? header->cylinders : usual.cylinders;
    if (!unit.sides)
        unit.sides = header->sides ? header->sides : usual.sides;
    if (!call->protection_given)
        unit.write_protected = header->write_protected;
    fdc_unit units[FDC_MAX_UNITS] = {unit};
    unsigned count = fdc_board_describe(model.kind)->units;
    for (unsigned index = 1; index < count; index++)
        if (!load_other_unit(call, &header->others[index - 1], model.kind, &units[index]))
            return NULL;
    return operation_borrow(call->operation, model, units, count);
}

/* A failure is in the request's problem; `error` only stops the replay. */
static fdc_host *set_up(void *context, const fdc_trace_header *header, fdc_error *error) {
    replay_call *call = context;
    fdc_host *host = call->lease ? leased_host(call, header) : borrowed_host(call, header);
    if (host)
        host->journal->event_limit = JOURNAL_LIMIT;
    else
        fdc_error_set(error, FDC_CANCELLED, "no drive");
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

static json_t *mismatch_json(const fdc_mismatch *first) {
    return json_pack("{sI si si si ss? ss si si si sI}", "line", (json_int_t)first->line, "port",
                     first->port, "expected", first->expected, "got", first->got, "command",
                     first->command, "explanation", first->explanation, "opcode", first->opcode,
                     "cylinder", first->cylinder, "side", first->side, "time_us",
                     (json_int_t)(first->time / FDC_US(1)));
}

static json_t *report_json(const fdc_replay_report *report, const fdcd_log_entry *entry) {
    json_t *tolerated = json_object();
    for (fdc_tolerance kind = 0; kind < FDC_TOLERATED_KINDS; kind++)
        if (report->tolerated[kind])
            tolerated = join_objects(tolerated, json_pack("{sI}", fdc_tolerance_name(kind),
                                                          (json_int_t)report->tolerated[kind]));
    return json_pack("{sb sI sI sI so so sI so sI}", "ok", !report->mismatches, "accesses",
                     (json_int_t)report->accesses, "commands", (json_int_t)report->commands,
                     "mismatches", (json_int_t)report->mismatches, "tolerated", tolerated,
                     "first_mismatch",
                     report->mismatches ? mismatch_json(&report->first) : json_null(), "operation",
                     (json_int_t)entry->id, "version", text_json_id(entry->version), "emulated_us",
                     (json_int_t)entry->emulated_us);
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

static bool replay_and_respond(replay_call *call) {
    fdcd_request *request = call->request;
    fdc_replay_report report = {0};
    fdc_replay *replay = fdc_replay_new(call->mode, set_up, call);
    if (!replay)
        return FAIL_MEMORY(&request->problem);
    bool ok = preset_header(call, fdc_replay_header(replay)) &&
              operation_finish(call->operation, feed(request, replay, &report)) &&
              respond_json(request, 200, report_json(&report, &call->operation->entry));
    fdc_replay_free(replay);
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
    fdc_unit *unit = &call->unit;
    call->chip = query_text(request, "chip");
    call->protection_given = query_text(request, "write_protected");
    return query_unsigned(request, "clock_mhz", 1, 8, &call->mhz) &&
           query_unsigned(request, "drive_cylinders", 40, 80, &unit->cylinders) &&
           query_unsigned(request, "drive_sides", 1, 2, &unit->sides) &&
           query_bool(request, "write_protected", &unit->write_protected) &&
           (unit->cylinders % 40 == 0 ||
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
    call->unit.disk = version ? operation_read(call->operation, id, version)
                              : operation_write(call->operation, id);
    return call->unit.disk;
}

bool post_image_replay(fdcd_request *request) {
    replay_call call = {.request = request};
    bool ok = read_drive(&call) && start_operation(&call) && take_disk(&call) &&
              replay_and_respond(&call);
    operation_free(call.operation);
    return ok;
}
