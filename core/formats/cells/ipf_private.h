/* IPF describes a track as a ring of blocks, each of data and then a gap, and each of those as a
 * stream of elements. */
#ifndef FDC_FORMATS_IPF_PRIVATE_H
#define FDC_FORMATS_IPF_PRIVATE_H

#include "../../media/writer.h"
#include "caps_private.h"

enum {
    /* A block's flags. */
    IPF_FORWARD_GAP = 1,  /* its gap has a stream that starts at the block's end */
    IPF_BACKWARD_GAP = 2, /* and one that ends at the next block's start */
    IPF_SIZES_IN_BITS = 4,
};

typedef struct {
    uint32_t data_cells, gap_cells;
    uint32_t data_at, gap_at; /* where the streams start in the track's area */
    uint32_t flags;
    uint8_t gap_byte; /* for a gap without streams */
    bool is_mfm;      /* or else its bits are cells */
} ipf_block;

typedef struct {
    fdc_source *source;
    const fdc_caps_track *track;
    unsigned block; /* the number of the one being written */
    fdc_writer writer;
    uint32_t start;         /* the cell of block 0 */
    bool starts_with_clock; /* which depends on the last cell of the last block */
} ipf_builder;

/* Writes the block's data and gap at the builder's place. */
bool fdc_ipf_write_block(ipf_builder *build, const ipf_block *block, bool last);

#endif
