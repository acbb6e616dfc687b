/* Reading and writing a grid by what its first sector states.
 *
 * formats/sectors/stated/ holds raw images whose first sector, written by their DOS, has the shape.
 * May use: formats/sectors. */
#ifndef FDC_FORMATS_STATED_GRID_PRIVATE_H
#define FDC_FORMATS_STATED_GRID_PRIVATE_H

#include "../grid_private.h"

typedef struct {
    fdc_grid grid;
    unsigned cylinders, sides;
} fdc_stated_grid;

typedef struct {
    /* Changes `*shape` to what the first 256 bytes say. False if they are not of this DOS. */
    bool (*parse)(const uint8_t *first, fdc_stated_grid *shape);
    fdc_stated_grid usual[3]; /* for a file that states nothing, by its size; then zeros */
} fdc_stating_dos;

/* The shape that the file states, if it is a possible one. */
bool fdc_stated_grid_of(const fdc_stating_dos *dos, const uint8_t *bytes, size_t size,
                        fdc_stated_grid *shape);

static inline size_t fdc_stated_cylinder_size(const fdc_stated_grid *shape) {
    return shape->sides * fdc_grid_track_size(&shape->grid);
}

/* What `sniff` answers for a file that does not state its shape. */
int fdc_stated_grid_sniff_size(const fdc_stating_dos *dos, size_t size);

bool fdc_stated_grid_read(fdc_source *source, const fdc_stating_dos *dos);
bool fdc_stated_grid_write(fdc_sink *sink, const fdc_stating_dos *dos);

#endif
