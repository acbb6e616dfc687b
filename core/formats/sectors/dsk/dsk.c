#include <stdlib.h>
#include <string.h>

#include "../grid_private.h"
#include "dsk_private.h"

typedef struct {
    fdc_source *source;
    bool extended;
    unsigned cylinder, side;
    const uint8_t *track;
    size_t track_size;
    fdc_layout_sector sectors[FDC_LAYOUT_MAX_SECTORS];
    uint8_t weak[UINT16_MAX + 1]; /* beside the track's bytes */
} dsk_reader;

/* Only the first eight bytes of either signature are the same in every writer's files. */
static int sniff_dsk(const uint8_t *bytes, size_t size) {
    return fdc_sniff_signature(bytes, size, "MV - CPC");
}

static int sniff_edsk(const uint8_t *bytes, size_t size) {
    return fdc_sniff_signature(bytes, size, "EXTENDED");
}

static void compare_readings(fdc_layout_sector *sector, uint8_t *weak) {
    memset(weak, 0, sector->size);
    for (uint32_t copy = 1; copy < sector->stored / sector->size; copy++)
        for (uint32_t i = 0; i < sector->size; i++)
            weak[i] |= sector->data[i] ^ sector->data[copy * sector->size + i];
    sector->weak = weak;
    sector->stored = sector->size;
}

/* Decides how long the data field is from what is stored of it. */
static void size_data(dsk_reader *reader, fdc_layout_sector *sector) {
    enum {
        LONGEST_WHOLE = 4096 /* the next size is longer than a track */
    };
    sector->size = 128U << FDC_MIN(sector->n, 8);
    if (sector->stored >= sector->size) {
        if (!reader->extended)
            sector->stored = sector->size;
        else if (sector->bad_data_crc && sector->stored >= 2 * sector->size)
            compare_readings(sector, reader->weak + (sector->data - reader->track));
    } else if (sector->bad_data_crc || sector->stored == 128U << (sector->n & 3)) {
        sector->size = sector->stored;
    } else {
        fdc_notes_add(reader->source->warnings,
                      "cylinder %u side %u sector %u has only %u of its %u bytes: %s",
                      reader->cylinder, reader->side, sector->r, sector->stored, sector->size,
                      sector->size > LONGEST_WHOLE ? "it ends there, with a CRC error"
                                                   : "the track's filler makes up the rest");
        sector->bad_data_crc = sector->size > LONGEST_WHOLE;
        if (sector->bad_data_crc)
            sector->size = sector->stored;
    }
}

static fdc_layout_sector parse_sector(const uint8_t *track, const uint8_t *record) {
    uint8_t st1 = record[4], st2 = record[5];
    return (fdc_layout_sector){
        .c = record[0],
        .h = record[1],
        .r = record[2],
        .n = record[3],
        .encoding = track[DSK_TRACK_AT_MODE] == DSK_MODE_FM ? FDC_FM : FDC_MFM,
        .fill = track[DSK_TRACK_AT_FILL],
        .bad_id_crc = st1 & ~st2 & DSK_CRC_ERROR,
        .bad_data_crc = st2 & DSK_CRC_ERROR,
        .deleted = st2 & DSK_DELETED,
    };
}

static bool read_sectors(dsk_reader *reader, unsigned count) {
    const uint8_t *track = reader->track;
    size_t offset = dsk_track_header_size(count);
    if (offset > reader->track_size)
        return FDC_SOURCE_FAIL(reader->source,
                               "cylinder %u side %u is too short to list %u sectors",
                               reader->cylinder, reader->side, count);
    /* A DSK gives each sector the same room, which for N = 6 is often less than N says. */
    size_t room = FDC_MIN((size_t)128 << FDC_MIN(track[DSK_TRACK_AT_N], 8),
                          (reader->track_size - offset) / count);
    for (unsigned i = 0; i < count; i++) {
        const uint8_t *record = track + DSK_TRACK_AT_SECTORS + i * DSK_SECTOR_RECORD;
        fdc_layout_sector *sector = &reader->sectors[i];
        *sector = parse_sector(track, record);
        size_t stored = reader->extended ? fdc_get_le16(record + 6) : room;
        if (stored > reader->track_size - offset)
            return FDC_SOURCE_FAIL(reader->source,
                                   "cylinder %u side %u sector %u runs past its track's %zu bytes",
                                   reader->cylinder, reader->side, sector->r, reader->track_size);
        if (stored && !(record[5] & DSK_NO_MARK)) {
            sector->data = track + offset;
            sector->stored = (uint32_t)stored;
            size_data(reader, sector);
        }
        offset += stored;
    }
    return true;
}

static bool read_track(dsk_reader *reader, size_t offset) {
    fdc_source *source = reader->source;
    const uint8_t *track = reader->track = fdc_source_track_at(
        source, offset, FDC_MAX(reader->track_size, DSK_BLOCK), reader->cylinder, reader->side);
    if (!track)
        return false;
    unsigned count = track[DSK_TRACK_AT_COUNT];
    if (!count)
        return true;
    if (!fdc_sniff_signature(track, DSK_BLOCK, "Track-Info"))
        return FDC_SOURCE_FAIL(source, "cylinder %u side %u lacks \"Track-Info\" at offset %zu",
                               reader->cylinder, reader->side, offset);
    if (!read_sectors(reader, count))
        return false;
    fdc_layout layout = fdc_usual_layout(reader->sectors, count);
    if (layout.index_mark && track[DSK_TRACK_AT_GAP3])
        layout.gap3 = FDC_MAX(track[DSK_TRACK_AT_GAP3], FDC_LAYOUT_LEAST_GAP3);
    if (reader->extended && track[DSK_TRACK_AT_RATE] == DSK_RATE_HIGH)
        layout.cells = 2 * FDC_TRACK_NOMINAL_CELLS;
    return fdc_source_put_sectors(source, reader->cylinder, reader->side, &layout, reader->sectors,
                                  count);
}

static bool read_tracks(dsk_reader *reader, const uint8_t *header) {
    fdc_source *source = reader->source;
    unsigned sides = source->disk->sides, tracks = source->disk->cylinders * sides;
    if (reader->extended && tracks > DSK_MAX_SIZED_TRACKS)
        return FDC_SOURCE_FAIL(source, "the header counts %u tracks, but has room for %d sizes",
                               tracks, DSK_MAX_SIZED_TRACKS);
    size_t offset = DSK_BLOCK;
    for (unsigned i = 0; i < tracks; i++, offset += reader->track_size) {
        reader->cylinder = i / sides;
        reader->side = i % sides;
        reader->track_size = reader->extended ? header[DSK_AT_TRACK_SIZES + i] * DSK_BLOCK
                                              : fdc_get_le16(header + DSK_AT_TRACK_SIZE);
        if (reader->extended && !reader->track_size)
            continue;
        if (i && offset == source->size) {
            fdc_notes_add(source->warnings,
                          "the file ends before cylinder %u side %u: the rest is unformatted",
                          reader->cylinder, reader->side);
            break;
        }
        if (!read_track(reader, offset))
            return false;
    }
    return true;
}

static bool read_dsk(fdc_source *source) {
    const uint8_t *header = fdc_source_at(source, 0, DSK_BLOCK, "the header");
    if (!header || !fdc_source_shape(source, header[DSK_AT_CYLINDERS], header[DSK_AT_SIDES]))
        return false;
    dsk_reader *reader = malloc(sizeof *reader);
    if (!reader)
        return FDC_FAIL_MEMORY(source->error);
    reader->source = source;
    reader->extended = source->format == &fdc_format_edsk;
    bool done = read_tracks(reader, header);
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
