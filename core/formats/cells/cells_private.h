/* What the formats that hold bit cells have in common.
 *
 * formats/cells/ holds formats that store a track's cells or bytes, gaps included.
 * May use: formats. */
#ifndef FDC_FORMATS_CELLS_PRIVATE_H
#define FDC_FORMATS_CELLS_PRIVATE_H

#include "../format_private.h"

static inline bool fdc_cell_at(const uint8_t *bits, size_t cell) {
    return bits[cell / 8] >> (7 - cell % 8) & 1;
}

static inline void fdc_cell_set(uint8_t *bits, size_t cell) {
    bits[cell / 8] |= 0x80 >> cell % 8;
}

/* Copies `count` cells, round both rings. `to` needs a weak mask if `from` has one. */
void fdc_cells_copy(fdc_track *to, uint32_t to_cell, const fdc_track *from, uint32_t from_cell,
                    uint32_t count);

/* Fails with FDC_LIMIT if a track of `length` cells would be too long. */
bool fdc_source_check_length(fdc_source *source, unsigned cylinder, unsigned side, uint64_t length);

/* Makes a track of the disk from `length` cells, bit 7 first, and their weak mask or NULL. One
 * without flux, or too short to be a track, is unformatted. FM that is stored with one bit a cell
 * gets the two that it has here. */
bool fdc_source_put_cells(fdc_source *source, unsigned cylinder, unsigned side,
                          const uint8_t *cells, const uint8_t *weak, uint64_t length);

/* The track at a place, made `length` cells long by a gap where it harms no sector.
 * The caller releases it. NULL, with an error, if memory is short. */
fdc_track *fdc_sink_padded_track(fdc_sink *sink, unsigned cylinder, unsigned side, uint32_t length);

static inline uint32_t fdc_nominal_cells(unsigned kbit_per_s, unsigned rpm) {
    return 2 * kbit_per_s * 1000 * 60 / rpm;
}

/* The bit rate and speed that suit the disk's first formatted track. */
void fdc_sink_rate(const fdc_sink *sink, unsigned *kbit_per_s, unsigned *rpm);

#endif
