/* Lays a list of sectors out into cells, for images that know sectors alone. */
#ifndef FDC_MEDIA_LAYOUT_H
#define FDC_MEDIA_LAYOUT_H

#include "../base/error.h"
#include "codec.h"
#include "track.h"

enum {
    FDC_LAYOUT_MAX_SECTORS = 255,
    FDC_LAYOUT_LEAST_GAP3 = 4, /* a rewritten sector ends a little later than its CRC */
};

typedef struct {
    uint8_t c, h, r, n;
    fdc_encoding encoding;
    uint32_t size;       /* of the data field, whatever `n` says; 0 for an ID without one */
    uint32_t stored;     /* bytes of `data`; past `size`, the CRC and gap as once read */
    const uint8_t *data; /* where it ends early, `fill` follows */
    const uint8_t *weak; /* NULL, or `size` bytes: not 0 where the data reads as noise */
    uint8_t fill;
    bool no_id; /* a data field alone */
    bool bad_id_crc;
    bool bad_data_crc;
    bool deleted;
} fdc_layout_sector;

/* What is wished for. Gaps count bytes of the encoding beside them. */
typedef struct {
    uint32_t cells; /* 0: double density if the sectors allow it, or else high density */
    bool index_mark;
    unsigned gap1; /* before the first sector's preamble */
    unsigned gap3; /* after each sector */
} fdc_layout;

/* The System/34 (MFM) or 3740 (FM) track that a uPD765 formats. */
static inline fdc_layout fdc_layout_ibm(fdc_encoding encoding, unsigned gap3) {
    fdc_layout layout = {0, true, encoding == FDC_FM ? 26U : 50U, gap3}; /* valid C++ too */
    return layout;
}

/* A new track with 1 to FDC_LAYOUT_MAX_SECTORS sectors, in order from the index.
 * Where they do not fit, the gaps shrink, and then the track grows as far as a data separator
 * follows. Sectors with a bad data CRC are taken to overlap their successors, as they do on
 * protected disks, if they hold the next ID or if nothing else helps; `*cut` (may be NULL) tells
 * whether stored bytes were dropped for the second reason.
 * NULL, with FDC_DOES_NOT_FIT or FDC_NO_MEMORY, on failure. */
fdc_track *fdc_layout_track(const fdc_layout *layout, const fdc_layout_sector *sectors,
                            unsigned count, bool *cut, fdc_error *error);

#endif
