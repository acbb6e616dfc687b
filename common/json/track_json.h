/* A track's layout as JSON text. A whole disk has thousands of sectors, which is too many to build
 * as a tree first. */
#ifndef FDCD_COMMON_JSON_TRACK_JSON_H
#define FDCD_COMMON_JSON_TRACK_JSON_H

#include "core/base/buffer.h"
#include "core/media/regions.h"

typedef struct {
    unsigned cylinder, side;
    const fdc_track *track; /* NULL if it is unformatted */
    const fdc_scan *scan;
    const fdc_track_view *view; /* NULL leaves out the regions, cell positions and CRCs */
} fdcd_track_facts;

void track_json_append(fdc_buffer *text, const fdcd_track_facts *facts);

#endif
