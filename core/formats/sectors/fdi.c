/* FDI, the ZX Spectrum one: each track's IDs and data, with CRC flags but no gaps or density. */
#include "grid_private.h"

enum {
    HEADER_SIZE = 14,
    AT_WRITE_PROTECT = 3,
    AT_CYLINDERS = 4,
    AT_SIDES = 6,
    AT_COMMENT = 8,
    AT_DATA = 10,
    AT_EXTRA = 12,
    RECORD_SIZE = 7, /* of a track and of a sector */
    LARGEST_FLAGGED_N = 5,
    NO_DATA = 0x40,
    DELETED = 0x80,
};

static int sniff_fdi(const uint8_t *bytes, size_t size) {
    return fdc_sniff_signature(bytes, size, "FDI");
}

/* How many bytes lie between a sector's start and the next one's, or the track's `end`. */
static uint64_t room_at(unsigned offset, const uint8_t *records, unsigned count, uint64_t end) {
    for (unsigned i = 0; i < count; i++) {
        const uint8_t *record = records + i * RECORD_SIZE;
        unsigned other = fdc_get_le16(record + 5);
        if (other > offset && other < end && !(record[4] & NO_DATA))
            end = other;
    }
    return end > offset ? end - offset : 0;
}

/* Past N = 3, writers store either what a WD179x reads or what a uPD765 does. */
static void choose_size(fdc_layout_sector *sector, uint8_t flags, uint64_t room) {
    uint32_t whole = 128U << FDC_MIN(sector->n, 7);
    sector->size = 128U << (sector->n & 3);
    if (flags & 1U << (sector->n & 3))
        return;
    sector->bad_data_crc =
        sector->n > LARGEST_FLAGGED_N || !(flags & 1U << sector->n) || room < whole;
    if (room > sector->size)
        sector->size = (uint32_t)FDC_MIN(room, whole);
}

/* Reads the track whose record is at `*offset`, and moves on to the next record. */
static bool read_track(fdc_source *source, unsigned cylinder, unsigned side, size_t *offset) {
    const uint8_t *head = fdc_source_track_at(source, *offset, RECORD_SIZE, cylinder, side);
    unsigned count = head ? head[6] : 0;
    if (!head || !fdc_source_track_at(source, *offset, (count + 1) * RECORD_SIZE, cylinder, side))
        return false;
    const uint8_t *records = head + RECORD_SIZE;
    *offset += (count + 1) * RECORD_SIZE;
    uint64_t base = fdc_get_le16(source->bytes + AT_DATA), start = base + fdc_get_le32(head);
    uint64_t next = *offset + RECORD_SIZE <= base && *offset + RECORD_SIZE <= source->size
                        ? base + fdc_get_le32(source->bytes + *offset)
                        : 0;
    uint64_t end = next > start && next < source->size ? next : FDC_MAX(source->size, start);
    fdc_layout_sector sectors[FDC_LAYOUT_MAX_SECTORS];
    for (unsigned i = 0; i < count; i++) {
        const uint8_t *record = records + i * RECORD_SIZE;
        unsigned flags = record[4], at = fdc_get_le16(record + 5);
        fdc_layout_sector *sector = &sectors[i];
        *sector =
            (fdc_layout_sector){.c = record[0], .h = record[1], .r = record[2], .n = record[3]};
        if (flags & NO_DATA)
            continue;
        choose_size(sector, flags, room_at(at, records, count, end - start));
        sector->deleted = flags & DELETED;
        sector->stored = sector->size;
        sector->data = fdc_source_track_at(source, start + at, sector->size, cylinder, side);
        if (!sector->data)
            return false;
    }
    fdc_layout layout = fdc_usual_layout(sectors, count);
    return fdc_source_put_sectors(source, cylinder, side, &layout, sectors, count);
}

static bool read_fdi(fdc_source *source) {
    const uint8_t *header = fdc_source_at(source, 0, HEADER_SIZE, "the header");
    if (!header || !fdc_source_shape(source, fdc_get_le16(header + AT_CYLINDERS),
                                     fdc_get_le16(header + AT_SIDES)))
        return false;
    fdc_disk *disk = source->disk;
    disk->write_protected = header[AT_WRITE_PROTECT];
    size_t offset = HEADER_SIZE + fdc_get_le16(header + AT_EXTRA);
    for (unsigned i = 0; i < disk->cylinders * disk->sides; i++)
        if (!read_track(source, i / disk->sides, i % disk->sides, &offset))
            return false;
    return true;
}

static uint8_t flags_of(const fdc_sector *sector) {
    if (!sector->has_data)
        return NO_DATA;
    uint8_t flags = sector->deleted ? DELETED : 0;
    for (unsigned n = 0; sector->data_crc_ok && n <= LARGEST_FLAGGED_N; n++)
        if (128U << n == sector->size)
            return flags | 1U << n;
    return flags;
}

/* A bad sector keeps what it runs over, once round the track; one without an end, up to the next.
 */
static uint32_t stored_size(const fdc_sink *sink, unsigned index) {
    const fdc_sector *sector = &sink->scan.sectors[index];
    if (sector->data_crc_ok)
        return sector->size;
    uint32_t size =
        fdc_sector_is_endless(sector)
            ? fdc_sink_stored_size(sink, index, FDC_MAX_SECTOR_SIZE, (index + 1) % sink->scan.count)
            : fdc_sink_stored_size(sink, index, sector->size, index);
    return FDC_MAX(size, 128U << (sector->n & 3));
}

/* Adds the scanned track's records to `records`, and its data to the sink's file. */
static void write_track(fdc_sink *sink, fdc_buffer *records, size_t spare_records) {
    size_t start = sink->file->size, head = records->size;
    uint8_t record[RECORD_SIZE] = {0};
    fdc_put_le32(record, (uint32_t)start);
    fdc_buffer_append(records, record, sizeof record);
    unsigned count = 0, most = (unsigned)FDC_MIN(spare_records, (size_t)FDC_LAYOUT_MAX_SECTORS);
    for (; count < FDC_MIN(sink->scan.count, most) && sink->file->size - start <= UINT16_MAX;
         count++) {
        const fdc_sector *sector = &sink->scan.sectors[count];
        uint8_t id[RECORD_SIZE] = {sector->c, sector->h, sector->r, sector->n, flags_of(sector)};
        fdc_put_le16(id + 5, (uint32_t)(sink->file->size - start));
        fdc_buffer_append(records, id, sizeof id);
        if (sector->has_data)
            fdc_sink_add_data(sink, sector, stored_size(sink, count));
    }
    if (!records->failed)
        records->data[head + 6] = (uint8_t)count;
}

static bool write_fdi(fdc_sink *sink) {
    fdc_buffer *file = sink->file, data = {0};
    uint8_t header[HEADER_SIZE] = {'F', 'D', 'I', sink->disk->write_protected};
    fdc_put_le16(header + AT_CYLINDERS, sink->cylinders);
    fdc_put_le16(header + AT_SIDES, sink->sides);
    fdc_buffer_append(file, header, sizeof header);
    sink->file = &data;
    for (unsigned i = 0, tracks = sink->cylinders * sink->sides; i < tracks; i++) {
        fdc_sink_track(sink, i / sink->sides, i % sink->sides);
        /* The data must start at a 16-bit offset, after every record. */
        write_track(sink, file, (UINT16_MAX - 1 - file->size) / RECORD_SIZE - (tracks - i));
    }
    sink->file = file;
    fdc_sink_patch16(sink, AT_COMMENT, (uint32_t)file->size);
    fdc_buffer_fill(file, 0, 1);
    fdc_sink_patch16(sink, AT_DATA, (uint32_t)file->size);
    fdc_buffer_append(file, data.data, data.size);
    bool done = !data.failed || FDC_FAIL_MEMORY(sink->error);
    fdc_buffer_free(&data);
    return done;
}

const fdc_format fdc_format_fdi = {
    .name = "fdi",
    .title = "ZX Spectrum FDI",
    .extensions = {"fdi"},
    .sniff = sniff_fdi,
    .read = read_fdi,
    .write = write_fdi,
};
