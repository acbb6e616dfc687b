/* One entry for each id. At the end, entries that only follow from another are folded into it. */
#include <stdlib.h>
#include <string.h>

#include "../words/words.h"
#include "judge_private.h"

enum {
    LOOP_COMMANDS = 3, /* the most in one round of a loop */
    LOOP_ROUNDS = 32,
    NEAR_COMMANDS = 16
};

typedef struct {
    fdc_replay_finding finding; /* with a count of 0, the entry is free */
    replay_kind kind;
    unsigned upsets;
    unsigned follows;     /* every time */
    bool near_head_fault; /* once, at least */
    bool if_endless;
    uint64_t mismatches, settled_count, settled_mismatches;
    fdc_mismatch first;

    uint64_t last_command, transferred;
    uint64_t rounds; /* of the loop that it last showed in */
    fdc_time loop_start, loop_end;
} entry;

static size_t entry_count(const replay_ledger *ledger) {
    return ledger->entries.size / sizeof(entry);
}

static entry *entry_at(const replay_ledger *ledger, size_t index) {
    return (entry *)(void *)ledger->entries.data + index;
}

static bool fails(const entry *each) {
    return each->finding.count && each->finding.severity <= FDC_SEVERITY_STATUS &&
           !each->finding.ignored;
}

static bool is_ignored(const replay_ledger *ledger, const char *id) {
    for (size_t at = 0; at < ledger->ignored.size; at += FDC_FINDING_ID_SIZE)
        if (!strcmp((const char *)ledger->ignored.data + at, id))
            return true;
    return false;
}

bool fdc_ledger_ignore(fdc_replay *replay, const char *ids, fdc_error *error) {
    for (const char *separators = ", "; *(ids += strspn(ids, separators));) {
        char id[FDC_FINDING_ID_SIZE] = "";
        size_t length = strcspn(ids, separators);
        memcpy(id, ids, FDC_MIN(length, sizeof id - 1));
        ids += length;
        if (is_ignored(&replay->ledger, id))
            continue;
        if (!fdc_replay_id_exists(id))
            return FDC_FAIL(error, FDC_BAD_INPUT, "no finding has the id \"%s\"", id);
        fdc_buffer_append(&replay->ledger.ignored, id, sizeof id);
    }
    return !replay->ledger.ignored.failed || FDC_FAIL_MEMORY(error);
}

static entry *entry_named(replay_ledger *ledger, const char *id) {
    for (size_t index = 0; index < entry_count(ledger); index++)
        if (!strcmp(entry_at(ledger, index)->finding.id, id))
            return entry_at(ledger, index);
    entry *added = (entry *)(void *)fdc_buffer_extend(&ledger->entries, sizeof *added);
    if (added) {
        *added = (entry){0};
        memcpy(added->finding.id, id, strlen(id) + 1);
    }
    return added;
}

static int position_of(fdc_replay *replay, int sector) {
    const fdc_scan *scan = replay_scan(replay, fdc_cable_track(&replay->board->cable));
    for (unsigned i = 0; i < scan->count; i++)
        if (scan->sectors[i].r == sector)
            return (int)i;
    return -1;
}

static void open_entry(fdc_replay *replay, entry *opened, const replay_verdict *verdict,
                       const fdc_access *line, const replay_difference *difference) {
    const replay_command *culprit = verdict->culprit ? verdict->culprit : &replay->exchange.command;
    fdc_replay_finding *finding = &opened->finding;
    replay_place here = replay_here(replay);
    opened->kind = verdict->kind;
    opened->follows = verdict->follows;
    opened->upsets = fdc_replay_kind(verdict->kind)->upsets;
    opened->rounds = 0;
    opened->if_endless = verdict->if_endless;
    finding->severity = fdc_replay_kind(verdict->kind)->severity;
    /* An ID is no sector. */
    if (replay->exchange.transfer == TRANSFER_ID &&
        (verdict->kind == KIND_NO_DATA || verdict->kind == KIND_LENGTH)) {
        finding->severity = FDC_SEVERITY_STATUS;
        opened->upsets = 0;
    }
    finding->ignored = is_ignored(&replay->ledger, finding->id);
    finding->line = line->line;
    finding->command = fdc_replay_command_name(replay, culprit);
    finding->opcode = culprit->opcode;
    finding->command_line = culprit->access.line;
    finding->command_time = culprit->time;
    finding->time = fdc_host_now(replay->host);
    finding->unit = (uint8_t)replay->board->cable.unit;
    finding->cylinder = here.cylinder;
    finding->side = here.side;
    finding->sector = here.sector;
    finding->position = position_of(replay, here.sector);
    finding->excerpt_count = 0;
    fdc_excerpt_around(replay, line, EXCERPT_BEFORE, EXCERPT_AFTER, finding);
    fdc_excerpt_around(replay, &culprit->access, EXCERPT_AFTER, EXCERPT_AFTER, finding);
    replay_difference whole_line = {line, line->value, 0, FAULT_VALUE};
    if (!difference)
        difference = &whole_line;
    replay->out_of_memory |= !fdc_word_finding(replay, verdict, difference, finding);
    if (difference->bits) {
        replay->out_of_memory |= !fdc_word_mismatch(replay, difference, &opened->first);
        return;
    }
    opened->first =
        (fdc_mismatch){.line = line->line,
                       .port = fdc_board_describe(replay->board->model.kind)->ports[line->reg],
                       .expected = line->value,
                       .got = difference->got,
                       .opcode = culprit->opcode,
                       .command = finding->command,
                       .cylinder = here.cylinder,
                       .side = here.side,
                       .time = finding->time - replay->origin};
    memcpy(opened->first.explanation, finding->explanation, sizeof opened->first.explanation - 1);
}

static bool goes_on_looping(const fdc_replay *replay, const entry *shown) {
    return replay->exchange.command.number - shown->last_command <= LOOP_COMMANDS &&
           shown->transferred == replay->ledger.transferred;
}

static void note_loop(const fdc_replay *replay, entry *shown, const fdc_access *line) {
    if (!goes_on_looping(replay, shown))
        shown->rounds = 0;
    if (!shown->rounds)
        shown->loop_start = line->time;
    shown->rounds += line->count;
    shown->loop_end = line->time + line->span;
    shown->last_command = replay->exchange.command.number;
    shown->transferred = replay->ledger.transferred;
}

/* A fault that may only have lost the head explains just what happens about then. */
static void note_neighbours(const replay_ledger *ledger, entry *shown) {
    for (size_t index = 0; index < entry_count(ledger); index++) {
        entry *other = entry_at(ledger, index);
        if (other != shown && other->last_command + NEAR_COMMANDS >= shown->last_command) {
            shown->near_head_fault |= other->upsets & PART_HEAD;
            other->near_head_fault |= shown->upsets & PART_HEAD;
        }
    }
}

void fdc_ledger_add_consequence(fdc_replay *replay, size_t number, const fdc_access *line) {
    entry *cause = number ? entry_at(&replay->ledger, number - 1) : NULL;
    if (cause && fails(cause) && line->line != replay->ledger.last_line) {
        replay->ledger.last_line = line->line;
        cause->mismatches++;
    }
}

size_t fdc_ledger_enter(fdc_replay *replay, const replay_verdict *verdict, const fdc_access *line,
                        const replay_difference *difference) {
    const replay_command *running = &replay->exchange.command;
    char id[FDC_FINDING_ID_SIZE];
    fdc_replay_kind_id(
        verdict->kind,
        fdc_replay_command_name(replay, verdict->culprit ? verdict->culprit : running), id);
    entry *shown = entry_named(&replay->ledger, id);
    if (!shown) {
        replay->out_of_memory = true;
        return 0;
    }
    if (verdict->if_endless && !goes_on_looping(replay, shown)) /* only the last loop counts */
        shown->finding.count = shown->mismatches = 0;
    bool first = !shown->finding.count;
    if (first)
        open_entry(replay, shown, verdict, line, difference);
    shown->finding.count += first || shown->last_command != running->number;
    shown->follows &= verdict->follows;
    note_loop(replay, shown, line);
    note_neighbours(&replay->ledger, shown);
    size_t number = (size_t)(shown - entry_at(&replay->ledger, 0)) + 1;
    fdc_ledger_add_consequence(replay, number, line);
    if (!verdict->tentative) {
        shown->settled_count = shown->finding.count;
        shown->settled_mismatches = shown->mismatches;
    }
    return number;
}

void fdc_ledger_settle(fdc_replay *replay, replay_kind kind, bool keep) {
    for (size_t index = 0; index < entry_count(&replay->ledger); index++) {
        entry *each = entry_at(&replay->ledger, index);
        if (each->kind != kind)
            continue;
        each->finding.count = each->settled_count =
            keep ? each->finding.count : each->settled_count;
        each->mismatches = each->settled_mismatches =
            keep ? each->mismatches : each->settled_mismatches;
    }
}

static bool loops_to_the_end(const fdc_replay *replay, const entry *each) {
    return (each->finding.severity > FDC_SEVERITY_HANG || each->if_endless) &&
           each->finding.severity <= FDC_SEVERITY_STATUS && each->rounds >= LOOP_ROUNDS &&
           goes_on_looping(replay, each) &&
           (!replay->parser.header.timed ||
            (each->loop_end - each->loop_start > REPLAY_LONGEST_STALL &&
             replay->trace_time < each->loop_end + FDC_REVOLUTION));
}

/* The earliest entry that explains `effect`. */
static entry *cause_of(const replay_ledger *ledger, const entry *effect) {
    entry *cause = NULL;
    for (size_t index = 0; index < entry_count(ledger); index++) {
        entry *each = entry_at(ledger, index);
        bool near = effect->near_head_fault || each->kind == KIND_HEAD_POSITION;
        if (each != effect && each->finding.count &&
            each->upsets & effect->follows & ~(near ? 0U : PART_HEAD) &&
            (!cause || each->finding.line < cause->finding.line))
            cause = each;
    }
    return cause;
}

static void fold(entry *effect, entry *cause) {
    fdc_replay_finding *from = &effect->finding, *into = &cause->finding;
    /* A hang is told where it hangs, and a slow command is no sign of a fault. */
    if (from->line < into->line && into->severity != FDC_SEVERITY_HANG &&
        from->severity != FDC_SEVERITY_TIMING) {
        into->line = from->line;
        into->time = from->time;
        for (unsigned i = 0; i < from->excerpt_count; i++)
            if (from->excerpt[i].line == from->line)
                fdc_excerpt_add(&from->excerpt[i], into);
    }
    if (from->severity <= FDC_SEVERITY_STATUS && into->severity <= FDC_SEVERITY_STATUS) {
        if (effect->first.line < cause->first.line)
            cause->first = effect->first;
        if (from->severity == FDC_SEVERITY_HANG && effect->kind != KIND_NO_REQUEST)
            into->severity = FDC_SEVERITY_HANG;
        cause->mismatches += effect->mismatches;
        into->count += from->count;
    }
    from->count = 0;
}

static int worst_first(const void *left, const void *right) {
    const fdc_replay_finding *a = left, *b = right;
    if (a->severity != b->severity)
        return a->severity < b->severity ? -1 : 1;
    if (a->line != b->line)
        return a->line < b->line ? -1 : 1;
    return strcmp(a->id, b->id);
}

static void sum_up(const replay_ledger *ledger, fdc_replay_report *report) {
    report->mismatches = 0;
    for (size_t index = 0; index < entry_count(ledger); index++) {
        const entry *each = entry_at(ledger, index);
        if (!fails(each))
            continue;
        if (!report->mismatches || each->first.line < report->first.line)
            report->first = each->first;
        /* One whose lines another has counted still fails the replay. */
        report->mismatches = FDC_MAX(report->mismatches + each->mismatches, UINT64_C(1));
    }
}

void fdc_ledger_close(fdc_replay *replay) {
    replay_ledger *ledger = &replay->ledger;
    fdc_replay_report *report = &replay->report;
    for (size_t index = 0; index < entry_count(ledger); index++) {
        entry *each = entry_at(ledger, index), *cause;
        if (each->finding.count && loops_to_the_end(replay, each)) {
            each->finding.severity = FDC_SEVERITY_HANG;
            fdc_word_endless_loop(&each->finding);
        } else if (each->if_endless) {
            each->finding.count = 0;
        }
        if (each->finding.count && (cause = cause_of(ledger, each)))
            fold(each, cause);
    }
    ledger->findings.size = 0;
    for (size_t index = 0; index < entry_count(ledger); index++)
        if (entry_at(ledger, index)->finding.count)
            fdc_buffer_append(&ledger->findings, &entry_at(ledger, index)->finding,
                              sizeof(fdc_replay_finding));
    replay->out_of_memory |= ledger->findings.failed;
    report->findings = (const void *)ledger->findings.data;
    report->finding_count = ledger->findings.size / sizeof *report->findings;
    if (report->finding_count)
        qsort(ledger->findings.data, report->finding_count, sizeof *report->findings, worst_first);
    sum_up(ledger, report);
    report->ok = replay->compared && !report->mismatches;
}

void fdc_ledger_free(replay_ledger *ledger) {
    fdc_buffer_free(&ledger->entries);
    fdc_buffer_free(&ledger->findings);
    fdc_buffer_free(&ledger->ignored);
}
