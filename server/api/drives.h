/* What the files about leased drives share. */
#ifndef FDCD_API_DRIVES_H
#define FDCD_API_DRIVES_H

#include "api.h"
#include "core/host/script.h"

#define BOARD_NAMES "beta128 plus3 upd765" /* in the order of fdc_board_kind */

/* Reads a unit's `faults`, which replace those in `faults` if the field is there. */
bool drive_read_faults(const fdcd_fields *unit, fdc_faults *faults);

/* Each is NULL if memory is short. */
json_t *drive_faults_json(const fdc_faults *faults);
json_t *drive_json(const fdcd_lease_view *view);

typedef struct {
    fdc_step *steps;
    size_t count;
    fdc_buffer bytes; /* what the steps point into */
} fdcd_script;

#define SCRIPT_MAX_TIME (FDC_MS(1000) * 3600 * 24)

/* Reads and checks every step of the request's body. The caller frees the script either way. */
bool script_read(fdcd_request *request, fdc_board_kind board, fdcd_script *script);
void script_free(fdcd_script *script);

/* Acquires the lease that the path names. NULL on failure. */
fdcd_lease *drive_of_path(fdcd_request *request);

bool post_script(fdcd_request *request);
bool post_drive_replay(fdcd_request *request);
bool post_image_replay(fdcd_request *request);

#endif
