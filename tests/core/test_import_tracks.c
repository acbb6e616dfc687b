/* Tracks that are read in any order give the warnings and the error of reading them in turn. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>

#include <cmocka.h>

#include "core/formats/format_private.h"
#include "sample_disks.h"

enum {
    TRACKS = 150,
    NONE = TRACKS
};

static void shuffled(fdc_task *task, void *context, unsigned count) {
    for (unsigned i = 0; i < count; i++)
        task(context, (i * 77 + 100) % count);
}

/* Warns twice of each track, and fails at every tenth from `*first_bad` on. */
static bool read_noisily(fdc_source *source, const void *first_bad, unsigned index) {
    unsigned first = *(const unsigned *)first_bad;
    fdc_notes_add(source->warnings, "%u", 2 * index);
    fdc_notes_add(source->warnings, "%u", 2 * index + 1);
    return index < first || (index - first) % 10 || FDC_SOURCE_FAIL(source, "%u", index);
}

static void check(fdc_task_runner *runner, unsigned first_bad) {
    fdc_notes warnings = {0};
    fdc_error error = {0};
    fdc_source source = {.warnings = &warnings, .error = &error, .run_tasks = runner};
    assert_int_equal(fdc_source_read_tracks(&source, read_noisily, &first_bad, TRACKS),
                     first_bad == NONE);
    char number[16];
    snprintf(number, sizeof number, "%u", first_bad);
    assert_string_equal(error.detail, first_bad == NONE ? "" : number);
    assert_int_equal(warnings.count + warnings.omitted, 2 * FDC_MIN(first_bad + 1, 0U + TRACKS));
    unsigned seen = 0;
    for (const char *note = NULL; (note = fdc_notes_next(&warnings, note)); seen++) {
        snprintf(number, sizeof number, "%u", seen);
        assert_string_equal(note, number);
    }
    assert_int_equal(seen, warnings.count);
    fdc_notes_free(&warnings);
}

static void the_order_of_work_does_not_show(void **state) {
    (void)state;
    fdc_task_runner *const runners[] = {NULL, sample_run_backwards, shuffled};
    const unsigned first_bad[] = {NONE, 0, 37, TRACKS - 1};
    for (unsigned i = 0; i < FDC_COUNT(runners); i++)
        for (unsigned k = 0; k < FDC_COUNT(first_bad); k++)
            check(runners[i], first_bad[k]);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_order_of_work_does_not_show)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
