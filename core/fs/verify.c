#include "verify.h"

#include "../driver/drive_choice.h"
#include "volume.h"

static void note_sectors(const fdc_plan *plan, fdc_place place, fdc_verify_report *report) {
    for (unsigned i = 0; i < plan->count; i++) {
        const fdc_plan_sector *sector = &plan->sectors[i];
        place.sector = sector->id.r;
        if (sector->id.crc_error)
            fdc_remark_sector(&report->bad_sectors, "id_crc_error", place,
                              "its ID has a CRC error");
        else if (sector->no_data)
            fdc_remark_sector(&report->bad_sectors, "no_data", place, "it has no data field");
        else if (sector->data_crc_error)
            fdc_remark_sector(&report->bad_sectors, "data_crc_error", place,
                              "its data has a CRC error");
        report->deleted_marks += sector->deleted;
    }
    report->sectors += plan->count;
    report->tracks += plan->count > 0;
    report->unformatted_tracks += !plan->count;
}

static void note_missing(const fdc_fs *fs, const fdc_plan *plan, fdc_place place,
                         fdc_remarks *bad) {
    bool present[256] = {false};
    for (unsigned i = 0; i < plan->count; i++)
        present[plan->sectors[i].id.r] = true;
    unsigned first, count = fdc_fs_track_sectors(fs, place.cylinder, place.side, &first);
    for (place.sector = first; place.sector < first + count; place.sector++)
        if (!present[place.sector & 0xFF])
            fdc_remark_sector(bad, "missing", place,
                              "the file system needs it, and it is not found");
}

static bool read_tracks(fdc_driver *driver, const fdc_fs *fs, fdc_verify_report *report,
                        fdc_error *error) {
    const fdc_disk *disk = fdc_driver_disk(driver);
    unsigned total = disk->cylinders * disk->sides;
    fdc_buffer store = {0};
    fdc_plan plan;
    bool ok = true;
    for (unsigned i = 0; ok && i < total; i++) {
        fdc_place place = {i / disk->sides, i % disk->sides, 0};
        ok = fdc_driver_seek(driver, place.cylinder, place.side, error) &&
             fdc_driver_read_track(driver, &plan, &store, error) &&
             fdc_host_progress(driver->host, i + 1, total, error);
        if (ok)
            note_sectors(&plan, place, report);
        if (ok && fs)
            note_missing(fs, &plan, place, &report->bad_sectors);
    }
    fdc_buffer_free(&store);
    return ok;
}

bool fdc_verify_disk(fdc_driver *driver, fdc_verify_report *report, fdc_error *error) {
    report->board = driver->host->board->model.kind;
    if (!fdc_fs_detect(fdc_driver_disk(driver), &report->filesystem, error))
        return false;
    fdc_fs *fs = fdc_fs_mount(driver, error);
    if (fs)
        fdc_fs_check(fs, &report->catalogue_faults);
    else if (fdc_is_sector_fault(error))
        fdc_remark_file(&report->catalogue_faults, "unreadable", -1,
                        "the catalogue cannot be read: %.200s", error->detail);
    else if (error->code != FDC_NO_FILESYSTEM)
        return false;
    bool ok = read_tracks(driver, fs, report, error);
    fdc_fs_free(fs);
    if (report->bad_sectors.kept.failed || report->catalogue_faults.kept.failed)
        return FDC_FAIL_MEMORY(error);
    return ok;
}

bool fdc_verify_alone(fdc_disk *disk, fdc_board_kind kind, fdc_verify_report *report,
                      fdc_error *error) {
    if (kind == FDC_BOARD_KINDS && !fdc_choose_board(disk, false, &kind, error))
        return false;
    fdc_board board;
    fdc_host host;
    fdc_driver driver;
    fdc_unit unit = fdc_choose_unit(disk);
    fdc_board_init(&board, fdc_choose_model(kind, disk));
    fdc_board_connect(&board, 0, &unit);
    fdc_host_init(&host, &board, NULL);
    return fdc_driver_start(&driver, &host, error) && fdc_verify_disk(&driver, report, error);
}

void fdc_verify_report_free(fdc_verify_report *report) {
    fdc_remarks_free(&report->bad_sectors);
    fdc_remarks_free(&report->catalogue_faults);
}
