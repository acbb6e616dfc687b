#include "verify.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../driver/drive_choice.h"
#include "../driver/spare_boards.h"
#include "../driver/unseen.h"
#include "volume.h"

enum {
    SECTOR_NUMBERS = 256,
    NOBODY = 0,
    CATALOGUE = 1,
    FIRST_FILE = 2,      /* plus its place in the catalogue's list */
    LISTED = UINT16_MAX, /* for the size of a sector that is among the bad ones already */
};

typedef struct {
    fdc_spare_boards boards;
    bool any_board;
    bool upd765_judges;
    fdc_fs *fs; /* may be NULL */
    fdc_verify_report *report;
    fdc_error *error;
    uint32_t (*users)[FDC_MAX_SIDES][SECTOR_NUMBERS]; /* by cylinder: who needs each sector */
    bool needed[FDC_MAX_CYLINDERS][FDC_MAX_SIDES];    /* whether anybody needs one of a track */

    /* Of the track in hand. */
    fdc_place place;
    uint16_t sizes[SECTOR_NUMBERS]; /* 0 where no ID has that number */
    fdc_plan plan;
    fdc_buffer store;
} verifier;

static void claim(verifier *check, fdc_place place, uint32_t user) {
    if (place.cylinder >= FDC_MAX_CYLINDERS || place.side >= FDC_MAX_SIDES ||
        place.sector >= SECTOR_NUMBERS)
        return;
    check->users[place.cylinder][place.side][place.sector] = user;
    check->needed[place.cylinder][place.side] = true;
}

static void claim_used_sectors(verifier *check) {
    const fdc_catalogue *catalogue = fdc_fs_catalogue(check->fs);
    fdc_place place;
    for (unsigned i = 0; i < catalogue->count; i++) {
        const fdc_file *file = &catalogue->files[i];
        for (unsigned sector = 0; !file->deleted && sector < file->sectors; sector++)
            if (fdc_fs_locate(check->fs, file, sector, &place))
                claim(check, place, FIRST_FILE + i);
    }
    for (unsigned sector = 0; fdc_fs_locate_catalogue(check->fs, sector, &place); sector++)
        claim(check, place, CATALOGUE);
}

static bool read_catalogue(verifier *check) {
    fdc_driver *driver = check->boards.first;
    fdc_error *error = check->error;
    if (check->report->filesystem == FDC_FS_NONE)
        return true;
    check->users = calloc(FDC_MAX_CYLINDERS, sizeof *check->users);
    if (!check->users)
        return FDC_FAIL_MEMORY(error);
    driver->sought.cylinder = FDC_MAX_CYLINDERS;
    check->fs = fdc_fs_mount(driver, error);
    if (check->fs) {
        fdc_fs_check(check->fs, &check->report->catalogue_faults);
        claim_used_sectors(check);
        return true;
    }
    if (!fdc_is_sector_fault(error) && error->code != FDC_NO_FILESYSTEM)
        return false;
    fdc_remark_file(&check->report->catalogue_faults, "unreadable", -1,
                    "the catalogue cannot be read: %.200s", error->detail);
    claim(check, driver->sought, CATALOGUE);
    return true;
}

static void note_bad(verifier *check, unsigned r, const char *code, const char *text) {
    check->place.sector = r;
    check->sizes[r] = LISTED;
    fdc_remark_sector(&check->report->bad_sectors, code, check->place, text);
}

static void note_unread(verifier *check, const fdc_sector *stored, const char *code,
                        const char *text) {
    note_bad(check, stored->r, code, text);
    check->report->sectors++;
}

/* A sector whose ID has been read rightly. A weak one may have a right CRC by luck. */
static void note_sector(verifier *check, const fdc_plan_sector *sector, bool weak) {
    if (sector->no_data)
        note_bad(check, sector->id.r, "no_data", "it has no data field");
    else if (weak)
        note_bad(check, sector->id.r, "data_crc_error", "its data is weak, and has a CRC error");
    else if (sector->data_crc_error)
        note_bad(check, sector->id.r, "data_crc_error", "its data has a CRC error");
    else if (!check->sizes[sector->id.r])
        check->sizes[sector->id.r] = (uint16_t)sector->size;
    check->report->deleted_marks += sector->deleted;
    check->report->sectors++;
}

/* A damaged ID counts as it is stored: a chip may skip one, or see one in noise. */
static void note_odd_track(verifier *check, const fdc_driver *driver, const fdc_track *track) {
    const fdc_plan *plan = &check->plan;
    bool noted[FDC_PLAN_MAX_SECTORS] = {false};
    fdc_scan scan;
    fdc_scan_track(track, &scan);
    for (const fdc_sector *stored = scan.sectors; stored < scan.sectors + scan.count; stored++) {
        const fdc_plan_sector *read = fdc_plan_reading_of(driver, plan, track, stored);
        if (read)
            noted[read - plan->sectors] = true;
        if (!stored->id_crc_ok)
            note_unread(check, stored, "id_crc_error", "its ID has a CRC error");
        else if (!read || read->id.crc_error)
            note_unread(check, stored, "unreadable", fdc_why_unseen(driver, track));
        else
            note_sector(check, read, stored->weak);
    }
    for (unsigned i = 0; i < plan->count; i++)
        if (!noted[i] && !plan->sectors[i].id.crc_error)
            note_sector(check, &plan->sectors[i], false);
}

/* Whether the track has good sectors, and none that the file system could use. */
static bool is_formatted_otherwise(const verifier *check) {
    unsigned first, good = 0;
    unsigned count =
        fdc_fs_track_sectors(check->fs, check->place.cylinder, check->place.side, &first);
    for (unsigned r = 0; r < SECTOR_NUMBERS; r++) {
        unsigned size = check->sizes[r];
        if (r - first < count &&
            (size == LISTED || size >= fdc_fs_catalogue(check->fs)->sector_size))
            return false;
        good += size && size != LISTED;
    }
    return good;
}

static bool is_nameless(const verifier *check, uint32_t user) {
    const fdc_file *files = fdc_fs_catalogue(check->fs)->files;
    return user >= FIRST_FILE && !fdc_fs_path_text(check->fs, &files[user - FIRST_FILE]).text[0];
}

static void note_missing(verifier *check, unsigned r, uint32_t user, bool foreign) {
    const fdc_catalogue *catalogue = check->fs ? fdc_fs_catalogue(check->fs) : NULL;
    unsigned size = check->sizes[r];
    if (size && (!catalogue || size >= catalogue->sector_size))
        return;
    char who[128] = "the catalogue", text[200];
    if (catalogue && user >= FIRST_FILE) {
        const fdc_file *file = &catalogue->files[user - FIRST_FILE];
        fdc_path_text path = fdc_fs_path_text(check->fs, file);
        if (path.text[0])
            snprintf(who, sizeof who, "\"%.120s\"", path.text);
        else
            snprintf(who, sizeof who, "the nameless file @%u", file->index);
    }
    if (size)
        snprintf(text, sizeof text, "%s needs %u bytes of it, and it has %u", who,
                 catalogue->sector_size, size);
    else
        snprintf(text, sizeof text, "%s needs it, and %s", who,
                 foreign ? "the track has another format" : "it is not found");
    note_bad(check, r, "missing", text);
}

/* A nameless entry over tracks of another format only keeps the DOS off them. */
static void note_needed(verifier *check) {
    unsigned cylinder = check->place.cylinder, side = check->place.side;
    if (!check->needed[cylinder][side])
        return;
    bool foreign = check->fs && is_formatted_otherwise(check);
    for (unsigned r = 0; r < SECTOR_NUMBERS; r++) {
        uint32_t user = check->users[cylinder][side][r];
        if (user != NOBODY && !(foreign && is_nameless(check, user)))
            note_missing(check, r, user, foreign);
    }
}

/* After `note_needed`, what is still absent is free. */
static void count_absent(verifier *check) {
    unsigned first,
        count = fdc_fs_track_sectors(check->fs, check->place.cylinder, check->place.side, &first);
    for (unsigned r = first; r < first + count; r++)
        check->report->absent_free_sectors += !check->sizes[r % SECTOR_NUMBERS];
}

/* A WD179x reads a long sector short, and is stricter about sync bytes than a µPD765. */
static bool misses_a_good_sector(const verifier *check, const fdc_driver *driver,
                                 const fdc_track *track) {
    fdc_scan scan;
    fdc_scan_track(track, &scan);
    for (const fdc_sector *stored = scan.sectors; stored < scan.sectors + scan.count; stored++) {
        const fdc_plan_sector *read = fdc_plan_reading_of(driver, &check->plan, track, stored);
        if (stored->id_crc_ok && (!read || (stored->data_crc_ok && fdc_plan_sector_is_bad(read))))
            return true;
    }
    return false;
}

bool fdc_disk_starts_on_upd765(const fdc_disk *disk) {
    fdc_scan scan;
    unsigned count = 0;
    fdc_scan_track(fdc_disk_track(disk, 0, 0), &scan);
    for (unsigned i = 0; i < scan.count; i++)
        count += scan.sectors[i].n == 2;
    return count == 8 || count == 9;
}

static bool needs_upd765(const verifier *check, const fdc_driver *driver, const fdc_track *track) {
    if (!check->any_board || !fdc_board_has_wd179x(driver->host->board))
        return false;
    for (unsigned i = 0; check->upd765_judges && i < check->plan.count; i++)
        if (check->plan.sectors[i].id.n > 3)
            return true;
    return !check->plan.whole && misses_a_good_sector(check, driver, track);
}

static bool read_with(verifier *check, fdc_driver *driver) {
    return driver &&
           fdc_driver_seek(driver, check->place.cylinder, check->place.side, check->error) &&
           fdc_driver_read_track(driver, &check->plan, &check->store, check->error);
}

static bool read_track(verifier *check, const fdc_track *track) {
    fdc_verify_report *report = check->report;
    fdc_track_need(track);
    fdc_driver *driver = fdc_driver_for_track(&check->boards, track, check->error);
    if (!read_with(check, driver))
        return false;
    if (needs_upd765(check, driver, track)) {
        driver = fdc_other_chip_for_track(&check->boards, track, check->error);
        if (!read_with(check, driver))
            return false;
    }
    unsigned before = report->sectors;
    for (unsigned i = 0; check->plan.whole && i < check->plan.count; i++)
        note_sector(check, &check->plan.sectors[i], false);
    if (!check->plan.whole)
        note_odd_track(check, driver, track);
    report->tracks += report->sectors > before;
    report->unformatted_tracks += report->sectors == before;
    return true;
}

/* A file may reach past the disk's shape, so every place has its turn. */
static bool check_tracks(verifier *check) {
    const fdc_disk *disk = fdc_driver_disk(check->boards.first);
    unsigned done = 0, total = disk->cylinders * disk->sides;
    for (unsigned i = 0; i < FDC_MAX_CYLINDERS * FDC_MAX_SIDES; i++) {
        unsigned cylinder = i / FDC_MAX_SIDES, side = i % FDC_MAX_SIDES;
        bool exists = cylinder < disk->cylinders && side < disk->sides;
        if (!exists && !check->needed[cylinder][side])
            continue;
        check->place = (fdc_place){cylinder, side, 0};
        memset(check->sizes, 0, sizeof check->sizes);
        if (exists && !(read_track(check, fdc_disk_track(disk, cylinder, side)) &&
                        fdc_host_progress(check->boards.first->host, ++done, total, check->error)))
            return false;
        note_needed(check);
        if (exists && check->fs)
            count_absent(check);
    }
    return true;
}

static bool verify(fdc_driver *driver, bool any_board, fdc_verify_report *report,
                   fdc_error *error) {
    verifier check = {
        .boards = {.first = driver}, .any_board = any_board, .report = report, .error = error};
    check.upd765_judges = any_board && fdc_disk_starts_on_upd765(fdc_driver_disk(driver));
    report->board = driver->host->board->model.kind;
    bool ok = fdc_fs_detect(fdc_driver_disk(driver), &report->filesystem, error) &&
              read_catalogue(&check) && check_tracks(&check);
    fdc_spare_boards_finish(&check.boards);
    fdc_fs_free(check.fs);
    fdc_buffer_free(&check.store);
    free(check.users);
    if (report->bad_sectors.kept.failed || report->catalogue_faults.kept.failed)
        return FDC_FAIL_MEMORY(error);
    return ok;
}

bool fdc_verify_disk(fdc_driver *driver, fdc_verify_report *report, fdc_error *error) {
    return verify(driver, false, report, error);
}

bool fdc_verify_on_any_board(fdc_driver *driver, fdc_verify_report *report, fdc_error *error) {
    return verify(driver, true, report, error);
}

bool fdc_verify_alone(fdc_disk *disk, fdc_board_kind board, fdc_verify_report *report,
                      fdc_error *error) {
    fdc_station station;
    fdc_unit unit = fdc_choose_unit(disk);
    bool any_board = board == FDC_BOARD_KINDS;
    return (!any_board || fdc_choose_board(disk, false, &board, error)) &&
           fdc_station_start(&station, fdc_choose_model(board, disk), &unit, 1, error) &&
           verify(&station.driver, any_board, report, error);
}

void fdc_verify_report_free(fdc_verify_report *report) {
    fdc_remarks_free(&report->bad_sectors);
    fdc_remarks_free(&report->catalogue_faults);
}
