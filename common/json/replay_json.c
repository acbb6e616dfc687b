#include "replay_json.h"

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

json_t *replay_json(const fdc_replay_report *report) {
    return json_pack("{sb sI sI sI so so s[]}", "ok", report->ok, "accesses",
                     (json_int_t)report->accesses, "commands", (json_int_t)report->commands,
                     "mismatches", (json_int_t)report->mismatches, "tolerated",
                     tolerated_json(report), "first_mismatch",
                     report->mismatches ? mismatch_json(&report->first) : json_null(), "findings");
}
