/* The way from parsed lines to the two modes, through a window that looks ahead and back. */
#include <stdlib.h>
#include <string.h>

#include "follow.h"

enum {
    BUDGET_A_LINE = 16, /* the host's budget is for a short trace; each line adds to it */
    LOOKAHEAD = 40000,  /* a whole track, at three lines a byte */
    LOOKBACK = 2000,
    WINDOW = 3 * LOOKAHEAD
};

static void play_paced(fdc_replay *replay, const fdc_access *line) {
    void (*play)(fdc_replay *, const fdc_access *, const fdc_access *) =
        replay_is_wd179x(replay) ? fdc_replay_wd179x : fdc_replay_upd765;
    if (line->count == 1 || (!line->write && line->reg != FDC_REG_DATA)) {
        play(replay, line, line);
        return;
    }
    fdc_access one = *line;
    one.count = 1;
    one.span = 0;
    for (uint64_t index = 0; index < line->count && replay_spend(replay->host); index++) {
        one.time = replay_time_in_run(line, index);
        play(replay, &one, line);
    }
}

static bool may_go_on(fdc_replay *replay, fdc_error *error) {
    return replay->out_of_memory ? FDC_FAIL_MEMORY(error)
                                 : fdc_host_progress(replay->host, 0, 0, error);
}

static bool play_up_to(fdc_replay *replay, size_t limit, fdc_error *error) {
    bool paced = replay_is_paced(replay), streams = paced && replay_is_wd179x(replay);
    const fdc_access *line = replay->window + replay->played;
    replay->end = replay->window + replay->count;
    for (; line < replay->window + limit && replay->host->budget; line++) {
        if (streams)
            line += fdc_replay_wd179x_stream(replay, line);
        replay->played = (size_t)(line - replay->window);
        (paced ? play_paced : fdc_replay_timed)(replay, line);
    }
    replay->played = (size_t)(line - replay->window);
    return may_go_on(replay, error);
}

static bool slide_window(fdc_replay *replay, fdc_error *error) {
    if (!play_up_to(replay, WINDOW - LOOKAHEAD, error))
        return false;
    replay->played -= WINDOW - LOOKAHEAD - LOOKBACK;
    replay->count = LOOKBACK + LOOKAHEAD;
    memmove(replay->window, replay->end - replay->count, replay->count * sizeof *replay->window);
    return true;
}

/* Makes one line of polls that a recorder without run lengths wrote one by one. */
static bool extends_run(fdc_access *last, const fdc_access *access) {
    if (last->reg != access->reg || last->value != access->value || access->write || last->write ||
        (access->reg != FDC_REG_STATUS && access->reg != FDC_REG_LATCH) || access->count > 1 ||
        last->mask != access->mask || last->count == UINT32_MAX ||
        access->time - last->time - last->span >= REPLAY_DENSE)
        return false;
    last->count++;
    last->span = access->time - last->time;
    return true;
}

static bool widen_window(fdc_replay *replay) {
    size_t capacity = FDC_MIN(16 * replay->capacity + 512, (size_t)WINDOW);
    fdc_access *window = realloc(replay->window, capacity * sizeof *window);
    if (window) {
        replay->window = window;
        replay->capacity = capacity;
    }
    return window;
}

static bool start(fdc_replay *replay, fdc_error *error) {
    const fdc_trace_header *header = &replay->parser.header;
    if (replay->mode == FDC_REPLAY_TIMED && !header->timed)
        return FDC_FAIL(error, FDC_BAD_TRACE,
                        "line %u: the trace has no time column, so its mode can only be paced",
                        replay->parser.line);
    replay->host = replay->setup(replay->context, header, error);
    if (!replay->host)
        return false;
    replay->board = replay->host->board;
    replay->origin = fdc_host_now(replay->host);
    replay->shown = replay_conditions(replay) & REPLAY_DONE;
    replay->exchange.sector = REPLAY_NO_SECTOR;
    if (replay_is_wd179x(replay))
        replay->exchange.command.opcode = replay->board->chip.wd.command;
    return true;
}

static bool take(void *context, const fdc_access *access, fdc_error *error) {
    fdc_replay *replay = context;
    if (!replay->host && !start(replay, error))
        return false;
    replay->report.accesses += access->count;
    replay->host->budget += BUDGET_A_LINE;
    replay->compared |= !access->write && access->mask &&
                        (access->reg != FDC_REG_LATCH || replay_is_wd179x(replay));
    if (replay->count && replay_is_paced(replay) &&
        extends_run(&replay->window[replay->count - 1], access))
        return true;
    if (replay->count == replay->capacity && !widen_window(replay))
        return FDC_FAIL_MEMORY(error);
    replay->window[replay->count++] = *access;
    return replay->count < WINDOW || slide_window(replay, error);
}

fdc_replay *fdc_replay_new(fdc_replay_mode mode, fdc_replay_setup *setup, void *context) {
    fdc_replay *replay = calloc(1, sizeof *replay);
    if (!replay)
        return NULL;
    replay->mode = mode;
    replay->setup = setup;
    replay->context = context;
    fdc_replay_set_source_format(replay, NULL);
    fdc_trace_parser_init(&replay->parser, take, replay);
    return replay;
}

void fdc_replay_free(fdc_replay *replay) {
    if (!replay)
        return;
    fdc_ledger_free(&replay->ledger);
    fdc_track_release(replay->before);
    free(replay->window);
    free(replay);
}

fdc_trace_header *fdc_replay_header(fdc_replay *replay) {
    return &replay->parser.header;
}

bool fdc_replay_ignore(fdc_replay *replay, const char *ids, fdc_error *error) {
    return fdc_ledger_ignore(replay, ids, error);
}

void fdc_replay_set_source_format(fdc_replay *replay, const char *name) {
    static const struct {
        const char *name;
        replay_stored stored;
    } formats[] = {{"scl", STORED_FILES},   {"hobeta", STORED_FILES}, {"trd", STORED_DATA},
                   {"dsk", STORED_SECTORS}, {"edsk", STORED_SECTORS}, {"fdi", STORED_SECTORS},
                   {"td0", STORED_SECTORS}, {"imd", STORED_SECTORS},  {"img", STORED_SECTORS},
                   {"mgt", STORED_SECTORS}, {"sad", STORED_SECTORS},  {"opd", STORED_SECTORS},
                   {"d40", STORED_SECTORS}, {"d80", STORED_SECTORS}};
    replay->stored = STORED_CELLS;
    for (size_t i = 0; name && i < sizeof formats / sizeof *formats; i++)
        if (!strcmp(name, formats[i].name))
            replay->stored = formats[i].stored;
}

bool fdc_replay_feed(fdc_replay *replay, const uint8_t *bytes, size_t size, fdc_error *error) {
    return fdc_trace_feed(&replay->parser, bytes, size, error) &&
           (!replay->host || may_go_on(replay, error));
}

bool fdc_replay_end(fdc_replay *replay, fdc_replay_report *report, fdc_error *error) {
    if (!fdc_trace_end(&replay->parser, error) || (!replay->host && !start(replay, error)) ||
        (replay->count && !play_up_to(replay, replay->count, error)))
        return false;
    fdc_replay_end_exchange(replay);
    if (!replay->compared)
        fdc_ledger_enter(replay, &(replay_verdict){.kind = KIND_NOTHING_COMPARED},
                         replay->count ? replay->window : &(fdc_access){.line = 1}, NULL);
    fdc_ledger_close(replay);
    *report = replay->report;
    report->board = replay->board->model.kind;
    report->warnings = &replay->parser.warnings;
    return may_go_on(replay, error);
}
