/* docs/findings.md lists the table of kinds, row for row. With an argument, this prints the rows.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

#include "core/replay/kinds.h"

enum {
    ROW_SIZE = 1024
};

static void make_row(replay_kind kind, char row[ROW_SIZE]) {
    const fdc_replay_kind_row *each = fdc_replay_kind(kind);
    snprintf(row, ROW_SIZE, "| `%s` | %s | %s | %s |\n", each->id,
             fdc_severity_name(each->severity), each->rule, each->source);
}

static void the_manual_has_each_kind_and_no_other(void **state) {
    (void)state;
    FILE *manual = fopen("docs/findings.md", "r");
    assert_non_null(manual);
    replay_kind kind = KIND_NONE + 1;
    for (char line[ROW_SIZE], row[ROW_SIZE]; fgets(line, sizeof line, manual);) {
        if (strncmp(line, "| `", 3) != 0)
            continue;
        assert_true(kind < KIND_COUNT);
        make_row(kind++, row);
        assert_string_equal(line, row);
    }
    assert_int_equal(kind, KIND_COUNT);
    fclose(manual);
}

/* Otherwise two causes would be counted as one. */
static void no_two_kinds_make_one_id(void **state) {
    (void)state;
    static const char *const commands[] = {
        "Seek",      "Step",        "Read Address",          "Read Sector",
        "Read Data", "Read ID",     "Write Sector",          "Restore",
        "Reset",     "Recalibrate", "Sense Interrupt Status"};
    char a[FDC_FINDING_ID_SIZE], b[FDC_FINDING_ID_SIZE];
    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++) {
        for (replay_kind kind = KIND_NONE + 1; kind < KIND_COUNT; kind++) {
            fdc_replay_kind_id(kind, commands[i], a);
            assert_true(fdc_replay_id_exists(a));
            for (replay_kind other = kind + 1; other < KIND_COUNT; other++) {
                fdc_replay_kind_id(other, commands[i], b);
                assert_string_not_equal(a, b);
            }
        }
    }
}

int main(int argc, char **argv) {
    (void)argv;
    char row[ROW_SIZE];
    for (replay_kind kind = KIND_NONE + 1; argc > 1 && kind < KIND_COUNT; kind++) {
        make_row(kind, row);
        fputs(row, stdout);
    }
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_manual_has_each_kind_and_no_other),
                                       cmocka_unit_test(no_two_kinds_make_one_id)};
    return argc > 1 ? 0 : cmocka_run_group_tests(tests, NULL, NULL);
}
