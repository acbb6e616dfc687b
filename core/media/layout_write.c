/* The first layer of a track: as a controller would format it. Most tracks need no more. */
#include "layout_write_private.h"

/* Equal bytes that no CRC covers, on a track that has no weak cells yet. */
static void write_filler(fdc_writer *writer, uint8_t byte, uint32_t count) {
    if (writer->encoding != FDC_MFM || writer->cell % 8 || !count ||
        writer->cell + 16 * count > writer->track->length) {
        fdc_write_repeat(writer, byte, count);
        return;
    }
    uint8_t *cells = writer->track->cells + writer->cell / 8;
    uint64_t four = fdc_mfm_cells(byte, byte & 1) * UINT64_C(0x0001000100010001);
    size_t at = 0;
    for (; at + 8 <= 2 * (size_t)count; at += 8)
        fdc_put_be64(cells + at, four);
    for (; at < 2 * (size_t)count; at += 2)
        fdc_put_be16(cells + at, (uint16_t)four);
    fdc_put_be16(cells, fdc_mfm_cells(byte, writer->previous_bit));
    writer->cell += 16 * count;
    writer->previous_bit = byte & 1;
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
    write_filler(writer, gap, (cell - writer->cell) / byte_cells);
}

static void write_preamble(fdc_writer *writer) {
    write_filler(writer, 0, fdc_preamble_bytes(writer->encoding));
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
    if (!plain)
        fdc_layout_overlay(plan, track);
    for (unsigned i = 0; i < plan->count; i++)
        if (plan->sectors[i].weak && !weaken(plan, i, track))
            return false;
    for (unsigned i = 0; i < plan->count; i++) {
        const fdc_layout_sector *sector = &plan->sectors[i];
        outcomes[i] = (fdc_layout_outcome){
            .kept = sector->stored, .filled = sector->stored < sector->size && is_whole(plan, i)};
        if (!plain && sector->size)
            fdc_layout_read_back(plan, i, track, &outcomes[i]);
    }
    return true;
}
