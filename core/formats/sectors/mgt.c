/* MGT: the bare sectors of a +D, DISCiPLE or SAM Coupe disk. */
#include "grid_private.h"

enum {
    SIDE_SIZE = 80 * 10 * 512
};

const fdc_grid fdc_grid_mgt = {
    .sectors = 10, .first = 1, .n = 2, .layout = {.gap1 = 60, .gap3 = 24}};

static int sniff_mgt(const uint8_t *bytes, size_t size) {
    (void)bytes;
    if (size == 2 * SIDE_SIZE)
        return FDC_SNIFF_USUAL_SIZE;
    if (size == SIDE_SIZE)
        return FDC_SNIFF_ODD_SIZE;
    return size % fdc_grid_track_size(&fdc_grid_mgt) ? FDC_SNIFF_IF_TOLD : FDC_SNIFF_IF_NAMED;
}

static void shape_of_size(size_t size, unsigned *cylinders, unsigned *sides) {
    /* One side, if 84 cylinders hold it. */
    *sides = size <= SIDE_SIZE / 80 * 84 ? 1 : 2;
    size_t cylinder_size = *sides * fdc_grid_track_size(&fdc_grid_mgt);
    *cylinders = (unsigned)FDC_MIN((size + cylinder_size - 1) / cylinder_size, UINT32_MAX);
}

static bool read_mgt(fdc_source *source) {
    size_t size = source->size;
    unsigned cylinders, sides;
    shape_of_size(size, &cylinders, &sides);
    if (size != 2 * SIDE_SIZE)
        fdc_notes_add(source->warnings,
                      "the file has %zu bytes, not %d: taken as %u cylinders and %u sides", size,
                      2 * SIDE_SIZE, cylinders, sides);
    return fdc_grid_read(source, &fdc_grid_mgt, cylinders, sides, source->bytes, size);
}

static bool write_mgt(fdc_sink *sink) {
    if (!fdc_grid_write(sink, &fdc_grid_mgt))
        return false;
    unsigned cylinders, sides;
    shape_of_size(sink->file->size, &cylinders, &sides);
    fdc_grid_check_import(sink, &fdc_grid_mgt, &fdc_grid_mgt, cylinders, sides);
    return true;
}

const fdc_format fdc_format_mgt = {
    .name = "mgt",
    .title = "+D and SAM sector image",
    .extensions = {"mgt"},
    .sniff = sniff_mgt,
    .read = read_mgt,
    .write = write_mgt,
    .uniform = true,
};
