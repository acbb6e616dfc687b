/* The read and write jobs. */
#include "jobs.h"

#include <stdlib.h>

#include "core/driver/spare_boards.h"

enum {
    MAX_SECTORS = 16384,
    MAX_READ_MB = 8,
};

typedef struct {
    fdc_place place;
    size_t offset, size; /* of its data, in the job's */
    bool deleted;
} sector_order;

typedef struct {
    fdcd_job_target target;
    bool writes;
    int64_t version;
    fdc_buffer data;
    size_t count;
    sector_order orders[];
} sector_job;

/* `bytes` is NULL after a write. The status has the form that it has in the operation log. */
static json_t *sector_json(fdc_place place, const fdc_reading *reading, const uint8_t *bytes) {
    json_t *sector =
        json_pack("{si si si si si}", "cylinder", place.cylinder, "side", place.side, "sector",
                  place.sector, "size", reading->size, "status", reading->status[0]);
    if (reading->status_count > 1)
        sector = join_objects(
            sector, json_pack("{si si}", "st1", reading->status[1], "st2", reading->status[2]));
    if (bytes)
        sector = join_objects(sector, json_pack("{sb sb so}", "data_crc_ok", !reading->crc_error,
                                                "deleted", reading->deleted, "data",
                                                text_json_hex(bytes, reading->size)));
    return sector;
}

static bool transfer(const sector_job *job, fdc_spare_boards *boards, json_t **sectors,
                     fdc_error *error) {
    uint8_t bytes[FDC_MAX_SECTOR_SIZE];
    size_t total = 0;
    for (size_t i = 0; i < job->count; i++) {
        const sector_order *order = &job->orders[i];
        const fdc_track *track = fdc_disk_track(fdc_driver_disk(boards->first),
                                                order->place.cylinder, order->place.side);
        fdc_driver *driver = fdc_driver_for_track(boards, track, error);
        fdc_reading reading;
        if (!driver ||
            !(job->writes ? fdc_driver_write(driver, order->place, job->data.data + order->offset,
                                             order->size, order->deleted, &reading, error)
                          : fdc_driver_read(driver, order->place, bytes, &reading, error)) ||
            !fdc_host_progress(boards->first->host, (unsigned)i + 1, (unsigned)job->count, error))
            return false;
        total += job->writes ? 0 : reading.size;
        if (total > (size_t)MAX_READ_MB << 20)
            return FDC_FAIL(error, FDC_LIMIT,
                            "sectors[%zu] is past the limit of %d MB for one read job", i,
                            MAX_READ_MB);
        append_item(sectors, sector_json(order->place, &reading, job->writes ? NULL : bytes));
    }
    return true;
}

static bool run(fdcd_operation *operation, void *context, json_t **result) {
    const sector_job *job = context;
    fdc_disk *disk = job->writes ? operation_write(operation, job->target.image)
                                 : operation_read(operation, job->target.image, job->version);
    fdc_driver driver;
    fdc_error error;
    if (!job_start(operation, job->target.board, disk, &driver))
        return false;
    json_t *sectors = json_array();
    fdc_spare_boards boards = {.first = &driver};
    bool ok = transfer(job, &boards, &sectors, &error);
    fdc_spare_boards_finish(&boards);
    if (!ok) {
        json_decref(sectors);
        return FAIL_CORE(operation->problem, &error);
    }
    return job_result(operation, result,
                      json_pack("{ss so}", "board", job_board_name(&driver), "sectors", sectors));
}

static void release(void *context) {
    sector_job *job = context;
    fdc_buffer_free(&job->data);
    free(job);
}

static bool read_order(const fdcd_fields *body, size_t index, sector_job *job) {
    sector_order *order = &job->orders[index];
    fdcd_fields item;
    order->offset = job->data.size;
    if (!fields_of_item(&item, body, "sectors", index,
                        job->writes ? "cylinder side sector data deleted"
                                    : "cylinder side sector") ||
        !field_require(&item, job->writes ? "cylinder sector data" : "cylinder sector") ||
        !field_unsigned(&item, "cylinder", 0, 255, &order->place.cylinder) ||
        !field_unsigned(&item, "side", 0, 1, &order->place.side) ||
        !field_unsigned(&item, "sector", 0, 255, &order->place.sector) ||
        !field_bool(&item, "deleted", &order->deleted) ||
        !field_hex(&item, "data", FDC_MAX_SECTOR_SIZE, &job->data))
        return false;
    order->size = job->data.size - order->offset;
    return !job->writes || order->size || FAIL_FIELD(&item, "data", "is empty");
}

static bool submit(fdcd_request *request, const fdcd_fields *body, fdcd_job_target target,
                   bool writes) {
    size_t count = 0;
    if (!fields_only(body, writes ? JOB_FIELDS "sectors" : JOB_FIELDS "sectors version") ||
        !field_require(body, "image sectors") || !field_array(body, "sectors", MAX_SECTORS, &count))
        return false;
    sector_job *job = calloc(1, sizeof *job + count * sizeof(sector_order));
    if (!job)
        return FAIL_MEMORY(&request->problem);
    job->target = target;
    job->writes = writes;
    job->count = count;
    bool ok = field_id(body, "version", &job->version);
    for (size_t i = 0; ok && i < count; i++)
        ok = read_order(body, i, job);
    if (ok)
        return api_run_job(
            request, &(fdcd_job_spec){writes ? "write" : "read", target.image, run, release, job});
    release(job);
    return false;
}

bool post_read_job(fdcd_request *request, const fdcd_fields *body, fdcd_job_target target) {
    return submit(request, body, target, false);
}

bool post_write_job(fdcd_request *request, const fdcd_fields *body, fdcd_job_target target) {
    return submit(request, body, target, true);
}
