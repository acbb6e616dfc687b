/* Reads cells, bytes and address marks off a track. The scanner and both chips read through it.
 * A position counts cells from an index pulse and on through later revolutions.
 * `fdc_reader reader = {.track = track}` reads the cells as they are stored. */
#ifndef FDC_MEDIA_READER_H
#define FDC_MEDIA_READER_H

#include "codec.h"
#include "track.h"

enum {
    FDC_READER_MAX_FLAWS = 32
};

/* Cells that read wrongly although the track holds the right ones. */
typedef struct {
    uint32_t cell;
    uint32_t count;
    bool noise; /* noise, or else the opposite of what is stored */
} fdc_flaw;

typedef struct {
    const fdc_track *track;
    uint64_t seed; /* not 0: weak cells read as noise, which differs in each revolution */
    const fdc_flaw *flaws;
    unsigned flaw_count;
    /* Those of the 48 cells of an MFM mark's sync bytes that may be anything: at most one a byte,
     * and the same in each that has one. */
    uint64_t loose_cells;
} fdc_reader;

typedef struct {
    uint64_t start; /* the position of its first cell, sync bytes included */
    uint64_t end;   /* the position after the mark byte */
    uint8_t byte;
    uint16_t crc; /* of the field so far */
} fdc_mark;

/* The 56 cells from `position` on, in the top bits. The low 8 bits are undefined. */
uint64_t fdc_read_cells(const fdc_reader *reader, uint64_t position);

void fdc_read_bytes(const fdc_reader *reader, fdc_encoding encoding, uint64_t position,
                    uint8_t *bytes, size_t count);

/* Finds the first ID or data mark that starts at or after `from` and before `limit`.
 * In MFM that is three A1 sync bytes and any other byte, which the caller must look at. */
bool fdc_find_mark(const fdc_reader *reader, fdc_encoding encoding, uint64_t from, uint64_t limit,
                   fdc_mark *mark);

/* The same for the index mark. */
bool fdc_find_index_mark(const fdc_reader *reader, fdc_encoding encoding, uint64_t from,
                         uint64_t limit, fdc_mark *mark);

#endif
