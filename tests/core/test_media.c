#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "core/media/crc.h"
#include "core/media/reader.h"
#include "core/media/regions.h"
#include "core/media/writer.h"
#include "sample_disks.h"

static unsigned cell_at(const uint8_t *cells, size_t cell) {
    return cells[cell / 8] >> (7 - cell % 8) & 1;
}

static uint16_t crc_bit_by_bit(uint16_t crc, const uint8_t *bytes, size_t count) {
    for (size_t bit = 0; bit < 8 * count; bit++)
        crc = (uint16_t)(crc << 1 ^ ((unsigned)(crc >> 15) != cell_at(bytes, bit) ? 0x1021 : 0));
    return crc;
}

static void crc_follows_the_polynomial_at_every_length(void **state) {
    (void)state;
    assert_int_equal(fdc_crc(FDC_CRC_PRESET, (const uint8_t *)"123456789", 9), 0x29B1);
    assert_int_equal(fdc_crc(FDC_CRC_PRESET, (const uint8_t *)"\xA1\xA1\xA1", 3),
                     FDC_CRC_AFTER_SYNC);
    uint64_t seed = 1;
    uint8_t bytes[300];
    for (size_t count = 0; count < sizeof bytes; count++) {
        sample_fill(&seed, bytes, sizeof bytes);
        uint16_t start = (uint16_t)sample_random(&seed);
        assert_int_equal(fdc_crc(start, bytes, count), crc_bit_by_bit(start, bytes, count));
    }
}

static void mfm_follows_the_clock_rule_at_every_offset(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (size_t round = 0; round < 2400; round++) {
        size_t cell = round % 16, count = 1 + round / 16;
        uint8_t bytes[150], back[150], cells[320], before[320];
        sample_fill(&seed, bytes, sizeof bytes);
        sample_fill(&seed, cells, sizeof cells);
        memcpy(before, cells, sizeof cells);
        unsigned previous = sample_random(&seed) & 1;
        fdc_mfm_encode(cells, cell, bytes, count, previous);
        for (size_t bit = 0; bit < 8 * count; previous = cell_at(bytes, bit++)) {
            assert_int_equal(cell_at(cells, cell + 2 * bit), !previous && !cell_at(bytes, bit));
            assert_int_equal(cell_at(cells, cell + 2 * bit + 1), cell_at(bytes, bit));
        }
        for (size_t other = 0; other < 8 * sizeof cells; other++)
            if (other < cell || other >= cell + 16 * count)
                assert_int_equal(cell_at(cells, other), cell_at(before, other));
        fdc_mfm_decode(cells, cell, back, count);
        assert_memory_equal(back, bytes, count);
    }
}

static void fm_marks_have_the_datasheets_cells(void **state) {
    (void)state;
    assert_int_equal(fdc_gather_bits(fdc_fm_cells(FDC_MARK_ID, FDC_FM_MARK_CLOCK)), 0xF57E);
    assert_int_equal(fdc_gather_bits(fdc_fm_cells(FDC_MARK_DATA, FDC_FM_MARK_CLOCK)), 0xF56F);
    assert_int_equal(fdc_gather_bits(fdc_fm_cells(FDC_MARK_INDEX, FDC_FM_INDEX_CLOCK)), 0xF77A);
}

static void write_sector(fdc_writer *writer, uint8_t r, const uint8_t *data) {
    fdc_encoding encoding = writer->encoding;
    fdc_write_repeat(writer, 0, fdc_preamble_bytes(encoding));
    fdc_write_mark(writer, FDC_MARK_ID);
    fdc_write_bytes(writer, (const uint8_t[]){5, 0, r, 0}, 4);
    fdc_write_crc(writer, true);
    fdc_write_repeat(writer, fdc_gap_byte(encoding), fdc_gap2_bytes(encoding));
    fdc_write_repeat(writer, 0, fdc_preamble_bytes(encoding));
    fdc_write_mark(writer, FDC_MARK_DATA);
    fdc_write_bytes(writer, data, 128);
    fdc_write_crc(writer, true);
}

static void a_sector_is_found_wherever_the_index_cuts_it(void **state) {
    (void)state;
    static fdc_scan scan;
    uint64_t seed = 3;
    uint8_t data[128], back[128];
    for (unsigned back_from_index = 0; back_from_index < 6000; back_from_index += 7) {
        fdc_track *track = fdc_track_new(20003);
        fdc_encoding encoding = back_from_index % 2 ? FDC_FM : FDC_MFM;
        fdc_writer writer = {.track = track, .cell = 20003 - back_from_index, .encoding = encoding};
        sample_fill(&seed, data, sizeof data);
        write_sector(&writer, 9, data);
        fdc_scan_track(track, &scan);
        assert_int_equal(scan.count, 1);
        const fdc_sector *sector = &scan.sectors[0];
        assert_int_equal(sector->encoding, encoding);
        assert_int_equal(sector->id_cell, (20003 - back_from_index + 192) % 20003);
        assert_true(sector->id_crc_ok && sector->data_crc_ok);
        fdc_sector_read(track, sector, back, sizeof back);
        assert_memory_equal(back, data, sizeof data);
        fdc_track_release(track);
    }
}

static void an_mfm_mark_is_found_from_any_distance_at_any_alignment(void **state) {
    (void)state;
    uint64_t seed = 5;
    uint8_t noise[200];
    for (uint32_t start = 0; start < 3000; start++) {
        fdc_track *track = fdc_track_new(3001);
        sample_fill(&seed, noise, sizeof noise);
        fdc_writer writer = {.track = track};
        fdc_write_bytes(&writer, noise, 187);
        writer.cell = start;
        fdc_write_mark(&writer, FDC_MARK_ID);
        fdc_reader reader = {.track = track};
        uint64_t wanted = start + 3001, from = wanted - sample_random(&seed) % 2900;
        fdc_mark mark;
        assert_false(fdc_find_mark(&reader, FDC_MFM, from, wanted, &mark));
        assert_true(fdc_find_mark(&reader, FDC_MFM, from, wanted + 1 + start % 700, &mark));
        assert_int_equal(mark.start, wanted);
        fdc_track_release(track);
    }
}

static void fm_marks_inside_mfm_data_are_no_sectors(void **state) {
    (void)state;
    static fdc_scan scan;
    uint8_t data[128] = {0xAA, 0xAA, 0xF5, 0x7E};
    fdc_track *track = fdc_track_new(FDC_TRACK_NOMINAL_CELLS);
    fdc_writer writer = {.track = track};
    write_sector(&writer, 1, data);
    fdc_scan_track(track, &scan);
    assert_true(scan.count == 1 && !scan.has_fm);
    writer.encoding = FDC_FM;
    write_sector(&writer, 2, data);
    fdc_scan_track(track, &scan);
    assert_true(scan.count == 2 && scan.has_fm && scan.has_mfm);
    fdc_track_release(track);
}

static void regions_cover_any_track_and_hold_its_ids(void **state) {
    (void)state;
    static fdc_scan scan;
    static fdc_track_view view;
    fdc_disk *disk = sample_disk(4, 40, 1, SAMPLE_EVERYTHING);
    unsigned ids = 0;
    for (unsigned cylinder = 0; cylinder < disk->cylinders; cylinder++) {
        fdc_scan_track(disk->tracks[cylinder][0], &scan);
        fdc_view_track(disk->tracks[cylinder][0], &scan, &view);
        uint32_t offset = 0;
        while (offset < view.length) {
            fdc_region region = fdc_view_region(&view, offset);
            if (region.kind == FDC_REGION_ID && offset && offset + 8 < view.length) {
                assert_int_equal(view.bytes[offset], scan.sectors[region.sector].c);
                ids++;
            }
            offset += region.length;
        }
        assert_int_equal(offset, view.length);
    }
    assert_true(ids > 40);
    fdc_disk_free(disk);
}

static void a_sector_that_runs_round_the_track_hides_no_other(void **state) {
    (void)state;
    static fdc_scan scan;
    static fdc_track_view view;
    const fdc_layout_sector sectors[] = {{.r = 1, .n = 1, .size = 256, .fill = 7},
                                         {.r = 2, .n = 6, .size = 256}};
    fdc_disk *disk = sample_disk_of(sectors, 2);
    fdc_scan_track(disk->tracks[0][0], &scan);
    fdc_view_track(disk->tracks[0][0], &scan, &view);
    fdc_region data = fdc_view_region(&view, fdc_sector_payload_cell(&scan.sectors[0]) / 16);
    assert_true(data.kind == FDC_REGION_DATA && data.sector == 0 && data.length == 256);
    fdc_disk_free(disk);
}

static void weak_cells_differ_by_revolution_and_repeat_by_seed(void **state) {
    (void)state;
    fdc_track *track = fdc_track_new(2000);
    assert_true(fdc_track_set_weak(track, 1990, 40));
    fdc_reader reader = {.track = track, .seed = 1}, other = {.track = track, .seed = 2};
    uint64_t first = fdc_read_cells(&reader, 1990) >> 8;
    assert_int_equal(first & 0xFFFF, 0);
    assert_int_equal(first >> 16, fdc_read_cells(&reader, 1980) << 10 >> 24);
    assert_int_not_equal(first, fdc_read_cells(&reader, 3990) >> 8);
    assert_int_not_equal(first, fdc_read_cells(&other, 1990) >> 8);
    fdc_track_put(track, 1990, 0, 20);
    assert_false(fdc_track_is_weak(track, 1000, 1010));
    assert_true(fdc_track_is_weak(track, 1000, 1011));
    fdc_track_release(track);
}

static void a_write_leaves_a_shared_track_alone(void **state) {
    (void)state;
    fdc_disk *disk = fdc_disk_new(1, 1);
    fdc_disk_writable(disk, 0, 0, 2000)->origin = 7;
    fdc_disk *copy = fdc_disk_copy(disk);
    fdc_track_put(fdc_disk_writable(copy, 0, 0, 2000), 0, 1, 1);
    assert_true(disk->tracks[0][0]->cells[0] == 0 && disk->tracks[0][0]->origin == 7);
    assert_true(copy->tracks[0][0]->cells[0] == 0x80 && copy->tracks[0][0]->origin == 0);
    fdc_disk_free(disk);
    fdc_disk_free(copy);
}

static void a_damaged_fm_id_counts_without_its_preamble(void **state) {
    (void)state;
    static fdc_scan scan;
    fdc_layout_sector sector = {.r = 1, .encoding = FDC_FM, .size = 128, .bad_id_crc = true};
    fdc_disk *disk = sample_disk_of(&sector, 1);
    fdc_track *track = disk->tracks[0][0];
    fdc_scan_track(track, &scan);
    uint32_t id_cell = scan.sectors[0].id_cell;
    fdc_track_put(track, id_cell - 32, fdc_fm_cells(0x12, FDC_FM_CLOCK), 32);
    fdc_scan_track(track, &scan);
    assert_true(scan.count == 1 && !scan.sectors[0].id_crc_ok);
    fdc_track_put(track, id_cell + 64, 0x92549254, 32);
    fdc_scan_track(track, &scan);
    assert_int_equal(scan.count, 0);
    fdc_disk_free(disk);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(crc_follows_the_polynomial_at_every_length),
        cmocka_unit_test(mfm_follows_the_clock_rule_at_every_offset),
        cmocka_unit_test(fm_marks_have_the_datasheets_cells),
        cmocka_unit_test(a_sector_is_found_wherever_the_index_cuts_it),
        cmocka_unit_test(an_mfm_mark_is_found_from_any_distance_at_any_alignment),
        cmocka_unit_test(fm_marks_inside_mfm_data_are_no_sectors),
        cmocka_unit_test(regions_cover_any_track_and_hold_its_ids),
        cmocka_unit_test(a_sector_that_runs_round_the_track_hides_no_other),
        cmocka_unit_test(weak_cells_differ_by_revolution_and_repeat_by_seed),
        cmocka_unit_test(a_write_leaves_a_shared_track_alone),
        cmocka_unit_test(a_damaged_fm_id_counts_without_its_preamble),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
