#include "compare.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "../base/bytes.h"
#include "../base/error.h"
#include "reader.h"

enum {
    BLOCK = 1024,
    SHORTEST_FIELD = 128,
    MOST_LONE_FIELDS = FDC_TRACK_MAX_CELLS / 16 / SHORTEST_FIELD,
    UNPAIRED = FDC_SCAN_MAX_SECTORS,
};

typedef struct {
    const fdc_track *source, *result;
    const fdc_comparison *comparison;
    bool quiet; /* trying a pair: count, but do not tell */
    unsigned count;
    fdc_scan ours, theirs;
    uint16_t partner[FDC_SCAN_MAX_SECTORS]; /* of each of ours, among theirs */
    bool taken[FDC_SCAN_MAX_SECTORS];
} comparer;

FDC_PRINTF(3, 4)
static void tell(comparer *compare, fdc_difference difference, const char *format, ...) {
    compare->count++;
    if (compare->quiet || !compare->comparison->found)
        return;
    char text[96];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    difference.text = text;
    compare->comparison->found(compare->comparison->context, &difference);
}

static fdc_difference at_sector(fdc_difference_kind kind, const fdc_sector *sector) {
    return (fdc_difference){.kind = kind, .sector = sector};
}

static uint32_t next_id_cell(const fdc_track *track, const fdc_scan *scan, unsigned index) {
    return index + 1 < scan->count ? scan->sectors[index + 1].id_cell
                                   : track->length + scan->sectors[0].id_cell;
}

static uint32_t bytes_before(const fdc_sector *sector, uint32_t cell) {
    uint32_t start = fdc_sector_payload_cell(sector);
    return cell > start ? (cell - start) / fdc_byte_cells(sector->encoding) : 0;
}

uint32_t fdc_sector_room(const fdc_track *track, const fdc_scan *scan, unsigned index) {
    return bytes_before(&scan->sectors[index], next_id_cell(track, scan, index));
}

static uint8_t byte_of(const fdc_track *track, const fdc_sector *sector, uint32_t index) {
    uint8_t byte;
    fdc_read_bytes(&(fdc_reader){.track = track}, sector->encoding,
                   fdc_sector_payload_cell(sector) + index * fdc_byte_cells(sector->encoding),
                   &byte, 1);
    return byte;
}

/* A sector without a known end has all up to the next ID or the index, but for the gap and CRC. */
static uint32_t endless_size(const fdc_track *track, const fdc_sector *sector, uint32_t room) {
    uint32_t to_index = bytes_before(sector, track->length);
    uint32_t end = to_index ? FDC_MIN(room, to_index) : room;
    for (; end; end--) {
        uint8_t byte = byte_of(track, sector, end - 1);
        if (byte && byte != fdc_gap_byte(sector->encoding))
            break;
    }
    return end > 2 ? end - 2 : 0;
}

/* What a sector reads past both the next ID's preamble and the index depends on the track's length,
 * and is left out. `*own` is how much of the result is surely its own field. */
static uint32_t compared_size(const comparer *compare, unsigned index, uint32_t *own) {
    const fdc_sector *sector = &compare->ours.sectors[index];
    uint32_t room = fdc_sector_room(compare->source, &compare->ours, index);
    *own = sector->size;
    if (sector->data_crc_ok || (sector->size <= room && !fdc_sector_is_endless(sector)))
        return sector->size;
    room -= FDC_MIN(room, fdc_preamble_bytes(sector->encoding));
    *own = FDC_MIN(room, sector->size);
    if (fdc_sector_is_endless(sector))
        return endless_size(compare->source, sector, room);
    return FDC_MIN(sector->size, FDC_MAX(room, bytes_before(sector, compare->source->length)));
}

/* The first of `size` bytes that is firm in the source and reads otherwise; `size` if none does. */
static uint32_t first_change(const comparer *compare, const fdc_sector *ours,
                             const fdc_sector *theirs, uint32_t size) {
    unsigned step = fdc_byte_cells(ours->encoding);
    for (uint32_t done = 0; done < size; done += BLOCK) {
        uint8_t before[BLOCK], after[BLOCK];
        uint32_t part = FDC_MIN(size - done, (uint32_t)BLOCK);
        uint32_t cell = fdc_sector_payload_cell(ours) + done * step;
        fdc_read_bytes(&(fdc_reader){.track = compare->source}, ours->encoding, cell, before, part);
        fdc_read_bytes(&(fdc_reader){.track = compare->result}, theirs->encoding,
                       fdc_sector_payload_cell(theirs) + done * fdc_byte_cells(theirs->encoding),
                       after, part);
        for (uint32_t i = memcmp(before, after, part) == 0 ? part : 0; i < part; i++)
            if (before[i] != after[i] && !fdc_track_is_weak(compare->source, cell + i * step, step))
                return done + i;
    }
    return size;
}

static void compare_ids(comparer *compare, const fdc_sector *ours, const fdc_sector *theirs) {
    fdc_difference id = at_sector(FDC_DIFFERENCE_ID, ours);
    bool same_head =
        ours->h == theirs->h || (compare->comparison->any_head && (ours->h | theirs->h) == 1);
    if (ours->n != theirs->n)
        tell(compare, id, "has %u bytes (N = %u), not %u", ours->size, ours->n, theirs->size);
    if (ours->c != theirs->c || !same_head)
        tell(compare, id, "has C = %u and H = %u in its ID", ours->c, ours->h);
    if (ours->encoding != theirs->encoding)
        tell(compare, id, "is in %s", ours->encoding == FDC_FM ? "FM" : "MFM");
}

static const char *mark_name(uint8_t mark) {
    return mark == FDC_MARK_DATA ? "normal" : mark == FDC_MARK_DELETED ? "deleted" : "rare";
}

static void compare_statuses(comparer *compare, const fdc_sector *ours, const fdc_sector *theirs) {
    fdc_difference status = at_sector(FDC_DIFFERENCE_STATUS, ours);
    if (ours->id_crc_ok != theirs->id_crc_ok)
        tell(compare, status, "has %s", ours->id_crc_ok ? "a right ID CRC" : "an ID CRC error");
    if (ours->has_data != theirs->has_data)
        tell(compare, status, "has %s data field", ours->has_data ? "a" : "no");
    if (ours->has_data && theirs->has_data) {
        bool resized = ours->n == theirs->n && ours->size != theirs->size;
        if (ours->data_crc_ok && (!theirs->data_crc_ok || resized))
            tell(compare, status, "has a right CRC over %u bytes", ours->size);
        else if (ours->data_crc_ok != theirs->data_crc_ok)
            tell(compare, status, "has a data CRC error");
        if (ours->data_mark != theirs->data_mark)
            tell(compare, status, "has a %s data mark", mark_name(ours->data_mark));
    }
    if (ours->weak != theirs->weak)
        tell(compare, at_sector(FDC_DIFFERENCE_WEAK, ours), "has %sweak bits",
             ours->weak ? "" : "no ");
}

static void compare_sectors(comparer *compare, unsigned index, const fdc_sector *theirs) {
    const fdc_sector *ours = &compare->ours.sectors[index];
    unsigned before = compare->count;
    compare_ids(compare, ours, theirs);
    compare_statuses(compare, ours, theirs);
    if (!ours->has_data || !theirs->has_data || (compare->quiet && compare->count > before))
        return;
    uint32_t own, size = compared_size(compare, index, &own);
    if (ours->n != theirs->n)
        size = FDC_MIN(size, theirs->size);
    uint32_t byte = first_change(compare, ours, theirs, size);
    if (byte < size)
        tell(compare,
             (fdc_difference){.kind = byte < own ? FDC_DIFFERENCE_DATA : FDC_DIFFERENCE_OVERRUN,
                              .sector = ours,
                              .byte = byte},
             "has other bytes from offset %u on", byte);
}

typedef enum {
    WHOLLY,
    BY_ID,
    BY_NUMBER
} likeness;

static bool are_alike(comparer *compare, unsigned index, const fdc_sector *theirs, likeness how) {
    const fdc_sector *ours = &compare->ours.sectors[index];
    if (ours->r != theirs->r)
        return false;
    unsigned before = compare->count;
    compare->quiet = true;
    if (how == WHOLLY)
        compare_sectors(compare, index, theirs);
    else if (how == BY_ID)
        compare_ids(compare, ours, theirs);
    bool alike = compare->count == before;
    compare->count = before;
    compare->quiet = false;
    return alike;
}

static void pair_up(comparer *compare, likeness how) {
    for (unsigned i = 0; i < compare->ours.count; i++) {
        for (unsigned k = 0; compare->partner[i] == UNPAIRED && k < compare->theirs.count; k++) {
            if (compare->taken[k] || !are_alike(compare, i, &compare->theirs.sectors[k], how))
                continue;
            compare->partner[i] = (uint16_t)k;
            compare->taken[k] = true;
            if (how != WHOLLY)
                compare_sectors(compare, i, &compare->theirs.sectors[k]);
        }
    }
}

static bool has_number(const fdc_scan *scan, uint8_t r) {
    for (unsigned i = 0; i < scan->count; i++)
        if (scan->sectors[i].r == r)
            return true;
    return false;
}

static void tell_unpaired(comparer *compare) {
    for (unsigned i = 0; i < compare->ours.count; i++) {
        const fdc_sector *sector = &compare->ours.sectors[i];
        if (compare->partner[i] != UNPAIRED)
            continue;
        if (has_number(&compare->theirs, sector->r))
            tell(compare, at_sector(FDC_DIFFERENCE_DUPLICATE, sector), "has a duplicate");
        else
            tell(compare, at_sector(FDC_DIFFERENCE_MISSING, sector), "is left out");
    }
    if (!compare->ours.count && compare->theirs.count)
        tell(compare, at_sector(FDC_DIFFERENCE_EXTRA, NULL), "is unformatted");
    for (unsigned k = 0; compare->ours.count && k < compare->theirs.count; k++)
        if (!compare->taken[k])
            tell(compare, at_sector(FDC_DIFFERENCE_EXTRA, &compare->theirs.sectors[k]),
                 "is missing");
}

/* The remains of an overwritten field do not count: it must have a right CRC. */
static unsigned lone_fields_in(const fdc_track *track, fdc_encoding encoding, uint64_t from,
                               uint64_t limit, fdc_sector *fields, unsigned count) {
    fdc_reader reader = {.track = track, .loose_cells = FDC_SCAN_LOOSE_CELLS};
    fdc_mark mark;
    for (; fdc_find_mark(&reader, encoding, from, limit, &mark); from = mark.end) {
        fdc_sector field = {
            .encoding = encoding, .data_cell = (uint32_t)mark.start, .data_mark = mark.byte};
        for (field.size = SHORTEST_FIELD; fdc_mark_is_data(mark.byte) && field.size <= BLOCK;
             field.size *= 2)
            if (count < MOST_LONE_FIELDS && fdc_sector_crc_ok(track, &field, field.size))
                fields[count++] = field;
    }
    return count;
}

static unsigned find_lone_fields(const fdc_track *track, const fdc_scan *scan, fdc_sector *fields) {
    fdc_encoding encoding = scan->has_fm && !scan->has_mfm ? FDC_FM : FDC_MFM;
    if (!scan->count)
        return track ? lone_fields_in(track, encoding, 0, track->length, fields, 0) : 0;
    unsigned count = 0;
    for (unsigned i = 0; i < scan->count; i++) {
        const fdc_sector *sector = &scan->sectors[i];
        uint32_t end = sector->has_data ? fdc_sector_payload_cell(sector) +
                                              sector->size * fdc_byte_cells(sector->encoding)
                                        : sector->id_cell;
        uint32_t next = next_id_cell(track, scan, i);
        if (next > end + SHORTEST_FIELD * fdc_byte_cells(encoding))
            count = lone_fields_in(track, encoding, end, next, fields, count);
    }
    return count;
}

bool fdc_track_has_lone_data(const fdc_track *track, const fdc_scan *scan) {
    fdc_sector fields[MOST_LONE_FIELDS];
    return find_lone_fields(track, scan, fields);
}

static void compare_lone_fields(comparer *compare) {
    fdc_sector ours[MOST_LONE_FIELDS], theirs[MOST_LONE_FIELDS];
    unsigned count = find_lone_fields(compare->source, &compare->ours, ours);
    unsigned left = count ? find_lone_fields(compare->result, &compare->theirs, theirs) : 0;
    for (const fdc_sector *field = ours; field < ours + count; field++) {
        unsigned k = 0;
        while (k < left && (theirs[k].size != field->size ||
                            first_change(compare, field, &theirs[k], field->size) < field->size))
            k++;
        if (k < left)
            theirs[k] = theirs[--left];
        else
            tell(compare, at_sector(FDC_DIFFERENCE_LONE_DATA, NULL),
                 "has %u bytes of data without an ID", field->size);
    }
}

unsigned fdc_compare_tracks(const fdc_track *source, const fdc_track *result,
                            const fdc_comparison *comparison) {
    if (fdc_track_equal(source, result))
        return 0;
    comparer compare; /* too large to clear for each track */
    compare.source = source;
    compare.result = result;
    compare.comparison = comparison;
    compare.quiet = false;
    compare.count = 0;
    fdc_scan_track(source, &compare.ours);
    fdc_scan_track(result, &compare.theirs);
    for (unsigned i = 0; i < compare.ours.count; i++)
        compare.partner[i] = UNPAIRED;
    memset(compare.taken, false, compare.theirs.count);
    pair_up(&compare, WHOLLY);
    pair_up(&compare, BY_ID);
    pair_up(&compare, BY_NUMBER);
    tell_unpaired(&compare);
    compare_lone_fields(&compare);
    if (compare.ours.count && compare.theirs.count &&
        fdc_is_high_density(source->length) != fdc_is_high_density(result->length))
        tell(&compare, at_sector(FDC_DIFFERENCE_DENSITY, NULL), "is in %s density",
             fdc_is_high_density(source->length) ? "high" : "double");
    return compare.count;
}

bool fdc_track_is_plain(const fdc_track *track, const fdc_scan *scan) {
    for (unsigned i = 0; i < scan->count; i++) {
        const fdc_sector *sector = &scan->sectors[i];
        if (!sector->id_crc_ok || !sector->data_crc_ok || sector->encoding != FDC_MFM ||
            sector->data_mark != FDC_MARK_DATA || sector->n > 7 ||
            sector->size != 128U << sector->n || fdc_sector_room(track, scan, i) < sector->size + 2)
            return false;
    }
    fdc_sector fields[MOST_LONE_FIELDS];
    return !find_lone_fields(track, scan, fields);
}
