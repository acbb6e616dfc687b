#include "drive_choice.h"

#include "driver_private.h"

enum {
    MOST_CYLINDERS_OF_A_40 = 42
};

static bool track_needs_upd765(const fdc_track *track, bool check_ids) {
    fdc_scan scan;
    fdc_scan_track(track, &scan);
    for (unsigned i = 0; i < scan.count; i++) {
        const fdc_sector *at = &scan.sectors[i];
        fdc_id_field id = {
            .c = at->c, .h = at->h, .r = at->r, .n = at->n, .encoding = at->encoding};
        if (at->id_crc_ok && ((at->has_data && at->size > FDC_WD_LARGEST_SECTOR) ||
                              (check_ids && !fdc_wd_plain_id(&id))))
            return true;
    }
    return false;
}

bool fdc_disk_needs_upd765(const fdc_disk *disk, bool to_be_copied) {
    for (unsigned i = 0; i < disk->cylinders * disk->sides; i++)
        if (track_needs_upd765(fdc_disk_track(disk, i / disk->sides, i % disk->sides),
                               to_be_copied))
            return true;
    return false;
}

fdc_board_model fdc_choose_clock(fdc_board_kind kind, const fdc_track *track) {
    fdc_board_model model = fdc_board_default(kind);
    if (track && fdc_rate_locks(track->length, 2 * FDC_TRACK_NOMINAL_CELLS))
        model.mhz *= 2;
    return model;
}

fdc_board_model fdc_choose_model(fdc_board_kind kind, const fdc_disk *disk) {
    return fdc_choose_clock(kind, fdc_disk_track(disk, 0, 0));
}

fdc_unit fdc_choose_unit(fdc_disk *disk) {
    unsigned cylinders = disk->cylinders <= MOST_CYLINDERS_OF_A_40 ? 40 : 80;
    return (fdc_unit){.disk = disk, .cylinders = cylinders, .sides = 2};
}
