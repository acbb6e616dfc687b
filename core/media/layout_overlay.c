/* The second layer of a track: the readings, as far as they run; then the marks and each sector's
 * own bytes again, since a reading has no missing clocks and may be wrong about its neighbours. */
#include "crc.h"
#include "layout_write_private.h"
#include "reader.h"

enum {
    BLOCK = 1024
};

static bool crc_gives_status(const fdc_layout_sector *sector) {
    return sector->size && !sector->open_ended && !sector->short_field;
}

/* How many bytes of a reading hold: those before the first mark that no reading shows. */
static uint32_t extent_of_reading(const fdc_layout_plan *plan, unsigned first) {
    const fdc_layout_sector *reading = &plan->sectors[first];
    uint32_t cells = plan->places[first].to_next.length;
    for (unsigned i = first; plan->places[i].to_next.shown;) {
        i = (i + 1) % plan->count;
        if (i == first)
            return reading->stored;
        cells += plan->places[i].to_data.length + plan->places[i].to_next.length;
    }
    return FDC_MIN(reading->stored, (cells - fdc_mark_cells(reading)) / fdc_cells_of(reading, 1));
}

static void write_reading(const fdc_layout_plan *plan, unsigned index, fdc_track *track) {
    const fdc_layout_sector *reading = &plan->sectors[index];
    fdc_writer writer = writer_at(track, reading, payload_cell(plan, index));
    fdc_write_bytes(
        &writer, reading->data,
        FDC_MIN(extent_of_reading(plan, index), track->length / fdc_cells_of(reading, 1)));
    splice(&writer);
}

/* A reading at an odd shift has seen the cells that another only guessed as its clocks. So each
 * puts right the cells that it saw, and no others; from its end back, as a second revolution counts
 * for less than the first. */
static void mend_reading(const fdc_layout_plan *plan, unsigned index, fdc_track *track) {
    const fdc_layout_sector *reading = &plan->sectors[index];
    for (uint32_t end = extent_of_reading(plan, index); reading->encoding == FDC_MFM && end;) {
        uint8_t bytes[BLOCK];
        uint32_t part = FDC_MIN(end, (uint32_t)BLOCK), start = end - part;
        uint32_t first = payload_cell(plan, index) + 16 * start;
        fdc_read_bytes(&(fdc_reader){.track = track}, FDC_MFM, first, bytes, part);
        for (uint32_t i = 0; i < part; i++) {
            uint8_t wanted = reading->data[start + i];
            for (unsigned bit = 0; bytes[i] != wanted && bit < 8; bit++) {
                uint32_t cell = first + 16 * i + 2 * bit + 1;
                if (wanted & ~bytes[i] & 0x80 >> bit)
                    fdc_track_put(track, cell - 1, 2, 3);
                else if (bytes[i] & ~wanted & 0x80 >> bit)
                    fdc_track_put(track, cell, 0, 1);
            }
        }
        end = start;
    }
}

static uint32_t count_kept(const fdc_layout_sector *sector, const fdc_track *track, uint32_t cell) {
    for (uint32_t done = 0; done < sector->stored; done += BLOCK) {
        uint8_t bytes[BLOCK];
        uint32_t part = FDC_MIN(sector->stored - done, (uint32_t)BLOCK);
        fdc_read_bytes(&(fdc_reader){.track = track}, sector->encoding,
                       cell + fdc_cells_of(sector, done), bytes, part);
        for (uint32_t i = done; i < done + part; i++)
            if (bytes[i - done] != sector->data[i] &&
                !(sector->weak && i < sector->size && sector->weak[i]))
                return i;
    }
    return sector->stored;
}

/* Leaves the two bytes that are there if they give the status. */
static void settle_crc(fdc_writer *writer, bool right) {
    uint8_t crc[2];
    fdc_read_bytes(&(fdc_reader){.track = writer->track}, writer->encoding, writer->cell, crc, 2);
    if ((fdc_get_be16(crc) == writer->crc) != right) {
        fdc_write_crc(writer, right);
        splice(writer);
    }
}

/* A writer before a mark that no reading shows gives it the zeros that no reading ends with. */
static fdc_writer writer_at_mark(fdc_track *track, const fdc_layout_sector *sector, uint32_t cell,
                                 const fdc_span *before) {
    uint32_t zeros = before->shown ? 0 : fdc_preamble_bytes(sector->encoding);
    if (before->end <= before->length)
        zeros = FDC_MIN(zeros, (before->length - before->end) / fdc_cells_of(sector, 1));
    fdc_writer writer =
        writer_at(track, sector, cell + track->length - fdc_cells_of(sector, zeros));
    fdc_write_repeat(&writer, 0, zeros);
    return writer;
}

static void write_own_fields(const fdc_layout_plan *plan, unsigned index, fdc_track *track) {
    const fdc_layout_sector *sector = &plan->sectors[index];
    const fdc_placement *place = &plan->places[index];
    if (!sector->no_id) {
        const fdc_span *before = &plan->places[(index + plan->count - 1) % plan->count].to_next;
        fdc_writer writer = writer_at_mark(track, sector, place->id_cell, before);
        write_id(&writer, sector);
        settle_crc(&writer, !sector->bad_id_crc);
    }
    if (sector->size) {
        fdc_writer writer = writer_at_mark(track, sector, data_cell(plan, index), &place->to_data);
        write_data_mark(&writer, sector);
        if (count_kept(sector, track, writer.cell) < own_bytes(plan, index))
            fdc_write_bytes(&writer, sector->data, own_bytes(plan, index));
        splice(&writer);
    }
}

/* A writer after `size` bytes of a sector's data, with the CRC of what the track holds there. */
static fdc_writer writer_at_crc(const fdc_layout_plan *plan, unsigned index, uint32_t size,
                                fdc_track *track) {
    const fdc_layout_sector *sector = &plan->sectors[index];
    uint32_t cell = data_cell(plan, index);
    uint16_t crc = FDC_CRC_PRESET;
    for (uint32_t left = fdc_mark_bytes(sector->encoding) + size; left;) {
        uint8_t bytes[BLOCK];
        uint32_t part = FDC_MIN(left, (uint32_t)BLOCK);
        fdc_read_bytes(&(fdc_reader){.track = track}, sector->encoding, cell, bytes, part);
        crc = fdc_crc(crc, bytes, part);
        cell += fdc_cells_of(sector, part);
        left -= part;
    }
    fdc_writer writer = writer_at(track, sector, cell);
    writer.crc = crc;
    return writer;
}

/* From the last sector back, as the CRC of one that holds others covers theirs. */
static void write_fields(const fdc_layout_plan *plan, fdc_track *track, bool holders_too) {
    for (unsigned i = 0; i < plan->count; i++)
        write_own_fields(plan, i, track);
    for (unsigned i = plan->count; i--;) {
        const fdc_layout_sector *sector = &plan->sectors[i];
        if (!crc_gives_status(sector) || !(holders_too || is_whole(plan, i)))
            continue;
        fdc_writer writer = writer_at_crc(plan, i, sector->size, track);
        settle_crc(&writer, !sector->bad_data_crc);
    }
}

void fdc_layout_overlay(const fdc_layout_plan *plan, fdc_track *track) {
    for (unsigned i = plan->count; i--;)
        if (plan->sectors[i].size && plan->sectors[i].stored)
            write_reading(plan, i, track);
    for (unsigned i = plan->count; i--;)
        if (plan->sectors[i].size)
            mend_reading(plan, i, track);
    /* The second round undoes the CRCs that fell on another sector's fields. */
    write_fields(plan, track, true);
    write_fields(plan, track, false);
}

void fdc_layout_read_back(const fdc_layout_plan *plan, unsigned index, fdc_track *track,
                          fdc_layout_outcome *outcome) {
    const fdc_layout_sector *sector = &plan->sectors[index];
    outcome->kept = count_kept(sector, track, payload_cell(plan, index));
    uint32_t size = crc_gives_status(sector) ? sector->size : 128U << FDC_MIN(sector->n, 8);
    fdc_writer at = writer_at_crc(plan, index, size, track);
    uint8_t crc[2];
    fdc_read_bytes(&(fdc_reader){.track = track}, sector->encoding, at.cell, crc, 2);
    bool weak = fdc_track_is_weak(track, data_cell(plan, index), fdc_field_cells(sector));
    bool right = fdc_get_be16(crc) == at.crc;
    outcome->wrong_status =
        sector->bad_data_crc ? right && !weak : !right || (weak && !sector->weak);
}
