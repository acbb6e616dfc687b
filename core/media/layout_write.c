/* A track is written in layers: as a controller would format it; then the readings, as far as they
 * run; then the marks and each sector's own bytes again, since a reading has no missing clocks and
 * may be wrong about its neighbours. Most tracks need the first layer alone. */
#include "crc.h"
#include "layout_private.h"
#include "reader.h"
#include "writer.h"

enum {
    BLOCK = 1024
};

static bool cell_at(const fdc_track *track, uint32_t cell) {
    cell %= track->length;
    return track->cells[cell / 8] >> (7 - cell % 8) & 1;
}

static fdc_writer writer_at(fdc_track *track, const fdc_layout_sector *sector, uint32_t cell) {
    return (fdc_writer){.track = track,
                        .cell = cell,
                        .encoding = sector->encoding,
                        .previous_bit = cell_at(track, cell + track->length - 1)};
}

/* Two flux changes in a row cannot be recorded, and a clock is no loss. */
static void splice(const fdc_writer *writer) {
    if (writer->encoding == FDC_MFM && writer->previous_bit)
        fdc_track_put(writer->track, writer->cell, 0, 1);
}

static uint32_t data_cell(const fdc_layout_plan *plan, unsigned index) {
    return plan->places[index].id_cell + plan->places[index].to_data.length;
}

static uint32_t payload_cell(const fdc_layout_plan *plan, unsigned index) {
    return data_cell(plan, index) + fdc_mark_cells(&plan->sectors[index]);
}

/* The bytes from the start of a sector's data to the next ID, or to the preamble that it needs. */
static uint32_t room_of(const fdc_layout_plan *plan, unsigned index) {
    const fdc_layout_sector *sector = &plan->sectors[index];
    const fdc_span *span = &plan->places[index].to_next;
    uint32_t taken =
        fdc_mark_cells(sector) + (span->shown ? 0 : fdc_preamble_cells(fdc_plan_next(plan, index)));
    return (span->length - FDC_MIN(taken, span->length)) / fdc_cells_of(sector, 1);
}

static bool is_whole(const fdc_layout_plan *plan, unsigned index) {
    return plan->sectors[index].size + 2 <= room_of(plan, index);
}

static bool crc_gives_status(const fdc_layout_sector *sector) {
    return sector->size && !sector->open_ended && !sector->short_field;
}

/* Gap bytes up to `cell`, in step with what starts there. */
static void write_gap_to(fdc_writer *writer, uint32_t cell) {
    if (cell <= writer->cell)
        return;
    uint8_t gap = fdc_gap_byte(writer->encoding);
    unsigned byte_cells = fdc_byte_cells(writer->encoding),
             odd = (cell - writer->cell) % byte_cells;
    if (odd) {
        uint32_t cells = fdc_encode_byte(writer->encoding, gap, false);
        fdc_track_put(writer->track, writer->cell,
                      cells & ~((uint32_t)writer->previous_bit << (odd - 1)), odd);
        writer->cell += odd;
        writer->previous_bit = gap & 1;
    }
    fdc_write_repeat(writer, gap, (cell - writer->cell) / byte_cells);
}

static void write_preamble(fdc_writer *writer) {
    fdc_write_repeat(writer, 0, fdc_preamble_bytes(writer->encoding));
}

static void write_id(fdc_writer *writer, const fdc_layout_sector *sector) {
    fdc_write_mark(writer, FDC_MARK_ID);
    fdc_write_bytes(writer, (const uint8_t[]){sector->c, sector->h, sector->r, sector->n}, 4);
}

static void write_data_mark(fdc_writer *writer, const fdc_layout_sector *sector) {
    fdc_write_mark(writer, sector->deleted ? FDC_MARK_DELETED : FDC_MARK_DATA);
}

/* How many stored bytes lie in the sector's own field, before the next ID. */
static uint32_t own_bytes(const fdc_layout_plan *plan, unsigned index) {
    const fdc_layout_sector *sector = &plan->sectors[index];
    return FDC_MIN(FDC_MIN(sector->stored, sector->size), room_of(plan, index));
}

static void format_sector(const fdc_layout_plan *plan, unsigned index, fdc_writer *writer) {
    const fdc_layout_sector *sector = &plan->sectors[index];
    uint32_t preamble = fdc_preamble_cells(sector), id = plan->places[index].id_cell;
    if (!sector->no_id) {
        uint32_t start = id + (id < preamble ? writer->track->length : 0) - preamble;
        if (id >= preamble)
            write_gap_to(writer, start);
        *writer = writer_at(writer->track, sector, start);
        write_preamble(writer);
        writer->cell = id;
        write_id(writer, sector);
        fdc_write_crc(writer, !sector->bad_id_crc);
    }
    if (!sector->size)
        return;
    writer->encoding = sector->encoding;
    uint32_t mark = data_cell(plan, index), room = room_of(plan, index);
    write_gap_to(writer, mark - FDC_MIN(mark, preamble));
    if (writer->cell + preamble == mark)
        write_preamble(writer);
    writer->cell = mark;
    uint32_t stored = own_bytes(plan, index);
    write_data_mark(writer, sector);
    fdc_write_bytes(writer, sector->data, stored);
    fdc_write_repeat(writer, sector->fill, FDC_MIN(sector->size, room) - stored);
    if (is_whole(plan, index) && !sector->open_ended)
        fdc_write_crc(writer, !sector->bad_data_crc || sector->short_field);
}

static void format_track(const fdc_layout_plan *plan, fdc_track *track) {
    const fdc_layout_sector *first = plan->sectors;
    fdc_writer writer = {.track = track, .encoding = first->encoding};
    uint32_t preamble = fdc_preamble_cells(first), id = plan->places[0].id_cell;
    uint32_t index_end = fdc_cells_of(first, fdc_index_mark_bytes(first->encoding));
    if (plan->layout.index_mark && index_end + preamble <= id) {
        write_gap_to(&writer, index_end - fdc_mark_cells(first) - preamble);
        write_preamble(&writer);
        fdc_write_mark(&writer, FDC_MARK_INDEX);
    }
    for (unsigned i = 0; i < plan->count; i++)
        format_sector(plan, i, &writer);
    fdc_write_gap_to_index(&writer);
    if (writer.cell > track->length)
        splice(&writer);
    else if (cell_at(track, 0))
        fdc_track_put(track, track->length - 1, 0, 1);
    if (id < preamble && !first->no_id) {
        writer = writer_at(track, first, id + track->length - preamble);
        write_preamble(&writer);
    }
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

/* A writer at a data field's CRC, having run over what the track holds before it. */
static fdc_writer writer_at_crc(const fdc_layout_plan *plan, unsigned index, fdc_track *track) {
    const fdc_layout_sector *sector = &plan->sectors[index];
    uint32_t cell = data_cell(plan, index);
    uint16_t crc = FDC_CRC_PRESET;
    for (uint32_t left = fdc_mark_bytes(sector->encoding) + sector->size; left;) {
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
        fdc_writer writer = writer_at_crc(plan, i, track);
        settle_crc(&writer, !sector->bad_data_crc);
    }
}

/* Only a sector's own cells are made weak: its readings also differ once they are out of step. */
static bool weaken(const fdc_layout_plan *plan, unsigned index, fdc_track *track) {
    const fdc_layout_sector *sector = &plan->sectors[index];
    uint32_t room = room_of(plan, index), step = fdc_cells_of(sector, 1);
    if (plan->places[index].to_next.shown)
        room -= FDC_MIN(room, fdc_preamble_bytes(sector->encoding));
    for (uint32_t i = 0; sector->weak && i < FDC_MIN(sector->size, room); i++)
        if (sector->weak[i] &&
            !fdc_track_set_weak(track, payload_cell(plan, index) + i * step, step))
            return false;
    return true;
}

static void read_back(const fdc_layout_plan *plan, unsigned index, fdc_track *track,
                      fdc_layout_outcome *outcome) {
    const fdc_layout_sector *sector = &plan->sectors[index];
    outcome->kept = count_kept(sector, track, payload_cell(plan, index));
    fdc_writer at = writer_at_crc(plan, index, track);
    uint8_t crc[2];
    fdc_read_bytes(&(fdc_reader){.track = track}, sector->encoding, at.cell, crc, 2);
    bool weak = fdc_track_is_weak(track, data_cell(plan, index), fdc_field_cells(sector));
    bool right = fdc_get_be16(crc) == at.crc;
    outcome->wrong_status = sector->bad_data_crc ? right && !weak && crc_gives_status(sector)
                                                 : !right || (weak && !sector->weak);
}

static bool is_plain(const fdc_layout_plan *plan) {
    for (unsigned i = 0; i < plan->count; i++) {
        const fdc_layout_sector *sector = &plan->sectors[i];
        if (plan->places[i].to_next.shown ||
            (sector->size && (sector->stored > sector->size || !is_whole(plan, i))))
            return false;
    }
    return true;
}

bool fdc_layout_write(const fdc_layout_plan *plan, fdc_track *track, fdc_layout_outcome *outcomes) {
    format_track(plan, track);
    bool plain = is_plain(plan);
    if (!plain) {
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
    for (unsigned i = 0; i < plan->count; i++)
        if (plan->sectors[i].weak && !weaken(plan, i, track))
            return false;
    for (unsigned i = 0; i < plan->count; i++) {
        const fdc_layout_sector *sector = &plan->sectors[i];
        outcomes[i] = (fdc_layout_outcome){
            .kept = sector->stored, .filled = sector->stored < sector->size && is_whole(plan, i)};
        if (!plain && sector->size)
            read_back(plan, i, track, &outcomes[i]);
    }
    return true;
}
