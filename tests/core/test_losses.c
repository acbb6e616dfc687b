/* An export lists no loss exactly when an import of its file gives the same sectors. The judge of
 * "the same" is the tests' own, not the comparison that the export uses. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

#include "core/base/bytes.h"
#include "core/formats/side_by_side.h"
#include "core/media/compare.h"
#include "core/media/writer.h"
#include "sample_disks.h"

enum {
    ROUNDS = 24,
    ODDITIES = 13,
};

/* What each raw format holds whole. The first sector states the shape, where the format has it so.
 */
static const struct {
    const char *name;
    unsigned cylinders, sides, sectors, first, n;
    uint8_t start[256];
} grids[] = {
    {"trd", 80, 2, 16, 1, 1, {0}},
    {"mgt", 80, 1, 10, 1, 2, {0}},
    {"img", 40, 1, 9, 1, 2, {0}},
    {"opd", 3, 2, 18, 0, 1, {0x18, 5, 3, 18, 0x50}},
    {"d40", 3, 2, 10, 1, 2, {[177] = 0x10, 3, 10, [204] = 'S', 'D', 'O', 'S'}},
    {"d80", 4, 1, 9, 1, 2, {[178] = 4, 9, [204] = 'S', 'D', 'O', 'S'}},
    {"sad", 3, 2, 5, 1, 3, {0}},
};

static void assert_same_side_by_side(const fdc_disk *disk, const fdc_format *format,
                                     const fdc_buffer *file, const fdc_notes *losses) {
    fdc_notes its_losses = {0};
    fdc_buffer its_file = {0};
    fdc_error error;
    assert_true(fdc_export_with(sample_run_backwards, disk, format,
                                &(fdc_export_options){.lossy = true}, &its_file, &its_losses,
                                &error));
    assert_int_equal(its_file.size, file->size);
    assert_memory_equal(its_file.data, file->data, file->size);
    assert_int_equal(its_losses.text.size, losses->text.size);
    assert_memory_equal(its_losses.text.data, losses->text.data, losses->text.size);
    fdc_notes_free(&its_losses);
    fdc_buffer_free(&its_file);
}

/* Returns whether the export lists a loss. */
static bool check_export(const fdc_disk *disk, const fdc_format *format, unsigned seed) {
    fdc_notes losses = {0};
    fdc_buffer file = sample_export(disk, format->name, &losses);
    if (format->uniform)
        assert_same_side_by_side(disk, format, &file, &losses);
    fdc_error error;
    fdc_disk *again =
        fdc_import(file.data, file.size, &(fdc_import_hints){.format = format}, NULL, NULL, &error);
    bool lossy = losses.count, same = again && sample_same_sectors(disk, again, false);
    if (lossy == same)
        fail_msg("%s with seed %u: %s", format->name, seed,
                 lossy ? fdc_notes_next(&losses, NULL) : "a loss is not listed");
    fdc_disk_free(again);
    fdc_notes_free(&losses);
    fdc_buffer_free(&file);
    return lossy;
}

static bool is_said_to_keep(const fdc_disk *disk, const fdc_format *format) {
    uint64_t formats;
    fdc_error error;
    assert_true(fdc_formats_keeping(disk, &formats, &error));
    unsigned index = 0;
    while (fdc_format_at(index) != format)
        index++;
    return formats >> index & 1;
}

static void formats_that_list_their_tracks(void **state) {
    (void)state;
    unsigned outcomes[2] = {0};
    for (unsigned seed = 0; seed < ROUNDS; seed++) {
        uint64_t dice = seed, keeping;
        unsigned features = sample_random(&dice);
        fdc_disk *disk = sample_disk(seed, 3, 1 + seed % 2, features & sample_random(&dice));
        fdc_error error;
        assert_true(fdc_formats_keeping(disk, &keeping, &error));
        const fdc_format *format;
        for (unsigned i = 0; (format = fdc_format_at(i)); i++) {
            if (!format->write || format->uniform) {
                assert_false(keeping >> i & 1);
                continue;
            }
            bool lossy = check_export(disk, format, seed);
            assert_int_equal(keeping >> i & 1, !lossy);
            outcomes[lossy]++;
        }
        fdc_disk_free(disk);
    }
    assert_true(outcomes[0] > ROUNDS && outcomes[1] > ROUNDS);
}

/* Oddity 0 is none. Returns the new count of sectors. */
static unsigned make_odd(unsigned oddity, fdc_layout_sector *sectors, unsigned count, unsigned at) {
    static const uint8_t weak[1024] = {[9] = 1};
    fdc_layout_sector *sector = &sectors[at];
    sector->bad_id_crc = oddity == 1;
    sector->bad_data_crc = oddity == 2 || oddity == 3;
    sector->weak = oddity == 3 ? weak : NULL;
    sector->deleted = oddity == 4;
    sector->size = oddity == 5 ? 0 : oddity == 6 ? 128 : sector->size;
    sector->n = oddity == 6 ? 0 : sector->n;
    sector->stored = sector->size;
    sector->c += oddity == 7 ? 100 : 0;
    sector->h += oddity == 8 ? 2 : 0;
    sector->r = oddity == 9 ? 99 : oddity == 10 ? sectors[(at + 1) % count].r : sector->r;
    return oddity == 11 ? count - 1 : oddity == 12 ? 0 : count;
}

static fdc_disk *grid_disk(unsigned which, unsigned seed) {
    uint64_t dice = seed;
    unsigned sides = grids[which].sides, tracks = grids[which].cylinders * sides;
    unsigned odd_track = 1 + sample_random(&dice) % (tracks - 1 - sides);
    fdc_disk *disk = fdc_disk_new(grids[which].cylinders, sides);
    for (unsigned track = 0; track < tracks; track++) {
        uint8_t data[18][1024] = {{0}};
        fdc_layout_sector sectors[18];
        unsigned count = grids[which].sectors, size = 128U << grids[which].n;
        for (unsigned i = 0; i < count; i++) {
            sample_fill(&dice, data[i], track ? size : 0);
            sectors[i] = (fdc_layout_sector){.c = track / sides,
                                             .h = which ? track % sides : 0,
                                             .r = grids[which].first + i,
                                             .n = grids[which].n,
                                             .size = size,
                                             .stored = size,
                                             .data = data[i]};
        }
        if (!track)
            memcpy(data[0], grids[which].start, sizeof grids->start);
        if (count && track == odd_track)
            count = make_odd(seed % ODDITIES, sectors, count, sample_random(&dice) % count);
        fdc_layout layout = fdc_layout_ibm(FDC_MFM, 10 + sample_random(&dice) % 70);
        fdc_error error;
        if (count)
            fdc_disk_put(disk, track / sides, track % sides,
                         fdc_layout_track(&layout, sectors, count, NULL, &error));
    }
    return disk;
}

static void raw_formats(void **state) {
    (void)state;
    for (unsigned seed = 0; seed < FDC_COUNT(grids) * ODDITIES; seed++) {
        fdc_disk *disk = grid_disk(seed / ODDITIES, seed);
        const fdc_format *format = fdc_format_named(grids[seed / ODDITIES].name);
        bool odd = seed % ODDITIES;
        assert_int_equal(check_export(disk, format, seed), odd);
        assert_int_equal(is_said_to_keep(disk, format), !odd);
        fdc_disk_free(disk);
    }
}

static void one_odd_track_among_plain_ones_decides_what_keeps_a_disk(void **state) {
    (void)state;
    for (unsigned oddity = 0; oddity < ODDITIES; oddity++) {
        fdc_disk *disk = grid_disk(3, oddity);
        for (unsigned i = 0; i < 4; i++) {
            const fdc_format *format =
                fdc_format_named((const char *[]){"fdi", "dsk", "edsk", "hfe"}[i]);
            assert_int_equal(is_said_to_keep(disk, format), !check_export(disk, format, oddity));
        }
        fdc_disk_free(disk);
    }
}

static void keep_last(void *context, const fdc_difference *difference) {
    *(fdc_difference *)context = *difference;
}

static void one_changed_byte_is_found_also_where_a_bad_sector_runs_on(void **state) {
    (void)state;
    fdc_layout_sector sectors[] = {{.r = 1, .n = 3, .size = 256, .bad_data_crc = true},
                                   {.r = 2, .n = 1, .size = 256}};
    fdc_disk *disk = sample_disk_of(sectors, 2);
    const fdc_track *track = disk->tracks[0][0];
    fdc_sector first;
    assert_true(fdc_find_sector(track, 1, &first));
    static const struct {
        uint32_t byte;
        unsigned count;
        fdc_difference_kind kind;
    } cases[] = {{7, 1, FDC_DIFFERENCE_DATA}, {900, 1, FDC_DIFFERENCE_OVERRUN}, {1100, 0, 0}};
    for (unsigned i = 0; i < FDC_COUNT(cases); i++) {
        fdc_track *changed = fdc_track_copy(track, track->length);
        fdc_writer writer = {.track = changed,
                             .cell = fdc_sector_payload_cell(&first) + 16 * cases[i].byte};
        fdc_write_repeat(&writer, 0x42, 1);
        fdc_difference last = {.byte = cases[i].byte};
        fdc_comparison comparison = {.found = keep_last, .context = &last};
        assert_int_equal(fdc_compare_tracks(track, changed, &comparison), cases[i].count);
        assert_true(last.kind == cases[i].kind && last.byte == cases[i].byte);
        fdc_track_release(changed);
    }
    fdc_disk_free(disk);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(formats_that_list_their_tracks),
        cmocka_unit_test(raw_formats),
        cmocka_unit_test(one_odd_track_among_plain_ones_decides_what_keeps_a_disk),
        cmocka_unit_test(one_changed_byte_is_found_also_where_a_bad_sector_runs_on),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
