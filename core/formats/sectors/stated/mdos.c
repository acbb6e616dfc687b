/* D40 and D80: the bare sectors of a Didaktik MDOS disk. They differ only in name. */
#include <string.h>

#include "stated_grid_private.h"

enum {
    AT_FLAGS = 177,
    AT_CYLINDERS = 178,
    AT_SECTORS = 179,
    AT_MARK = 204,
    TWO_SIDES = 0x10,
    MOST_D40_CYLINDERS = 44,
};

static bool parse_first_sector(const uint8_t *first, fdc_stated_grid *shape) {
    shape->cylinders = first[AT_CYLINDERS];
    shape->sides = first[AT_FLAGS] & TWO_SIDES ? 2 : 1;
    shape->grid.sectors = first[AT_SECTORS];
    return memcmp(first + AT_MARK, "SDOS", 4) == 0;
}

#define MDOS_GRID                                                                                  \
    {                                                                                              \
        .sectors = 9, .first = 1, .n = 2, .layout = {.gap1 = 60, .gap3 = 40 }                      \
    }

static const fdc_stating_dos d40 = {parse_first_sector, {{MDOS_GRID, 40, 2}, {MDOS_GRID, 40, 1}}};
static const fdc_stating_dos d80 = {parse_first_sector, {{MDOS_GRID, 80, 2}}};

/* Either name takes either file, but prefers its own cylinders. */
static int sniff_mdos(const fdc_stating_dos *dos, const uint8_t *bytes, size_t size) {
    fdc_stated_grid shape;
    if (!fdc_stated_grid_of(dos, bytes, size, &shape))
        return fdc_stated_grid_sniff_size(dos, size);
    return (shape.cylinders <= MOST_D40_CYLINDERS) == (dos == &d40) ? FDC_SNIFF_STATED
                                                                    : FDC_SNIFF_LIKELY;
}

static int sniff_d40(const uint8_t *bytes, size_t size) {
    return sniff_mdos(&d40, bytes, size);
}

static bool read_d40(fdc_source *source) {
    return fdc_stated_grid_read(source, &d40);
}

static bool write_d40(fdc_sink *sink) {
    return fdc_stated_grid_write(sink, &d40);
}

static int sniff_d80(const uint8_t *bytes, size_t size) {
    return sniff_mdos(&d80, bytes, size);
}

static bool read_d80(fdc_source *source) {
    return fdc_stated_grid_read(source, &d80);
}

static bool write_d80(fdc_sink *sink) {
    return fdc_stated_grid_write(sink, &d80);
}

const fdc_format fdc_format_d40 = {
    .name = "d40",
    .title = "Didaktik D40 sector image",
    .extensions = {"d40"},
    .sniff = sniff_d40,
    .read = read_d40,
    .write = write_d40,
    .uniform = true,
};

const fdc_format fdc_format_d80 = {
    .name = "d80",
    .title = "Didaktik D80 sector image",
    .extensions = {"d80"},
    .sniff = sniff_d80,
    .read = read_d80,
    .write = write_d80,
    .uniform = true,
};
