/* What the types of job share. Each type checks its fields, then hands a spec to `api_run_job`. */
#ifndef FDCD_API_JOBS_H
#define FDCD_API_JOBS_H

#include "api.h"
#include "core/driver/custom_format.h"
#include "core/fs/fs.h"

/* The fields that every job takes. */
#define JOB_FIELDS "type image board "

/* The start of every job's context. */
typedef struct {
    int64_t image;        /* 0 if the job makes one */
    fdc_board_kind board; /* FDC_BOARD_KINDS: the one that suits the disk */
} fdcd_job_target;

bool post_format_job(fdcd_request *request, const fdcd_fields *body, fdcd_job_target target);
bool post_read_job(fdcd_request *request, const fdcd_fields *body, fdcd_job_target target);
bool post_write_job(fdcd_request *request, const fdcd_fields *body, fdcd_job_target target);
bool post_verify_job(fdcd_request *request, const fdcd_fields *body, fdcd_job_target target);
bool post_copy_job(fdcd_request *request, const fdcd_fields *body, fdcd_job_target target);
bool post_compact_job(fdcd_request *request, const fdcd_fields *body, fdcd_job_target target);

/* Borrows a drive with these units, and starts `driver` on it. */
bool job_start_units(fdcd_operation *operation, fdc_board_model model, const fdc_unit *units,
                     unsigned unit_count, fdc_driver *driver);

/* The same for one disk in the drive that suits it. False if `disk` is NULL. */
bool job_start(fdcd_operation *operation, fdc_board_kind board, fdc_disk *disk, fdc_driver *driver);

/* The same, and mounts the disk's file system, which the caller frees. NULL on failure. */
fdc_fs *job_mount(fdcd_operation *operation, fdc_board_kind board, fdc_disk *disk,
                  fdc_driver *driver);

static inline const char *job_board_name(const fdc_driver *driver) {
    return fdc_board_describe(driver->host->board->model.kind)->name;
}

/* Sets `*result`, where NULL is a want of memory. */
bool job_result(fdcd_operation *operation, json_t **result, json_t *value);

/* Reads the field `name` of the image that a job makes. It stays as it is without one. */
bool job_image_name(fdcd_request *request, const fdcd_fields *body, char name[STORE_NAME_SIZE]);

/* Reads at most `capacity` bytes of a name on a disk, from the text field `name` or from
 * `name_hex`. Without either, nothing changes. */
bool field_disk_name(const fdcd_fields *fields, const char *name, uint8_t *bytes, size_t capacity,
                     size_t *size);

/* A format job's `layout`. A zeroed one is empty. */
typedef struct {
    fdc_recipe recipe;
    fdc_buffer blocks; /* pointers to the sectors' data */
    size_t data_size;
} fdcd_layout;

bool layout_read(const fdcd_fields *body, fdcd_layout *layout);
void layout_free(fdcd_layout *layout);

#endif
