#include "replay_json.h"

#include <stdio.h>

static json_int_t microseconds(fdc_time time) {
    return (json_int_t)(time / FDC_US(1));
}

static json_t *mismatch_json(const fdc_mismatch *first) {
    return json_pack("{sI si si si ss? ss si si si sI}", "line", (json_int_t)first->line, "port",
                     first->port, "expected", first->expected, "got", first->got, "command",
                     first->command, "explanation", first->explanation, "opcode", first->opcode,
                     "cylinder", first->cylinder, "side", first->side, "time_us",
                     microseconds(first->time));
}

static json_t *tolerated_json(const fdc_replay_report *report) {
    json_t *tolerated = json_object();
    for (fdc_tolerance kind = 0; kind < FDC_TOLERATED_KINDS; kind++)
        if (report->tolerated[kind])
            tolerated = join_objects(tolerated, json_pack("{sI}", fdc_tolerance_name(kind),
                                                          (json_int_t)report->tolerated[kind]));
    return tolerated;
}

static json_t *warnings_json(const fdc_trace_warnings *all) {
    json_t *items = json_array();
    for (const fdc_trace_warning *each = all->items; each < all->items + all->count; each++)
        append_item(&items,
                    json_pack("{ss sI sI ss}", "id", each->id, "line", (json_int_t)each->line,
                              "count", (json_int_t)each->count, "detail", each->detail));
    return items;
}

static json_t *line_json(const fdc_access *access, fdc_board_kind board) {
    char mask[sizeof "/FF"] = "", run[sizeof " *4294967295"] = "";
    if (access->mask != 0xFF && !access->write)
        snprintf(mask, sizeof mask, "/%02X", access->mask);
    if (access->count > 1)
        snprintf(run, sizeof run, " *%u", access->count);
    json_t *text =
        json_sprintf("%c %02X %02X%s%s", access->write ? 'W' : 'R',
                     fdc_board_describe(board)->ports[access->reg], access->value, mask, run);
    return json_pack("{sI so sI}", "line", (json_int_t)access->line, "text", text, "time_us",
                     microseconds(access->time));
}

static json_t *unless_negative(int number) {
    return number < 0 ? json_null() : json_integer(number);
}

static json_t *finding_json(const fdc_replay_finding *finding, fdc_board_kind board) {
    json_t *lines = json_array();
    for (unsigned i = 0; i < finding->excerpt_count; i++)
        append_item(&lines, line_json(&finding->excerpt[i], board));
    return json_pack("{ss ss sb sI sI ss ss? si sI sI sI si si si so so so}", "id", finding->id,
                     "severity", fdc_severity_name(finding->severity), "ignored", finding->ignored,
                     "line", (json_int_t)finding->line, "count", (json_int_t)finding->count,
                     "explanation", finding->explanation, "command", finding->command, "opcode",
                     finding->opcode, "command_line", (json_int_t)finding->command_line,
                     "command_time_us", microseconds(finding->command_time), "time_us",
                     microseconds(finding->time), "unit", finding->unit, "cylinder",
                     finding->cylinder, "side", finding->side, "sector",
                     unless_negative(finding->sector), "position",
                     unless_negative(finding->position), "lines", lines);
}

static json_t *findings_json(const fdc_replay_report *report) {
    json_t *items = json_array();
    for (size_t i = 0; i < report->finding_count; i++)
        append_item(&items, finding_json(&report->findings[i], report->board));
    return items;
}

json_t *replay_json(const fdc_replay_report *report) {
    return json_pack("{sb sI sI sI so so so so}", "ok", report->ok, "accesses",
                     (json_int_t)report->accesses, "commands", (json_int_t)report->commands,
                     "mismatches", (json_int_t)report->mismatches, "tolerated",
                     tolerated_json(report), "first_mismatch",
                     report->mismatches ? mismatch_json(&report->first) : json_null(), "findings",
                     findings_json(report), "warnings", warnings_json(report->warnings));
}
