/* OPD, or OPU: the bare sectors of an Opus Discovery disk, numbered from 0. */
#include "stated_grid_private.h"

enum {
    JUMP = 0x18, /* the first sector starts with a JR over the shape */
    AT_CYLINDERS = 2,
    AT_SECTORS = 3,
    AT_FLAGS = 4,
    TWO_SIDES = 0x10,
    N_SHIFT = 6,
    EXTRA_CYLINDERS = 4,
};

static bool parse_first_sector(const uint8_t *first, fdc_stated_grid *shape) {
    shape->cylinders = first[AT_CYLINDERS];
    shape->sides = first[AT_FLAGS] & TWO_SIDES ? 2 : 1;
    shape->grid.sectors = first[AT_SECTORS];
    shape->grid.n = first[AT_FLAGS] >> N_SHIFT;
    return first[0] == JUMP;
}

#define OPUS_GRID                                                                                  \
    {                                                                                              \
        .sectors = 18, .n = 1, .interleave = 13, .skew = 13, .layout = {.gap1 = 32, .gap3 = 24 }   \
    }

static const fdc_stating_dos opus = {parse_first_sector, {{OPUS_GRID, 40, 1}, {OPUS_GRID, 80, 2}}};

/* One byte is a poor signature, so the size must bear the shape out. */
static int sniff_opd(const uint8_t *bytes, size_t size) {
    fdc_stated_grid shape;
    if (!fdc_stated_grid_of(&opus, bytes, size, &shape))
        return fdc_stated_grid_sniff_size(&opus, size);
    size_t cylinder_size = fdc_stated_cylinder_size(&shape), cylinders = size / cylinder_size;
    return size % cylinder_size == 0 && cylinders >= shape.cylinders &&
                   cylinders <= shape.cylinders + EXTRA_CYLINDERS
               ? FDC_SNIFF_STATED
               : FDC_SNIFF_IF_NAMED;
}

static bool read_opd(fdc_source *source) {
    return fdc_stated_grid_read(source, &opus);
}

static bool write_opd(fdc_sink *sink) {
    return fdc_stated_grid_write(sink, &opus);
}

const fdc_format fdc_format_opd = {
    .name = "opd",
    .title = "Opus Discovery sector image",
    .extensions = {"opd", "opu"},
    .sniff = sniff_opd,
    .read = read_opd,
    .write = write_opd,
    .uniform = true,
};
