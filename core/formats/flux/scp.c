#include <stdlib.h>

#include "scp_private.h"

enum {
    BLOCK = 64, /* samples */
};

static int sniff_scp(const uint8_t *bytes, size_t size) {
    return fdc_sniff_signature(bytes, size, "SCP");
}

/* The table is shorter where the first track starts inside it. Returns the slots in use. */
static unsigned read_offsets(const fdc_source *source, uint32_t offsets[SCP_SLOTS]) {
    size_t end = source->size;
    unsigned used = 0;
    for (unsigned slot = 0; slot < SCP_SLOTS && SCP_HEADER_SIZE + 4 * (slot + 1) <= end; slot++) {
        offsets[slot] = fdc_get_le32(source->bytes + SCP_HEADER_SIZE + 4 * slot);
        if (offsets[slot]) {
            end = FDC_MIN(end, offsets[slot]);
            used = slot + 1;
        }
    }
    return used;
}

/* A track's revolutions that have samples, all of them within the file. */
typedef struct {
    unsigned cylinder, side, count;
    size_t samples; /* of all */
    struct {
        const uint8_t *samples;
        uint32_t count, ticks;
    } turns[FDC_FLUX_MAX_REVOLUTIONS];
} scp_track;

/* `*budget` is of samples, so that tracks which share them cannot make endless work. */
static bool find_track(fdc_source *source, uint64_t offset, uint64_t *budget, scp_track *track) {
    unsigned cylinder = track->cylinder, side = track->side;
    size_t size = SCP_TRACK_HEADER_SIZE + source->bytes[SCP_AT_REVOLUTIONS] * SCP_REVOLUTION_SIZE;
    const uint8_t *header = fdc_source_track_at(source, offset, size, cylinder, side);
    if (!header)
        return false;
    if (!fdc_sniff_signature(header, size, "TRK"))
        return FDC_SOURCE_FAIL(source, "cylinder %u side %u lacks \"TRK\" at offset %llu", cylinder,
                               side, (unsigned long long)offset);
    for (const uint8_t *record = header + SCP_TRACK_HEADER_SIZE;
         record < header + size && track->count < FDC_FLUX_MAX_REVOLUTIONS;
         record += SCP_REVOLUTION_SIZE) {
        uint32_t count = fdc_get_le32(record + 4);
        if (!count)
            continue;
        const uint8_t *samples = fdc_source_track_at(source, offset + fdc_get_le32(record + 8),
                                                     2 * (uint64_t)count, cylinder, side);
        if (!samples)
            return false;
        if (count > FDC_FLUX_MAX_CHANGES || count > *budget)
            return FDC_FAIL(source->error, FDC_LIMIT,
                            "cylinder %u side %u is past the limit on flux changes: %d a "
                            "revolution, and in all, four times what the file stores",
                            cylinder, side, FDC_FLUX_MAX_CHANGES);
        *budget -= count;
        track->samples += count;
        track->turns[track->count].samples = samples;
        track->turns[track->count].count = count;
        track->turns[track->count++].ticks = fdc_get_le32(record);
    }
    return true;
}

/* False if any of the samples is 0. A loop of a fixed length, which the compiler vectorises. */
static bool convert_block(const uint8_t *restrict samples, uint16_t tick_ns,
                          uint32_t *restrict intervals) {
    uint16_t zeros = 0;
    for (size_t i = 0; i < BLOCK; i++) {
        uint16_t sample = (uint16_t)(samples[2 * i] * 256 + samples[2 * i + 1]);
        zeros |= !sample;
        intervals[i] = (uint32_t)sample * tick_ns;
    }
    return !zeros;
}

/* Returns how many intervals the samples make. `*carry` is time that has had no flux change. */
static size_t convert(const uint8_t *samples, size_t count, uint16_t tick_ns, uint64_t *carry,
                      uint32_t *intervals) {
    size_t added = 0;
    for (size_t i = 0; i < count;) {
        size_t end = FDC_MIN(i + BLOCK, count);
        if (!*carry && end - i == BLOCK &&
            convert_block(samples + 2 * i, tick_ns, intervals + added)) {
            i += BLOCK;
            added += BLOCK;
        }
        for (; i < end; i++) {
            unsigned sample = fdc_get_be16(samples + 2 * i);
            *carry += (uint64_t)(sample ? sample : SCP_CARRY) * tick_ns;
            if (sample) {
                intervals[added++] = (uint32_t)FDC_MIN(*carry, UINT32_MAX);
                *carry = 0;
            }
        }
    }
    return added;
}

static bool read_track(fdc_source *source, const void *tracks, unsigned slot) {
    const scp_track *track = (const scp_track *)tracks + slot;
    if (!track->count)
        return true;
    uint32_t *intervals = malloc(track->samples * sizeof *intervals), *next = intervals;
    if (!intervals)
        return FDC_FAIL_MEMORY(source->error);
    uint16_t tick_ns = (uint16_t)(SCP_TICK_NS * (source->bytes[SCP_AT_RESOLUTION] + 1));
    fdc_revolution revolutions[FDC_FLUX_MAX_REVOLUTIONS];
    unsigned count = 0;
    uint64_t carry = 0;
    for (unsigned i = 0; i < track->count; i++) {
        size_t added =
            convert(track->turns[i].samples, track->turns[i].count, tick_ns, &carry, next);
        if (added)
            revolutions[count++] =
                (fdc_revolution){next, added, (uint64_t)track->turns[i].ticks * tick_ns};
        next += added;
    }
    bool partial = count > 1 && !(source->bytes[SCP_AT_FLAGS] & SCP_STARTS_AT_INDEX) &&
                   revolutions[0].duration < revolutions[1].duration / 100 * 99;
    bool done = !count || fdc_source_put_flux(source, track->cylinder, track->side,
                                              revolutions + partial, count - partial);
    free(intervals);
    return done;
}

static bool read_tracks(fdc_source *source) {
    uint32_t offsets[SCP_SLOTS];
    unsigned slots = read_offsets(source, offsets), only_side = source->bytes[SCP_AT_SIDES];
    bool has_parity[2] = {false, false};
    for (unsigned slot = 0; slot < slots; slot++)
        has_parity[slot % 2] |= offsets[slot] != 0;
    if (!slots)
        return FDC_SOURCE_FAIL(source, "the table at offset %d lists no track", SCP_HEADER_SIZE);
    bool consecutive = (only_side == 1 || only_side == 2) && has_parity[0] && has_parity[1];
    if (consecutive)
        fdc_notes_add(source->warnings,
                      "one side's tracks are in consecutive slots, as in old files");
    unsigned sides = consecutive ? only_side : 1U + has_parity[1];
    if (!fdc_source_shape(source, consecutive ? slots : (slots + 1) / 2, sides))
        return false;
    uint64_t budget = 2 * (uint64_t)source->size;
    scp_track tracks[SCP_SLOTS];
    for (unsigned slot = 0; slot < slots; slot++) {
        tracks[slot] = (scp_track){.cylinder = consecutive ? slot : slot / 2,
                                   .side = consecutive ? only_side - 1 : slot % 2};
        if (offsets[slot] && !find_track(source, offsets[slot], &budget, &tracks[slot]))
            return false;
    }
    return fdc_source_read_tracks(source, read_track, tracks, slots);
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
    return read_tracks(source);
}

const fdc_format fdc_format_scp = {
    .name = "scp",
    .title = "SuperCard Pro flux",
    .extensions = {"scp"},
    .sniff = sniff_scp,
    .read = read_scp,
    .write = fdc_scp_write,
};
