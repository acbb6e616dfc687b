/* The driver, formatting, verifying and copying, on both controllers. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "core/base/bytes.h"
#include "core/driver/copy.h"
#include "core/driver/custom_format.h"
#include "core/fs/format.h"
#include "core/fs/verify.h"
#include "dos_rig.h"

#define EACH_BOARD(kind) for (fdc_board_kind kind = 0; (kind) <= FDC_BOARD_PLUS3; (kind)++)
#define AUTO FDC_RECIPE_AUTO

static uint8_t every_byte[1024]; /* so also those that Write Track obeys */
static uint8_t bytes[FDC_MAX_SECTOR_SIZE];
static fdc_scan scan;

static int fill_every_byte(void **state) {
    (void)state;
    for (size_t i = 0; i < sizeof every_byte; i++)
        every_byte[i] = (uint8_t)(i * 7 + i / 256);
    return 0;
}

static fdc_recipe_sector sector_of(fdc_encoding encoding, uint8_t r, uint8_t n) {
    return (fdc_recipe_sector){.sector = {.id = {.r = r, .n = n, .encoding = encoding},
                                          .size = 128U << n,
                                          .data = every_byte,
                                          .gap2 = (uint8_t)fdc_gap2_bytes(encoding)},
                               .c = AUTO,
                               .h = AUTO};
}

static bool format_own(dos_rig *rig, fdc_recipe_sector *sectors, unsigned count) {
    fdc_track_recipe track = {.last_cylinder = AUTO,
                              .side = AUTO,
                              .gap1 = AUTO,
                              .gap3 = AUTO,
                              .count = count,
                              .sectors = sectors};
    fdc_recipe recipe = {.cylinders = 2, .sides = 2, .verify = true, .count = 1, .tracks = &track};
    unsigned tracks;
    return fdc_recipe_format(&rig->driver, &recipe, &tracks, &rig->error);
}

/* Mixed sizes, foreign IDs, a duplicate, a deleted mark and a CRC error. */
static bool format_odd(dos_rig *rig, fdc_encoding encoding) {
    fdc_recipe_sector sectors[] = {sector_of(encoding, 1, 0), sector_of(encoding, 2, 3),
                                   sector_of(encoding, 3, 1), sector_of(encoding, 4, 1),
                                   sector_of(encoding, 1, 0)};
    sectors[1].c = 77;
    sectors[1].h = 9;
    sectors[2].sector.deleted = true;
    sectors[3].sector.data_crc_error = true;
    sectors[4].sector.data = every_byte + 1;
    return format_own(rig, sectors, FDC_COUNT(sectors));
}

static void assert_odd(const fdc_disk *disk, fdc_encoding encoding) {
    const fdc_track *track = fdc_disk_track(disk, 1, 1);
    fdc_scan_track(track, &scan);
    assert_int_equal(scan.count, 5);
    for (unsigned i = 0; i < scan.count; i++) {
        const fdc_sector *sector = &scan.sectors[i];
        assert_int_equal(sector->r, i % 4 + 1);
        assert_int_equal(sector->c, i == 1 ? 77 : 1);
        assert_int_equal(sector->encoding, encoding);
        assert_int_equal(sector->deleted, i == 2);
        assert_int_equal(sector->data_crc_ok, i != 3);
        fdc_sector_read(track, sector, bytes, sector->size);
        assert_memory_equal(bytes, every_byte + (i == 4), sector->size);
    }
}

static void odd_tracks_are_written_by_either_chip_and_copied_by_either(void **state) {
    (void)state;
    for (unsigned i = 0; i < 8; i++) {
        fdc_encoding encoding = i & 4 ? FDC_FM : FDC_MFM;
        fdc_disk *source = fdc_disk_new(2, 2), *target = fdc_disk_new(1, 1);
        dos_rig rig;
        assert_true(dos_rig_start(&rig, i & 1, source) && format_odd(&rig, encoding));
        assert_odd(source, encoding);

        fdc_unit units[] = {fdc_choose_unit(target), fdc_choose_unit(source)};
        fdc_copy_report report = {0};
        assert_true(dos_rig_start_units(&rig, i >> 1 & 1, units, 2, false));
        assert_true(fdc_copy_disk(&rig.driver, 1, 0, &report, &rig.error));
        assert_int_equal(report.losses.total, 0);
        assert_int_equal(report.sectors, 20);
        assert_odd(target, encoding);
        fdc_disk_free(source);
        fdc_disk_free(target);
    }
}

static void sectors_are_found_by_place_whatever_their_ids(void **state) {
    (void)state;
    EACH_BOARD(kind) {
        fdc_disk *disk = fdc_disk_new(2, 2);
        dos_rig rig;
        fdc_reading reading;
        assert_true(dos_rig_start(&rig, kind, disk) && format_odd(&rig, FDC_FM));
        assert_true(dos_rig_start(&rig, kind, disk));
        fdc_driver *driver = &rig.driver;
        assert_true(fdc_driver_read(driver, (fdc_place){1, 1, 2}, bytes, &reading, &rig.error));
        assert_int_equal(reading.size, 1024);
        assert_memory_equal(bytes, every_byte, 1024);
        assert_true(fdc_driver_read(driver, (fdc_place){0, 1, 3}, bytes, &reading, &rig.error));
        assert_true(reading.deleted && !reading.crc_error);
        assert_true(fdc_driver_read(driver, (fdc_place){0, 0, 4}, bytes, &reading, &rig.error));
        assert_true(reading.crc_error && !reading.deleted);
        assert_false(fdc_driver_read(driver, (fdc_place){0, 0, 5}, bytes, &reading, &rig.error));
        assert_int_equal(rig.error.code, FDC_SECTOR_NOT_FOUND);
        assert_false(fdc_driver_write(driver, (fdc_place){0, 0, 2}, every_byte, 256, false,
                                      &reading, &rig.error));
        assert_int_equal(rig.error.code, FDC_DOES_NOT_FIT);
        fdc_disk_free(disk);
    }
}

static void the_wd179x_mixes_encodings_and_damages_ids(void **state) {
    (void)state;
    fdc_recipe_sector sectors[] = {sector_of(FDC_MFM, 1, 1), sector_of(FDC_FM, 2, 1),
                                   sector_of(FDC_MFM, 3, 1), sector_of(FDC_MFM, 4, 1)};
    sectors[2].sector.no_data = true;
    sectors[3].sector.id.crc_error = true;
    sectors[3].sector.data = NULL;
    fdc_disk *disk = fdc_disk_new(2, 2);
    dos_rig rig;
    assert_true(dos_rig_start(&rig, FDC_BOARD_BETA128, disk) && format_own(&rig, sectors, 4));
    fdc_scan_track(fdc_disk_track(disk, 0, 0), &scan);
    assert_int_equal(scan.count, 4);
    assert_true(scan.sectors[1].encoding == FDC_FM && scan.sectors[1].data_crc_ok);
    assert_true(!scan.sectors[2].has_data && !scan.sectors[3].id_crc_ok);

    fdc_verify_report report = {0};
    assert_true(fdc_verify_disk(&rig.driver, &report, &rig.error));
    assert_int_equal(report.bad_sectors.total, 8);
    assert_string_equal(fdc_remarks_at(&report.bad_sectors, 0)->code, "no_data");
    assert_string_equal(fdc_remarks_at(&report.bad_sectors, 1)->code, "id_crc_error");
    fdc_remarks_free(&report.bad_sectors);

    assert_true(dos_rig_start(&rig, FDC_BOARD_PLUS3, disk));
    assert_false(format_own(&rig, sectors, 4));
    assert_int_equal(rig.error.code, FDC_BAD_INPUT);
    fdc_disk_free(disk);
}

static void a_plan_without_sectors_leaves_no_mark(void **state) {
    (void)state;
    EACH_BOARD(kind) {
        static const fdc_plan empty;
        dos_rig rig;
        fdc_disk *disk = fdc_disk_new(2, 2);
        assert_true(dos_rig_start(&rig, kind, disk) && format_odd(&rig, FDC_MFM));
        assert_true(fdc_driver_seek(&rig.driver, 0, 0, &rig.error) &&
                    fdc_driver_format(&rig.driver, &empty, &rig.error));
        fdc_scan_track(fdc_disk_track(disk, 0, 0), &scan);
        assert_false(scan.has_mfm || scan.has_fm);
        fdc_disk_free(disk);
    }
}

static void the_probes_tell_every_drive_apart(void **state) {
    (void)state;
    for (unsigned i = 0; i < 8; i++) {
        fdc_unit unit = {
            .disk = fdc_disk_new(1, 1), .cylinders = i & 2 ? 40 : 80, .sides = i & 4 ? 1 : 2};
        dos_rig rig;
        unsigned cylinders = 0, sides = 0;
        assert_true(dos_rig_start_units(&rig, i & 1, &unit, 1, false));
        assert_true(fdc_driver_probe_cylinders(&rig.driver, &cylinders, &rig.error));
        assert_true(fdc_driver_probe_sides(&rig.driver, &sides, &rig.error));
        assert_int_equal(cylinders, unit.cylinders);
        assert_int_equal(sides, unit.sides);
        fdc_disk_free(unit.disk);
    }
}

static bool cancel(void *context, unsigned done, unsigned total) {
    (void)context;
    return done < total / 2;
}

static fdc_error_code format_fails_with(fdc_board_kind kind, fdc_unit unit, bool has_disk,
                                        fdc_progress_callback *progress) {
    fdc_format_request request = {.cylinders = 4, .sides = 1, .verify = true};
    unsigned free_sectors;
    dos_rig rig;
    unit.disk = has_disk ? fdc_disk_new(4, 1) : NULL;
    unit.cylinders = 40;
    unit.sides = 1;
    bool ok = dos_rig_start_units(&rig, kind, &unit, 1, false);
    rig.host.progress = progress;
    ok = ok && fdc_trdos_format(&rig.driver, &request, &free_sectors, &rig.error);
    fdc_disk_free(unit.disk);
    return ok ? FDC_OK : rig.error.code;
}

static void a_format_names_the_drives_fault(void **state) {
    (void)state;
    const fdc_unit healthy = {0}, protected = {.write_protected = true};
    const fdc_unit faulty = {.faults.write_fault = true};
    const fdc_unit scratched = {
        .faults = {.defect_count = 1, .defects = {{FDC_DEFECT_DATA_CRC, 2, 0, 5, 0, 0}}}};
    EACH_BOARD(kind) {
        assert_int_equal(format_fails_with(kind, healthy, true, NULL), FDC_OK);
        assert_int_equal(format_fails_with(kind, healthy, false, NULL), FDC_NOT_READY);
        assert_int_equal(format_fails_with(kind, healthy, true, cancel), FDC_CANCELLED);
        assert_int_equal(format_fails_with(kind, protected, true, NULL), FDC_WRITE_PROTECTED);
        assert_int_equal(format_fails_with(kind, faulty, true, NULL), FDC_WRITE_FAULT);
        assert_int_equal(format_fails_with(kind, scratched, true, NULL), FDC_CRC_ERROR);
    }
}

typedef struct {
    fdc_disk *disk, *copy;
    fdc_buffer journal;
    fdc_time time;
} session;

static void do_everything(dos_rig *rig, fdc_board_kind kind) {
    fdc_format_request request = {.cylinders = 4, .sides = 2, .verify = true};
    fdc_new_file file = fdc_new_file_default();
    fdc_copy_report copied = {0};
    unsigned number;
    assert_true((kind == FDC_BOARD_PLUS3 ? fdc_plus3dos_format : fdc_trdos_format)(
        &rig->driver, &request, &number, &rig->error));
    fdc_fs *fs = fdc_fs_mount(&rig->driver, &rig->error);
    assert_non_null(fs);
    file.content = every_byte;
    file.size = sizeof every_byte;
    assert_true(fdc_fs_parse_name(fs, "data.C", 6, &file.name, &rig->error));
    assert_true(fdc_fs_put(fs, &file, &number, &rig->error));
    fdc_fs_free(fs);
    assert_true(format_odd(rig, FDC_MFM));
    assert_true(fdc_copy_disk(&rig->driver, 0, 1, &copied, &rig->error));
    assert_int_equal(copied.losses.total, 0);
}

static session run_session(fdc_board_kind kind, bool byte_by_byte) {
    session done = {.disk = fdc_disk_new(4, 2), .copy = fdc_disk_new(4, 2)};
    fdc_unit units[] = {fdc_choose_unit(done.disk), fdc_choose_unit(done.copy)};
    fdc_journal journal = {0};
    dos_rig rig;
    assert_true(dos_rig_start_units(&rig, kind, units, 2, byte_by_byte));
    fdc_host_init(&rig.host, &rig.board, &journal);
    rig.host.byte_by_byte = byte_by_byte;
    do_everything(&rig, kind);
    fdc_host_finish(&rig.host);
    done.time = fdc_host_now(&rig.host);
    assert_true(fdc_journal_pack(&journal, &done.journal));
    fdc_journal_free(&journal);
    return done;
}

static void assert_same_commands(const session *sessions) {
    fdc_journal_reader readers[2];
    fdc_error error;
    for (int i = 0; i < 2; i++)
        assert_true(fdc_journal_open(&readers[i], sessions[i].journal.data,
                                     sessions[i].journal.size, &error));
    assert_true(readers[0].command_count > 100);
    assert_int_equal(readers[0].command_count, readers[1].command_count);
    for (size_t i = 0; i < readers[0].command_count; i++) {
        fdc_command_record fast = fdc_journal_command_at(&readers[0], i);
        fdc_command_record slow = fdc_journal_command_at(&readers[1], i);
        assert_int_equal(fast.time, slow.time);
        assert_int_equal(fast.opcode, slow.opcode);
        assert_int_equal(fast.bytes, slow.bytes);
        assert_memory_equal(fast.status, slow.status, sizeof fast.status);
    }
}

static void block_transfers_change_no_disk_status_or_time(void **state) {
    (void)state;
    EACH_BOARD(kind) {
        session sessions[] = {run_session(kind, false), run_session(kind, true)};
        assert_same_commands(sessions);
        assert_int_equal(sessions[0].time, sessions[1].time);
        assert_true(fdc_disk_equal(sessions[0].disk, sessions[1].disk));
        assert_true(fdc_disk_equal(sessions[0].copy, sessions[1].copy));
        for (int i = 0; i < 2; i++) {
            fdc_disk_free(sessions[i].disk);
            fdc_disk_free(sessions[i].copy);
            fdc_buffer_free(&sessions[i].journal);
        }
    }
}

static void every_byte_of_a_name_has_a_character_of_its_own(void **state) {
    (void)state;
    for (unsigned byte = 0; byte < 256; byte++) {
        const uint8_t name[] = {(uint8_t)byte, 0xE0};
        fdc_name_text text = fdc_name_to_text(name, 2);
        size_t count;
        assert_true(fdc_name_from_text(text.text, strlen(text.text), bytes, 2, &count));
        assert_int_equal(count, 2);
        assert_memory_equal(bytes, name, 2);
    }
    assert_string_equal(fdc_name_to_text((const uint8_t *)"\x01\x8F\xE0", 3).text, "␁Пр");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(odd_tracks_are_written_by_either_chip_and_copied_by_either),
        cmocka_unit_test(sectors_are_found_by_place_whatever_their_ids),
        cmocka_unit_test(the_wd179x_mixes_encodings_and_damages_ids),
        cmocka_unit_test(a_plan_without_sectors_leaves_no_mark),
        cmocka_unit_test(the_probes_tell_every_drive_apart),
        cmocka_unit_test(a_format_names_the_drives_fault),
        cmocka_unit_test(block_transfers_change_no_disk_status_or_time),
        cmocka_unit_test(every_byte_of_a_name_has_a_character_of_its_own),
    };
    return cmocka_run_group_tests(tests, fill_every_byte, NULL);
}
