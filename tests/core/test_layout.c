#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

#include "core/media/reader.h"
#include "sample_disks.h"

static fdc_scan scan;
static uint8_t data[FDC_MAX_SECTOR_SIZE];
static fdc_layout_sector sectors[FDC_LAYOUT_MAX_SECTORS];

static void number_sectors(unsigned count, uint8_t n) {
    sample_fill(&(uint64_t){n}, data, sizeof data);
    for (unsigned i = 0; i < count; i++)
        sectors[i] = (fdc_layout_sector){
            .r = i + 1, .n = n, .size = 128U << n, .data = data, .stored = 128U << n};
}

static fdc_disk *lay_out(unsigned count) {
    fdc_disk *disk = sample_disk_of(sectors, count);
    fdc_scan_track(disk->tracks[0][0], &scan);
    assert_int_equal(scan.count, count);
    return disk;
}

static void gaps_shrink_before_the_track_grows(void **state) {
    (void)state;
    static const struct {
        unsigned count, n, cells, first_id, pitch;
    } cases[] = {
        {9, 2, 100000, 158, 658},  {10, 2, 100000, 158, 610}, {18, 1, 100000, 22, 342},
        {19, 1, 100000, 22, 328},  {11, 2, 101888, 22, 578},  {7, 3, 122240, 22, 1090},
        {18, 2, 200000, 158, 658},
    };
    for (unsigned i = 0; i < sizeof cases / sizeof *cases; i++) {
        number_sectors(cases[i].count, cases[i].n);
        fdc_disk *disk = lay_out(cases[i].count);
        assert_int_equal(disk->tracks[0][0]->length, cases[i].cells);
        assert_int_equal(scan.sectors[0].id_cell / 16, cases[i].first_id);
        assert_int_equal(scan.sectors[1].id_cell / 16, cases[i].first_id + cases[i].pitch);
        for (unsigned k = 0; k < scan.count; k++)
            assert_true(scan.sectors[k].data_crc_ok && scan.sectors[k].r == k + 1);
        fdc_disk_free(disk);
    }
}

static void one_missing_clock_makes_a_mark(void **state) {
    (void)state;
    number_sectors(1, 2);
    fdc_disk *disk = lay_out(1);
    fdc_track *track = disk->tracks[0][0];
    fdc_sector sector = scan.sectors[0];
    fdc_track_put(track, sector.id_cell + 32, 0x44A9, 16);
    fdc_track_put(track, sector.data_cell + 16, 0x44A944A9, 32);
    fdc_scan_track(track, &scan);
    assert_true(scan.count == 1 && scan.sectors[0].data_crc_ok);
    fdc_track_put(track, sector.id_cell, 0x44A9, 16);
    fdc_scan_track(track, &scan);
    assert_int_equal(scan.count, 0);
    fdc_disk_free(disk);
}

static void too_much_does_not_fit(void **state) {
    (void)state;
    number_sectors(16, 3);
    fdc_error error;
    assert_null(fdc_layout_track(&(fdc_layout){0}, sectors, 16, NULL, &error));
    assert_int_equal(error.code, FDC_DOES_NOT_FIT);
    assert_non_null(strstr(error.detail, "need 17376 bytes"));
}

static void oversized_bad_sectors_are_cut_and_good_ones_kept(void **state) {
    (void)state;
    number_sectors(9, 2);
    for (unsigned i = 3; i < 6; i++) {
        sectors[i].n = 5;
        sectors[i].size = sectors[i].stored = 4096;
        sectors[i].bad_data_crc = true;
    }
    bool cut = false;
    fdc_error error;
    fdc_track *track = fdc_layout_track(&(fdc_layout){.gap3 = 84}, sectors, 9, &cut, &error);
    fdc_scan_track(track, &scan);
    assert_true(cut && fdc_rate_locks(track->length, FDC_TRACK_NOMINAL_CELLS));
    assert_int_equal(scan.count, 9);
    for (unsigned i = 0; i < 9; i++) {
        uint8_t start[512];
        fdc_sector_read(track, &scan.sectors[i], start, sizeof start);
        assert_memory_equal(start, data, sizeof start);
        assert_int_equal(scan.sectors[i].data_crc_ok, sectors[i].n == 2);
    }
    fdc_track_release(track);
}

/* Each sector says N = 5 but was formatted with 512 bytes, so reading one runs over seven more. */
static void overlapping_readings_fold_back_into_one_track(void **state) {
    (void)state;
    number_sectors(9, 2);
    for (unsigned i = 0; i < 9; i++)
        sectors[i].n = 5;
    fdc_disk *disk = lay_out(9);
    fdc_buffer file = sample_export(disk, "edsk", NULL);
    assert_true(file.size > 9 * 4096);
    fdc_error error;
    fdc_disk *again = fdc_import(file.data, file.size, NULL, NULL, NULL, &error);
    assert_int_equal(again->tracks[0][0]->length, FDC_TRACK_NOMINAL_CELLS);
    uint8_t before[2048], after[2048];
    fdc_sector_read(disk->tracks[0][0], &scan.sectors[0], before, sizeof before);
    fdc_scan_track(again->tracks[0][0], &scan);
    fdc_sector_read(again->tracks[0][0], &scan.sectors[0], after, sizeof after);
    assert_memory_equal(before, after, sizeof before);
    fdc_disk_free(again);
    fdc_buffer_free(&file);
    fdc_disk_free(disk);
}

static void only_weak_bytes_vary(void **state) {
    (void)state;
    uint8_t weak[512] = {0}, first[512], second[512];
    memset(weak + 256, 1, 64);
    number_sectors(2, 2);
    sectors[0].weak = weak;
    fdc_disk *disk = lay_out(2);
    fdc_reader reader = {.track = disk->tracks[0][0], .seed = 7};
    uint64_t start = fdc_sector_payload_cell(&scan.sectors[0]);
    fdc_read_bytes(&reader, FDC_MFM, start, first, sizeof first);
    fdc_read_bytes(&reader, FDC_MFM, start + reader.track->length, second, sizeof second);
    assert_memory_equal(first, data, 256);
    assert_memory_not_equal(first + 256, second + 256, 64);
    assert_memory_equal(second + 320, data + 320, 192);
    assert_true(!scan.sectors[0].data_crc_ok && scan.sectors[1].data_crc_ok);
    fdc_disk_free(disk);
}

static void stored_gap_bytes_follow_a_right_crc(void **state) {
    (void)state;
    uint8_t bytes[560];
    number_sectors(2, 2);
    sectors[0].stored = sizeof bytes;
    fdc_disk *disk = lay_out(2);
    fdc_sector_read(disk->tracks[0][0], &scan.sectors[0], bytes, sizeof bytes);
    assert_true(scan.sectors[0].data_crc_ok);
    assert_memory_equal(bytes + 514, data + 514, sizeof bytes - 514);
    fdc_disk_free(disk);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gaps_shrink_before_the_track_grows),
        cmocka_unit_test(one_missing_clock_makes_a_mark),
        cmocka_unit_test(too_much_does_not_fit),
        cmocka_unit_test(oversized_bad_sectors_are_cut_and_good_ones_kept),
        cmocka_unit_test(overlapping_readings_fold_back_into_one_track),
        cmocka_unit_test(only_weak_bytes_vary),
        cmocka_unit_test(stored_gap_bytes_follow_a_right_crc),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
