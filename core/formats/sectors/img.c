/* IMG: the bare 512-byte sectors of a PC or +3 disk, or those of a +D disk side after side.
 * An export takes any size and numbering. */
#include "grid_private.h"

enum {
    SECTOR_SIZE = 512,
    FEWEST_SECTORS = 8,
    MOST_SECTORS = 21,
    EXTRA_CYLINDERS = 4, /* a head travels this far past the last usual one */
    /* In a DOS boot sector's parameter block. */
    AT_SECTOR_SIZE = 11,
    AT_TOTAL_SECTORS = 19,
    AT_TRACK_SECTORS = 24,
    AT_SIDES = 26,
    /* In a +3 disk specification. */
    SPEC_AT_FORMAT = 0,
    SPEC_AT_SIDEDNESS = 1,
    SPEC_AT_CYLINDERS = 2,
    SPEC_AT_SECTORS = 3,
    SPEC_AT_N = 4,
    SPEC_AT_BLOCK_SHIFT = 6,
    SPEC_AT_DIRECTORY_BLOCKS = 7,
};

typedef struct {
    unsigned cylinders, sides, sectors;
} disk_shape;

/* Of two with one size, the commoner comes first. */
static const disk_shape shapes[] = {
    {40, 2, 9}, {80, 2, 9}, {40, 1, 9}, {80, 2, 18}, {80, 2, 15},
    {40, 1, 8}, {40, 2, 8}, {80, 2, 8}, {80, 2, 10}, {40, 1, 10},
};

static size_t size_of(disk_shape shape) {
    return (size_t)shape.cylinders * shape.sides * shape.sectors * SECTOR_SIZE;
}

/* Sets the cylinders, if `size` is the `stated` count of sectors or a few cylinders more. */
static bool size_bears_out(size_t size, size_t stated, disk_shape *shape) {
    if (shape->sides < 1 || shape->sides > 2 || shape->sectors < FEWEST_SECTORS ||
        shape->sectors > MOST_SECTORS)
        return false;
    size_t cylinder_size = (size_t)shape->sides * shape->sectors * SECTOR_SIZE;
    if (size < stated * SECTOR_SIZE ||
        size > stated * SECTOR_SIZE + EXTRA_CYLINDERS * cylinder_size)
        return false;
    shape->cylinders = (unsigned)(size / cylinder_size);
    return size % cylinder_size == 0;
}

static bool dos_shape(const uint8_t *boot, size_t size, disk_shape *shape) {
    shape->sides = fdc_get_le16(boot + AT_SIDES);
    shape->sectors = fdc_get_le16(boot + AT_TRACK_SECTORS);
    return fdc_get_le16(boot + AT_SECTOR_SIZE) == SECTOR_SIZE &&
           size_bears_out(size, fdc_get_le16(boot + AT_TOTAL_SECTORS), shape);
}

static bool plus3_shape(const uint8_t *spec, size_t size, disk_shape *shape) {
    unsigned sidedness = spec[SPEC_AT_SIDEDNESS] & 3; /* one side, alternate, successive */
    shape->sides = sidedness ? 2 : 1;
    shape->sectors = spec[SPEC_AT_SECTORS];
    return spec[SPEC_AT_FORMAT] <= 3 && sidedness <= 2 && spec[SPEC_AT_N] == 2 &&
           spec[SPEC_AT_BLOCK_SHIFT] >= 3 && spec[SPEC_AT_BLOCK_SHIFT] <= 7 &&
           spec[SPEC_AT_DIRECTORY_BLOCKS] &&
           size_bears_out(size, (size_t)spec[SPEC_AT_CYLINDERS] * shape->sides * shape->sectors,
                          shape);
}

/* The shape that the first sector states, if the size bears it out. */
static bool stated_shape(const uint8_t *bytes, size_t size, disk_shape *shape) {
    return size >= SECTOR_SIZE &&
           (dos_shape(bytes, size, shape) || plus3_shape(bytes, size, shape));
}

/* Returns how many cylinders past the usual ones the size has, or -1 if no shape has that size. */
static int shape_of_size(size_t size, disk_shape *shape) {
    for (int extra = 0; extra <= EXTRA_CYLINDERS; extra++) {
        for (unsigned i = 0; i < FDC_COUNT(shapes); i++) {
            *shape = shapes[i];
            shape->cylinders += extra;
            if (size_of(*shape) == size)
                return extra;
        }
    }
    return -1;
}

/* A usual shape, or else any count of whole tracks of 9 or 10 sectors. */
static bool guessed_shape(size_t size, disk_shape *shape) {
    static const disk_shape one_sided[] = {{40, 1, 9}, {80, 1, 10}};
    if (shape_of_size(size, shape) >= 0)
        return true;
    for (unsigned i = 0; i < FDC_COUNT(one_sided); i++) {
        *shape = one_sided[i];
        size_t track_size = (size_t)shape->sectors * SECTOR_SIZE, tracks = size / track_size;
        if (tracks > shape->cylinders + EXTRA_CYLINDERS)
            shape->sides = 2;
        shape->cylinders = (unsigned)FDC_MIN(tracks / shape->sides, (size_t)FDC_MAX_CYLINDERS);
        if (size_of(*shape) == size)
            return true;
    }
    return false;
}

static fdc_grid grid_of(disk_shape shape, bool has_boot_sector) {
    if (shape.sectors == fdc_grid_mgt.sectors && shape.cylinders >= 80 && !has_boot_sector) {
        fdc_grid grid = fdc_grid_mgt;
        grid.side_after_side = true;
        return grid;
    }
    fdc_grid grid = {
        .sectors = shape.sectors, .first = 1, .n = 2, .layout = fdc_layout_ibm(FDC_MFM, 84)};
    if (shape.sectors == 15) /* high density at 360 rpm */
        grid.layout.cells = 2 * FDC_TRACK_NOMINAL_CELLS * 300 / 360;
    return grid;
}

static int sniff_img(const uint8_t *bytes, size_t size) {
    disk_shape shape;
    if (stated_shape(bytes, size, &shape))
        return FDC_SNIFF_LIKELY;
    if (shape_of_size(size, &shape) == 0)
        return FDC_SNIFF_USUAL_SIZE;
    return guessed_shape(size, &shape) ? FDC_SNIFF_IF_NAMED : FDC_SNIFF_IF_TOLD;
}

static bool read_img(fdc_source *source) {
    disk_shape shape;
    bool stated = stated_shape(source->bytes, source->size, &shape);
    if (!stated && !guessed_shape(source->size, &shape))
        return FDC_SOURCE_FAIL(source,
                               "%zu bytes fit no known disk, such as 368640 (360K) or 737280 "
                               "(720K), and no boot sector at offset 0 gives the shape",
                               source->size);
    fdc_grid grid = grid_of(shape, stated);
    if (!stated)
        fdc_notes_add(source->warnings,
                      "no boot sector gives the shape: taken by its size as %u cylinders, %u sides "
                      "and %u sectors%s",
                      shape.cylinders, shape.sides, shape.sectors,
                      grid.side_after_side ? ", with all of side 0 first" : "");
    return fdc_grid_read(source, &grid, shape.cylinders, shape.sides, source->bytes, source->size);
}

/* Other sectors than a PC's are for a program that is told what they are. The file loses none of
 * them, but no import gives the disk back. */
static bool write_for_other_tools(fdc_sink *sink, const fdc_grid *grid) {
    if (sink->hasty)
        fdc_notes_add(sink->losses, "the file cannot show the sectors' size and numbers");
    return fdc_grid_write(sink, grid);
}

static bool has_boot_sector(const fdc_sink *sink, disk_shape shape) {
    const fdc_track *track = fdc_disk_track(sink->disk, 0, 0);
    uint8_t bytes[SECTOR_SIZE];
    fdc_sector sector;
    if (!fdc_find_sector(track, 1, &sector) || !sector.has_data)
        return false;
    fdc_sector_read(track, &sector, bytes, sizeof bytes);
    return stated_shape(bytes, size_of(shape), &shape);
}

static bool write_img(fdc_sink *sink) {
    fdc_grid grid = grid_of(shapes[0], true);
    fdc_grid_of_most_tracks(sink, &grid);
    if (grid.first != 1 || grid.n != 2 || grid.sectors < FEWEST_SECTORS ||
        grid.sectors > MOST_SECTORS)
        return write_for_other_tools(sink, &grid);
    disk_shape shape = {sink->cylinders, sink->sides, grid.sectors};
    grid = grid_of(shape, has_boot_sector(sink, shape));
    if (!fdc_grid_write(sink, &grid))
        return false;
    bool stated = stated_shape(sink->file->data, sink->file->size, &shape);
    bool readable = stated || guessed_shape(sink->file->size, &shape);
    fdc_grid read = grid_of(shape, stated);
    fdc_grid_check_import(sink, &grid, readable ? &read : NULL, shape.cylinders, shape.sides);
    return true;
}

const fdc_format fdc_format_img = {
    .name = "img",
    .title = "Raw PC sector image",
    .extensions = {"img", "ima"},
    .sniff = sniff_img,
    .read = read_img,
    .write = write_img,
    .uniform = true,
};
