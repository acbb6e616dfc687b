/* Programs at a µPD765's ports that do, or do not, give it time for each command byte. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "core/boards/board.h"

enum {
    STATUS_PORT = 0x2FFD,
    DATA_PORT = 0x3FFD,
    INVALID = 0x80
};

typedef struct {
    fdc_board board;
    fdc_time now, access_time;
} program;

static uint8_t in(program *cpu, uint16_t port) {
    return fdc_board_in(&cpu->board, cpu->now += cpu->access_time, port);
}

static void out(program *cpu, uint8_t value) {
    fdc_board_out(&cpu->board, cpu->now += cpu->access_time, DATA_PORT, value);
}

static void await_request(program *cpu) {
    for (unsigned polls = 0; !(in(cpu, STATUS_PORT) & FDC_MSR_REQUEST); polls++)
        assert_true(polls < 3);
}

static void power_on(program *cpu, fdc_time access_time) {
    *cpu = (program){.access_time = access_time};
    fdc_board_init(&cpu->board, fdc_board_default(FDC_BOARD_PLUS3));
}

static void specify_with_polling(program *cpu) {
    for (const char *byte = "\x03\xAF\x03"; *byte; byte++) {
        out(cpu, (uint8_t)*byte);
        await_request(cpu);
    }
}

static uint8_t sense_drive_in_haste(program *cpu) {
    out(cpu, FDC_UPD_SENSE_DRIVE);
    out(cpu, 1);
    await_request(cpu);
    return in(cpu, DATA_PORT);
}

static void one_that_never_polls_within_a_command_is_served_at_once(void **state) {
    (void)state;
    for (fdc_time access_time = 0; access_time <= FDC_US(10); access_time += 500) {
        program cpu;
        power_on(&cpu, access_time);
        for (unsigned round = 0; round < 2; round++)
            assert_int_equal(sense_drive_in_haste(&cpu), FDC_ST3_TRACK0 | 1);
    }
}

static void one_whose_clock_stands_still_is_served_at_once(void **state) {
    (void)state;
    program cpu;
    power_on(&cpu, 0);
    specify_with_polling(&cpu);
    assert_int_equal(sense_drive_in_haste(&cpu), FDC_ST3_TRACK0 | 1);
}

static void one_that_polls_loses_a_byte_when_it_does_not(void **state) {
    (void)state;
    program cpu;
    power_on(&cpu, FDC_US(4));
    specify_with_polling(&cpu);
    assert_int_equal(sense_drive_in_haste(&cpu), INVALID);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_that_never_polls_within_a_command_is_served_at_once),
        cmocka_unit_test(one_whose_clock_stands_still_is_served_at_once),
        cmocka_unit_test(one_that_polls_loses_a_byte_when_it_does_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
