/* Image files, read and written as the flags say. */
#ifndef FDCD_CLI_IMAGE_H
#define FDCD_CLI_IMAGE_H

#include "command.h"
#include "common/image_file.h"

extern const cli_flag from_flag, entry_flag, format_flag, lossy_flag, double_step_flag;

/* It starts zeroed, and needs `image_close` whether it opens or not. */
typedef struct {
    fdcd_image_file image;
    host_file file; /* unpacked */
    bool gzipped;
} cli_image;

/* Reads --from and --entry. */
bool image_hints(cli_call *call, fdcd_image_hints *hints);

/* Reads a file, or a folder of tracks. It prints nothing, so any thread may call it. */
bool image_load(const char *path, fdcd_image_hints hints, cli_image *opened, fdcd_problem *problem);

/* The same as the flags say. It prints the warnings, and makes the path the call's subject. */
bool image_open(cli_call *call, const char *path, cli_image *opened);

void image_close(cli_image *opened);

/* Where a disk is to go, and how. */
typedef struct {
    const char *path;
    const fdc_format *format;
    fdc_export_options options;
    bool gzipped, in_place;
    bool may_extend;  /* only the name says DSK, and EDSK has the same extension */
    fdc_notes losses; /* of what has been saved */
} cli_target;

/* From the path's extension and the flags. */
bool image_target(cli_call *call, const char *path, cli_target *target);

/* Opens an image with the target that puts it back, and refuses one that would lose by that. */
bool image_open_to_change(cli_call *call, const char *path, cli_image *opened, cli_target *target);

/* Before a change: warns of what else it will alter in a file that another program wrote. */
void image_note_rewriting(const cli_image *opened, const cli_target *target, fdc_notes *warnings);

/* Prints what it loses. The caller frees the target's `losses`. */
bool image_save(cli_call *call, const fdc_disk *disk, cli_target *target);

#endif
