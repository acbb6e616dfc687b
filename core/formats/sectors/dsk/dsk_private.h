/* DSK and EDSK: what a uPD765 reported of each sector. EDSK lets tracks and sectors differ in
 * length, and so can hold several readings of a weak one.
 *
 * formats/sectors/dsk/ holds DSK and EDSK, in and out.
 * May use: formats/sectors. */
#ifndef FDC_FORMATS_DSK_PRIVATE_H
#define FDC_FORMATS_DSK_PRIVATE_H

#include "../../format_private.h"

enum {
    DSK_BLOCK = 256,
    DSK_AT_CREATOR = 0x22,
    DSK_AT_CYLINDERS = 0x30,
    DSK_AT_SIDES = 0x31,
    DSK_AT_TRACK_SIZE = 0x32,
    DSK_AT_TRACK_SIZES = 0x34,
    DSK_MAX_SIZED_TRACKS = DSK_BLOCK - DSK_AT_TRACK_SIZES,

    DSK_TRACK_AT_CYLINDER = 0x10,
    DSK_TRACK_AT_SIDE = 0x11,
    DSK_TRACK_AT_RATE = 0x12,
    DSK_TRACK_AT_MODE = 0x13,
    DSK_TRACK_AT_N = 0x14,
    DSK_TRACK_AT_COUNT = 0x15,
    DSK_TRACK_AT_GAP3 = 0x16,
    DSK_TRACK_AT_FILL = 0x17,
    DSK_TRACK_AT_SECTORS = 0x18,
    DSK_RATE_DOUBLE = 1,
    DSK_RATE_HIGH = 2,
    DSK_MODE_FM = 1,
    DSK_MODE_MFM = 2,

    DSK_SECTOR_RECORD = 8,
    DSK_NO_MARK = 0x01,   /* in ST1 and ST2 */
    DSK_NOT_FOUND = 0x04, /* in ST1 */
    DSK_CRC_ERROR = 0x20, /* in ST1 for either field, and in ST2 too for the data */
    DSK_DELETED = 0x40,   /* in ST2 */
};

/* After the last track: this, and for every track its length and a place for each sector, as words
 * that count 16 cells. A place is that of the ID's mark byte, after the sync bytes. */
static const char DSK_OFFSET_INFO[15] = "Offset-Info\r\n";

static inline uint32_t dsk_sync_cells(fdc_encoding encoding) {
    return (fdc_mark_bytes(encoding) - 1) * fdc_byte_cells(encoding);
}

/* How many bytes a uPD765 reads. */
static inline uint32_t dsk_size_of(uint8_t n) {
    return 128U << FDC_MIN(n, 8);
}

static inline size_t dsk_whole_blocks(size_t size) {
    return (size + DSK_BLOCK - 1) / DSK_BLOCK * DSK_BLOCK;
}

static inline size_t dsk_track_header_size(unsigned sectors) {
    return dsk_whole_blocks(DSK_TRACK_AT_SECTORS + sectors * DSK_SECTOR_RECORD);
}

/* A track's block in the file, and its sectors for the layout. */
typedef struct {
    fdc_source *source;
    bool extended;
    unsigned cylinder, side;
    const uint8_t *block;
    fdc_layout_sector sectors[FDC_LAYOUT_MAX_SECTORS];
    uint8_t weak[UINT16_MAX + 1]; /* beside the block's bytes */
} dsk_track;

/* What a sector's record and its `stored` bytes at `data` say was on the disk. */
fdc_layout_sector fdc_dsk_sector(dsk_track *track, const uint8_t *record, const uint8_t *data,
                                 uint32_t stored);

/* Filler makes up a good sector that is stored in part, but is no reason for high density: where it
 * would be, such sectors end with their stored bytes and a CRC error. False if memory is short. */
bool fdc_dsk_spare_filler(dsk_track *track, const fdc_layout *layout, unsigned count);

bool fdc_dsk_write(fdc_sink *sink);
bool fdc_edsk_write(fdc_sink *sink);

extern const fdc_format fdc_format_edsk;

#endif
