/* A new TR-DOS disk, for the formats that hold files and no disk. */
#ifndef FDC_FORMATS_TRD_OF_FILES_PRIVATE_H
#define FDC_FORMATS_TRD_OF_FILES_PRIVATE_H

#include "../../ondisk/trdos_layout.h"
#include "../format_private.h"

/* Makes an 80 x 2 disk, or a longer one if need be, with up to FDC_TRDOS_MAX_FILES files from
 * logical track 1 on. `data` is their sectors, one file after the other; zeros follow it. */
bool fdc_trdos_disk_of_files(fdc_source *source, const fdc_trdos_entry *entries, unsigned count,
                             const uint8_t *data, size_t size);

#endif
