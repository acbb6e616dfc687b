/* Data in the gaps between sectors, which some copy protections read. */
#ifndef FDC_FORMATS_GAP_DATA_H
#define FDC_FORMATS_GAP_DATA_H

#include "../media/scan.h"

/* The cell after a sector's last CRC, which may lie past the index. */
uint32_t fdc_sector_end_cell(const fdc_sector *sector);

/* How many cells after a sector the data in its gap reaches. 0 if the gap is only filler. */
uint32_t fdc_gap_data_cells(const fdc_track *track, const fdc_scan *scan, unsigned index);

/* Whether `result` reads otherwise in the gap after that sector. It may be NULL. */
bool fdc_gap_data_is_lost(const fdc_track *track, const fdc_scan *scan, unsigned index,
                          const fdc_track *result);

#endif
