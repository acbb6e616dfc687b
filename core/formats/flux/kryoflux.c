#include "kryoflux.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "flux_private.h"

enum {
    /* A code's first byte. Up to LAST_HIGH_BYTE it starts an interval of two; from SHORTEST on it
     * is a whole one. */
    LAST_HIGH_BYTE = 0x07,
    PAD1 = 0x08,
    PAD2 = 0x09,
    PAD3 = 0x0A,
    CARRY = 0x0B,
    LONG_INTERVAL = 0x0C,
    BLOCK = 0x0D,
    SHORTEST = 0x0E,
    /* A block's type. */
    PROGRESS = 1,
    INDEX = 2,
    STREAM_END = 3,
    TEXT = 4,
    FILE_END = 0x0D,

    BLOCK_HEADER_SIZE = 4,
    USUAL_CLOCK = 24027429,
    LEAST_CLOCK = 1000000,
    MOST_CLOCK = 1000000000,
    SHORTEST_REVOLUTION_NS = 80000000,
};

/* What the blocks say. A position counts the bytes outside blocks. */
typedef struct {
    uint32_t clock; /* ticks a second */
    unsigned pulses;
    struct {
        uint32_t position; /* of the interval in which it came */
        uint32_t ticks;    /* how far into that */
    } index[FDC_FLUX_MAX_REVOLUTIONS + 1];
    size_t positions;
    bool ended, has_holes;
} stream_facts;

typedef struct {
    const uint8_t *at, *end;
    size_t position;
} cursor;

bool fdc_kryoflux_place(const char *name, unsigned *cylinder, unsigned *side) {
    size_t length = strlen(name);
    if (length < FDC_KRYOFLUX_PLACE_LENGTH)
        return false;
    const unsigned char *end = (const unsigned char *)name + length - FDC_KRYOFLUX_PLACE_LENGTH;
    *cylinder = (end[0] - '0') * 10U + end[1] - '0';
    *side = (unsigned)end[3] - '0';
    return isdigit(end[0]) && isdigit(end[1]) && end[2] == '.' && *side < FDC_MAX_SIDES &&
           end[4] == '.' && tolower(end[5]) == 'r' && tolower(end[6]) == 'a' &&
           tolower(end[7]) == 'w';
}

/* Moves past a code, and returns its start. NULL if the file ends before the code does. */
static const uint8_t *next_code(cursor *stream) {
    const uint8_t *code = stream->at;
    size_t left = (size_t)(stream->end - code), size = 1;
    if (!left)
        return NULL;
    if (*code == BLOCK)
        size = BLOCK_HEADER_SIZE + (left >= BLOCK_HEADER_SIZE ? fdc_get_le16(code + 2) : 0U);
    else if (*code == PAD3 || *code == LONG_INTERVAL)
        size = 3;
    else if (*code == PAD2 || *code <= LAST_HIGH_BYTE)
        size = 2;
    if (size > left)
        return NULL;
    stream->at += size;
    stream->position += *code == BLOCK ? 0 : size;
    return code;
}

/* Moves past the intervals of one byte, which most are, up to a position. Returns how many. */
static size_t skip_short_intervals(cursor *stream, size_t position) {
    size_t most = FDC_MIN((size_t)(stream->end - stream->at), position - stream->position);
    size_t count = 0;
    for (const uint64_t ones = UINT64_MAX / 255; count + 8 <= most; count += 8) {
        uint64_t word = fdc_get_le64(stream->at + count);
        if ((word - ones * SHORTEST) & ~word & ones * 0x80) /* one of its bytes borrows */
            break;
    }
    while (count < most && stream->at[count] >= SHORTEST)
        count++;
    stream->at += count;
    stream->position += count;
    return count;
}

static void read_clock(const uint8_t *text, size_t size, stream_facts *facts) {
    for (size_t at = 0; at + 4 < size; at++) {
        if (memcmp(text + at, "sck=", 4) != 0)
            continue;
        uint64_t clock = 0;
        for (at += 4; at < size && isdigit(text[at]) && clock <= MOST_CLOCK; at++)
            clock = clock * 10 + text[at] - '0';
        facts->clock = (uint32_t)FDC_MIN(clock, UINT32_MAX);
    }
}

static void read_block(const uint8_t *block, size_t position, stream_facts *facts) {
    const uint8_t *body = block + BLOCK_HEADER_SIZE;
    unsigned type = block[1], size = fdc_get_le16(block + 2);
    if (type == TEXT)
        read_clock(body, size, facts);
    if (size < 8)
        return;
    if (type == INDEX && facts->pulses < FDC_COUNT(facts->index)) {
        facts->index[facts->pulses].position = fdc_get_le32(body);
        facts->index[facts->pulses++].ticks = fdc_get_le32(body + 4);
    }
    if (type == PROGRESS || type == STREAM_END)
        facts->has_holes |= fdc_get_le32(body) != position;
}

/* A block may come long after the place that it speaks of, so they are all read first. */
static stream_facts read_blocks(const fdc_source *source) {
    stream_facts facts = {.clock = USUAL_CLOCK};
    cursor stream = {source->bytes, source->bytes + source->size, 0};
    for (;;) {
        skip_short_intervals(&stream, SIZE_MAX);
        facts.ended =
            stream.end - stream.at >= 2 && stream.at[0] == BLOCK && stream.at[1] == FILE_END;
        const uint8_t *code = facts.ended ? NULL : next_code(&stream);
        if (!code)
            break;
        if (*code == BLOCK)
            read_block(code, stream.position, &facts);
    }
    facts.positions = stream.position;
    while (facts.pulses && facts.index[facts.pulses - 1].position > facts.positions)
        facts.pulses--;
    return facts;
}

typedef struct {
    cursor stream;
    uint64_t tick;  /* in nanoseconds, with 16 bits of fraction */
    uint64_t carry; /* ticks that go into the next interval */
    uint32_t *next;
} flux_reader;

static uint32_t nanoseconds(const flux_reader *reader, uint64_t ticks) {
    return (uint32_t)FDC_MIN((FDC_MIN(ticks, UINT32_MAX) * reader->tick + 0x8000) >> 16,
                             UINT32_MAX);
}

/* Adds the intervals that start before a position, which is within the stream. */
static void read_intervals(flux_reader *reader, size_t position) {
    cursor *stream = &reader->stream;
    while (stream->position < position) {
        const uint8_t *code = stream->at;
        size_t count = reader->carry ? 0 : skip_short_intervals(stream, position);
        uint32_t *next = reader->next;
        for (size_t i = 0; i < count; i++)
            next[i] = (uint32_t)((code[i] * reader->tick + 0x8000) >> 16);
        reader->next += count;
        if (count || !next_code(stream) || *code == BLOCK || (*code >= PAD1 && *code <= PAD3))
            continue;
        reader->carry += *code == CARRY      ? 0x10000U
                         : *code >= SHORTEST ? *code
                                             : fdc_get_be16(code + (*code == LONG_INTERVAL));
        if (*code != CARRY) {
            *reader->next++ = nanoseconds(reader, reader->carry);
            reader->carry = 0;
        }
    }
}

/* Fills a revolution for each two pulses. `intervals` has room for one a position. */
static void read_revolutions(const fdc_source *source, const stream_facts *facts,
                             uint32_t *intervals, fdc_revolution *revolutions) {
    flux_reader reader = {.stream = {source->bytes, source->bytes + source->size, 0},
                          .tick = (UINT64_C(1000000000) << 16) / facts->clock,
                          .next = intervals};
    read_intervals(&reader, facts->index[0].position);
    for (unsigned i = 0; i + 1 < facts->pulses; i++) {
        uint32_t *first = reader.next;
        read_intervals(&reader, facts->index[i + 1].position);
        size_t count = (size_t)(reader.next - first);
        uint32_t before = count ? FDC_MIN(nanoseconds(&reader, facts->index[i].ticks), *first) : 0;
        uint64_t duration = nanoseconds(&reader, facts->index[i + 1].ticks);
        for (size_t k = 0; k < count; k++)
            duration += first[k];
        revolutions[i] = (fdc_revolution){first, count, duration - before};
        if (!i && count)
            *first -= before;
    }
}

static bool check_facts(fdc_source *source, const stream_facts *facts) {
    if (!facts->ended && !facts->pulses)
        return FDC_SOURCE_FAIL(source, "its %zu bytes have no index pulse and no end mark",
                               source->size);
    if (facts->clock < LEAST_CLOCK || facts->clock > MOST_CLOCK)
        return FDC_SOURCE_FAIL(source, "its clock, sck, is not from 1 MHz to 1 GHz");
    for (unsigned i = 0; i < facts->pulses; i++) {
        uint32_t position = facts->index[i].position, last = i ? facts->index[i - 1].position : 0;
        if (position < last)
            return FDC_SOURCE_FAIL(source, "index pulse %u lies before the one before it", i + 1);
        if (position - last > FDC_FLUX_MAX_CHANGES)
            return FDC_FAIL(source->error, FDC_LIMIT,
                            "the revolution before index pulse %u is past the limit of %d bytes",
                            i + 1, FDC_FLUX_MAX_CHANGES);
    }
    return true;
}

static bool read_track(fdc_source *source, unsigned cylinder, unsigned side) {
    stream_facts facts = read_blocks(source);
    if (!check_facts(source, &facts))
        return false;
    if (!facts.ended || facts.has_holes)
        fdc_notes_add(source->warnings, "the stream of cylinder %u side %u %s", cylinder, side,
                      facts.ended ? "has lost some bytes" : "is cut short");
    if (facts.pulses < 2) {
        fdc_notes_add(source->warnings,
                      "cylinder %u side %u has no whole revolution, and is left unformatted",
                      cylinder, side);
        return true;
    }
    uint32_t *intervals = malloc((facts.index[facts.pulses - 1].position + 1) * sizeof *intervals);
    if (!intervals)
        return FDC_FAIL_MEMORY(source->error);
    fdc_revolution revolutions[FDC_FLUX_MAX_REVOLUTIONS];
    read_revolutions(source, &facts, intervals, revolutions);
    bool done = fdc_source_put_flux(source, cylinder, side, revolutions, facts.pulses - 1);
    if (fdc_disk_track(source->disk, cylinder, side) &&
        revolutions[0].duration < SHORTEST_REVOLUTION_NS)
        fdc_notes_add(source->warnings,
                      "cylinder %u side %u has index pulses %u ms apart, as if it were "
                      "hard-sectored: only the part between two of them is kept",
                      cylinder, side, (unsigned)(revolutions[0].duration / 1000000));
    free(intervals);
    return done;
}

bool fdc_kryoflux_read_track(const uint8_t *bytes, size_t size, fdc_disk *disk, unsigned cylinder,
                             unsigned side, fdc_notes *warnings, fdc_error *error) {
    fdc_source source = {
        .bytes = bytes, .size = size, .disk = disk, .warnings = warnings, .error = error};
    return size ? read_track(&source, cylinder, side) : FDC_SOURCE_FAIL(&source, "it is empty");
}

/* A stream starts with a block of text, or else with one that says where it stands. */
static int sniff_kryoflux(const uint8_t *bytes, size_t size) {
    if (size < 16 || bytes[0] != BLOCK)
        return FDC_SNIFF_NO;
    unsigned length = fdc_get_le16(bytes + 2);
    return (bytes[1] == TEXT && length < 1024 && isalpha(bytes[4]) && memchr(bytes + 4, '=', 12)) ||
                   (bytes[1] == PROGRESS && length == 8) || (bytes[1] == INDEX && length == 12)
               ? FDC_SNIFF_SIGNATURE
               : FDC_SNIFF_NO;
}

static bool refuse_one_stream(fdc_source *source) {
    return FDC_FAIL(source->error, FDC_UNKNOWN_FORMAT,
                    "this file is one track; give all the disk's files, named like track00.0.raw, "
                    "in a ZIP or a folder");
}

const fdc_format fdc_format_kryoflux = {
    .name = "kryoflux",
    .title = "KryoFlux streams",
    .extensions = {"raw"},
    .sniff = sniff_kryoflux,
    .read = refuse_one_stream,
};
