/* Formatting in two halves at once gives what formatting byte by byte gives. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

#include "core/driver/each_track.h"
#include "core/fs/format.h"
#include "dos_rig.h"
#include "sample_disks.h"

enum {
    CYLINDERS = 13,
    SIDES = 2,
    TRACKS = CYLINDERS * SIDES,
    NOWHERE = 99
};

typedef struct {
    fdc_board_model model;
    int speed_ppm;
    size_t event_limit;
    uint64_t budget;
    unsigned slow_cylinder, bad_cylinder; /* for `odd_work` */
} trial;

typedef bool job(fdc_driver *driver, const trial *setup, fdc_error *error);

typedef struct {
    dos_rig rig;
    fdc_disk *disk;
    fdc_buffer journal;
    bool ok;
    unsigned reports; /* of progress, which the twin does not make */
} outcome;

static bool count_report(void *reports, unsigned done, unsigned total) {
    ++*(unsigned *)reports;
    return done <= total;
}

static void run(outcome *out, job *work, const trial *setup, bool byte_by_byte, bool in_halves) {
    *out = (outcome){.disk = fdc_disk_new(CYLINDERS, SIDES)};
    dos_rig *rig = &out->rig;
    fdc_journal journal = {.event_limit = setup->event_limit};
    fdc_unit unit = fdc_choose_unit(out->disk);
    unit.faults.speed_ppm = setup->speed_ppm;
    fdc_board_init(&rig->board, setup->model);
    fdc_board_connect(&rig->board, 0, &unit);
    fdc_host_init(&rig->host, &rig->board, &journal);
    rig->host.byte_by_byte = byte_by_byte;
    rig->host.run_tasks = in_halves ? sample_run_backwards : NULL;
    rig->host.progress = count_report;
    rig->host.progress_context = &out->reports;
    rig->host.budget = setup->budget ? setup->budget : rig->host.budget;
    out->ok = fdc_driver_start(&rig->driver, &rig->host, &rig->error) &&
              work(&rig->driver, setup, &rig->error);
    fdc_host_finish(&rig->host);
    assert_true(fdc_journal_pack(&journal, &out->journal));
    fdc_journal_free(&journal);
}

static void assert_same_journals(const fdc_buffer *a, const fdc_buffer *b) {
    fdc_journal_reader ours, theirs;
    fdc_error error;
    assert_true(fdc_journal_open(&ours, a->data, a->size, &error));
    assert_true(fdc_journal_open(&theirs, b->data, b->size, &error));
    assert_true(ours.command_count > TRACKS / 2);
    assert_int_equal(ours.events_cut, theirs.events_cut);
    assert_int_equal(ours.at - ours.commands, theirs.at - theirs.commands);
    assert_memory_equal(ours.commands, theirs.commands, (size_t)(ours.at - ours.commands));
    fdc_event our = {0}, their = {0};
    while (fdc_journal_next(&ours, &our)) {
        assert_true(fdc_journal_next(&theirs, &their));
        assert_true(our.kind == their.kind && our.time == their.time && our.value == their.value);
    }
    assert_false(fdc_journal_next(&theirs, &their));
}

/* Returns whether the twin's half was taken. A limit counts blocks as one, so with a limit the
 * reference has blocks too. */
static bool compare(job *work, trial setup, bool succeeds) {
    static outcome fast, slow;
    run(&fast, work, &setup, false, true);
    run(&slow, work, &setup, !setup.event_limit && !setup.budget, false);
    assert_int_equal(fast.ok, succeeds);
    assert_int_equal(slow.ok, succeeds);
    assert_string_equal(fast.rig.error.detail, slow.rig.error.detail);
    assert_int_equal(fdc_host_now(&fast.rig.host), fdc_host_now(&slow.rig.host));
    assert_int_equal(fast.rig.host.commands, slow.rig.host.commands);
    assert_true(fdc_disk_equal(fast.disk, slow.disk));
    assert_same_journals(&fast.journal, &slow.journal);
    fdc_disk_free(fast.disk);
    fdc_disk_free(slow.disk);
    fdc_buffer_free(&fast.journal);
    fdc_buffer_free(&slow.journal);
    return fast.reports < slow.reports;
}

static bool format(fdc_driver *driver, const trial *setup, fdc_error *error) {
    fdc_format_request request = {.cylinders = CYLINDERS, .sides = SIDES, .verify = true};
    unsigned free_sectors;
    return (setup->model.kind == FDC_BOARD_BETA128 ? fdc_trdos_format : fdc_plus3dos_format)(
        driver, &request, &free_sectors, error);
}

static bool odd_track(fdc_driver *driver, fdc_place place, const void *context, fdc_error *error) {
    const trial *setup = context;
    fdc_plan plan = {.count = 1,
                     .sectors = {{.id = {.c = place.cylinder}, .size = 128, .gap2 = 22}}};
    fdc_plan_space(&plan, 80, 50);
    if (place.cylinder == setup->slow_cylinder)
        fdc_host_delay(driver->host, FDC_REVOLUTION);
    return fdc_driver_format(driver, &plan, error) &&
           (place.cylinder != setup->bad_cylinder || FDC_FAIL(error, FDC_CRC_ERROR, "planted"));
}

static bool odd_work(fdc_driver *driver, const trial *setup, fdc_error *error) {
    return fdc_driver_each_track(driver, CYLINDERS, SIDES, odd_track, setup, error);
}

static const fdc_board_model BETA = {FDC_BOARD_BETA128, FDC_CHIP_WD1793, 1};

static void a_format_takes_the_twins_half(void **state) {
    (void)state;
    const fdc_board_model models[] = {BETA,
                                      {FDC_BOARD_BETA128, FDC_CHIP_VG93, 1},
                                      {FDC_BOARD_BETA128, FDC_CHIP_WD1793, 2},
                                      fdc_board_default(FDC_BOARD_PLUS3)};
    for (size_t i = 0; i < sizeof models / sizeof *models; i++)
        assert_true(compare(format, (trial){.model = models[i]}, true));
    assert_true(compare(format, (trial){.model = BETA, .speed_ppm = -10007}, true));
}

static void a_twin_that_is_out_of_step_is_dropped(void **state) {
    (void)state;
    for (unsigned slow = 1; slow < CYLINDERS; slow++) {
        trial setup = {.model = BETA, .slow_cylinder = slow, .bad_cylinder = NOWHERE};
        /* It rehearses cylinder 7, so it knows of a delay from there on. */
        assert_int_equal(compare(odd_work, setup, true), slow >= 7);
    }
}

static void a_failure_comes_where_it_would_have(void **state) {
    (void)state;
    for (unsigned bad = 5; bad < CYLINDERS; bad++)
        compare(odd_work, (trial){.model = BETA, .slow_cylinder = NOWHERE, .bad_cylinder = bad},
                false);
}

static void limits_are_met_where_they_would_be(void **state) {
    (void)state;
    assert_false(compare(format, (trial){.model = BETA, .event_limit = 80000}, true));
    assert_false(compare(format, (trial){.model = BETA, .budget = 6000}, false));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_format_takes_the_twins_half),
        cmocka_unit_test(a_twin_that_is_out_of_step_is_dropped),
        cmocka_unit_test(a_failure_comes_where_it_would_have),
        cmocka_unit_test(limits_are_met_where_they_would_be),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
