/* The input is a track layout. One that is formatted must be what the scanner finds, and the
 * result must verify and copy on either board. */
#include <stdlib.h>

#include "core/base/bytes.h"
#include "core/driver/copy.h"
#include "core/driver/custom_format.h"
#include "core/fs/verify.h"
#include "harness.h"
#include "tests/core/dos_rig.h"

enum {
    TRACK_BYTES = 5,
    SECTOR_BYTES = 6,
    MOST_SECTORS = 40
};

static int or_auto(uint8_t byte) {
    return byte ? byte : FDC_RECIPE_AUTO;
}

static fdc_recipe_sector sector_from(const uint8_t *at) {
    static uint8_t pattern[FDC_MAX_SECTOR_SIZE];
    for (size_t i = pattern[1] ? sizeof pattern : 0; i < sizeof pattern; i++)
        pattern[i] = (uint8_t)(i * 7);
    fdc_encoding encoding = at[0] & 1 ? FDC_FM : FDC_MFM;
    fdc_plan_sector sector = {
        .id = {.r = at[1], .n = at[2] & 15, .encoding = encoding, .crc_error = at[0] & 2},
        .size = at[0] & 64 ? at[5] * 8U + 1 : 128U << (at[2] & 7),
        .data = at[0] & 4 ? pattern : NULL,
        .fill = at[3],
        .gap2 = at[0] & 128 ? at[5] | 1 : (uint8_t)fdc_gap2_bytes(encoding),
        .no_data = at[0] & 8,
        .deleted = at[0] & 16,
        .data_crc_error = at[0] & 32};
    return (fdc_recipe_sector){sector, .c = or_auto(at[4]), .h = FDC_RECIPE_AUTO};
}

static void require_good_ids(const fdc_disk *disk, const fdc_track_recipe *track) {
    static fdc_scan scan;
    int balance = 0;
    fdc_scan_track(fdc_disk_track(disk, 0, 0), &scan);
    for (unsigned i = 0; i < scan.count; i++)
        balance += scan.sectors[i].id_crc_ok;
    for (unsigned i = 0; i < track->count; i++)
        balance -= !track->sectors[i].sector.id.crc_error;
    if (balance)
        abort();
}

static void verify_and_copy(fdc_disk *disk, fdc_board_kind kind) {
    fdc_unit units[] = {fdc_choose_unit(disk),
                        {.disk = fdc_disk_new(1, 1), .cylinders = 40, .sides = 1}};
    fdc_verify_report verified = {0};
    fdc_copy_report copied = {0};
    dos_rig rig;
    if (!dos_rig_start_units(&rig, kind, units, 2, false) ||
        !fdc_verify_disk(&rig.driver, &verified, &rig.error) ||
        !fdc_copy_disk(&rig.driver, 0, 1, &copied, &rig.error))
        abort();
    fdc_remarks_free(&verified.bad_sectors);
    fdc_remarks_free(&verified.catalogue_faults);
    fdc_remarks_free(&copied.losses);
    fdc_disk_free(units[1].disk);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    if (size < TRACK_BYTES)
        return 0;
    fdc_recipe_sector sectors[MOST_SECTORS];
    fdc_track_recipe track = {.index_mark = bytes[0] & 4,
                              .gap1 = or_auto(bytes[1]),
                              .gap3 = or_auto(bytes[2]),
                              .skew = bytes[3],
                              .interleave = bytes[4],
                              .count = FDC_MIN((size - TRACK_BYTES) / SECTOR_BYTES, MOST_SECTORS),
                              .sectors = sectors};
    for (unsigned i = 0; i < track.count; i++)
        sectors[i] = sector_from(bytes + TRACK_BYTES + i * SECTOR_BYTES);
    fdc_recipe recipe = {.cylinders = 1, .sides = 1, .verify = true, .count = 1, .tracks = &track};
    fdc_disk *disk = fdc_disk_new(1, 1);
    dos_rig rig;
    unsigned tracks;
    if (dos_rig_start(&rig, bytes[0] & 1, disk) &&
        fdc_recipe_format(&rig.driver, &recipe, &tracks, &rig.error)) {
        require_good_ids(disk, &track);
        verify_and_copy(disk, bytes[0] >> 1 & 1);
    }
    fdc_disk_free(disk);
    return 0;
}

void fuzz_seeds(void) {
    uint8_t layout[TRACK_BYTES + MOST_SECTORS * SECTOR_BYTES] = {0};
    for (unsigned i = 0; i < MOST_SECTORS; i++) {
        uint8_t *sector = layout + TRACK_BYTES + i * SECTOR_BYTES;
        sector[0] = (uint8_t)(i % 4 * 16 % 48 + 4);
        sector[1] = (uint8_t)i;
        sector[2] = i % 3;
    }
    for (layout[0] = 0; layout[0] < 4; layout[0]++)
        fuzz_seed(layout, TRACK_BYTES + 5 * SECTOR_BYTES);
    fuzz_seed(layout, sizeof layout);
}
