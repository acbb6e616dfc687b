/* The format job. */
#include "jobs.h"

#include <stdio.h>
#include <stdlib.h>

#include "core/base/bytes.h"
#include "core/driver/drive_choice.h"
#include "core/fs/format.h"

typedef struct {
    fdcd_job_target target;
    fdc_fs_kind filesystem;
    fdc_format_request request; /* a shape of 0 is to be found out */
    bool has_drive;
    unsigned drive_cylinders, drive_sides;
    fdcd_layout layout;
    char name[STORE_NAME_SIZE];
} format_job;

/* Fills in the part of the shape that needs no probe. */
static void assume_shape(format_job *job, const fdc_disk *disk) {
    fdc_format_request *request = &job->request;
    unsigned cylinders = 0, sides = job->has_drive ? 0 : 2;
    if (job->filesystem == FDC_FS_TRDOS && request->label_size && request->label[0] == '$') {
        sides = 1;
    } else if (job->filesystem == FDC_FS_PLUS3DOS && !job->has_drive) {
        cylinders = 40;
        sides = 1;
    } else if (job->filesystem == FDC_FS_NONE && job->target.image && !job->has_drive) {
        cylinders = disk->cylinders;
        sides = disk->sides;
    } else if (job->filesystem == FDC_FS_NONE) {
        sides = job->drive_sides; /* the test for a head would wipe tracks that the layout keeps */
    }
    request->cylinders = request->cylinders ? request->cylinders : cylinders;
    request->sides = request->sides ? request->sides : sides;
}

static fdc_board_kind choose_board(format_job *job) {
    job->layout.recipe.cylinders = FDC_MAX(job->request.cylinders, 1);
    if (job->target.board != FDC_BOARD_KINDS)
        return job->target.board;
    return job->filesystem == FDC_FS_PLUS3DOS || fdc_recipe_needs_upd765(&job->layout.recipe)
               ? FDC_BOARD_PLUS3
               : FDC_BOARD_BETA128;
}

/* Unless the user names one, the drive is as large as the disk is, or is to become. */
static fdc_unit choose_drive(const format_job *job, fdc_disk *disk) {
    if (job->has_drive)
        return (fdc_unit){
            .disk = disk, .cylinders = job->drive_cylinders, .sides = job->drive_sides};
    disk->cylinders = FDC_MAX(disk->cylinders, job->request.cylinders);
    fdc_unit unit = fdc_choose_unit(disk);
    if (!job->target.image && !job->request.cylinders)
        unit.cylinders = 80;
    return unit;
}

static bool format(format_job *job, fdc_driver *driver, unsigned *tracks, unsigned *free_sectors,
                   fdc_error *error) {
    fdc_format_request *request = &job->request;
    fdc_recipe *recipe = &job->layout.recipe;
    if ((!request->cylinders && !fdc_driver_probe_cylinders(driver, &request->cylinders, error)) ||
        (!request->sides && !fdc_driver_probe_sides(driver, &request->sides, error)))
        return false;
    *tracks = request->cylinders * request->sides;
    if (job->filesystem == FDC_FS_TRDOS)
        return fdc_trdos_format(driver, request, free_sectors, error);
    if (job->filesystem == FDC_FS_PLUS3DOS)
        return fdc_plus3dos_format(driver, request, free_sectors, error);
    recipe->cylinders = request->cylinders;
    recipe->sides = request->sides;
    recipe->verify = request->verify;
    return fdc_recipe_format(driver, recipe, tracks, error);
}

static bool run(fdcd_operation *operation, void *context, json_t **result) {
    format_job *job = context;
    fdc_disk *disk = job->target.image ? operation_write(operation, job->target.image)
                                       : operation_create(operation, fdc_disk_new(1, 1),
                                                          job->name[0] ? job->name : NULL, NULL);
    if (!disk)
        return false;
    assume_shape(job, disk);
    fdc_board_kind board = choose_board(job);
    fdc_unit unit = choose_drive(job, disk);
    fdc_driver driver;
    fdc_error error;
    unsigned tracks = 0, free_sectors = 0;
    if (!job_start_units(operation, fdc_board_default(board), &unit, 1, &driver))
        return false;
    if (!format(job, &driver, &tracks, &free_sectors, &error))
        return FAIL_CORE(operation->problem, &error);
    return job_result(
        operation, result,
        json_pack("{ss ss si si si sb so}", "filesystem", fdc_fs_name(job->filesystem), "board",
                  job_board_name(&driver), "cylinders", job->request.cylinders, "sides",
                  job->request.sides, "tracks", tracks, "verified", job->request.verify,
                  "free_sectors",
                  job->filesystem == FDC_FS_NONE ? json_null() : json_integer(free_sectors)));
}

static void release(void *context) {
    format_job *job = context;
    layout_free(&job->layout);
    free(job);
}

static bool read_drive(const fdcd_fields *body, format_job *job) {
    fdcd_fields drive;
    job->has_drive = field_get(body, "drive");
    job->drive_cylinders = 80;
    job->drive_sides = 2;
    if (!job->has_drive)
        return true;
    return fields_of_child(&drive, body, "drive", "cylinders sides") &&
           field_unsigned(&drive, "cylinders", 0, UINT16_MAX, &job->drive_cylinders) &&
           field_unsigned(&drive, "sides", 1, 2, &job->drive_sides) &&
           (job->drive_cylinders == 40 || job->drive_cylinders == 80 ||
            FAIL_FIELD(&drive, "cylinders", "must be 40 or 80"));
}

/* Refuses the fields that the chosen file system has no use for. */
static bool check_fields(const fdcd_fields *body, fdc_fs_kind filesystem) {
    bool own = filesystem == FDC_FS_NONE;
    if (own && !field_get(body, "layout"))
        return FAIL_FIELD(body, "layout", "is required with the filesystem \"none\"");
    if (!own && field_get(body, "layout"))
        return FAIL_FIELD(body, "layout", "needs the filesystem \"none\"");
    if (own && (field_get(body, "label") || field_get(body, "label_hex")))
        return FAIL_FIELD(body, "label", "needs a filesystem to be kept in");
    return filesystem == FDC_FS_TRDOS || !field_get(body, "interleave") ||
           FAIL_FIELD(body, "interleave", "is for the filesystem \"trdos\"; a layout has its own");
}

static bool read_job(fdcd_request *request, const fdcd_fields *body, format_job *job) {
    fdc_format_request *wanted = &job->request;
    unsigned interleave = 0;
    unsigned filesystem = field_get(body, "layout")              ? FDC_FS_NONE
                          : job->target.board == FDC_BOARD_PLUS3 ? FDC_FS_PLUS3DOS
                                                                 : FDC_FS_TRDOS;
    if (!fields_only(body, JOB_FIELDS "name filesystem label label_hex cylinders sides interleave "
                                      "verify drive layout") ||
        !field_choice(body, "filesystem", "none trdos plus3dos", &filesystem))
        return false;
    job->filesystem = (fdc_fs_kind)filesystem;
    bool own = filesystem == FDC_FS_NONE;
    if (!check_fields(body, job->filesystem) ||
        !field_disk_name(body, "label", wanted->label,
                         filesystem == FDC_FS_TRDOS ? 8 : FDC_FS_MAX_LABEL, &wanted->label_size) ||
        !field_unsigned(body, "cylinders", 1, own ? FDC_MAX_CYLINDERS : FDC_FORMAT_MAX_CYLINDERS,
                        &wanted->cylinders) ||
        !field_unsigned(body, "sides", 1, 2, &wanted->sides) ||
        !field_choice(body, "interleave", "normal turbo", &interleave) ||
        !field_bool(body, "verify", &wanted->verify) || !read_drive(body, job))
        return false;
    wanted->turbo = interleave;
    snprintf(
        job->name, sizeof job->name, "%s",
        fdc_name_to_text(wanted->label, fdc_name_trim(wanted->label, wanted->label_size)).text);
    return job_image_name(request, body, job->name) && (!own || layout_read(body, &job->layout));
}

bool post_format_job(fdcd_request *request, const fdcd_fields *body, fdcd_job_target target) {
    format_job *job = malloc(sizeof *job);
    if (!job)
        return FAIL_MEMORY(&request->problem);
    *job = (format_job){.target = target, .request.verify = true};
    if (read_job(request, body, job))
        return api_run_job(request, &(fdcd_job_spec){"format", target.image, run, release, job});
    release(job);
    return false;
}
