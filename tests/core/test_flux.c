/* SCP import, from a simulated drive with the faults of real ones. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

#include "core/formats/cells/cells_private.h"
#include "sample_disks.h"

enum {
    SECTORS = 9,
    TRACK_AT = 20, /* the table has one slot */
    MOST_REVOLUTIONS = 3
};

typedef struct {
    unsigned revolutions;
    double cell_ns;
    double wow;       /* how far the speed swings, twice in a revolution */
    double jitter_ns; /* how far a flux change may be from its place */
    double stretch;   /* how far an interval may be from its length, which adds up */
    struct {
        uint32_t from, to;
    } noise[MOST_REVOLUTIONS]; /* cells that give random flux in each revolution */
    bool skips;                /* the capture misses those cells, and their time */
} drive;

static fdc_scan scan;
static uint64_t seed;

static double between_ones(void) {
    return (double)(sample_random(&seed) % 2001) / 1000 - 1;
}

static void add_sample(fdc_buffer *file, double *last, double time) {
    uint32_t ticks = (uint32_t)FDC_MAX((time - *last) / 25, 1);
    fdc_put_be16(fdc_buffer_extend(file, 2), ticks);
    *last += ticks * 25.0;
}

static fdc_buffer capture(const fdc_track *track, const drive *unit) {
    fdc_buffer file = {0};
    const uint8_t header[] = {
        'S', 'C', 'P', 0, 0x80, unit->revolutions, [8] = 1, [16] = TRACK_AT, [TRACK_AT] = 'T',
        'R', 'K', 0};
    fdc_buffer_append(&file, header, sizeof header);
    fdc_buffer_fill(&file, 0, 12 * unit->revolutions);
    double time = 0, last = 0;
    for (unsigned turn = 0; turn < unit->revolutions; turn++) {
        size_t first = file.size;
        double index = time;
        for (uint32_t cell = 0; cell < track->length; cell++) {
            double swing = (double)(cell * 2 % track->length) / track->length * 4 - 2;
            bool noisy = cell >= unit->noise[turn].from && cell < unit->noise[turn].to;
            if (noisy && unit->skips)
                continue;
            time += unit->cell_ns * (1 + unit->wow * ((swing < 0 ? -swing : swing) - 1));
            if (noisy) {
                if (time - last > unit->cell_ns * (2.5 + between_ones()))
                    add_sample(&file, &last, time + between_ones() * unit->cell_ns / 2);
            } else if (fdc_cell_at(track->cells, cell)) {
                time += (time - last) * unit->stretch * between_ones();
                add_sample(&file, &last, time + between_ones() * unit->jitter_ns);
            }
        }
        uint8_t *record = file.data + sizeof header + 12 * turn;
        fdc_put_le32(record, (uint32_t)((time - index) / 25));
        fdc_put_le32(record + 4, (uint32_t)(file.size - first) / 2);
        fdc_put_le32(record + 8, (uint32_t)first - TRACK_AT);
    }
    return file;
}

static fdc_disk *read_back(const fdc_disk *disk, const drive *unit) {
    fdc_buffer file = capture(disk->tracks[0][0], unit);
    fdc_error error;
    fdc_disk *read = fdc_import(file.data, file.size, NULL, NULL, NULL, &error);
    assert_non_null(read);
    fdc_buffer_free(&file);
    return read;
}

/* Also scans it. */
static fdc_disk *plain_disk(fdc_encoding encoding) {
    static uint8_t data[SECTORS][512];
    fdc_layout_sector sectors[SECTORS];
    uint8_t n = encoding == FDC_FM ? 1 : 2;
    for (unsigned i = 0; i < SECTORS; i++) {
        sample_fill(&seed, data[i], sizeof data[i]);
        sectors[i] = (fdc_layout_sector){.r = i + 1,
                                         .n = n,
                                         .encoding = encoding,
                                         .size = 128U << n,
                                         .data = data[i],
                                         .stored = 128U << n};
    }
    fdc_disk *disk = sample_disk_of(sectors, SECTORS);
    fdc_scan_track(disk->tracks[0][0], &scan);
    return disk;
}

static void assert_reads_well(fdc_disk *disk, const drive *unit) {
    fdc_disk *read = read_back(disk, unit);
    assert_true(sample_same_sectors(disk, read, false));
    assert_true(fdc_rate_locks(read->tracks[0][0]->length, FDC_TRACK_NOMINAL_CELLS));
    fdc_disk_free(read);
    fdc_disk_free(disk);
}

static void jitter_and_wrong_speeds_are_followed(void **state) {
    (void)state;
    static const drive drives[] = {
        {1, 2000, .jitter_ns = 500},
        {1, 2000, .wow = 0.08, .jitter_ns = 300},
        {1, 2000, .stretch = 0.09},
        {1, 1667, .wow = 0.03, .jitter_ns = 300}, /* at 360 rpm */
        {2, 2300, .wow = 0.05, .jitter_ns = 300, .stretch = 0.03},
        {3, 2000, .jitter_ns = 650},
    };
    for (unsigned i = 0; i < 6 * FDC_COUNT(drives); i++) {
        seed = i;
        assert_reads_well(plain_disk(i % 6 ? FDC_MFM : FDC_FM), &drives[i / 6]);
    }
}

static void a_sector_just_after_the_index_survives_jitter(void **state) {
    (void)state;
    for (unsigned i = 0; i < 30; i++) {
        seed = i;
        fdc_disk *straight = plain_disk(FDC_MFM), *disk = fdc_disk_new(1, 1);
        fdc_cells_copy(fdc_disk_writable(disk, 0, 0, 100000), 0, straight->tracks[0][0],
                       scan.sectors[0].id_cell - 20 - i, 100000);
        assert_reads_well(disk, &(drive){1, 2000, .jitter_ns = 580});
        fdc_disk_free(straight);
    }
}

static void sectors_come_from_whichever_revolution_has_them(void **state) {
    (void)state;
    for (unsigned i = 0; i < 20; i++) {
        seed = i;
        fdc_disk *disk = plain_disk(FDC_MFM);
        drive unit = {3, 2000, .wow = 0.02, .jitter_ns = 200, .skips = i >= 10};
        /* Each revolution loses an ID, the data of the sector before it, or both. */
        for (unsigned turn = 0; turn < unit.revolutions; turn++) {
            uint32_t id = scan.sectors[1 + 3 * turn].id_cell;
            unit.noise[turn].from = id - sample_random(&seed) % 6000;
            unit.noise[turn].to = id + (i % 2 ? 100 : 5000);
        }
        assert_reads_well(disk, &unit);
    }
}

/* The first revolution has only good sectors, so nothing but its gaps shows that one is missing. */
static void a_sector_that_the_first_revolution_misses_is_found(void **state) {
    (void)state;
    for (unsigned i = 0; i < 4 * SECTORS; i++) {
        seed = i;
        fdc_disk *disk = plain_disk(i % 2 ? FDC_MFM : FDC_FM);
        const fdc_sector *lost = &scan.sectors[i / 4];
        drive unit = {2, 2000, .jitter_ns = 100, .skips = i % 4 >= 2};
        unit.noise[0].from = lost->id_cell - 100;
        unit.noise[0].to =
            lost->id_cell +
            (unit.skips ? scan.sectors[1].id_cell - scan.sectors[0].id_cell - 100 : 30);
        assert_reads_well(disk, &unit);
    }
}

static void a_field_across_the_index_survives_an_unsteady_index_pulse(void **state) {
    (void)state;
    seed = 1;
    fdc_disk *straight = plain_disk(FDC_MFM), *disk = fdc_disk_new(1, 1);
    fdc_cells_copy(fdc_disk_writable(disk, 0, 0, 100000), 0, straight->tracks[0][0], 5000, 100000);
    /* An index that comes 5 cells early shortens the first revolution, and lengthens the second. */
    fdc_buffer file = capture(disk->tracks[0][0], &(drive){2, 2000, .jitter_ns = 100});
    uint8_t *records = file.data + TRACK_AT + 4;
    fdc_put_le32(records, fdc_get_le32(records) - 400);
    fdc_put_le32(records + 4, fdc_get_le32(records + 4) - 2);
    fdc_put_le32(records + 12, fdc_get_le32(records + 12) + 400);
    fdc_put_le32(records + 16, fdc_get_le32(records + 16) + 2);
    fdc_put_le32(records + 20, fdc_get_le32(records + 20) - 4);
    fdc_error error;
    fdc_disk *read = fdc_import(file.data, file.size, NULL, NULL, NULL, &error);
    assert_true(sample_same_sectors(disk, read, false));
    fdc_disk_free(read);
    fdc_buffer_free(&file);
    fdc_disk_free(disk);
    fdc_disk_free(straight);
}

static void what_differs_in_every_revolution_is_weak(void **state) {
    (void)state;
    seed = 1;
    fdc_disk *disk = plain_disk(FDC_MFM);
    drive unit = {3, 2000, .jitter_ns = 200};
    for (unsigned turn = 0; turn < unit.revolutions; turn++) {
        unit.noise[turn].from = fdc_sector_payload_cell(&scan.sectors[4]) + 256 * 16;
        unit.noise[turn].to = unit.noise[turn].from + 64 * 16;
    }
    fdc_disk *read = read_back(disk, &unit);
    const fdc_track *track = read->tracks[0][0];
    fdc_scan_track(track, &scan);
    assert_int_equal(scan.count, SECTORS);
    for (unsigned i = 0; i < SECTORS; i++)
        assert_true(scan.sectors[i].weak == (i == 4) && scan.sectors[i].data_crc_ok == (i != 4));
    uint32_t start = fdc_sector_payload_cell(&scan.sectors[4]);
    assert_false(fdc_track_is_weak(track, start, 256 * 16));
    assert_true(fdc_track_is_weak(track, start + 256 * 16, 8 * 16));
    fdc_disk_free(read);
    fdc_disk_free(disk);
}

static void a_sector_whose_id_is_lost_gets_a_warning(void **state) {
    (void)state;
    for (unsigned lost = 0; lost < 2; lost++) {
        fdc_disk *disk = plain_disk(FDC_MFM);
        drive unit = {1, 2000, .noise = {{scan.sectors[0].id_cell, scan.sectors[0].id_cell}}};
        unit.noise[0].to += lost * 60;
        fdc_buffer file = capture(disk->tracks[0][0], &unit);
        fdc_notes warnings = {0};
        fdc_error error;
        fdc_disk_free(fdc_import(file.data, file.size, NULL, NULL, &warnings, &error));
        unsigned told = 0;
        for (const char *note = NULL; (note = fdc_notes_next(&warnings, note));)
            told += strstr(note, "without an ID") != NULL;
        assert_int_equal(told, lost);
        fdc_notes_free(&warnings);
        fdc_buffer_free(&file);
        fdc_disk_free(disk);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(jitter_and_wrong_speeds_are_followed),
        cmocka_unit_test(a_sector_just_after_the_index_survives_jitter),
        cmocka_unit_test(sectors_come_from_whichever_revolution_has_them),
        cmocka_unit_test(a_sector_that_the_first_revolution_misses_is_found),
        cmocka_unit_test(a_field_across_the_index_survives_an_unsteady_index_pulse),
        cmocka_unit_test(what_differs_in_every_revolution_is_weak),
        cmocka_unit_test(a_sector_whose_id_is_lost_gets_a_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
