#include <stdio.h>
#include <string.h>

#include "grid_private.h"

typedef struct {
    fdc_sink *sink;
    const fdc_grid *grid;
} grid_writer;

static bool is_settled(const fdc_sink *sink) {
    return sink->hasty && sink->losses->count;
}

/* The sectors, first number and N of the scanned track, in one number; 0 for none that fit. */
static uint32_t grid_of_track(const fdc_scan *scan) {
    unsigned counts[8] = {0}, n = 0, first = UINT8_MAX, sectors = 0;
    for (const fdc_sector *sector = scan->sectors; sector < scan->sectors + scan->count; sector++)
        if (sector->id_crc_ok && sector->n < FDC_COUNT(counts) && ++counts[sector->n] > counts[n])
            n = sector->n;
    bool seen[UINT8_MAX + 1] = {0};
    for (const fdc_sector *sector = scan->sectors; sector < scan->sectors + scan->count; sector++) {
        if (!sector->id_crc_ok || sector->n != n || seen[sector->r])
            continue;
        seen[sector->r] = true;
        first = FDC_MIN(first, sector->r);
        sectors++;
    }
    return sectors && sectors <= FDC_GRID_MAX_SECTORS ? sectors << 16 | first << 8 | n : 0;
}

void fdc_grid_of_most_tracks(fdc_sink *sink, fdc_grid *grid) {
    uint32_t kinds[FDC_MAX_CYLINDERS * FDC_MAX_SIDES];
    for (unsigned i = 0, most = 0; i < sink->cylinders * sink->sides; i++) {
        fdc_sink_track(sink, i / sink->sides, i % sink->sides);
        kinds[i] = grid_of_track(&sink->scan);
        unsigned alike = 0;
        for (unsigned k = 0; kinds[i] && k <= i; k++)
            alike += kinds[k] == kinds[i];
        if (alike <= most)
            continue;
        most = alike;
        grid->sectors = kinds[i] >> 16;
        grid->first = (uint8_t)(kinds[i] >> 8);
        grid->n = (uint8_t)kinds[i];
        /* With two kinds of track there is a loss, whichever is chosen. */
        if (sink->hasty || 2 * most > sink->cylinders * sink->sides)
            return;
    }
}

/* Which of two sectors with one number to keep: the one that a controller would read best. */
static int soundness(const fdc_sink *sink, const fdc_grid *grid, const fdc_sector *sector) {
    return 8 * sector->id_crc_ok + 4 * (sector->n == grid->n) + 2 * (sector->c == sink->cylinder) +
           sector->data_crc_ok;
}

static bool has_own_id(const fdc_sink *sink, const fdc_grid *grid, const fdc_sector *sector) {
    return sector->c == sink->cylinder && sector->n == grid->n &&
           (grid->any_head ? sector->h <= 1 : sector->h == sink->side);
}

/* Returns whether the track has just the grid's IDs, each once. */
static bool write_sectors(fdc_sink *sink, const fdc_grid *grid, const fdc_track *track,
                          uint8_t *bytes) {
    const fdc_scan *scan = &sink->scan;
    const fdc_sector *chosen[FDC_GRID_MAX_SECTORS] = {0};
    for (const fdc_sector *sector = scan->sectors; sector < scan->sectors + scan->count; sector++) {
        unsigned i = (unsigned)(sector->r - grid->first);
        if (i < grid->sectors &&
            (!chosen[i] || soundness(sink, grid, sector) > soundness(sink, grid, chosen[i])))
            chosen[i] = sector;
    }
    uint32_t size = 128U << grid->n;
    bool regular = scan->count == grid->sectors;
    for (unsigned i = 0; i < grid->sectors; i++, bytes += size) {
        uint32_t stored = chosen[i] && chosen[i]->has_data ? FDC_MIN(size, chosen[i]->size) : 0;
        if (stored)
            fdc_sector_read(track, chosen[i], bytes, stored);
        memset(bytes + stored, 0, size - stored);
        regular = regular && chosen[i] && has_own_id(sink, grid, chosen[i]);
    }
    return regular;
}

static void note_difference(void *context, const fdc_difference *difference) {
    const grid_writer *writer = context;
    if (difference->kind == FDC_DIFFERENCE_MISSING)
        fdc_sink_lose(writer->sink, difference->sector->r,
                      "is outside the format's sectors %u to %u", writer->grid->first,
                      writer->grid->first + writer->grid->sectors - 1);
    else
        fdc_sink_note_difference(writer->sink, difference);
}

/* Compares the track with what an import makes of its bytes in the file. */
static bool read_back(fdc_sink *sink, const fdc_grid *grid, const fdc_track *track,
                      const uint8_t *bytes) {
    fdc_layout_sector sectors[FDC_GRID_MAX_SECTORS];
    fdc_grid_sectors(grid, sink->cylinder, sink->side, bytes, fdc_grid_track_size(grid), sectors);
    fdc_layout layout = grid->layout;
    layout.separate = true;
    fdc_error cause;
    fdc_track *written = fdc_layout_track(&layout, sectors, grid->sectors, NULL, &cause);
    if (!written && cause.code == FDC_NO_MEMORY)
        return FDC_FAIL_MEMORY(sink->error);
    if (written)
        fdc_compare_tracks(track, written,
                           &(fdc_comparison){.any_head = grid->any_head,
                                             .found = note_difference,
                                             .context = &(grid_writer){sink, grid}});
    else
        fdc_notes_add(sink->losses, "cylinder %u side %u cannot be imported again: %s",
                      sink->cylinder, sink->side, cause.detail);
    fdc_track_release(written);
    return true;
}

typedef struct {
    const fdc_sink *sink;
    const fdc_grid *grid;
    uint8_t *file;
    bool whole[FDC_MAX_CYLINDERS * FDC_MAX_SIDES]; /* written, and it has nothing to lose */
} first_pass;

static void write_if_plain(void *context, unsigned index) {
    first_pass *pass = context;
    const fdc_sink *shared = pass->sink;
    fdc_sink own;
    own.disk = shared->disk;
    const fdc_track *track = fdc_sink_track(&own, index / shared->sides, index % shared->sides);
    size_t offset =
        fdc_grid_track_offset(pass->grid, shared->cylinders, shared->sides, own.cylinder, own.side);
    pass->whole[index] = write_sectors(&own, pass->grid, track, pass->file + offset) &&
                         fdc_track_is_plain(track, &own.scan);
}

bool fdc_grid_write(fdc_sink *sink, const fdc_grid *grid) {
    size_t track_size = fdc_grid_track_size(grid);
    uint8_t *file = fdc_buffer_extend(sink->file, track_size * sink->cylinders * sink->sides);
    if (!file)
        return FDC_FAIL_MEMORY(sink->error);
    first_pass pass = {.sink = sink, .grid = grid, .file = file};
    if (sink->run_tasks)
        sink->run_tasks(write_if_plain, &pass, sink->cylinders * sink->sides);
    unsigned formatted[FDC_MAX_SIDES] = {0}; /* the cylinder after the last one with sectors */
    for (unsigned i = 0; i < sink->cylinders * sink->sides; i++) {
        unsigned cylinder = i / sink->sides, side = i % sink->sides;
        uint8_t *bytes =
            file + fdc_grid_track_offset(grid, sink->cylinders, sink->sides, cylinder, side);
        if (is_settled(sink)) {
            memset(bytes, 0, track_size);
            continue;
        }
        const fdc_track *track = pass.whole[i] ? NULL : fdc_sink_track(sink, cylinder, side);
        bool whole = pass.whole[i] || (write_sectors(sink, grid, track, bytes) &&
                                       fdc_track_is_plain(track, &sink->scan));
        if (!whole && !sink->scan.count) {
            fdc_compare_tracks(
                track, NULL, &(fdc_comparison){.found = fdc_sink_note_difference, .context = sink});
            continue;
        }
        for (unsigned hole = formatted[side]; hole < cylinder; hole++)
            fdc_notes_add(sink->losses, "cylinder %u side %u is unformatted", hole, side);
        formatted[side] = cylinder + 1;
        if (!whole && !read_back(sink, grid, track, bytes))
            return false;
    }
    if (!formatted[0] && !formatted[1])
        fdc_notes_add(sink->losses, "every track is unformatted, from cylinder 0 side 0 on");
    return true;
}

static bool moves_a_track(fdc_sink *sink, const fdc_grid *written, const fdc_grid *read,
                          unsigned cylinders, unsigned sides) {
    for (unsigned i = 0; i < sink->cylinders * sink->sides; i++) {
        unsigned cylinder = i / sink->sides, side = i % sink->sides;
        if (read && read->sectors == written->sectors && read->n == written->n &&
            cylinder < cylinders && side < sides &&
            fdc_grid_track_offset(read, cylinders, sides, cylinder, side) ==
                fdc_grid_track_offset(written, sink->cylinders, sink->sides, cylinder, side))
            continue;
        fdc_sink_track(sink, cylinder, side);
        if (sink->scan.count)
            return true;
    }
    return false;
}

void fdc_grid_check_import(fdc_sink *sink, const fdc_grid *written, const fdc_grid *read,
                           unsigned cylinders, unsigned sides) {
    if (sink->shape_asked || is_settled(sink) ||
        !moves_a_track(sink, written, read, cylinders, sides))
        return;
    char outcome[96] = "refuse it";
    if (read)
        snprintf(outcome, sizeof outcome, "take it as %ux%ux%u and misplace cylinder %u side %u",
                 cylinders, sides, read->sectors, sink->cylinder, sink->side);
    fdc_notes_add(sink->losses,
                  "the file cannot show that it is %ux%ux%u, so an import would %s: export as "
                  "udi, %sor give sides=%u to get it anyway",
                  sink->cylinders, sink->sides, written->sectors, outcome,
                  read && sides < sink->sides ? "give sides=1 if side 1 is unused, " : "",
                  sink->sides);
}
