/* Reading a file's tracks side by side, with the outcome of reading them in turn. */
#include <stdlib.h>

#include "format_private.h"

typedef struct {
    fdc_notes warnings;
    fdc_error error;
} outcome;

typedef struct {
    const fdc_source *source;
    fdc_track_reader *read;
    const void *context;
    unsigned first_failed; /* atomic; those after it need not run */
    outcome outcomes[];
} batch;

static void read_one(void *context, unsigned index) {
    batch *work = context;
    unsigned failed = __atomic_load_n(&work->first_failed, __ATOMIC_RELAXED);
    if (index > failed)
        return;
    fdc_source own = *work->source;
    own.warnings = &work->outcomes[index].warnings;
    own.error = &work->outcomes[index].error;
    if (work->read(&own, work->context, index))
        return;
    while (index < failed && !__atomic_compare_exchange_n(&work->first_failed, &failed, index, true,
                                                          __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
    }
}

static void add_notes(fdc_notes *notes, const fdc_notes *more) {
    for (const char *note = NULL; (note = fdc_notes_next(more, note));)
        fdc_notes_add(notes, "%s", note);
    notes->omitted += more->omitted;
    notes->text.failed |= more->text.failed;
}

bool fdc_source_read_tracks(fdc_source *source, fdc_track_reader *read, const void *context,
                            unsigned count) {
    batch *work = calloc(1, sizeof *work + count * sizeof *work->outcomes);
    if (!work)
        return FDC_FAIL_MEMORY(source->error);
    *work = (batch){.source = source, .read = read, .context = context, .first_failed = count};
    if (source->run_tasks)
        source->run_tasks(read_one, work, count);
    for (unsigned i = 0; i < count; i++) {
        if (!source->run_tasks)
            read_one(work, i);
        if (i <= work->first_failed)
            add_notes(source->warnings, &work->outcomes[i].warnings);
        fdc_notes_free(&work->outcomes[i].warnings);
    }
    bool done = work->first_failed == count;
    if (!done)
        *source->error = work->outcomes[work->first_failed].error;
    free(work);
    return done;
}
