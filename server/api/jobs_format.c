/* The format job. */
#include "jobs.h"

#include <stdio.h>
#include <stdlib.h>

#include "core/fs/formatting.h"

typedef struct {
    int64_t image; /* 0 for a new one */
    fdc_formatting formatting;
    fdcd_layout layout;
    char name[STORE_NAME_SIZE];
} format_job;

static bool run(fdcd_operation *operation, void *context, json_t **result) {
    format_job *job = context;
    fdc_formatting *formatting = &job->formatting;
    fdc_disk *disk = job->image ? operation_write(operation, job->image)
                                : operation_create(operation, fdc_disk_new(1, 1),
                                                   job->name[0] ? job->name : NULL, NULL);
    if (!disk)
        return false;
    fdc_unit unit = fdc_formatting_prepare(formatting, disk, !job->image);
    fdc_driver driver;
    fdc_error error;
    if (!job_start_units(operation, fdc_board_default(formatting->board), &unit, 1, &driver))
        return false;
    if (!fdc_formatting_run(formatting, &driver, &error))
        return FAIL_CORE(operation->problem, &error);
    const fdc_format_request *made = &formatting->request;
    return job_result(
        operation, result,
        json_pack("{ss ss si si si sb so}", "filesystem", fdc_formatting_name(formatting->kind),
                  "board", job_board_name(&driver), "cylinders", made->cylinders, "sides",
                  made->sides, "tracks", formatting->tracks, "verified", made->verify,
                  "free_sectors",
                  formatting->recipe ? json_null() : json_integer(formatting->free_sectors)));
}

static void release(void *context) {
    format_job *job = context;
    layout_free(&job->layout);
    free(job);
}

static bool read_drive(const fdcd_fields *body, fdc_formatting *job) {
    fdcd_fields drive;
    if (!field_get(body, "drive"))
        return true;
    job->drive_cylinders = 80;
    job->drive_sides = 2;
    return fields_of_child(&drive, body, "drive", "cylinders sides") &&
           field_unsigned(&drive, "cylinders", 0, UINT16_MAX, &job->drive_cylinders) &&
           field_unsigned(&drive, "sides", 1, 2, &job->drive_sides) &&
           (job->drive_cylinders == 40 || job->drive_cylinders == 80 ||
            FAIL_FIELD(&drive, "cylinders", "must be 40 or 80"));
}

/* Refuses the fields that the chosen file system has no use for. */
static bool check_fields(const fdcd_fields *body, fdc_formatting_kind filesystem) {
    bool own = filesystem == FDC_FORMATTING_NONE;
    if (own && !field_get(body, "layout"))
        return FAIL_FIELD(body, "layout", "is required with the filesystem \"none\"");
    if (!own && field_get(body, "layout"))
        return FAIL_FIELD(body, "layout", "needs the filesystem \"none\"");
    if (own && (field_get(body, "label") || field_get(body, "label_hex")))
        return FAIL_FIELD(body, "label", "needs a filesystem to be kept in");
    return filesystem == FDC_FORMATTING_TRDOS || !field_get(body, "interleave") ||
           FAIL_FIELD(body, "interleave", "is for the filesystem \"trdos\"; a layout has its own");
}

static bool read_job(fdcd_request *request, const fdcd_fields *body, format_job *job) {
    fdc_formatting *formatting = &job->formatting;
    fdc_format_request *wanted = &formatting->request;
    unsigned interleave = 0;
    unsigned filesystem = field_get(body, "layout")              ? FDC_FORMATTING_NONE
                          : formatting->board == FDC_BOARD_PLUS3 ? FDC_FORMATTING_PLUS3DOS
                                                                 : FDC_FORMATTING_TRDOS;
    if (!fields_only(body, JOB_FIELDS "name filesystem label label_hex cylinders sides interleave "
                                      "verify drive layout") ||
        !field_choice(body, "filesystem", FDC_FORMATTING_NAMES, &filesystem))
        return false;
    formatting->kind = (fdc_formatting_kind)filesystem;
    bool own = filesystem == FDC_FORMATTING_NONE;
    formatting->recipe = own ? &job->layout.recipe : NULL;
    if (!check_fields(body, formatting->kind) ||
        !field_disk_name(body, "label", wanted->label, fdc_formatting_label_size(formatting->kind),
                         &wanted->label_size) ||
        !field_unsigned(body, "cylinders", 1, own ? FDC_MAX_CYLINDERS : FDC_FORMAT_MAX_CYLINDERS,
                        &wanted->cylinders) ||
        !field_unsigned(body, "sides", 1, 2, &wanted->sides) ||
        !field_choice(body, "interleave", "normal turbo", &interleave) ||
        !field_bool(body, "verify", &wanted->verify) || !read_drive(body, formatting))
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
    *job = (format_job){.image = target.image,
                        .formatting = fdc_formatting_default(FDC_FORMATTING_TRDOS)};
    job->formatting.board = target.board;
    if (read_job(request, body, job))
        return api_run_job(request, &(fdcd_job_spec){"format", target.image, run, release, job});
    release(job);
    return false;
}
