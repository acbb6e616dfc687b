#include "grid_private.h"

#include <stdio.h>
#include <string.h>

static size_t track_offset(const fdc_grid *grid, unsigned cylinders, unsigned sides,
                           unsigned cylinder, unsigned side) {
    unsigned track = grid->side_after_side ? side * cylinders + cylinder : cylinder * sides + side;
    return track * fdc_grid_track_size(grid);
}

bool fdc_grid_read(fdc_source *source, const fdc_grid *grid, unsigned cylinders, unsigned sides,
                   const uint8_t *bytes, size_t size) {
    if (!fdc_source_shape(source, cylinders, sides))
        return false;
    uint32_t sector_size = 128U << grid->n;
    fdc_layout layout = grid->layout;
    layout.separate = true;
    for (unsigned track = 0; track < cylinders * sides; track++) {
        unsigned cylinder = track / sides, side = track % sides;
        fdc_layout_sector sectors[FDC_GRID_MAX_SECTORS];
        for (unsigned i = 0; i < grid->sectors; i++) {
            unsigned r = grid->order ? grid->order[i] : i + 1;
            size_t offset =
                track_offset(grid, cylinders, sides, cylinder, side) + (r - 1) * sector_size;
            offset = FDC_MIN(offset, size);
            sectors[i] = (fdc_layout_sector){.c = cylinder,
                                             .h = grid->any_head ? 0 : side,
                                             .r = r,
                                             .n = grid->n,
                                             .size = sector_size,
                                             .data = bytes + offset,
                                             .stored = FDC_MIN(size - offset, sector_size)};
        }
        if (!fdc_source_put_sectors(source, cylinder, side, &layout, sectors, grid->sectors))
            return false;
    }
    return true;
}

/* Which of two sectors with one number to keep: the one that a controller would read best. */
static int soundness(const fdc_sink *sink, const fdc_grid *grid, const fdc_sector *sector) {
    return 8 * sector->id_crc_ok + 4 * (sector->n == grid->n) + 2 * (sector->c == sink->cylinder) +
           sector->data_crc_ok;
}

static void choose_sectors(fdc_sink *sink, const fdc_grid *grid, const fdc_sector **chosen) {
    for (unsigned i = 0; i < sink->scan.count; i++) {
        const fdc_sector *sector = &sink->scan.sectors[i];
        if (sector->r < 1 || sector->r > grid->sectors) {
            fdc_sink_lose(sink, sector->r, "is outside the format's sectors 1 to %u",
                          grid->sectors);
            continue;
        }
        const fdc_sector **slot = &chosen[sector->r - 1];
        if (*slot)
            fdc_sink_lose(sink, sector->r, "has a duplicate");
        if (!*slot || soundness(sink, grid, sector) > soundness(sink, grid, *slot))
            *slot = sector;
    }
}

static void check_id(fdc_sink *sink, const fdc_grid *grid, const fdc_sector *sector) {
    bool head_ok = grid->any_head ? sector->h <= 1 : sector->h == sink->side;
    if (sector->n != grid->n)
        fdc_sink_lose(sink, sector->r, "has %u bytes (N = %u), not %u", sector->size, sector->n,
                      128U << grid->n);
    if (sector->c != sink->cylinder || !head_ok)
        fdc_sink_lose(sink, sector->r, "has C = %u and H = %u in its ID", sector->c, sector->h);
}

static void write_track(fdc_sink *sink, const fdc_grid *grid, const fdc_track *track,
                        uint8_t *bytes) {
    const fdc_sector *chosen[FDC_GRID_MAX_SECTORS] = {0};
    uint32_t size = 128U << grid->n;
    choose_sectors(sink, grid, chosen);
    for (unsigned i = 0; i < grid->sectors; i++, bytes += size) {
        if (!chosen[i]) {
            fdc_sink_lose(sink, i + 1, "is missing");
            continue;
        }
        check_id(sink, grid, chosen[i]);
        fdc_sink_check(sink, chosen[i], 0);
        if (chosen[i]->has_data)
            fdc_sector_read(track, chosen[i], bytes, FDC_MIN(size, chosen[i]->size));
    }
}

bool fdc_grid_write(fdc_sink *sink, const fdc_grid *grid) {
    size_t size = fdc_grid_track_size(grid) * sink->cylinders * sink->sides;
    uint8_t *bytes = fdc_buffer_extend(sink->file, size);
    if (!bytes)
        return FDC_FAIL_MEMORY(sink->error);
    memset(bytes, 0, size);
    unsigned formatted[FDC_MAX_SIDES] = {0}; /* the cylinder after the last one with sectors */
    for (unsigned i = 0; i < sink->cylinders * sink->sides; i++) {
        unsigned cylinder = i / sink->sides, side = i % sink->sides;
        const fdc_track *track =
            fdc_sink_scan(sink, cylinder, side, FDC_KEEPS_ALL & ~FDC_KEEPS_NO_ID);
        if (!sink->scan.count)
            continue;
        for (unsigned hole = formatted[side]; hole < cylinder; hole++)
            fdc_notes_add(sink->losses, "cylinder %u side %u is unformatted", hole, side);
        formatted[side] = cylinder + 1;
        write_track(sink, grid, track,
                    bytes + track_offset(grid, sink->cylinders, sink->sides, cylinder, side));
    }
    if (!formatted[0] && !formatted[1])
        fdc_notes_add(sink->losses, "every track is unformatted, from cylinder 0 side 0 on");
    return true;
}

static bool moves_a_track(fdc_sink *sink, const fdc_grid *written, const fdc_grid *read,
                          unsigned cylinders, unsigned sides) {
    for (unsigned i = 0; i < sink->cylinders * sink->sides; i++) {
        unsigned cylinder = i / sink->sides, side = i % sink->sides;
        if (read && read->sectors == written->sectors && cylinder < cylinders && side < sides &&
            track_offset(read, cylinders, sides, cylinder, side) ==
                track_offset(written, sink->cylinders, sink->sides, cylinder, side))
            continue;
        fdc_sink_scan(sink, cylinder, side, FDC_KEEPS_ALL);
        if (sink->scan.count)
            return true;
    }
    return false;
}

void fdc_grid_check_import(fdc_sink *sink, const fdc_grid *written, const fdc_grid *read,
                           unsigned cylinders, unsigned sides) {
    if (sink->shape_asked || !moves_a_track(sink, written, read, cylinders, sides))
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

fdc_layout fdc_usual_layout(const fdc_layout_sector *sectors, unsigned count) {
    if (count && sectors[0].encoding == FDC_FM)
        return fdc_layout_ibm(FDC_FM, 27);
    if (count == fdc_grid_trdos.sectors && sectors[0].n == fdc_grid_trdos.n)
        return fdc_grid_trdos.layout;
    return fdc_layout_ibm(FDC_MFM, 84);
}
