/* The scanner: which sectors a track holds, as stored, without a drive or a chip. */
#ifndef FDC_MEDIA_SCAN_H
#define FDC_MEDIA_SCAN_H

#include "codec.h"
#include "track.h"

/* An ID takes at least 160 cells, so even the longest track seldom reaches this. */
enum {
    FDC_SCAN_MAX_SECTORS = 1024,
    FDC_MAX_SECTOR_SIZE = 16384
};

typedef struct {
    uint8_t c, h, r, n;
    fdc_encoding encoding;
    uint32_t id_cell; /* the first cell of the ID's address mark, sync bytes included */
    uint16_t id_crc;  /* as stored */
    bool id_crc_ok;
    bool has_data;      /* without it, all below but `size` and `weak` are 0 */
    uint32_t data_cell; /* the same for the data mark; past the track's length after the index */
    /* 128 << n. Where n is over 3, the WD179x's 128 << (n & 3) if only that has a right CRC,
     * or if n is over 7. */
    uint32_t size;
    uint16_t data_crc;
    uint8_t data_mark;
    bool data_crc_ok;
    bool deleted;
    bool weak; /* some cell of its fields is; then that field's CRC counts as bad */
} fdc_sector;

typedef struct {
    bool has_mfm, has_fm; /* which encodings have address marks here */
    unsigned count;
    fdc_sector sectors[FDC_SCAN_MAX_SECTORS]; /* in physical order from the index */
} fdc_scan;

/* A uPD765 needs the missing clock in a mark's first A1 alone, and so does the scanner. */
enum {
    FDC_SCAN_LOOSE_CELLS = 0x00200020
};

/* `track` may be NULL. */
void fdc_scan_track(const fdc_track *track, fdc_scan *scan);

/* Whether some sector has a right CRC only at the size that a WD179x reads. */
bool fdc_scan_depends_on_chip(const fdc_scan *scan);

/* Gives each such sector the size and the CRC error that a uPD765 finds. */
void fdc_scan_as_upd765(const fdc_track *track, fdc_scan *scan);

/* The first sector numbered `r`. False if there is none. */
bool fdc_find_sector(const fdc_track *track, uint8_t r, fdc_sector *sector);

/* The first cell after the data mark. */
static inline uint32_t fdc_sector_payload_cell(const fdc_sector *sector) {
    return sector->data_cell + fdc_mark_bytes(sector->encoding) * fdc_byte_cells(sector->encoding);
}

/* Reads `count` bytes from the start of a sector's data; past `size` come its CRC and the gap. */
void fdc_sector_read(const fdc_track *track, const fdc_sector *sector, uint8_t *bytes,
                     size_t count);

/* Whether a sector's data has a right CRC when it is taken to be `size` bytes long. */
bool fdc_sector_crc_ok(const fdc_track *track, const fdc_sector *sector, uint32_t size);

#endif
