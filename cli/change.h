/* What make, put and rm share: a disk's file system, mounted in a drive. */
#ifndef FDCD_CLI_CHANGE_H
#define FDCD_CLI_CHANGE_H

#include "common/json/files_json.h"
#include "core/driver/spare_boards.h"
#include "image.h"

extern const cli_flag user_flag, run_flag;

/* It starts zeroed but for `call`, and does not move. */
typedef struct {
    cli_call *call;
    cli_image opened;
    cli_target target;
    fdc_station drive;
    fdc_fs *fs;
    fdc_file_list added;
    fdc_loader loader; /* `starts_with` is NULL unless one was written */
    fdc_notes warnings;
    fdc_error error;
} cli_change;

/* `ok` is what the core has just returned, with `change->error`. */
bool change_checked(cli_change *change, bool ok);

/* Lets `apply` change the image that the first operand names, and puts it back. */
bool change_in_place(cli_call *call, bool (*apply)(cli_change *change));

/* If `ok`, saves the disk and answers. Frees the change either way. */
bool change_finish(cli_change *change, bool ok);

/* Puts the operands after the first on the disk, and a loader if --run is given. `name`, or NULL,
 * stands for the name of the only one. */
bool change_add_files(cli_change *change, const char *name, bool replace);

/* The file that `name` and --user stand for, or NULL. `by_index` tells whether it is an @index. */
const fdc_file *find_file(cli_call *call, const fdc_fs *fs, const char *name, bool *by_index);

#endif
