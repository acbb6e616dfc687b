#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "random_host.h"
#include "sample_disks.h"

enum {
    PROGRAMS = 120
};

static void check_board(fdc_board_kind kind) {
    uint64_t bytes = 0;
    unsigned with_blocks = 0;
    for (uint64_t seed = 1; seed <= PROGRAMS; seed++) {
        uint8_t program[64];
        uint64_t state = seed * 977 + kind;
        sample_fill(&state, program, sizeof program);
        random_host_outcome outcome = random_host_check(kind, program, sizeof program, true);
        bytes += outcome.bytes_moved;
        with_blocks += outcome.blocks_used;
    }
    /* Or the comparison would say little. */
    assert_true(bytes > PROGRAMS * 500);
    assert_true(with_blocks > PROGRAMS / 2);
}

static void blocks_equal_bytes_on_the_wd179x(void **state) {
    (void)state;
    check_board(FDC_BOARD_BETA128);
}

static void blocks_equal_bytes_on_the_upd765(void **state) {
    (void)state;
    check_board(FDC_BOARD_PLUS3);
    check_board(FDC_BOARD_UPD765);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blocks_equal_bytes_on_the_wd179x),
        cmocka_unit_test(blocks_equal_bytes_on_the_upd765),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
