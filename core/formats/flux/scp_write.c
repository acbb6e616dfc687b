#include "../../media/reader.h"
#include "scp_private.h"

enum {
    VERSION = 0x22,
    OTHER_DISK_TYPE = 0x80,
    MOST_MEGABYTES = 64,
    WEAK_REVOLUTIONS = 3, /* weak cells show only as a difference between revolutions */
    LONGEST_RUN = 3,      /* of cells without flux, in MFM */
};

typedef struct {
    fdc_buffer *file;
    uint64_t ticks; /* of a revolution */
    uint64_t last;  /* when the flux last changed */
} flux_writer;

/* There is room in the file. Returns the end of what it wrote. */
static uint8_t *put_flux(uint8_t *at, uint64_t ticks) {
    for (; ticks > SCP_CARRY; ticks -= SCP_CARRY, at += 2)
        fdc_put_be16(at, 0);
    fdc_put_be16(at, (uint32_t)FDC_MIN(ticks, SCP_CARRY - 1U));
    return at + 2;
}

/* Weak cells get noise that is still good MFM, so that a data separator stays in step. */
static bool has_flux(const fdc_reader *noisy, uint64_t position, uint32_t cell, unsigned run) {
    const fdc_track *track = noisy->track;
    if (!track->weak || !fdc_cell_at(track->weak, cell))
        return fdc_cell_at(track->cells, cell);
    uint32_t next = (cell + 1) % track->length;
    if (!run || (fdc_cell_at(track->cells, next) && !fdc_cell_at(track->weak, next)))
        return false;
    return run >= LONGEST_RUN || fdc_read_cells(noisy, position) >> 63;
}

static void add_revolution(flux_writer *writer, const fdc_track *track, unsigned revolution) {
    fdc_buffer *file = writer->file;
    uint64_t start = revolution * writer->ticks;
    if (!fdc_buffer_reserve(file, 2 * (track->length + (start + writer->ticks) / SCP_CARRY + 1)))
        return;
    fdc_reader noisy = {.track = track, .seed = 1};
    uint64_t cell_ticks = (writer->ticks << 32) / track->length + 1; /* in 32.32 fixed point */
    uint8_t *at = file->data + file->size;
    unsigned run = 1;
    for (uint32_t cell = 0; cell < track->length; cell++, run++) {
        if (!has_flux(&noisy, (uint64_t)revolution * track->length + cell, cell, run - 1))
            continue;
        uint64_t time = start + ((cell + 1) * cell_ticks >> 32);
        at = put_flux(at, time - writer->last);
        writer->last = time;
        run = 0;
    }
    file->size = (size_t)(at - file->data);
}

static void add_track(fdc_sink *sink, unsigned cylinder, unsigned side, unsigned revolutions,
                      uint32_t ticks) {
    const fdc_track *track = fdc_disk_track(sink->disk, cylinder, side);
    fdc_buffer *file = sink->file;
    size_t start = file->size;
    uint8_t slot = (uint8_t)(2 * cylinder + side);
    fdc_sink_patch32(sink, SCP_HEADER_SIZE + 4 * slot, (uint32_t)start);
    fdc_buffer_append(file, (uint8_t[]){'T', 'R', 'K', slot}, SCP_TRACK_HEADER_SIZE);
    fdc_buffer_fill(file, 0, revolutions * SCP_REVOLUTION_SIZE);
    flux_writer writer = {.file = file, .ticks = ticks};
    for (unsigned i = 0; i < revolutions; i++) {
        size_t samples = file->size,
               record = start + SCP_TRACK_HEADER_SIZE + i * SCP_REVOLUTION_SIZE;
        if (track)
            add_revolution(&writer, track, i);
        fdc_sink_patch32(sink, record, ticks);
        fdc_sink_patch32(sink, record + 4, (uint32_t)(file->size - samples) / 2);
        fdc_sink_patch32(sink, record + 8, (uint32_t)(samples - start));
    }
}

bool fdc_scp_write(fdc_sink *sink) {
    sink->cylinders = FDC_MIN(sink->cylinders, SCP_SLOTS / 2U);
    unsigned tracks = sink->cylinders * sink->sides, revolutions = 1, rate, rpm;
    for (unsigned i = 0; i < tracks; i++) {
        const fdc_track *track = fdc_disk_track(sink->disk, i / sink->sides, i % sink->sides);
        if (track && fdc_track_is_weak(track, 0, track->length))
            revolutions = WEAK_REVOLUTIONS;
    }
    fdc_sink_rate(sink, &rate, &rpm);
    uint8_t header[SCP_HEADER_SIZE + 4 * SCP_SLOTS] = "SCP";
    header[SCP_AT_VERSION] = VERSION;
    header[SCP_AT_DISK_TYPE] = OTHER_DISK_TYPE;
    header[SCP_AT_REVOLUTIONS] = (uint8_t)revolutions;
    header[SCP_AT_LAST_SLOT] = (uint8_t)(2 * sink->cylinders + sink->sides - 3);
    header[SCP_AT_FLAGS] = SCP_STARTS_AT_INDEX | (sink->cylinders > 44 ? SCP_96_TPI : 0) |
                           (rpm == 360 ? SCP_360_RPM : 0);
    header[SCP_AT_SIDES] = sink->sides == 1;
    fdc_buffer *file = sink->file;
    fdc_buffer_append(file, header, sizeof header);
    uint32_t ticks = (uint32_t)(UINT64_C(60000000000) / SCP_TICK_NS / rpm);
    for (unsigned i = 0; i < tracks; i++) {
        add_track(sink, i / sink->sides, i % sink->sides, revolutions, ticks);
        if (file->size > (size_t)MOST_MEGABYTES << 20)
            return FDC_FAIL(sink->error, FDC_LIMIT,
                            "at cylinder %u the flux is over the limit of %d MiB on an SCP file",
                            i / sink->sides, MOST_MEGABYTES);
    }
    if (!file->failed)
        fdc_sink_patch32(sink, SCP_AT_SUM,
                         fdc_byte_sum(file->data + SCP_HEADER_SIZE, file->size - SCP_HEADER_SIZE));
    return true;
}
