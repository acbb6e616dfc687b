#include <stdlib.h>

#include "scp_private.h"

enum {
    MOST_SAMPLES = 2 * FDC_TRACK_MAX_CELLS, /* in a revolution */
};

typedef struct {
    fdc_source *source;
    uint32_t offsets[SCP_SLOTS];
    uint64_t budget; /* of samples, so that tracks which share them cannot make endless work */
    fdc_buffer intervals;
} scp_reader;

static int sniff_scp(const uint8_t *bytes, size_t size) {
    return fdc_sniff_signature(bytes, size, "SCP");
}

/* The table is shorter where the first track starts inside it. Returns the slots in use. */
static unsigned read_offsets(scp_reader *reader) {
    const fdc_source *source = reader->source;
    size_t end = source->size;
    unsigned used = 0;
    for (unsigned slot = 0; slot < SCP_SLOTS && SCP_HEADER_SIZE + 4 * (slot + 1) <= end; slot++) {
        uint32_t offset = fdc_get_le32(source->bytes + SCP_HEADER_SIZE + 4 * slot);
        reader->offsets[slot] = offset;
        if (offset) {
            end = FDC_MIN(end, offset);
            used = slot + 1;
        }
    }
    return used;
}

/* Adds a revolution's intervals to the reader's. `*carry` is time that has had no flux change. */
static size_t add_intervals(scp_reader *reader, const uint8_t *samples, size_t count,
                            uint32_t tick_ns, uint64_t *carry) {
    uint32_t *intervals = (uint32_t *)(reader->intervals.data + reader->intervals.size);
    size_t added = 0;
    for (size_t i = 0; i < count; i++) {
        unsigned sample = fdc_get_be16(samples + 2 * i);
        *carry += (uint64_t)(sample ? sample : SCP_CARRY) * tick_ns;
        if (sample) {
            intervals[added++] = (uint32_t)FDC_MIN(*carry, UINT32_MAX);
            *carry = 0;
        }
    }
    reader->intervals.size += added * sizeof *intervals;
    return added;
}

/* Fills `revolutions` but for their `intervals`, and returns their count. -1 on failure. */
static int read_revolutions(scp_reader *reader, uint64_t offset, unsigned cylinder, unsigned side,
                            fdc_revolution *revolutions) {
    fdc_source *source = reader->source;
    uint32_t tick_ns = SCP_TICK_NS * (source->bytes[SCP_AT_RESOLUTION] + 1U);
    const uint8_t *record = source->bytes + offset + SCP_TRACK_HEADER_SIZE;
    uint64_t carry = 0;
    int count = 0;
    reader->intervals.size = 0;
    for (unsigned i = 0; i < source->bytes[SCP_AT_REVOLUTIONS] && count < FDC_FLUX_MAX_REVOLUTIONS;
         i++, record += SCP_REVOLUTION_SIZE) {
        uint64_t size = fdc_get_le32(record + 4);
        if (!size)
            continue;
        const uint8_t *samples = fdc_source_track_at(source, offset + fdc_get_le32(record + 8),
                                                     2 * size, cylinder, side);
        if (!samples)
            return -1;
        if (size > MOST_SAMPLES || size > reader->budget) {
            fdc_error_set(source->error, FDC_LIMIT,
                          "cylinder %u side %u is past the limit on flux changes: %d a revolution, "
                          "and in all, four times what the file stores",
                          cylinder, side, MOST_SAMPLES);
            return -1;
        }
        reader->budget -= size;
        if (!fdc_buffer_reserve(&reader->intervals, size * sizeof(uint32_t))) {
            fdc_error_set(source->error, FDC_NO_MEMORY, "out of memory");
            return -1;
        }
        size_t added = add_intervals(reader, samples, size, tick_ns, &carry);
        if (added)
            revolutions[count++] =
                (fdc_revolution){NULL, added, (uint64_t)fdc_get_le32(record) * tick_ns};
    }
    return count;
}

static bool read_track(scp_reader *reader, uint64_t offset, unsigned cylinder, unsigned side) {
    fdc_source *source = reader->source;
    size_t size = SCP_TRACK_HEADER_SIZE + source->bytes[SCP_AT_REVOLUTIONS] * SCP_REVOLUTION_SIZE;
    const uint8_t *header = fdc_source_track_at(source, offset, size, cylinder, side);
    if (!header)
        return false;
    if (!fdc_sniff_signature(header, size, "TRK"))
        return FDC_SOURCE_FAIL(source, "cylinder %u side %u lacks \"TRK\" at offset %llu", cylinder,
                               side, (unsigned long long)offset);
    fdc_revolution revolutions[FDC_FLUX_MAX_REVOLUTIONS];
    int count = read_revolutions(reader, offset, cylinder, side, revolutions);
    if (count <= 0)
        return count == 0;
    revolutions[0].intervals = (const uint32_t *)reader->intervals.data;
    for (int i = 1; i < count; i++)
        revolutions[i].intervals = revolutions[i - 1].intervals + revolutions[i - 1].count;
    bool partial = count > 1 && !(source->bytes[SCP_AT_FLAGS] & SCP_STARTS_AT_INDEX) &&
                   revolutions[0].duration < revolutions[1].duration / 100 * 99;
    return fdc_source_put_flux(source, cylinder, side, revolutions + partial,
                               (unsigned)count - partial);
}

static bool read_tracks(scp_reader *reader) {
    fdc_source *source = reader->source;
    unsigned slots = read_offsets(reader), only_side = source->bytes[SCP_AT_SIDES];
    bool has_parity[2] = {false, false};
    for (unsigned slot = 0; slot < slots; slot++)
        has_parity[slot % 2] |= reader->offsets[slot] != 0;
    if (!slots)
        return FDC_SOURCE_FAIL(source, "the table at offset %d lists no track", SCP_HEADER_SIZE);
    bool consecutive = (only_side == 1 || only_side == 2) && has_parity[0] && has_parity[1];
    if (consecutive)
        fdc_notes_add(source->warnings,
                      "one side's tracks are in consecutive slots, as in old files");
    unsigned sides = consecutive ? only_side : 1U + has_parity[1];
    if (!fdc_source_shape(source, consecutive ? slots : (slots + 1) / 2, sides))
        return false;
    for (unsigned slot = 0; slot < slots; slot++)
        if (reader->offsets[slot] &&
            !read_track(reader, reader->offsets[slot], consecutive ? slot : slot / 2,
                        consecutive ? only_side - 1 : slot % 2))
            return false;
    return true;
}

/* Whether an 80-cylinder drive read a 40-cylinder disk: the IDs count half as fast as the head,
 * and the cylinders between hold nothing but what their neighbours do. */
static bool is_double_stepped(const fdc_disk *disk, fdc_scan *scan) {
    unsigned halved = 0, others = 0;
    for (unsigned cylinder = 1; cylinder < disk->cylinders; cylinder++) {
        fdc_scan_track(fdc_disk_track(disk, cylinder, 0), scan);
        const fdc_sector *sector = scan->sectors, *end = sector + scan->count;
        while (sector < end && !sector->id_crc_ok)
            sector++;
        if (sector == end)
            continue;
        if (sector->c != cylinder / 2 && sector->c != (cylinder + 1) / 2)
            others++;
        else if (cylinder % 2 == 0)
            halved++;
    }
    return halved >= 2 && others <= halved / 8;
}

static bool undo_double_step(fdc_source *source) {
    fdc_disk *disk = source->disk;
    fdc_scan *scan = malloc(sizeof *scan);
    if (!scan)
        return FDC_FAIL_MEMORY(source->error);
    bool doubled = is_double_stepped(disk, scan);
    free(scan);
    if (!doubled)
        return true;
    bool done = fdc_source_shape(source, (disk->cylinders + 1) / 2, disk->sides);
    for (unsigned i = 0; done && i < source->disk->cylinders * disk->sides; i++) {
        unsigned cylinder = i / disk->sides, side = i % disk->sides;
        fdc_disk_put(source->disk, cylinder, side,
                     fdc_track_retain(fdc_disk_track(disk, 2 * cylinder, side)));
    }
    fdc_disk_free(disk);
    fdc_notes_add(source->warnings,
                  "the disk's tracks lie on every other cylinder: those between are dropped");
    return done;
}

static bool read_scp(fdc_source *source) {
    const uint8_t *header = fdc_source_at(source, 0, SCP_HEADER_SIZE, "the header");
    if (!header)
        return false;
    if (header[SCP_AT_SAMPLE_BITS] != 0 && header[SCP_AT_SAMPLE_BITS] != 16)
        return FDC_SOURCE_FAIL(source, "offset %d says that samples have %u bits, not 16",
                               SCP_AT_SAMPLE_BITS, header[SCP_AT_SAMPLE_BITS]);
    uint32_t sum = fdc_get_le32(header + SCP_AT_SUM);
    if (sum && sum != fdc_byte_sum(header + SCP_HEADER_SIZE, source->size - SCP_HEADER_SIZE))
        fdc_notes_add(source->warnings, "the checksum at offset %d is wrong", SCP_AT_SUM);
    scp_reader reader = {.source = source, .budget = 2 * (uint64_t)source->size};
    bool done = read_tracks(&reader) && undo_double_step(source);
    fdc_buffer_free(&reader.intervals);
    return done;
}

const fdc_format fdc_format_scp = {
    .name = "scp",
    .title = "SuperCard Pro flux",
    .extensions = {"scp"},
    .sniff = sniff_scp,
    .read = read_scp,
    .write = fdc_scp_write,
};
