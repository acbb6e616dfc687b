/* A track as a viewer sees it: its bytes from index to index, and what each stretch of them is. */
#ifndef FDC_MEDIA_REGIONS_H
#define FDC_MEDIA_REGIONS_H

#include "scan.h"

enum {
    FDC_TRACK_MAX_BYTES = FDC_TRACK_MAX_CELLS / 16
};

typedef enum {
    FDC_REGION_GAP,
    FDC_REGION_SYNC, /* the zeros before a mark */
    FDC_REGION_INDEX_MARK,
    FDC_REGION_ID_MARK,
    FDC_REGION_ID,
    FDC_REGION_DATA_MARK,
    FDC_REGION_DATA,
    FDC_REGION_CRC,
    FDC_REGION_UNFORMATTED,
} fdc_region_kind;

typedef struct {
    fdc_region_kind kind;
    uint32_t offset, length; /* in bytes */
    int sector;              /* its place in the scan, or -1 */
} fdc_region;

/* A byte is 32 cells on a track of FM alone and 16 on any other, where an FM byte stands twice.
 * Decoding realigns at each mark, whose byte offset is its cell over `byte_cells`. */
typedef struct {
    unsigned byte_cells;
    uint32_t length; /* in bytes */
    uint8_t bytes[FDC_TRACK_MAX_BYTES];
    uint8_t kinds[FDC_TRACK_MAX_BYTES];
    int16_t owners[FDC_TRACK_MAX_BYTES];
} fdc_track_view;

static inline unsigned fdc_scan_byte_cells(const fdc_scan *scan) {
    return fdc_byte_cells(scan->has_fm && !scan->has_mfm ? FDC_FM : FDC_MFM);
}

/* `track` may be NULL, which shows as a nominal track without flux. */
void fdc_view_track(const fdc_track *track, const fdc_scan *scan, fdc_track_view *view);

/* The region that starts at `offset`, which is below the view's length. The next starts at its
 * end. */
fdc_region fdc_view_region(const fdc_track_view *view, uint32_t offset);

const char *fdc_region_name(fdc_region_kind kind);

#endif
