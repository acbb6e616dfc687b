#include <string.h>

#include "dsk_private.h"

enum {
    MAX_TRACK_SIZE = 255 * DSK_BLOCK,
    WEAK_READINGS = 3,
    USUAL_GAP3 = 0x52,
    USUAL_FILL = 0xE5,
    KEEPS = FDC_KEEPS_ALL & ~(FDC_KEEPS_RARE_MARKS | FDC_KEEPS_NO_ID),
};

/* How the scanned track's sectors are stored. */
typedef struct {
    uint8_t n;
    size_t size; /* with the header */
    uint32_t stored[FDC_LAYOUT_MAX_SECTORS];
} track_plan;

static bool is_weak_byte(const fdc_track *track, const fdc_sector *sector, uint32_t index) {
    unsigned cells = fdc_byte_cells(sector->encoding);
    return fdc_track_is_weak(track, fdc_sector_payload_cell(sector) + index * cells, cells);
}

static bool has_weak_data(const fdc_track *track, const fdc_sector *sector) {
    return sector->has_data && sector->n <= 7 &&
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

static unsigned plan_dsk(const fdc_sink *sink, track_plan *plan) {
    unsigned count = FDC_MIN(sink->scan.count, (unsigned)FDC_LAYOUT_MAX_SECTORS);
    plan->n = 0;
    for (unsigned i = 0; i < count; i++)
        while (128U << plan->n < sink->scan.sectors[i].size)
            plan->n++;
    for (unsigned i = 0; i < count; i++)
        plan->stored[i] = 128U << plan->n;
    return total_up(sink, plan);
}

/* Bad sectors keep what they overlap, and weak ones all their readings, while there is room. */
static unsigned plan_edsk(const fdc_sink *sink, const fdc_track *track, track_plan *plan) {
    unsigned count = FDC_MIN(sink->scan.count, (unsigned)FDC_LAYOUT_MAX_SECTORS), fitting = 0;
    plan->n = sink->scan.sectors[0].n;
    for (unsigned readings = WEAK_READINGS; readings && fitting < count; readings--) {
        for (unsigned i = 0; i < count; i++) {
            const fdc_sector *sector = &sink->scan.sectors[i];
            plan->stored[i] = readings > 1 && has_weak_data(track, sector)
                                  ? readings * sector->size
                                  : fdc_sink_stored_size(sink, i, readings == WEAK_READINGS);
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
    } else if (sector->has_data && !sector->data_crc_ok) {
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
    bool endless = fdc_sector_is_endless(sector);
    unsigned readings = extended && sector->id_crc_ok && !endless ? stored / sector->size : 1;
    size_t end = sink->file->size + stored;
    if (readings > 1)
        add_readings(sink, track, sector, readings);
    else if (sector->has_data)
        fdc_sink_add_data(sink, sector, endless ? stored : FDC_MIN(stored, sector->size));
    fdc_buffer_fill(sink->file, USUAL_FILL, end - sink->file->size);

    if (readings <= 1)
        fdc_sink_check(sink, sector, FDC_KEEPS_ALL & ~FDC_KEEPS_WEAK);
    if (sector->encoding != sink->scan.sectors[0].encoding)
        fdc_sink_lose(sink, sector->r, "is in another encoding than the track's first");
    if (!sector->id_crc_ok && sector->has_data && !sector->data_crc_ok)
        fdc_sink_lose(sink, sector->r, "has a data CRC error behind an ID CRC error");
    if (sector->data_crc_ok && stored != sector->size &&
        sector->size != 128U << FDC_MIN(sector->n, 8))
        fdc_sink_lose(sink, sector->r, "has %u bytes although N = %u", sector->size, sector->n);
}

/* A DSK has one room for all of a track's sectors, and one without a known end may need more. */
static void check_endless(fdc_sink *sink, const fdc_track *track, unsigned index, uint32_t stored) {
    const fdc_sector *sector = &sink->scan.sectors[index];
    uint8_t bytes[FDC_MAX_SECTOR_SIZE];
    uint32_t start = fdc_sector_payload_cell(sector),
             end = fdc_sink_stored_size(sink, index, false);
    if (start < track->length)
        end = FDC_MIN(end, (track->length - start) / fdc_byte_cells(sector->encoding));
    fdc_sector_read(track, sector, bytes, end);
    while (end && (!bytes[end - 1] || bytes[end - 1] == fdc_gap_byte(sector->encoding)))
        end--;
    if (end > stored + 2)
        fdc_sink_lose(sink, sector->r, "has data past the %u bytes that the format stores", stored);
}

/* Adds the scanned track as `size` bytes. */
static void add_track(fdc_sink *sink, const fdc_track *track, const track_plan *plan, size_t size,
                      bool extended) {
    size_t end = sink->file->size + size;
    add_track_header(sink, track, plan, extended);
    for (unsigned i = 0; i < sink->scan.count; i++) {
        add_sector(sink, track, &sink->scan.sectors[i], plan->stored[i], extended);
        if (!extended && fdc_sector_is_endless(&sink->scan.sectors[i]))
            check_endless(sink, track, i, plan->stored[i]);
    }
    fdc_buffer_fill(sink->file, 0, end - sink->file->size);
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
        fdc_sink_scan(sink, i / sink->sides, i % sink->sides, FDC_KEEPS_ALL);
        plan_dsk(sink, &plan);
        largest = FDC_MAX(largest, plan.size);
    }
    add_header(sink, "MV - CPCEMU Disk-File\r\nDisk-Info\r\n");
    fdc_sink_patch16(sink, DSK_AT_TRACK_SIZE, (uint32_t)largest);
    for (unsigned i = 0; i < tracks; i++) {
        const fdc_track *track = fdc_sink_scan(sink, i / sink->sides, i % sink->sides, KEEPS);
        fdc_sink_limit_sectors(sink, plan_dsk(sink, &plan));
        add_track(sink, track, &plan, largest, false);
    }
    return true;
}

bool fdc_edsk_write(fdc_sink *sink) {
    fdc_sink_limit_cylinders(sink, DSK_MAX_SIZED_TRACKS / sink->sides);
    add_header(sink, "EXTENDED CPC DSK File\r\nDisk-Info\r\n");
    for (unsigned i = 0; i < sink->cylinders * sink->sides && !sink->file->failed; i++) {
        const fdc_track *track = fdc_sink_scan(sink, i / sink->sides, i % sink->sides, KEEPS);
        if (!sink->scan.count)
            continue;
        track_plan plan = {0};
        fdc_sink_limit_sectors(sink, plan_edsk(sink, track, &plan));
        sink->file->data[DSK_AT_TRACK_SIZES + i] = (uint8_t)(plan.size / DSK_BLOCK);
        add_track(sink, track, &plan, plan.size, true);
    }
    return true;
}
