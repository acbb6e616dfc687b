#include "stated_grid_private.h"

enum {
    FIRST_SIZE = 256
};

bool fdc_stated_grid_of(const fdc_stating_dos *dos, const uint8_t *bytes, size_t size,
                        fdc_stated_grid *shape) {
    *shape = dos->usual[0];
    return size >= FIRST_SIZE && dos->parse(bytes, shape) && shape->cylinders &&
           shape->grid.sectors && shape->grid.sectors <= FDC_GRID_MAX_SECTORS &&
           fdc_grid_track_size(&shape->grid) * 16 < 2 * FDC_TRACK_NOMINAL_CELLS;
}

static bool usual_shape(const fdc_stating_dos *dos, size_t size, fdc_stated_grid *shape) {
    for (unsigned i = 0; i < FDC_COUNT(dos->usual) && dos->usual[i].cylinders; i++) {
        *shape = dos->usual[i];
        if (shape->cylinders * fdc_stated_cylinder_size(shape) == size)
            return true;
    }
    return false;
}

int fdc_stated_grid_sniff_size(const fdc_stating_dos *dos, size_t size) {
    fdc_stated_grid shape;
    return usual_shape(dos, size, &shape) ? FDC_SNIFF_IF_NAMED : FDC_SNIFF_IF_TOLD;
}

/* A file that is longer than it states has more cylinders. */
static unsigned cylinders_of(const fdc_stated_grid *shape, size_t size) {
    size_t cylinder_size = fdc_stated_cylinder_size(shape);
    size_t stored = FDC_MIN((size + cylinder_size - 1) / cylinder_size, (size_t)UINT32_MAX);
    return FDC_MAX(shape->cylinders, (unsigned)stored);
}

bool fdc_stated_grid_read(fdc_source *source, const fdc_stating_dos *dos) {
    size_t size = source->size;
    fdc_stated_grid shape;
    if (!fdc_stated_grid_of(dos, source->bytes, size, &shape)) {
        if (!usual_shape(dos, size, &shape))
            return FDC_SOURCE_FAIL(source,
                                   "the sector at offset 0 gives no shape, and %zu bytes are no "
                                   "usual size",
                                   size);
        fdc_notes_add(source->warnings,
                      "the first sector gives no shape: taken by its size as %u cylinders, %u "
                      "sides and %u sectors",
                      shape.cylinders, shape.sides, shape.grid.sectors);
    }
    unsigned cylinders = cylinders_of(&shape, size);
    size_t stated_size = shape.cylinders * fdc_stated_cylinder_size(&shape);
    if (size != stated_size)
        fdc_notes_add(
            source->warnings,
            "the file has %zu bytes, not the %zu that its first sector gives: taken as %u "
            "cylinders, with zeros for what is missing",
            size, stated_size, cylinders);
    return fdc_grid_read(source, &shape.grid, cylinders, shape.sides, source->bytes, size);
}

/* The disk's own first sector, if it has one that states a shape. */
static bool shape_on_disk(const fdc_sink *sink, const fdc_stating_dos *dos,
                          fdc_stated_grid *shape) {
    const fdc_track *track = fdc_disk_track(sink->disk, 0, 0);
    uint8_t first[FIRST_SIZE];
    fdc_sector sector;
    if (!fdc_find_sector(track, dos->usual[0].grid.first, &sector) || !sector.has_data)
        return false;
    fdc_sector_read(track, &sector, first, sizeof first);
    return fdc_stated_grid_of(dos, first, sizeof first, shape);
}

bool fdc_stated_grid_write(fdc_sink *sink, const fdc_stating_dos *dos) {
    fdc_stated_grid written, read;
    if (!shape_on_disk(sink, dos, &written))
        written = dos->usual[0];
    if (!fdc_grid_write(sink, &written.grid))
        return false;
    size_t size = sink->file->size;
    bool readable =
        fdc_stated_grid_of(dos, sink->file->data, size, &read) || usual_shape(dos, size, &read);
    fdc_grid_check_import(sink, &written.grid, readable ? &read.grid : NULL,
                          readable ? cylinders_of(&read, size) : 0, read.sides);
    return true;
}
