/* Over seeded odd disks, what verify and copy say is held against the stored tracks. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <string.h>

#include "core/driver/copy.h"
#include "core/driver/drive_choice.h"
#include "core/driver/spare_boards.h"
#include "core/fs/verify.h"
#include "sample_disks.h"

enum {
    SEEDS = 150,
    CYLINDERS = 3,
    SIDES = 2,
    TRACKS = CYLINDERS * SIDES,
};

static const fdc_track *track_at(const fdc_disk *disk, unsigned index) {
    return fdc_disk_track(disk, index / SIDES, index % SIDES);
}

/* Some tracks get high density, and some a bit rate between the two. */
static fdc_disk *odd_disk(uint64_t seed) {
    static const uint32_t lengths[] = {200000, 166667, 140000};
    unsigned features = seed % 3 ? sample_random(&seed) & SAMPLE_EVERYTHING : 0;
    fdc_disk *disk = sample_disk(seed, CYLINDERS, SIDES, features);
    for (unsigned i = 0; i < TRACKS; i++) {
        unsigned choice = sample_random(&seed) % 20;
        if (choice < 3 && track_at(disk, i))
            fdc_disk_put(disk, i / SIDES, i % SIDES,
                         fdc_track_copy(track_at(disk, i), lengths[choice]));
    }
    return disk;
}

static bool is_readable(const fdc_track *track) {
    return track->length != 140000;
}

static unsigned remarks_on(const fdc_remarks *remarks, unsigned track, unsigned r) {
    unsigned count = 0;
    for (size_t i = 0; i < fdc_remarks_count(remarks); i++) {
        fdc_place place = fdc_remarks_at(remarks, i)->place;
        count += place.cylinder * SIDES + place.side == track && place.sector == r;
    }
    return count;
}

static void verify_names_each_bad_sector_and_no_other(void **state) {
    (void)state;
    static fdc_scan scan;
    unsigned sound = 0;
    for (unsigned seed = 0; seed < SEEDS; seed++) {
        fdc_disk *disk = odd_disk(seed);
        fdc_verify_report report = {0};
        fdc_error error;
        assert_true(fdc_verify_alone(disk, seed % 2 ? FDC_BOARD_PLUS3 : FDC_BOARD_BETA128, &report,
                                     &error));
        unsigned sectors = 0, total = 0;
        bool has_files = report.filesystem != FDC_FS_NONE; /* by chance; then more can be wrong */
        for (unsigned i = 0; i < TRACKS; i++) {
            unsigned bad[256] = {0};
            fdc_scan_track(track_at(disk, i), &scan);
            for (const fdc_sector *at = scan.sectors; at < scan.sectors + scan.count; at++)
                bad[at->r] += !at->id_crc_ok || !at->data_crc_ok || !is_readable(track_at(disk, i));
            for (unsigned r = 0; r < 256; total += bad[r++])
                if (has_files ? remarks_on(&report.bad_sectors, i, r) < bad[r]
                              : remarks_on(&report.bad_sectors, i, r) != bad[r])
                    fail_msg("seed %u, track %u: %u sectors numbered %u are bad", seed, i, bad[r],
                             r);
            sectors += scan.count;
        }
        assert_int_equal(report.sectors, sectors);
        assert_true(fdc_verify_ok(&report) ? !total : total || has_files);
        sound += !total;
        fdc_verify_report_free(&report);
        fdc_disk_free(disk);
    }
    assert_in_range(sound, SEEDS / 10, SEEDS - SEEDS / 10);
}

static bool same_sector(const fdc_track *a, const fdc_sector *x, const fdc_track *b,
                        const fdc_sector *y) {
    uint8_t first[1024], second[1024];
    if (x->c != y->c || x->h != y->h || x->r != y->r || x->n != y->n ||
        x->encoding != y->encoding || x->id_crc_ok != y->id_crc_ok || x->weak != y->weak ||
        x->data_crc_ok != y->data_crc_ok || x->data_mark != y->data_mark)
        return false;
    fdc_sector_read(a, x, first, x->size);
    fdc_sector_read(b, y, second, y->size);
    return !x->has_data || !memcmp(first, second, x->size);
}

/* Checks that each sector without a twin on the copy is a loss. Returns how many there are. */
static unsigned check_losses(const fdc_track *source, const fdc_track *copy, unsigned track,
                             const fdc_remarks *losses) {
    static fdc_scan ours, theirs;
    unsigned lost[256] = {0}, total = 0;
    fdc_scan_track(source, &ours);
    fdc_scan_track(copy, &theirs);
    for (const fdc_sector *at = ours.sectors; at < ours.sectors + ours.count; at++) {
        unsigned k = 0;
        while (k < theirs.count && !same_sector(source, at, copy, &theirs.sectors[k]))
            k++;
        if (k < theirs.count)
            theirs.sectors[k] = theirs.sectors[--theirs.count];
        else
            lost[at->r]++;
    }
    for (unsigned r = 0; r < 256; total += lost[r++])
        assert_true(remarks_on(losses, track, r) >= lost[r]);
    return total + theirs.count;
}

/* The target is full of other sectors, which must go. */
static void a_copy_is_exact_or_names_each_loss(void **state) {
    (void)state;
    static fdc_station station;
    unsigned exact = 0;
    for (unsigned seed = 0; seed < SEEDS; seed++) {
        fdc_disk *source = odd_disk(seed), *target = odd_disk(seed + SEEDS);
        const fdc_unit units[] = {fdc_choose_unit(target), fdc_choose_unit(source)};
        fdc_board_kind board = seed % 2 ? FDC_BOARD_PLUS3 : FDC_BOARD_BETA128;
        fdc_copy_report report = {0};
        fdc_error error;
        assert_true(fdc_station_start(&station, fdc_choose_model(board, source), units, 2, &error));
        if (!(seed % 4 < 2 ? fdc_copy_disk : fdc_copy_on_any_board)(&station.driver, 1, 0, &report,
                                                                    &error))
            fail_msg("seed %u: %s", seed, error.detail);
        unsigned differences = 0;
        for (unsigned i = 0; i < TRACKS; i++)
            differences +=
                check_losses(track_at(source, i), track_at(target, i), i, &report.losses);
        if (!differences != !report.losses.total)
            fail_msg("seed %u: %u differences, %zu losses", seed, differences, report.losses.total);
        exact += !differences;
        fdc_remarks_free(&report.losses);
        fdc_disk_free(source);
        fdc_disk_free(target);
    }
    assert_in_range(exact, SEEDS / 10, SEEDS - SEEDS / 10);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(verify_names_each_bad_sector_and_no_other),
        cmocka_unit_test(a_copy_is_exact_or_names_each_loss),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
