/* What the programs need of an import, beyond `fdc_import`. */
#ifndef FDC_FORMATS_IMPORT_H
#define FDC_FORMATS_IMPORT_H

#include "../base/tasks.h"
#include "formats.h"

/* As `fdc_import`, and with the same result. Flux and grids of sectors go track by track to
 * `run_tasks`. */
fdc_disk *fdc_import_with(fdc_task_runner *run_tasks, const uint8_t *bytes, size_t size,
                          const fdc_import_hints *hints, const fdc_format **format,
                          fdc_notes *warnings, fdc_error *error);

/* If the IDs show that a drive of twice the track density read the disk, so that cylinder c lies
 * at 2c, moves the tracks to their own cylinders, and warns of it and of what lay between.
 * False if memory is short. */
bool fdc_undo_double_step(fdc_disk *disk, fdc_notes *warnings, fdc_error *error);

#endif
