/* Properties of every format, on random disks from fixed seeds. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "core/base/bytes.h"
#include "core/media/writer.h"
#include "sample_disks.h"

enum {
    ROUNDS = 25,
    MARKS = SAMPLE_BAD_DATA | SAMPLE_NO_DATA | SAMPLE_DELETED | SAMPLE_TURNED,
};

static const struct {
    const char *name;
    unsigned keeps;
} formats[] = {
    {"fdi", MARKS},
    {"dsk", MARKS | SAMPLE_BAD_ID | SAMPLE_FM},
    {"edsk", MARKS | SAMPLE_BAD_ID | SAMPLE_FM | SAMPLE_WEAK},
    {"udi", SAMPLE_EVERYTHING},
    {"hfe", SAMPLE_EVERYTHING & ~SAMPLE_WEAK},
    {"mfm", SAMPLE_EVERYTHING & ~SAMPLE_WEAK},
    {"hfe3", SAMPLE_EVERYTHING},
    {"scp", SAMPLE_EVERYTHING},
};

/* Exports, whatever is lost, and imports again. */
static fdc_disk *round_trip(const fdc_disk *disk, const char *name, unsigned *loss_count) {
    fdc_notes losses = {0};
    fdc_buffer file = sample_export(disk, name, &losses);
    const fdc_format *format;
    fdc_error error;
    fdc_disk *again = fdc_import(file.data, file.size, NULL, &format, NULL, &error);
    if (!again)
        fail_msg("%s", error.detail);
    assert_string_equal(format->name, name);
    *loss_count = losses.count;
    fdc_notes_free(&losses);
    fdc_buffer_free(&file);
    return again;
}

static void formats_keep_what_they_can_hold(void **state) {
    (void)state;
    for (unsigned i = 0; i < FDC_COUNT(formats) * ROUNDS; i++) {
        unsigned which = i / ROUNDS, losses;
        unsigned features = formats[which].keeps & (i % 3 ? ~0U : ~(unsigned)SAMPLE_TURNED);
        fdc_disk *disk = sample_disk(i, 3, 1 + i % 2, features);
        fdc_disk *again = round_trip(disk, formats[which].name, &losses);
        if (losses || !sample_same_sectors(disk, again, false))
            fail_msg("%s with seed %u: %u losses", formats[which].name, i, losses);
        assert_true(again->cylinders == disk->cylinders && again->sides == disk->sides);
        fdc_disk_free(again);
        fdc_disk_free(disk);
    }
}

static void a_loss_is_named_exactly_when_there_is_one(void **state) {
    (void)state;
    for (unsigned i = 0; i < FDC_COUNT(formats) * 8; i++) {
        unsigned which = i / 8, feature = 1U << i % 8, losses;
        if (formats[which].keeps & feature)
            continue;
        fdc_disk *disk = sample_disk(i, 20, 1, feature);
        fdc_disk *again = round_trip(disk, formats[which].name, &losses);
        assert_true(losses > 0);
        assert_false(sample_same_sectors(disk, again, false));
        fdc_buffer file = {0};
        fdc_error error;
        assert_false(
            fdc_export(disk, fdc_format_named(formats[which].name), NULL, &file, NULL, &error));
        assert_int_equal(error.code, FDC_LOSSY);
        fdc_buffer_free(&file);
        fdc_disk_free(again);
        fdc_disk_free(disk);
    }
}

static void bit_cell_formats_keep_every_cell(void **state) {
    (void)state;
    static const char *const names[] = {"hfe", "mfm", "hfe3", "scp"};
    for (unsigned i = 0; i < FDC_COUNT(names) * 4; i++) {
        unsigned losses, turned = i / 4 >= 2 ? SAMPLE_TURNED : 0;
        fdc_disk *disk = sample_disk(i, 2, 2, SAMPLE_FM | SAMPLE_BAD_DATA | turned);
        fdc_disk *again = round_trip(disk, names[i / 4], &losses);
        if (!fdc_disk_equal(disk, again))
            fail_msg("%s with seed %u", names[i / 4], i);
        fdc_disk_free(again);
        fdc_disk_free(disk);
    }
}

static void hfe3_keeps_cells_that_look_like_opcodes(void **state) {
    (void)state;
    fdc_disk *disk = fdc_disk_new(1, 1);
    fdc_track *track = fdc_disk_writable(disk, 0, 0, 100003);
    sample_fill(&(uint64_t){3}, track->cells, 12500);
    unsigned losses;
    fdc_disk *again = round_trip(disk, "hfe3", &losses);
    assert_true(fdc_disk_equal(disk, again));
    fdc_disk_free(again);
    fdc_disk_free(disk);
}

static void a_rare_data_mark_is_a_loss_where_only_deleted_can_be_said(void **state) {
    (void)state;
    fdc_disk *disk = sample_disk_of(&(fdc_layout_sector){.r = 1, .size = 128}, 1);
    fdc_sector sector;
    assert_true(fdc_find_sector(disk->tracks[0][0], 1, &sector));
    fdc_writer writer = {.track = disk->tracks[0][0], .cell = sector.data_cell};
    fdc_write_mark(&writer, 0xFA);
    fdc_write_repeat(&writer, 0, 128);
    fdc_write_crc(&writer, true);
    for (unsigned i = 0; i < FDC_COUNT(formats); i++) {
        unsigned losses;
        fdc_disk_free(round_trip(disk, formats[i].name, &losses));
        assert_int_equal(losses, !(formats[i].keeps & SAMPLE_MIXED));
    }
    fdc_disk_free(disk);
}

/* Each cut is copied to a block of its own size, so that ASan sees a read past it. */
static void cut_files_are_refused_or_warned_of(void **state) {
    (void)state;
    fdc_disk *disk = sample_disk(1, 2, 1, 0);
    for (unsigned i = 0; i < FDC_COUNT(formats); i++) {
        fdc_buffer file = sample_export(disk, formats[i].name, NULL);
        for (size_t size = 1; size < file.size - 512; size += 1 + size / 8) {
            uint8_t *bytes = malloc(size);
            assert_non_null(bytes);
            fdc_notes warnings = {0};
            fdc_error error = {0};
            fdc_disk *cut =
                fdc_import(memcpy(bytes, file.data, size), size, NULL, NULL, &warnings, &error);
            assert_true(cut ? warnings.count > 0 : strstr(error.detail, "offset") != NULL);
            fdc_disk_free(cut);
            fdc_notes_free(&warnings);
            free(bytes);
        }
        fdc_buffer_free(&file);
    }
    fdc_disk_free(disk);
}

static void a_trd_has_the_layout_that_the_rom_formats(void **state) {
    (void)state;
    static fdc_scan scan;
    fdc_buffer file = sample_trd();
    fdc_error error;
    fdc_disk *disk = fdc_import(file.data, file.size, NULL, NULL, NULL, &error);
    fdc_scan_track(fdc_disk_track(disk, 79, 1), &scan);
    assert_int_equal(scan.count, 16);
    for (unsigned i = 0; i < 16; i++) {
        const fdc_sector *sector = &scan.sectors[i];
        assert_true(sector->c == 79 && sector->h == 0 && sector->data_crc_ok);
        assert_int_equal(sector->r, 1 + i / 2 + i % 2 * 8);
        assert_int_equal(sector->id_cell, (22 + 388 * i) * 16);
        assert_int_equal(sector->data_cell, (66 + 388 * i) * 16);
    }
    fdc_disk_free(disk);
    fdc_buffer_free(&file);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(formats_keep_what_they_can_hold),
        cmocka_unit_test(a_loss_is_named_exactly_when_there_is_one),
        cmocka_unit_test(bit_cell_formats_keep_every_cell),
        cmocka_unit_test(hfe3_keeps_cells_that_look_like_opcodes),
        cmocka_unit_test(a_rare_data_mark_is_a_loss_where_only_deleted_can_be_said),
        cmocka_unit_test(cut_files_are_refused_or_warned_of),
        cmocka_unit_test(a_trd_has_the_layout_that_the_rom_formats),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
