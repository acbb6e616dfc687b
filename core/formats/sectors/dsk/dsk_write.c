#include <string.h>

#include "../../../media/reader.h"
#include "dsk_private.h"

enum {
    MAX_TRACK_SIZE = 255 * DSK_BLOCK,
    WEAK_READINGS = 3,
    USUAL_GAP3 = 0x52,
    USUAL_FILL = 0xE5,
    SPLICE_BYTES = 8, /* so many odd bytes in a gap come of writing, and are no data */
};

/* How the scanned track's sectors are stored. */
typedef struct {
    uint8_t n;
    size_t size; /* with the header */
    uint32_t stored[FDC_LAYOUT_MAX_SECTORS];
} track_plan;

/* The scanner also takes a CRC for right at the size that a WD179x reads. */
static bool is_good_to_upd765(const fdc_sector *sector) {
    return sector->data_crc_ok && sector->size == dsk_size_of(sector->n);
}

static bool is_weak_byte(const fdc_track *track, const fdc_sector *sector, uint32_t index) {
    unsigned cells = fdc_byte_cells(sector->encoding);
    return fdc_track_is_weak(track, fdc_sector_payload_cell(sector) + index * cells, cells);
}

static bool has_weak_data(const fdc_track *track, const fdc_sector *sector) {
    return sector->has_data && sector->size == dsk_size_of(sector->n) &&
           fdc_track_is_weak(track, fdc_sector_payload_cell(sector),
                             sector->size * fdc_byte_cells(sector->encoding));
}

/* Returns how many sectors fit. */
static unsigned total_up(const fdc_sink *sink, track_plan *plan) {
    unsigned count = 0, most = FDC_MIN(sink->scan.count, (unsigned)FDC_LAYOUT_MAX_SECTORS);
    size_t data = 0;
    while (count < most &&
           dsk_track_header_size(count + 1) + data + plan->stored[count] <= MAX_TRACK_SIZE)
        data += plan->stored[count++];
    plan->size = dsk_track_header_size(count) + dsk_whole_blocks(data);
    return count;
}

/* Every sector has the room of the largest: as a uPD765 reads it, or else as far as it is good. */
static unsigned plan_dsk(const fdc_sink *sink, track_plan *plan) {
    unsigned count = FDC_MIN(sink->scan.count, (unsigned)FDC_LAYOUT_MAX_SECTORS), fitting = 0;
    plan->n = 0;
    plan->size = DSK_BLOCK;
    for (unsigned attempt = 0; attempt < 2 && fitting < count; attempt++) {
        plan->n = 0;
        for (const fdc_sector *sector = sink->scan.sectors; sector < sink->scan.sectors + count;
             sector++)
            while (128U << plan->n <
                   (attempt || sector->n > 7 ? sector->size : dsk_size_of(sector->n)))
                plan->n++;
        for (unsigned i = 0; i < count; i++)
            plan->stored[i] = 128U << plan->n;
        fitting = total_up(sink, plan);
    }
    return fitting;
}

/* Whether the gap after a sector, up to the next ID or the index, holds more than gap bytes at any
 * shift, zeros and a splice. */
static bool has_data_in_gap(const fdc_track *track, const fdc_sector *sector, uint32_t room) {
    static const uint8_t usual[] = {0x00, 0xFF, 0x4E, 0x9C, 0x39, 0x72, 0xE4, 0xC9, 0x93,
                                    0x27, 0x90, 0x21, 0x42, 0x84, 0x09, 0x12, 0x24, 0x48};
    fdc_reader reader = {.track = track};
    uint32_t start = fdc_sector_payload_cell(sector), step = fdc_byte_cells(sector->encoding);
    uint32_t end = start + room * step, odd = 0;
    uint32_t cell = start + (dsk_size_of(sector->n) + 2) * step;
    if (cell < track->length)
        end = FDC_MIN(end, track->length);
    while (cell + step <= end && odd <= SPLICE_BYTES) {
        uint8_t bytes[128];
        uint32_t count = FDC_MIN((end - cell) / step, (uint32_t)sizeof bytes);
        fdc_read_bytes(&reader, sector->encoding, cell, bytes, count);
        for (uint32_t i = 0; i < count; i++)
            odd += bytes[i] != usual[2] && !memchr(usual, bytes[i], sizeof usual);
        cell += count * step;
    }
    return odd > SPLICE_BYTES;
}

/* One reading. With `ample` room a bad sector keeps all that it runs over, and any its gap. */
static uint32_t size_of_reading(const fdc_sink *sink, const fdc_track *track, unsigned index,
                                bool ample) {
    const fdc_sector *sector = &sink->scan.sectors[index];
    uint32_t size = dsk_size_of(sector->n), room = fdc_sector_room(track, &sink->scan, index);
    if (!sector->has_data)
        return 0;
    if (ample && size < room && has_data_in_gap(track, sector, room))
        return room - (room % size == 0); /* a multiple would pass for several readings */
    if (is_good_to_upd765(sector))
        return size;
    unsigned until = ample && sector->n <= 7 ? index : (index + 1) % sink->scan.count;
    return FDC_MAX(fdc_sink_stored_size(sink, index, size, until),
                   sector->data_crc_ok ? sector->size + 2 : 0);
}

/* Weak sectors keep all their readings while there is room. */
static unsigned plan_edsk(const fdc_sink *sink, const fdc_track *track, track_plan *plan) {
    unsigned count = FDC_MIN(sink->scan.count, (unsigned)FDC_LAYOUT_MAX_SECTORS), fitting = 0;
    plan->n = FDC_MIN(sink->scan.sectors[0].n, 7);
    for (unsigned readings = WEAK_READINGS; readings && fitting < count; readings--) {
        for (unsigned i = 0; i < count; i++) {
            const fdc_sector *sector = &sink->scan.sectors[i];
            plan->stored[i] = readings > 1 && has_weak_data(track, sector)
                                  ? readings * sector->size
                                  : size_of_reading(sink, track, i, readings == WEAK_READINGS);
        }
        fitting = total_up(sink, plan);
    }
    return fitting;
}

static uint8_t measure_gap3(const fdc_scan *scan) {
    const fdc_sector *first = &scan->sectors[0];
    if (scan->count < 2 || !first->data_crc_ok)
        return USUAL_GAP3;
    long bytes = ((long)first[1].id_cell - (long)fdc_sector_payload_cell(first)) /
                 (long)fdc_byte_cells(first->encoding);
    bytes -= first->size + 2 + fdc_preamble_bytes(first->encoding);
    return bytes > 0 ? (uint8_t)FDC_MIN(bytes, UINT8_MAX) : USUAL_GAP3;
}

static void build_record(const fdc_sector *sector, uint32_t stored, uint8_t *record) {
    uint8_t st1 = 0, st2 = sector->deleted ? DSK_DELETED : 0;
    if (!sector->id_crc_ok) {
        st1 = DSK_CRC_ERROR;
    } else if (sector->has_data && !is_good_to_upd765(sector)) {
        st1 = DSK_CRC_ERROR;
        st2 |= DSK_CRC_ERROR;
    }
    if (!sector->has_data) {
        st1 |= DSK_NO_MARK;
        st2 |= DSK_NO_MARK;
    }
    memcpy(record, (uint8_t[]){sector->c, sector->h, sector->r, sector->n, st1, st2}, 6);
    fdc_put_le16(record + 6, stored);
}

static void add_track_header(fdc_sink *sink, const fdc_track *track, const track_plan *plan,
                             bool extended) {
    const fdc_scan *scan = &sink->scan;
    uint8_t header[DSK_TRACK_AT_SECTORS + (FDC_LAYOUT_MAX_SECTORS + 1) * DSK_SECTOR_RECORD +
                   DSK_BLOCK] = "Track-Info\r\n";
    header[DSK_TRACK_AT_CYLINDER] = (uint8_t)sink->cylinder;
    header[DSK_TRACK_AT_SIDE] = (uint8_t)sink->side;
    if (scan->count) {
        header[DSK_TRACK_AT_RATE] =
            fdc_is_high_density(track->length) ? DSK_RATE_HIGH : DSK_RATE_DOUBLE;
        header[DSK_TRACK_AT_MODE] =
            scan->sectors[0].encoding == FDC_FM ? DSK_MODE_FM : DSK_MODE_MFM;
    }
    header[DSK_TRACK_AT_N] = plan->n;
    header[DSK_TRACK_AT_COUNT] = (uint8_t)scan->count;
    header[DSK_TRACK_AT_GAP3] = measure_gap3(scan);
    header[DSK_TRACK_AT_FILL] = USUAL_FILL;
    for (unsigned i = 0; i < scan->count; i++)
        build_record(&scan->sectors[i], extended ? plan->stored[i] : 0,
                     header + DSK_TRACK_AT_SECTORS + i * DSK_SECTOR_RECORD);
    fdc_buffer_append(sink->file, header, dsk_track_header_size(scan->count));
}

static void add_readings(fdc_sink *sink, const fdc_track *track, const fdc_sector *sector,
                         unsigned readings) {
    for (unsigned reading = 0; reading < readings; reading++) {
        size_t start = sink->file->size;
        fdc_sink_add_data(sink, sector, sector->size);
        for (uint32_t i = 0; !sink->file->failed && i < sector->size; i++)
            if (is_weak_byte(track, sector, i))
                sink->file->data[start + i] ^= (uint8_t)(reading * 0x55);
    }
}

static void add_sector(fdc_sink *sink, const fdc_track *track, const fdc_sector *sector,
                       uint32_t stored, bool extended) {
    uint32_t size = dsk_size_of(sector->n);
    size_t end = sink->file->size + stored;
    if (extended && stored > size && stored % size == 0)
        add_readings(sink, track, sector, stored / size);
    else if (sector->has_data)
        fdc_sink_add_data(sink, sector, extended ? stored : FDC_MIN(stored, size));
    fdc_buffer_fill(sink->file, 0, end - sink->file->size);
}

/* Adds the scanned track as `size` bytes. */
static void add_track(fdc_sink *sink, const fdc_track *track, const track_plan *plan, size_t size,
                      bool extended) {
    size_t end = sink->file->size + size;
    add_track_header(sink, track, plan, extended);
    for (unsigned i = 0; i < sink->scan.count; i++)
        add_sector(sink, track, &sink->scan.sectors[i], plan->stored[i], extended);
    fdc_buffer_fill(sink->file, 0, end - sink->file->size);
}

static void add_place(fdc_buffer *places, uint32_t cell) {
    uint8_t word[2];
    fdc_put_le16(word, cell / 16);
    fdc_buffer_append(places, word, sizeof word);
}

static void add_places(fdc_buffer *places, const fdc_track *track, const fdc_scan *scan) {
    add_place(places, track ? track->length : FDC_TRACK_NOMINAL_CELLS);
    for (const fdc_sector *sector = scan->sectors; sector < scan->sectors + scan->count; sector++)
        add_place(places, sector->id_cell + dsk_sync_cells(sector->encoding));
}

static void add_header(fdc_sink *sink, const char *signature) {
    uint8_t header[DSK_BLOCK] = {0};
    memcpy(header, signature, DSK_AT_CREATOR);
    memcpy(header + DSK_AT_CREATOR, "fdcd", sizeof "fdcd");
    header[DSK_AT_CYLINDERS] = (uint8_t)sink->cylinders;
    header[DSK_AT_SIDES] = (uint8_t)sink->sides;
    fdc_buffer_append(sink->file, header, sizeof header);
}

bool fdc_dsk_write(fdc_sink *sink) {
    unsigned tracks = sink->cylinders * sink->sides;
    size_t largest = DSK_BLOCK;
    track_plan plan = {0};
    for (unsigned i = 0; i < tracks; i++) {
        fdc_sink_track(sink, i / sink->sides, i % sink->sides);
        plan_dsk(sink, &plan);
        largest = FDC_MAX(largest, plan.size);
    }
    add_header(sink, "MV - CPCEMU Disk-File\r\nDisk-Info\r\n");
    fdc_sink_patch16(sink, DSK_AT_TRACK_SIZE, (uint32_t)largest);
    for (unsigned i = 0; i < tracks; i++) {
        const fdc_track *track = fdc_sink_track(sink, i / sink->sides, i % sink->sides);
        sink->scan.count = plan_dsk(sink, &plan);
        add_track(sink, track, &plan, largest, false);
    }
    return true;
}

bool fdc_edsk_write(fdc_sink *sink) {
    sink->cylinders = FDC_MIN(sink->cylinders, DSK_MAX_SIZED_TRACKS / sink->sides);
    add_header(sink, "EXTENDED CPC DSK File\r\nDisk-Info\r\n");
    fdc_buffer places = {0};
    for (unsigned i = 0; i < sink->cylinders * sink->sides && !sink->file->failed; i++) {
        const fdc_track *track = fdc_sink_track(sink, i / sink->sides, i % sink->sides);
        if (sink->scan.count) {
            track_plan plan = {0};
            sink->scan.count = plan_edsk(sink, track, &plan);
            sink->file->data[DSK_AT_TRACK_SIZES + i] = (uint8_t)(plan.size / DSK_BLOCK);
            add_track(sink, track, &plan, plan.size, true);
        }
        add_places(&places, track, &sink->scan);
    }
    fdc_buffer_append(sink->file, DSK_OFFSET_INFO, sizeof DSK_OFFSET_INFO);
    fdc_buffer_append(sink->file, places.data, places.size);
    bool done = !places.failed || FDC_FAIL_MEMORY(sink->error);
    fdc_buffer_free(&places);
    return done;
}
