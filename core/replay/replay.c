/* The way from parsed lines to the two modes, the timed mode itself, and the report. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../base/bytes.h"
#include "replay_private.h"

/* The host's budget is for a short trace; each line adds to it. */
enum {
    BUDGET_A_LINE = 16
};

const char *fdc_tolerance_name(fdc_tolerance kind) {
    static const char *const names[FDC_TOLERATED_KINDS] = {
        "undriven_bits", "index",        "next_id",     "track_length",
        "gap_bytes",     "timing",       "head_unload", "lost_data",
        "weak_cells",    "ready_change", "seek_busy",   "undefined_result"};
    return names[kind];
}

static void describe(const fdc_replay *replay, const fdc_access *access, uint8_t got, uint8_t bits,
                     replay_fault fault, fdc_mismatch *mismatch) {
    const fdc_board *board = replay->board;
    bool wd = fdc_board_has_wd179x(board);
    uint8_t opcode = wd ? board->chip.wd.command : board->chip.upd.command[0];
    const char *name = wd ? fdc_wd179x_command_name(opcode) : fdc_upd765_command_name(opcode);
    *mismatch = (fdc_mismatch){.line = access->line,
                               .port = fdc_board_describe(board->model.kind)->ports[access->reg],
                               .expected = access->value,
                               .got = got,
                               .opcode = opcode,
                               .command = wd || replay->report.commands ? name : NULL,
                               .cylinder = (uint8_t)fdc_cable_drive(&board->cable)->cylinder,
                               .side = (uint8_t)fdc_cable_head(&board->cable),
                               .time = board->cable.now - replay->origin};
    fdc_buffer text = {0};
    fdc_buffer_printf(&text, "%s, cylinder %u side %u",
                      mismatch->command ? name : "Before any command", mismatch->cylinder,
                      mismatch->side);
    (wd ? fdc_explain_wd179x : fdc_explain_upd765)(board, access, got, bits, fault, &text);
    snprintf(mismatch->explanation, sizeof mismatch->explanation, "%s.",
             text.failed ? "Memory ran short for the explanation" : (const char *)text.data);
    fdc_buffer_free(&text);
}

void fdc_replay_mismatch(fdc_replay *replay, const fdc_access *access, uint8_t got, uint8_t bits,
                         replay_fault fault) {
    if (access->line == replay->last_mismatch_line)
        return;
    replay->last_mismatch_line = access->line;
    if (!replay->report.mismatches++)
        describe(replay, access, got, bits, fault, &replay->report.first);
}

uint8_t fdc_replay_driven_difference(fdc_replay *replay, const fdc_access *access, uint8_t got) {
    uint8_t bits = (access->value ^ got) & access->mask;
    uint8_t undriven = 0;
    if (access->reg >= FDC_REG_LATCH)
        undriven = fdc_board_has_wd179x(replay->board) ? FDC_BETA_UNDRIVEN : 0xFF;
    if (bits & undriven)
        replay_tolerate(replay, FDC_TOLERATED_UNDRIVEN);
    return bits & ~undriven;
}

static fdc_time time_in_run(const fdc_access *line, uint64_t index) {
    if (line->count == 1)
        return line->time;
    uint64_t steps = line->count - 1;
    return line->time + line->span / steps * index + line->span % steps * index / steps;
}

static bool spend(fdc_host *host) {
    return host->budget && --host->budget;
}

/* Until the chip's next event or the index pulse's next edge, a poll gives the same again. */
static uint64_t next_telling_poll(const fdc_replay *replay, const fdc_access *line,
                                  uint64_t index) {
    const fdc_cable *cable = &replay->board->cable;
    const fdc_drive *drive = fdc_cable_drive(cable);
    fdc_time change =
        FDC_MIN(fdc_board_due(replay->board), fdc_drive_next_index(drive, cable->now));
    if (fdc_drive_index(drive, cable->now))
        change = FDC_MIN(change, cable->now + FDC_INDEX_PULSE - fdc_drive_angle(drive, cable->now));
    uint64_t low = index + 1, high = line->count - 1;
    while (low < high) {
        uint64_t middle = (low + high) / 2;
        if (replay->origin + time_in_run(line, middle) < change)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void play_timed(fdc_replay *replay, const fdc_access *line) {
    fdc_host *host = replay->host;
    uint64_t commands = host->commands;
    bool poll = !line->write && line->reg != FDC_REG_DATA;
    for (uint64_t index = 0; index < line->count && spend(host);) {
        while (fdc_host_step(host, replay->origin + time_in_run(line, index))) {
        }
        if (line->write) {
            fdc_host_put(host, line->reg, line->value);
        } else {
            uint8_t got = fdc_board_peek(replay->board, line->reg);
            uint8_t bits = fdc_replay_driven_difference(replay, line, got);
            if (bits)
                fdc_replay_mismatch(replay, line, got, bits, FAULT_VALUE);
            fdc_host_get(host, line->reg);
        }
        index =
            poll && index + 2 < line->count ? next_telling_poll(replay, line, index) : index + 1;
    }
    replay->report.commands += host->commands - commands;
}

static void play_paced(fdc_replay *replay, const fdc_access *line) {
    void (*play)(fdc_replay *, const fdc_access *, const fdc_access *) =
        fdc_board_has_wd179x(replay->board) ? fdc_replay_wd179x : fdc_replay_upd765;
    if (line->count == 1 || (!line->write && line->reg != FDC_REG_DATA)) {
        play(replay, line, line);
        return;
    }
    fdc_access one = *line;
    one.count = 1;
    one.span = 0;
    for (uint64_t index = 0; index < line->count && spend(replay->host); index++) {
        one.time = time_in_run(line, index);
        play(replay, &one, line);
    }
}

static bool play_window(fdc_replay *replay, size_t count, fdc_error *error) {
    replay->end = replay->window + replay->count;
    for (size_t i = 0; i < count && replay->host->budget; i++)
        play_paced(replay, &replay->window[i]);
    replay->count -= count;
    memmove(replay->window, replay->window + count, replay->count * sizeof *replay->window);
    return fdc_host_progress(replay->host, 0, 0, error);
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
    size_t capacity = FDC_MIN(16 * replay->capacity + 512, (size_t)REPLAY_WINDOW);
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
    return true;
}

static bool take(void *context, const fdc_access *access, fdc_error *error) {
    fdc_replay *replay = context;
    if (!replay->host && !start(replay, error))
        return false;
    replay->report.accesses += access->count;
    replay->host->budget += BUDGET_A_LINE;
    if (replay->mode == FDC_REPLAY_TIMED) {
        play_timed(replay, access);
        return replay->host->budget || fdc_host_progress(replay->host, 0, 0, error);
    }
    if (replay->count && extends_run(&replay->window[replay->count - 1], access))
        return true;
    if (replay->count == replay->capacity && !widen_window(replay))
        return FDC_FAIL_MEMORY(error);
    replay->window[replay->count++] = *access;
    return replay->count < REPLAY_WINDOW ||
           play_window(replay, REPLAY_WINDOW - REPLAY_LOOKAHEAD, error);
}

fdc_replay *fdc_replay_new(fdc_replay_mode mode, fdc_replay_setup *setup, void *context) {
    fdc_replay *replay = calloc(1, sizeof *replay);
    if (!replay)
        return NULL;
    replay->mode = mode;
    replay->setup = setup;
    replay->context = context;
    fdc_trace_parser_init(&replay->parser, take, replay);
    return replay;
}

void fdc_replay_free(fdc_replay *replay) {
    if (replay)
        free(replay->window);
    free(replay);
}

fdc_trace_header *fdc_replay_header(fdc_replay *replay) {
    return &replay->parser.header;
}

bool fdc_replay_ignore(fdc_replay *replay, const char *ids, fdc_error *error) {
    (void)replay;
    return !*ids || FDC_FAIL(error, FDC_BAD_INPUT, "no finding has the id \"%.64s\"", ids);
}

void fdc_replay_set_source_format(fdc_replay *replay, const char *name) {
    snprintf(replay->source_format, sizeof replay->source_format, "%s", name ? name : "");
}

const char *fdc_severity_name(fdc_severity severity) {
    static const char *const names[] = {"hang", "data", "status", "timing", "setup"};
    return names[severity];
}

bool fdc_replay_feed(fdc_replay *replay, const uint8_t *bytes, size_t size, fdc_error *error) {
    return fdc_trace_feed(&replay->parser, bytes, size, error) &&
           (!replay->host || fdc_host_progress(replay->host, 0, 0, error));
}

bool fdc_replay_end(fdc_replay *replay, fdc_replay_report *report, fdc_error *error) {
    if (!fdc_trace_end(&replay->parser, error) || (!replay->host && !start(replay, error)) ||
        (replay->count && !play_window(replay, replay->count, error)))
        return false;
    fdc_replay_end_stall(replay);
    *report = replay->report;
    report->ok = report->accesses && !report->mismatches;
    report->board = replay->board->model.kind;
    return true;
}
