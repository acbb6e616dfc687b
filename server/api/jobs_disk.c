/* The jobs on a whole disk: verify, copy and compact. */
#include "jobs.h"

#include <stdlib.h>

#include "common/json/verify_json.h"
#include "core/base/bytes.h"
#include "core/driver/copy.h"
#include "core/driver/drive_choice.h"

typedef struct {
    fdcd_job_target target;
    int64_t from, version;
    char name[STORE_NAME_SIZE];
} disk_job;

static bool takes_any_board(const disk_job *job) {
    return job->target.board == FDC_BOARD_KINDS;
}

/* Reports each damaged track and leaves it unformatted, so that the files on it are named as
 * missing and the rest is checked. Returns how many there were. */
static unsigned set_damage_aside(fdc_disk *disk, fdc_verify_report *report) {
    unsigned count = 0;
    for (unsigned cylinder, side; disk && store_find_loss(disk, false, &cylinder, &side); count++) {
        fdc_disk_put(disk, cylinder, side, NULL);
        fdc_remark_track(&report->bad_sectors, "damaged", (fdc_place){cylinder, side, 0},
                         "the whole track is damaged in the store");
    }
    return count;
}

static bool run_verify(fdcd_operation *operation, void *context, json_t **result) {
    const disk_job *job = context;
    fdc_disk *disk = operation_read(operation, job->target.image, job->version);
    fdc_verify_report report = {0};
    fdc_driver driver;
    fdc_error error;
    unsigned damaged = set_damage_aside(disk, &report);
    bool ok = job_start(operation, job->target.board, disk, &driver) &&
              ((takes_any_board(job) ? fdc_verify_on_any_board : fdc_verify_disk)(&driver, &report,
                                                                                  &error) ||
               FAIL_CORE(operation->problem, &error));
    report.unformatted_tracks -= damaged;
    ok = ok && job_result(operation, result, verify_json(&report));
    fdc_verify_report_free(&report);
    return ok;
}

static json_t *copy_json(const disk_job *job, const fdc_driver *driver,
                         const fdc_copy_report *report) {
    return json_pack("{sI ss sb si si si so}", "from", (json_int_t)job->from, "board",
                     job_board_name(driver), "exact", !report->losses.total, "tracks",
                     report->tracks, "sectors", report->sectors, "loss_count",
                     (int)report->losses.total, "losses", sector_remarks_json(&report->losses));
}

/* The target is unit 0, and grows first so that its drive reaches as far as the source's. */
static bool start_copy(fdcd_operation *operation, const disk_job *job, fdc_driver *driver) {
    fdc_disk *target = job->target.image ? operation_write(operation, job->target.image)
                                         : operation_create(operation, fdc_disk_new(1, 1),
                                                            job->name[0] ? job->name : NULL, NULL);
    fdc_disk *source = target ? operation_read(operation, job->from, job->version) : NULL;
    fdc_board_kind board = job->target.board;
    fdc_error error;
    if (!source)
        return false;
    if (board == FDC_BOARD_KINDS && !fdc_choose_board(source, true, &board, &error))
        return FAIL_CORE(operation->problem, &error);
    target->cylinders = FDC_MAX(target->cylinders, source->cylinders);
    const fdc_unit units[] = {fdc_choose_unit(target), fdc_choose_unit(source)};
    return job_start_units(operation, fdc_choose_model(board, source), units, 2, driver);
}

static bool run_copy(fdcd_operation *operation, void *context, json_t **result) {
    fdc_copy_report report = {0};
    fdc_driver driver;
    fdc_error error;
    bool ok = start_copy(operation, context, &driver) &&
              ((takes_any_board(context) ? fdc_copy_on_any_board
                                         : fdc_copy_disk)(&driver, 1, 0, &report, &error) ||
               FAIL_CORE(operation->problem, &error)) &&
              job_result(operation, result, copy_json(context, &driver, &report));
    fdc_remarks_free(&report.losses);
    return ok;
}

static bool run_compact(fdcd_operation *operation, void *context, json_t **result) {
    const disk_job *job = context;
    fdc_driver driver;
    fdc_error error;
    fdc_fs *fs = job_mount(operation, job->target.board,
                           operation_write(operation, job->target.image), &driver);
    if (!fs)
        return false;
    const fdc_catalogue before = *fdc_fs_catalogue(fs), *after = fdc_fs_catalogue(fs);
    bool ok = (fdc_fs_compact(fs, &error) || FAIL_CORE(operation->problem, &error)) &&
              job_result(operation, result,
                         json_pack("{si si si si}", "files", after->count, "removed",
                                   before.count - after->count, "freed_sectors",
                                   (int)after->free_sectors - (int)before.free_sectors,
                                   "free_sectors", after->free_sectors));
    fdc_fs_free(fs);
    return ok;
}

static bool submit(fdcd_request *request, fdcd_job_spec spec, const disk_job *job) {
    disk_job *kept = malloc(sizeof *kept);
    if (!kept)
        return FAIL_MEMORY(&request->problem);
    *kept = *job;
    spec.image = job->target.image;
    spec.release = free;
    spec.context = kept;
    return api_run_job(request, &spec);
}

bool post_verify_job(fdcd_request *request, const fdcd_fields *body, fdcd_job_target target) {
    disk_job job = {.target = target};
    return fields_only(body, JOB_FIELDS "version") && field_require(body, "image") &&
           field_id(body, "version", &job.version) &&
           submit(request, (fdcd_job_spec){.type = "verify", .run = run_verify}, &job);
}

bool post_copy_job(fdcd_request *request, const fdcd_fields *body, fdcd_job_target target) {
    disk_job job = {.target = target};
    return fields_only(body, JOB_FIELDS "from version name") && field_require(body, "from") &&
           field_id(body, "from", &job.from) && field_id(body, "version", &job.version) &&
           job_image_name(request, body, job.name) &&
           (job.from != target.image || FAIL_FIELD(body, "from", "must differ from \"image\"")) &&
           submit(request, (fdcd_job_spec){.type = "copy", .run = run_copy}, &job);
}

bool post_compact_job(fdcd_request *request, const fdcd_fields *body, fdcd_job_target target) {
    return fields_only(body, JOB_FIELDS) && field_require(body, "image") &&
           submit(request, (fdcd_job_spec){.type = "compact", .run = run_compact},
                  &(disk_job){.target = target});
}
