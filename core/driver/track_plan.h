/* A track as a host knows it: what it means to write, or what it has read back.
 * Places count MFM bytes from the index, so an FM byte takes two. */
#ifndef FDC_DRIVER_TRACK_PLAN_H
#define FDC_DRIVER_TRACK_PLAN_H

#include "../media/codec.h"

enum {
    FDC_PLAN_MAX_SECTORS = 255
};

typedef struct {
    uint8_t c, h, r, n;
    fdc_encoding encoding;
    bool crc_error;
    uint32_t offset; /* of its address mark, sync bytes included */
} fdc_id_field;

typedef struct {
    fdc_id_field id;
    uint32_t size;
    const uint8_t *data; /* borrowed; NULL where every byte is `fill` */
    uint8_t fill;
    uint8_t gap2;
    bool no_data, deleted, data_crc_error;
} fdc_plan_sector;

typedef struct {
    uint32_t index_mark; /* its offset; 0 for none */
    unsigned count;
    fdc_plan_sector sectors[FDC_PLAN_MAX_SECTORS]; /* in physical order */
    bool whole; /* after `fdc_driver_read_track`: the track surely has these good sectors alone */
} fdc_plan;

static inline bool fdc_plan_sector_is_bad(const fdc_plan_sector *sector) {
    return sector->id.crc_error || sector->no_data || sector->data_crc_error;
}

/* How many MFM bytes one byte takes. */
static inline unsigned fdc_plan_scale(fdc_encoding encoding) {
    return fdc_byte_cells(encoding) / fdc_byte_cells(FDC_MFM);
}

/* The room that the zeros before a mark take. */
static inline uint32_t fdc_plan_preamble(fdc_encoding encoding) {
    return fdc_preamble_bytes(encoding) * fdc_plan_scale(encoding);
}

/* The room of an ID field, from its mark to the end of its CRC. */
static inline uint32_t fdc_plan_id_length(fdc_encoding encoding) {
    return (fdc_mark_bytes(encoding) + 6) * fdc_plan_scale(encoding);
}

/* The room from a sector's ID mark to its first data byte, and to its end. */
uint32_t fdc_plan_header_length(const fdc_plan_sector *sector);
uint32_t fdc_plan_sector_length(const fdc_plan_sector *sector);

/* How many data bytes of sector `index` are to be written. One with a CRC error stops short of
 * the next sector, or of the index of a track of `track_bytes`. */
uint32_t fdc_plan_data_length(const fdc_plan *plan, unsigned index, uint32_t track_bytes);

/* Sets every offset: `lead` before the first sector's preamble, then `gap3` bytes after each
 * sector. Returns where the last sector ends. */
uint32_t fdc_plan_space(fdc_plan *plan, uint32_t lead, unsigned gap3);

/* Moves sectors as little as will keep them apart and on the track. False if they cannot fit. */
bool fdc_plan_settle(fdc_plan *plan, uint32_t track_bytes);

/* Compares a sector with what was read back. Returns what differs, in words, or NULL. */
const char *fdc_plan_difference(const fdc_plan_sector *wanted, const fdc_plan_sector *found);

/* The first sector from `from` on whose ID is the same as `id`, or -1. */
int fdc_plan_find(const fdc_plan *plan, unsigned from, const fdc_id_field *id);

#endif
