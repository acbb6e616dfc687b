/* What a replay answers. */
#ifndef FDCD_COMMON_JSON_REPLAY_JSON_H
#define FDCD_COMMON_JSON_REPLAY_JSON_H

#include "core/replay/replay.h"
#include "values.h"

/* {ok, accesses, commands, mismatches, tolerated, first_mismatch, findings, warnings}. The replay
 * that the report is from must still exist. NULL if memory is short. */
json_t *replay_json(const fdc_replay_report *report);

#endif
