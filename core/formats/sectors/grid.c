#include "grid_private.h"

void fdc_grid_sectors(const fdc_grid *grid, unsigned cylinder, unsigned side, const uint8_t *bytes,
                      size_t size, fdc_layout_sector *sectors) {
    uint32_t sector_size = 128U << grid->n;
    bool taken[FDC_GRID_MAX_SECTORS] = {0};
    for (unsigned i = 0; i < grid->sectors; i++) {
        unsigned place = (cylinder * grid->skew + i * FDC_MAX(grid->interleave, 1)) % grid->sectors;
        while (taken[place])
            place = (place + 1) % grid->sectors;
        taken[place] = true;
        size_t offset = FDC_MIN((size_t)i * sector_size, size);
        sectors[place] = (fdc_layout_sector){.c = cylinder,
                                             .h = grid->any_head ? 0 : side,
                                             .r = grid->first + i,
                                             .n = grid->n,
                                             .size = sector_size,
                                             .data = bytes + offset,
                                             .stored = FDC_MIN(size - offset, sector_size)};
    }
}

typedef struct {
    const fdc_grid *grid;
    unsigned cylinders, sides;
    const uint8_t *bytes;
    size_t size;
} grid_file;

static bool read_cylinder(fdc_source *source, const grid_file *file, unsigned cylinder) {
    const fdc_grid *grid = file->grid;
    fdc_layout layout = grid->layout;
    layout.separate = true;
    for (unsigned side = 0; side < file->sides; side++) {
        size_t offset = FDC_MIN(
            fdc_grid_track_offset(grid, file->cylinders, file->sides, cylinder, side), file->size);
        fdc_layout_sector sectors[FDC_GRID_MAX_SECTORS];
        fdc_grid_sectors(grid, cylinder, side, file->bytes + offset, file->size - offset, sectors);
        if (!fdc_source_put_sectors(source, cylinder, side, &layout, sectors, grid->sectors))
            return false;
    }
    return true;
}

static bool read_later_cylinder(fdc_source *source, const void *file, unsigned index) {
    return read_cylinder(source, file, index + 1);
}

/* The first cylinder goes ahead, as the others' warnings depend on it. */
bool fdc_grid_read(fdc_source *source, const fdc_grid *grid, unsigned cylinders, unsigned sides,
                   const uint8_t *bytes, size_t size) {
    const grid_file file = {grid, cylinders, sides, bytes, size};
    return fdc_source_shape(source, cylinders, sides) && read_cylinder(source, &file, 0) &&
           fdc_source_read_tracks(source, read_later_cylinder, &file, cylinders - 1);
}

fdc_layout fdc_usual_layout(const fdc_layout_sector *sectors, unsigned count) {
    if (count && sectors[0].encoding == FDC_FM)
        return fdc_layout_ibm(FDC_FM, 27);
    if (count == fdc_grid_trdos.sectors && sectors[0].n == fdc_grid_trdos.n)
        return fdc_grid_trdos.layout;
    return fdc_layout_ibm(FDC_MFM, 84);
}
