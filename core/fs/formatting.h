/* Formatting by the file system's name: what shape, board and drive go without saying.
 *
 *     fdc_formatting job = fdc_formatting_default(FDC_FORMATTING_AMSDOS);
 *     fdc_unit unit = fdc_formatting_prepare(&job, disk, true);
 *     ... start a driver on fdc_board_default(job.board), with that unit ...
 *     bool ok = fdc_formatting_run(&job, &driver, &error); */
#ifndef FDC_FS_FORMATTING_H
#define FDC_FS_FORMATTING_H

#include "../driver/custom_format.h"
#include "format.h"

typedef enum {
    FDC_FORMATTING_NONE, /* by a recipe */
    FDC_FORMATTING_TRDOS,
    FDC_FORMATTING_PLUS3DOS,
    FDC_FORMATTING_AMSDOS, /* the CPC's data format */
    FDC_FORMATTING_AMSDOS_SYSTEM,
} fdc_formatting_kind;

/* Their names, in that order. */
#define FDC_FORMATTING_NAMES "none trdos plus3dos amsdos amsdos_system"

typedef struct {
    fdc_formatting_kind kind;
    fdc_format_request request;            /* a shape of 0 is to be found out */
    fdc_board_kind board;                  /* FDC_BOARD_KINDS: the one that suits */
    unsigned drive_cylinders, drive_sides; /* 0: a drive as large as the disk is to be */
    fdc_recipe *recipe;                    /* for FDC_FORMATTING_NONE */
    unsigned tracks, free_sectors;         /* what it has made */
} fdc_formatting;

const char *fdc_formatting_name(fdc_formatting_kind kind);

/* How many bytes a label may have. */
unsigned fdc_formatting_label_size(fdc_formatting_kind kind);

/* With nothing chosen, and verifying. */
fdc_formatting fdc_formatting_default(fdc_formatting_kind kind);

/* Settles `board` and as much of the shape as needs no probe, and gives the drive with `disk` in
 * it. A disk that `is_new` is `fdc_disk_new(1, 1)`, and takes the shape that gets formatted. */
fdc_unit fdc_formatting_prepare(fdc_formatting *job, fdc_disk *disk, bool is_new);

bool fdc_formatting_run(fdc_formatting *job, fdc_driver *driver, fdc_error *error);

#endif
