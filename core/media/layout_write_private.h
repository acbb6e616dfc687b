/* What the two layers of a track's cells share. */
#ifndef FDC_MEDIA_LAYOUT_WRITE_PRIVATE_H
#define FDC_MEDIA_LAYOUT_WRITE_PRIVATE_H

#include "layout_private.h"
#include "writer.h"

static inline bool cell_at(const fdc_track *track, uint32_t cell) {
    cell %= track->length;
    return track->cells[cell / 8] >> (7 - cell % 8) & 1;
}

static inline fdc_writer writer_at(fdc_track *track, const fdc_layout_sector *sector,
                                   uint32_t cell) {
    return (fdc_writer){.track = track,
                        .cell = cell,
                        .encoding = sector->encoding,
                        .previous_bit = cell_at(track, cell + track->length - 1)};
}

/* Two flux changes in a row cannot be recorded, and a clock is no loss. */
static inline void splice(const fdc_writer *writer) {
    if (writer->encoding == FDC_MFM && writer->previous_bit)
        fdc_track_put(writer->track, writer->cell, 0, 1);
}

static inline uint32_t data_cell(const fdc_layout_plan *plan, unsigned index) {
    return plan->places[index].id_cell + plan->places[index].to_data.length;
}

static inline uint32_t payload_cell(const fdc_layout_plan *plan, unsigned index) {
    return data_cell(plan, index) + fdc_mark_cells(&plan->sectors[index]);
}

/* The bytes from the start of a sector's data to the next ID, or to the preamble that it needs. */
static inline uint32_t room_of(const fdc_layout_plan *plan, unsigned index) {
    const fdc_layout_sector *sector = &plan->sectors[index];
    const fdc_span *span = &plan->places[index].to_next;
    uint32_t taken =
        fdc_mark_cells(sector) + (span->shown ? 0 : fdc_preamble_cells(fdc_plan_next(plan, index)));
    return (span->length - FDC_MIN(taken, span->length)) / fdc_cells_of(sector, 1);
}

static inline bool is_whole(const fdc_layout_plan *plan, unsigned index) {
    return plan->sectors[index].size + 2 <= room_of(plan, index);
}

static inline void write_id(fdc_writer *writer, const fdc_layout_sector *sector) {
    fdc_write_mark(writer, FDC_MARK_ID);
    fdc_write_bytes(writer, (const uint8_t[]){sector->c, sector->h, sector->r, sector->n}, 4);
}

static inline void write_data_mark(fdc_writer *writer, const fdc_layout_sector *sector) {
    fdc_write_mark(writer, sector->deleted ? FDC_MARK_DELETED : FDC_MARK_DATA);
}

/* How many stored bytes lie in the sector's own field, before the next ID. */
static inline uint32_t own_bytes(const fdc_layout_plan *plan, unsigned index) {
    const fdc_layout_sector *sector = &plan->sectors[index];
    return FDC_MIN(FDC_MIN(sector->stored, sector->size), room_of(plan, index));
}

/* Lays the readings over a formatted track. */
void fdc_layout_overlay(const fdc_layout_plan *plan, fdc_track *track);

/* Sets `kept` and `wrong_status` by what the track holds of a sector that has data. */
void fdc_layout_read_back(const fdc_layout_plan *plan, unsigned index, fdc_track *track,
                          fdc_layout_outcome *outcome);

#endif
