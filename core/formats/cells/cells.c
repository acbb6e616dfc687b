#include "cells_private.h"

#include <string.h>

#include "../../media/reader.h"
#include "../../media/writer.h"

void fdc_cells_copy(fdc_track *to, uint32_t to_cell, const fdc_track *from, uint32_t from_cell,
                    uint32_t count) {
    fdc_reader reader = {.track = from};
    for (uint32_t done = 0; done < count; done += 32) {
        unsigned part = FDC_MIN(count - done, 32U);
        uint64_t cells = fdc_read_cells(&reader, from_cell + done);
        fdc_track_put(to, to_cell + done, (uint32_t)(cells >> (64 - part)), part);
    }
    for (uint32_t i = 0; from->weak && i < count; i++)
        if (fdc_cell_at(from->weak, (from_cell + i) % from->length))
            fdc_cell_set(to->weak, (to_cell + i) % to->length);
}

bool fdc_source_check_length(fdc_source *source, unsigned cylinder, unsigned side,
                             uint64_t length) {
    return length <= FDC_TRACK_MAX_CELLS ||
           FDC_FAIL(source->error, FDC_LIMIT,
                    "cylinder %u side %u has %llu cells, and the limit on a track's length is %d",
                    cylinder, side, (unsigned long long)length, FDC_TRACK_MAX_CELLS);
}

static bool is_blank(const uint8_t *bits, size_t size) {
    return !bits || (!bits[0] && memcmp(bits, bits + 1, size - 1) == 0);
}

static void copy_bits(uint8_t *to, const uint8_t *from, uint32_t length) {
    memcpy(to, from, (length + 7) / 8);
    if (length % 8)
        to[length / 8] &= (uint8_t)(0xFF00 >> length % 8);
}

/* Doubles a track that is half as long as usual, if that brings out FM marks.
 * Takes over `track`. NULL if memory is short. */
static fdc_track *widen_fm(fdc_track *track) {
    if (!fdc_rate_locks(2 * track->length, FDC_TRACK_NOMINAL_CELLS) || track->weak)
        return track;
    fdc_track *wide = fdc_track_new(2 * track->length);
    for (size_t i = 0; wide && i < fdc_track_size(track); i++)
        fdc_put_be16(wide->cells + 2 * i, (uint32_t)fdc_spread_bits(track->cells[i]));
    fdc_mark mark;
    bool keep =
        wide && (fdc_find_mark(&(fdc_reader){.track = track}, FDC_MFM, 0, track->length, &mark) ||
                 !fdc_find_mark(&(fdc_reader){.track = wide}, FDC_FM, 0, wide->length, &mark));
    fdc_track_release(keep ? wide : track);
    return keep ? track : wide;
}

/* An export reads its file back, and most tracks then need no memory of their own. */
static bool share_original(fdc_source *source, unsigned cylinder, unsigned side,
                           const uint8_t *cells, uint64_t length) {
    const fdc_track *track =
        source->original ? fdc_disk_track(source->original, cylinder, side) : NULL;
    if (!track || track->length != length || track->weak ||
        memcmp(track->cells, cells, fdc_track_size(track)) != 0)
        return false;
    fdc_disk_put(source->disk, cylinder, side, fdc_track_retain(track));
    return true;
}

bool fdc_source_put_cells(fdc_source *source, unsigned cylinder, unsigned side,
                          const uint8_t *cells, const uint8_t *weak, uint64_t length) {
    if (!fdc_source_check_length(source, cylinder, side, length))
        return false;
    if (length < FDC_TRACK_MIN_CELLS)
        return true;
    size_t size = (length + 7) / 8;
    bool has_weak = !is_blank(weak, size);
    if (!has_weak &&
        (is_blank(cells, size) || share_original(source, cylinder, side, cells, length)))
        return true;
    fdc_track *track = fdc_track_new((uint32_t)length);
    if (!track || (has_weak && !fdc_track_add_weak_mask(track))) {
        fdc_track_release(track);
        return FDC_FAIL_MEMORY(source->error);
    }
    copy_bits(track->cells, cells, track->length);
    if (has_weak)
        copy_bits(track->weak, weak, track->length);
    track = widen_fm(track);
    fdc_disk_put(source->disk, cylinder, side, track);
    return track || FDC_FAIL_MEMORY(source->error);
}

/* The index, or else the end of the fields that cross it. One that runs over the next ID ends at
 * that ID's preamble. */
static uint32_t harmless_cell(const fdc_sink *sink, const fdc_track *track) {
    uint32_t end = track->length;
    for (unsigned i = 0; i < sink->scan.count; i++) {
        const fdc_sector *sector = &sink->scan.sectors[i];
        unsigned cells = fdc_byte_cells(sector->encoding);
        end = FDC_MAX(end, sector->id_cell + (fdc_mark_bytes(sector->encoding) + 6) * cells);
        if (!sector->has_data)
            continue;
        uint32_t room = fdc_sector_room(track, &sink->scan, i), size = sector->size + 2;
        if (!sector->data_crc_ok && size > room)
            size = room - FDC_MIN(room, fdc_preamble_bytes(sector->encoding));
        end = FDC_MAX(end, fdc_sector_payload_cell(sector) + size * cells);
    }
    return end == track->length ? end : end % track->length;
}

static fdc_track *pad(const fdc_sink *sink, const fdc_track *track, uint32_t length) {
    fdc_track *padded = fdc_track_copy(track, length);
    if (!padded)
        return NULL;
    uint32_t at = harmless_cell(sink, track);
    fdc_writer writer = {.track = padded, .cell = at, .encoding = fdc_main_encoding(&sink->scan)};
    fdc_write_gap_to_index(&writer);
    fdc_cells_copy(padded, at + length - track->length, track, at, track->length - at);
    return padded;
}

fdc_track *fdc_sink_padded_track(fdc_sink *sink, unsigned cylinder, unsigned side,
                                 uint32_t length) {
    const fdc_track *track = fdc_disk_track(sink->disk, cylinder, side);
    if (track && track->length == length)
        return fdc_track_retain(track);
    fdc_track *padded =
        track ? pad(sink, fdc_sink_track(sink, cylinder, side), length) : fdc_track_new(length);
    if (!padded)
        fdc_error_set(sink->error, FDC_NO_MEMORY, "out of memory");
    return padded;
}

void fdc_sink_rate(const fdc_sink *sink, unsigned *kbit_per_s, unsigned *rpm) {
    const fdc_track *track = NULL;
    for (unsigned i = 0; !track && i < sink->cylinders * sink->sides; i++)
        track = fdc_disk_track(sink->disk, i / sink->sides, i % sink->sides);
    bool high = track && fdc_is_high_density(track->length);
    *kbit_per_s = high ? 500 : 250;
    *rpm = high && track->length < FDC_TRACK_NOMINAL_CELLS * 11 / 6 ? 360 : 300;
}
