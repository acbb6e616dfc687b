/* The names that answers use: of findings, severities and tolerances. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "kinds.h"

const char *fdc_tolerance_name(fdc_tolerance kind) {
    static const char *const names[FDC_TOLERATED_KINDS] = {
        "undriven_bits", "index",        "next_id",     "track_length",
        "gap_bytes",     "timing",       "head_unload", "lost_data",
        "weak_cells",    "ready_change", "seek_busy",   "undefined_result"};
    return names[kind];
}

const char *fdc_severity_name(fdc_severity severity) {
    static const char *const names[] = {"hang", "data", "status", "timing", "setup"};
    return names[severity];
}

/* Commands that controllers carry out with one piece of code share their faults. */
static const char *family_of(const char *command) {
    static const char *const families[][2] = {{"Step", "Step"},
                                              {"Scan", "Scan"},
                                              {"Read Deleted", "Read Data"},
                                              {"Write Deleted", "Write Data"}};
    for (size_t i = 0; i < sizeof families / sizeof *families; i++)
        if (!strncmp(command, families[i][0], strlen(families[i][0])))
            return families[i][1];
    return command;
}

void fdc_replay_kind_id(replay_kind kind, const char *command, char id[FDC_FINDING_ID_SIZE]) {
    const char *pattern = fdc_replay_kind(kind)->id, *prefix = "";
    if (!strncmp(pattern, KIND_ANY_COMMAND, strlen(KIND_ANY_COMMAND))) {
        pattern += strlen(KIND_ANY_COMMAND);
        prefix = family_of(command ? command : REPLAY_RESET_NAME);
    }
    snprintf(id, FDC_FINDING_ID_SIZE, "%s%s", prefix, pattern);
    for (; *id; id++)
        *id = (char)(*id == ' ' ? '_' : tolower((unsigned char)*id));
}

static bool is_id_of(const char *id, const char *command) {
    char known[FDC_FINDING_ID_SIZE];
    for (replay_kind kind = KIND_NONE + 1; kind < KIND_COUNT; kind++) {
        fdc_replay_kind_id(kind, command, known);
        if (!strcmp(id, known))
            return true;
    }
    return false;
}

bool fdc_replay_id_exists(const char *id) {
    for (unsigned code = 0; code < 32; code++)
        if (is_id_of(id, fdc_upd765_command_name((uint8_t)code)) ||
            (code < 16 && is_id_of(id, fdc_wd179x_command_name((uint8_t)(code << 4)))))
            return true;
    return is_id_of(id, NULL);
}
