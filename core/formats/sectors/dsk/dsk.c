#include <stdlib.h>

#include "../grid_private.h"
#include "dsk_private.h"

typedef struct {
    dsk_track track;
    const uint8_t *header;
    size_t offset, size; /* of the track's block */
    size_t places;       /* the offset of the track's part of Offset-Info, or 0 */
} dsk_reader;

/* Only the first eight bytes of either signature are the same in every writer's files. */
static int sniff_dsk(const uint8_t *bytes, size_t size) {
    return fdc_sniff_signature(bytes, size, "MV - CPC");
}

static int sniff_edsk(const uint8_t *bytes, size_t size) {
    return fdc_sniff_signature(bytes, size, "EXTENDED");
}

static size_t block_size(const dsk_reader *reader, unsigned index) {
    return reader->track.extended ? reader->header[DSK_AT_TRACK_SIZES + index] * DSK_BLOCK
                                  : fdc_get_le16(reader->header + DSK_AT_TRACK_SIZE);
}

/* Sets `*whole` to how many of the `count` sectors lie before the end of the file. */
static bool read_sectors(dsk_reader *reader, unsigned count, unsigned *whole) {
    dsk_track *track = &reader->track;
    size_t offset = dsk_track_header_size(count), left = track->source->size - reader->offset;
    if (offset > reader->size)
        return FDC_SOURCE_FAIL(track->source, "cylinder %u side %u is too short to list %u sectors",
                               track->cylinder, track->side, count);
    /* A DSK gives each sector the same room, which for N = 6 is often less than N says. */
    size_t room =
        FDC_MIN((size_t)dsk_size_of(track->block[DSK_TRACK_AT_N]), (reader->size - offset) / count);
    for (*whole = 0; *whole < count && offset <= left; ++*whole) {
        const uint8_t *record = track->block + DSK_TRACK_AT_SECTORS + *whole * DSK_SECTOR_RECORD;
        size_t stored = track->extended ? fdc_get_le16(record + 6) : room;
        if (stored > reader->size - offset)
            return FDC_SOURCE_FAIL(track->source,
                                   "cylinder %u side %u sector %u runs past its track's %zu bytes",
                                   track->cylinder, track->side, record[2], reader->size);
        if (stored > left - offset)
            break;
        track->sectors[*whole] =
            fdc_dsk_sector(track, record, track->block + offset, (uint32_t)stored);
        offset += stored;
    }
    return true;
}

/* The track's length and its sectors' places, or NULL. */
static const uint8_t *take_places(dsk_reader *reader, unsigned count) {
    fdc_source *source = reader->track.source;
    size_t start = reader->places, size = 2 * ((size_t)count + 1);
    if (!start)
        return NULL;
    if (size > source->size - start) {
        fdc_notes_add(source->warnings,
                      "Offset-Info ends before cylinder %u side %u: from there on, the sectors' "
                      "places are guessed",
                      reader->track.cylinder, reader->track.side);
        reader->places = 0;
        return NULL;
    }
    reader->places += size;
    return source->bytes + start;
}

/* A writer that did not measure the track stores zeros. */
static void apply_places(dsk_track *track, const uint8_t *words, unsigned count,
                         fdc_layout *layout) {
    uint32_t cells = 16 * fdc_get_le16(words);
    if (!fdc_get_le16(words + 2 * count))
        return;
    if (cells >= FDC_TRACK_NOMINAL_CELLS * 4 / 5 && cells <= FDC_TRACK_MAX_CELLS)
        layout->cells = cells;
    else if (!layout->cells)
        layout->cells = FDC_TRACK_NOMINAL_CELLS;
    if (cells && cells != layout->cells)
        fdc_notes_add(track->source->warnings,
                      "cylinder %u side %u cannot have the %u bytes that Offset-Info gives it",
                      track->cylinder, track->side, cells / 16);
    layout->placed = true;
    for (unsigned i = 0; i < count; i++) {
        fdc_layout_sector *sector = &track->sectors[i];
        uint32_t mark = 16 * fdc_get_le16(words + 2 + 2 * i);
        sector->id_cell = mark - FDC_MIN(mark, dsk_sync_cells(sector->encoding));
    }
}

static bool put_track(dsk_track *track, unsigned count, const uint8_t *places) {
    fdc_source *source = track->source;
    fdc_layout layout = fdc_usual_layout(track->sectors, count);
    if (track->block[DSK_TRACK_AT_GAP3])
        layout.gap3 = FDC_MAX(track->block[DSK_TRACK_AT_GAP3], FDC_LAYOUT_LEAST_GAP3);
    if (track->extended && track->block[DSK_TRACK_AT_RATE] == DSK_RATE_HIGH)
        layout.cells = 2 * FDC_TRACK_NOMINAL_CELLS;
    if (places && count)
        apply_places(track, places, count, &layout);
    if (!fdc_dsk_spare_filler(track, &layout, count) ||
        !fdc_source_put_sectors(source, track->cylinder, track->side, &layout, track->sectors,
                                count))
        return false;
    for (unsigned i = 0; i < count; i++)
        if (source->laid.sectors[i].filled && !track->sectors[i].bad_data_crc)
            fdc_notes_add(source->warnings,
                          "cylinder %u side %u sector %u has only %u of its %u bytes: the track's "
                          "filler makes up the rest",
                          track->cylinder, track->side, track->sectors[i].r,
                          track->sectors[i].stored, track->sectors[i].size);
    return true;
}

/* The file holds at least the first 256 bytes of the block. */
static bool read_track(dsk_reader *reader) {
    dsk_track *track = &reader->track;
    fdc_source *source = track->source;
    track->block = source->bytes + reader->offset;
    unsigned count = track->block[DSK_TRACK_AT_COUNT], whole;
    const uint8_t *places = take_places(reader, count);
    if (!count)
        return true;
    if (!fdc_sniff_signature(track->block, DSK_BLOCK, "Track-Info"))
        return FDC_SOURCE_FAIL(source, "cylinder %u side %u lacks \"Track-Info\" at offset %zu",
                               track->cylinder, track->side, reader->offset);
    if (!read_sectors(reader, count, &whole))
        return false;
    if (whole < count)
        fdc_notes_add(source->warnings,
                      "the file ends inside cylinder %u side %u: %u of its %u sectors are kept",
                      track->cylinder, track->side, whole, count);
    return put_track(track, whole, places);
}

static size_t find_offset_info(const dsk_reader *reader, unsigned tracks) {
    const fdc_source *source = reader->track.source;
    size_t end = DSK_BLOCK;
    for (unsigned i = 0; i < tracks; i++)
        end += block_size(reader, i);
    return end + sizeof DSK_OFFSET_INFO <= source->size &&
                   fdc_sniff_signature(source->bytes + end, source->size - end, DSK_OFFSET_INFO)
               ? end + sizeof DSK_OFFSET_INFO
               : 0;
}

static bool read_tracks(dsk_reader *reader) {
    dsk_track *track = &reader->track;
    fdc_source *source = track->source;
    unsigned sides = reader->header[DSK_AT_SIDES],
             tracks = reader->header[DSK_AT_CYLINDERS] * sides;
    if (track->extended && tracks > DSK_MAX_SIZED_TRACKS)
        return FDC_SOURCE_FAIL(source, "the header counts %u tracks, but has room for %d sizes",
                               tracks, DSK_MAX_SIZED_TRACKS);
    reader->places = find_offset_info(reader, tracks);
    reader->offset = DSK_BLOCK;
    for (unsigned i = 0; i < tracks; i++, reader->offset += reader->size) {
        track->cylinder = i / sides;
        track->side = i % sides;
        reader->size = block_size(reader, i);
        if (track->extended && !reader->size) {
            take_places(reader, 0);
            continue;
        }
        if (!i && !fdc_source_track_at(source, reader->offset, DSK_BLOCK, 0, 0))
            return false;
        if (reader->offset + DSK_BLOCK > source->size) {
            fdc_notes_add(source->warnings,
                          "the file ends before cylinder %u side %u: the rest is unformatted",
                          track->cylinder, track->side);
            break;
        }
        if (!read_track(reader))
            return false;
    }
    return true;
}

static bool read_dsk(fdc_source *source) {
    const uint8_t *header = fdc_source_at(source, 0, DSK_BLOCK, "the header");
    if (!header)
        return false;
    if (!header[DSK_AT_CYLINDERS] && source->size < 2 * DSK_BLOCK) {
        fdc_notes_add(source->warnings, "the file has no tracks: the disk is unformatted");
        return fdc_source_shape(source, 1, FDC_MAX(header[DSK_AT_SIDES], 1));
    }
    if (!fdc_source_shape(source, header[DSK_AT_CYLINDERS], header[DSK_AT_SIDES]))
        return false;
    dsk_reader *reader = malloc(sizeof *reader);
    if (!reader)
        return FDC_FAIL_MEMORY(source->error);
    reader->track.source = source;
    reader->track.extended = source->format == &fdc_format_edsk;
    reader->header = header;
    bool done = read_tracks(reader);
    free(reader);
    return done;
}

const fdc_format fdc_format_dsk = {
    .name = "dsk",
    .title = "CPC and +3 DSK",
    .extensions = {"dsk"},
    .sniff = sniff_dsk,
    .read = read_dsk,
    .write = fdc_dsk_write,
};

const fdc_format fdc_format_edsk = {
    .name = "edsk",
    .title = "Extended DSK",
    .extensions = {"dsk", "edsk"},
    .sniff = sniff_edsk,
    .read = read_dsk,
    .write = fdc_edsk_write,
};
