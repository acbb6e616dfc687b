/* Import and export with the caller's threads, and with the same results as without. */
#ifndef FDC_FORMATS_SIDE_BY_SIDE_H
#define FDC_FORMATS_SIDE_BY_SIDE_H

#include "../base/tasks.h"
#include "formats.h"

/* The tracks of SCP files and raw images go to `run_tasks`. */
fdc_disk *fdc_import_with(fdc_task_runner *run_tasks, const uint8_t *bytes, size_t size,
                          const fdc_import_hints *hints, const fdc_format **format,
                          fdc_notes *warnings, fdc_error *error);

/* Those of raw images do. */
bool fdc_export_with(fdc_task_runner *run_tasks, const fdc_disk *disk, const fdc_format *format,
                     const fdc_export_options *options, fdc_buffer *file, fdc_notes *losses,
                     fdc_error *error);

#endif
