/* A replay's report, for people. */
#ifndef FDCD_CLI_FINDINGS_H
#define FDCD_CLI_FINDINGS_H

#include "core/replay/replay.h"

/* With `lines`, each finding has the trace's lines around it. */
void print_findings(const char *trace, const fdc_replay_report *report, bool lines);

#endif
