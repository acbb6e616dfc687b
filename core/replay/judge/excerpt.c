/* The trace is a stream, so a finding takes its lines along while they are in the window. */
#include <string.h>

#include "judge_private.h"

void fdc_excerpt_add(const fdc_access *line, fdc_replay_finding *finding) {
    unsigned at = 0;
    while (at < finding->excerpt_count && finding->excerpt[at].line < line->line)
        at++;
    if (!line->line || finding->excerpt_count == FDC_FINDING_LINES ||
        (at < finding->excerpt_count && finding->excerpt[at].line == line->line))
        return;
    memmove(&finding->excerpt[at + 1], &finding->excerpt[at],
            (finding->excerpt_count++ - at) * sizeof *line);
    finding->excerpt[at] = *line;
}

void fdc_excerpt_around(const fdc_replay *replay, const fdc_access *line, unsigned before,
                        unsigned after, fdc_replay_finding *finding) {
    size_t low = 0, high = replay->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (replay->window[middle].line < line->line)
            low = middle + 1;
        else
            high = middle;
    }
    if (low < replay->count && replay->window[low].line == line->line)
        for (size_t at = low - FDC_MIN(low, before); at <= low + after && at < replay->count; at++)
            fdc_excerpt_add(&replay->window[at], finding);
    fdc_excerpt_add(line, finding);
}
