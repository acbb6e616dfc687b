/* SAD, of the SAM Coupe: a header with the shape, then bare sectors, side after side. */
#include "grid_private.h"

static const char SIGNATURE[] = "Aley's disk backup";

enum {
    AT_SIDES = 18,
    AT_CYLINDERS = 19,
    AT_SECTORS = 20,
    AT_SIZE = 21, /* in units of 64 bytes */
    HEADER_SIZE = 22,
    LARGEST_N = 6,
};

static int sniff_sad(const uint8_t *bytes, size_t size) {
    return fdc_sniff_signature(bytes, size, SIGNATURE);
}

static fdc_grid usual_grid(void) {
    fdc_grid grid = fdc_grid_mgt;
    grid.side_after_side = true;
    return grid;
}

static bool read_sad(fdc_source *source) {
    const uint8_t *header = fdc_source_at(source, 0, HEADER_SIZE, "the header");
    if (!header)
        return false;
    fdc_grid grid = usual_grid();
    grid.sectors = header[AT_SECTORS];
    for (grid.n = 0; grid.n <= LARGEST_N && 2U << grid.n != header[AT_SIZE];)
        grid.n++;
    if (!grid.sectors || grid.sectors > FDC_GRID_MAX_SECTORS || grid.n > LARGEST_N)
        return FDC_SOURCE_FAIL(source, "offset %d gives a track %u sectors of %u bytes", AT_SECTORS,
                               grid.sectors, 64U * header[AT_SIZE]);
    size_t size = source->size - HEADER_SIZE;
    size_t stated = fdc_grid_track_size(&grid) * header[AT_CYLINDERS] * header[AT_SIDES];
    if (size != stated)
        fdc_notes_add(source->warnings,
                      "the file has %zu bytes of sectors, not the %zu that its header gives: %s",
                      size, stated, size < stated ? "zeros fill the rest" : "the rest is ignored");
    return fdc_grid_read(source, &grid, header[AT_CYLINDERS], header[AT_SIDES],
                         header + HEADER_SIZE, size);
}

static bool write_sad(fdc_sink *sink) {
    fdc_grid grid = usual_grid();
    fdc_grid_of_most_tracks(sink, &grid);
    grid.first = 1;
    grid.n = FDC_MIN(grid.n, LARGEST_N);
    const uint8_t shape[] = {(uint8_t)sink->sides, (uint8_t)sink->cylinders, (uint8_t)grid.sectors,
                             (uint8_t)(2U << grid.n)};
    fdc_buffer_append(sink->file, SIGNATURE, AT_SIDES);
    fdc_buffer_append(sink->file, shape, sizeof shape);
    return fdc_grid_write(sink, &grid);
}

const fdc_format fdc_format_sad = {
    .name = "sad",
    .title = "SAM Coupe SAD",
    .extensions = {"sad"},
    .sniff = sniff_sad,
    .read = read_sad,
    .write = write_sad,
    .uniform = true,
};
