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
    /* For a bad sector whose `size` is less than a controller reads, at most one of: */
    bool open_ended;  /* no more is known of it, so it gets no CRC */
    bool short_field; /* it was formatted that short, so its right CRC follows */
    uint32_t id_cell; /* in a placed layout, about where its ID's address mark starts */
} fdc_layout_sector;

/* What is wished for. Gaps count bytes of the encoding beside them. */
typedef struct {
    uint32_t cells; /* 0: double density if the sectors allow it, or else high density */
    bool index_mark;
    unsigned gap1; /* before the first sector's preamble */
    unsigned gap3; /* after each sector */
    bool placed;   /* `cells` and each sector's `id_cell` were measured on the disk */
    bool separate; /* no sector holds another, whatever its bytes look like */
} fdc_layout;

/* The System/34 (MFM) or 3740 (FM) track that a uPD765 formats. */
static inline fdc_layout fdc_layout_ibm(fdc_encoding encoding, unsigned gap3) {
    /* valid C++ too */
    fdc_layout layout = {0, true, encoding == FDC_FM ? 26U : 50U, gap3, false, false};
    return layout;
}

/* How a sector reads back. */
typedef struct {
    uint32_t kept;     /* so many of its stored bytes, from the first on, are as they were given */
    bool filled;       /* `fill` makes up for bytes that neither it nor another sector stores */
    bool wrong_status; /* a bad one that runs over others has a right CRC */
} fdc_layout_outcome;

typedef struct {
    bool grown;     /* the track is longer than was wished, and nothing stored says that it was */
    bool misplaced; /* a placed layout could not be followed */
    fdc_layout_outcome sectors[FDC_LAYOUT_MAX_SECTORS];
} fdc_layout_report;

/* A new track with 1 to FDC_LAYOUT_MAX_SECTORS sectors, in order from the index.
 * An ID lies where another sector's stored bytes show it, or else at its measured place, or else a
 * gap after all that is stored before it. Where that is too much, the gaps shrink, the track grows
 * as far as a data separator follows, and last the longest stored gaps and bad sectors are cut.
 * NULL, with FDC_DOES_NOT_FIT or FDC_NO_MEMORY, on failure. */
fdc_track *fdc_layout_and_report(const fdc_layout *layout, const fdc_layout_sector *sectors,
                                 unsigned count, fdc_layout_report *report, fdc_error *error);

/* The same. `*cut` (may be NULL) tells whether some stored byte does not read back. */
fdc_track *fdc_layout_track(const fdc_layout *layout, const fdc_layout_sector *sectors,
                            unsigned count, bool *cut, fdc_error *error);

#endif
