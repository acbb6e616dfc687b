#include "formatting.h"

#include "../base/bytes.h"
#include "../driver/drive_choice.h"
#include "fs_private.h"

static const struct {
    const char *name;
    fdc_board_kind board;
    unsigned label_size;
    unsigned cylinders, sides; /* without a drive to probe; 0 cylinders are those of the disk */
    bool any_drive;            /* it has that shape in a larger drive too */
    char one_sided_label;      /* a label that starts with it asks for one side */
    bool (*format)(fdc_driver *driver, const fdc_format_request *request, unsigned *free_sectors,
                   fdc_error *error);
} kinds[] = {
    [FDC_FORMATTING_NONE] = {"none", FDC_BOARD_BETA128, FDC_FS_MAX_LABEL, 0, 2, false, 0, NULL},
    [FDC_FORMATTING_TRDOS] = {"trdos", FDC_BOARD_BETA128, 8, 0, 2, false, '$', fdc_trdos_format},
    [FDC_FORMATTING_PLUS3DOS] = {"plus3dos", FDC_BOARD_PLUS3, FDC_FS_MAX_LABEL, 40, 1, false, 0,
                                 fdc_plus3dos_format},
    [FDC_FORMATTING_AMSDOS] = {"amsdos", FDC_BOARD_PLUS3, FDC_FS_MAX_LABEL, 40, 1, true, 0,
                               fdc_amsdos_data_format},
    [FDC_FORMATTING_AMSDOS_SYSTEM] = {"amsdos_system", FDC_BOARD_PLUS3, FDC_FS_MAX_LABEL, 40, 1,
                                      true, 0, fdc_amsdos_system_format},
};

const char *fdc_formatting_name(fdc_formatting_kind kind) {
    return kinds[kind].name;
}

unsigned fdc_formatting_label_size(fdc_formatting_kind kind) {
    return kinds[kind].label_size;
}

fdc_formatting fdc_formatting_default(fdc_formatting_kind kind) {
    return (fdc_formatting){.kind = kind, .request.verify = true, .board = FDC_BOARD_KINDS};
}

static void assume_shape(fdc_formatting *job, const fdc_disk *disk, bool is_new) {
    fdc_format_request *request = &job->request;
    bool usual = !job->drive_cylinders || kinds[job->kind].any_drive;
    unsigned cylinders = usual ? kinds[job->kind].cylinders : 0;
    unsigned sides = usual ? kinds[job->kind].sides : 0;
    uint8_t mark = (uint8_t)kinds[job->kind].one_sided_label;
    if (mark && request->label_size && request->label[0] == mark)
        sides = 1;
    if (job->recipe && !usual) {
        sides = job->drive_sides; /* the test for a head would wipe tracks that the recipe keeps */
    } else if (job->recipe && !is_new) {
        cylinders = disk->cylinders;
        sides = disk->sides;
    }
    request->cylinders = request->cylinders ? request->cylinders : cylinders;
    request->sides = request->sides ? request->sides : sides;
}

static fdc_board_kind suitable_board(fdc_formatting *job) {
    if (!job->recipe)
        return kinds[job->kind].board;
    job->recipe->cylinders = FDC_MAX(job->request.cylinders, 1);
    return fdc_recipe_needs_upd765(job->recipe) ? FDC_BOARD_PLUS3 : FDC_BOARD_BETA128;
}

fdc_unit fdc_formatting_prepare(fdc_formatting *job, fdc_disk *disk, bool is_new) {
    assume_shape(job, disk, is_new);
    if (job->board == FDC_BOARD_KINDS)
        job->board = suitable_board(job);
    if (job->drive_cylinders)
        return (fdc_unit){
            .disk = disk, .cylinders = job->drive_cylinders, .sides = job->drive_sides};
    disk->cylinders = FDC_MAX(disk->cylinders, job->request.cylinders);
    fdc_unit unit = fdc_choose_unit(disk);
    if (is_new && !job->request.cylinders)
        unit.cylinders = 80;
    return unit;
}

bool fdc_formatting_run(fdc_formatting *job, fdc_driver *driver, fdc_error *error) {
    fdc_format_request *request = &job->request;
    if (!kinds[job->kind].format && !job->recipe)
        return FDC_FAIL(error, FDC_BAD_INPUT, "a disk without a file system needs a layout");
    if ((!request->cylinders && !fdc_driver_probe_cylinders(driver, &request->cylinders, error)) ||
        (!request->sides && !fdc_driver_probe_sides(driver, &request->sides, error)))
        return false;
    job->tracks = request->cylinders * request->sides;
    if (kinds[job->kind].format)
        return kinds[job->kind].format(driver, request, &job->free_sectors, error);
    job->recipe->cylinders = request->cylinders;
    job->recipe->sides = request->sides;
    job->recipe->verify = request->verify;
    return fdc_recipe_format(driver, job->recipe, &job->tracks, error);
}
