/* Images of bare sectors, where every track has the same ones and the order is all that counts.
 *
 * formats/sectors/ holds formats that store sectors, which an import lays out as cells.
 * May use: formats. */
#ifndef FDC_FORMATS_GRID_PRIVATE_H
#define FDC_FORMATS_GRID_PRIVATE_H

#include "../format_private.h"

enum {
    FDC_GRID_MAX_SECTORS = 64
};

typedef struct {
    unsigned sectors;
    uint8_t first; /* the lowest sector number */
    uint8_t n;
    uint8_t interleave;   /* how many places lie from a sector to the next; 0 is 1 */
    uint8_t skew;         /* by how many places each cylinder is turned from the one before */
    bool any_head;        /* H is 0 on import, and does not count on export */
    bool side_after_side; /* all of side 0 comes first */
    fdc_layout layout;
} fdc_grid;

extern const fdc_grid fdc_grid_trdos, fdc_grid_mgt;

static inline size_t fdc_grid_track_size(const fdc_grid *grid) {
    return (size_t)grid->sectors << (7 + grid->n);
}

/* A track's sectors from the index on, given its `size` bytes of the file. */
void fdc_grid_sectors(const fdc_grid *grid, unsigned cylinder, unsigned side, const uint8_t *bytes,
                      size_t size, fdc_layout_sector *sectors);

static inline size_t fdc_grid_track_offset(const fdc_grid *grid, unsigned cylinders, unsigned sides,
                                           unsigned cylinder, unsigned side) {
    unsigned track = grid->side_after_side ? side * cylinders + cylinder : cylinder * sides + side;
    return track * fdc_grid_track_size(grid);
}

/* The likeliest gaps for sectors that come without any: TR-DOS's or IBM's. */
fdc_layout fdc_usual_layout(const fdc_layout_sector *sectors, unsigned count);

/* Makes the disk from `size` bytes; zeros stand for those that are missing. */
bool fdc_grid_read(fdc_source *source, const fdc_grid *grid, unsigned cylinders, unsigned sides,
                   const uint8_t *bytes, size_t size);

/* Takes `sectors`, `first` and `n` from what most of the disk's tracks have, if any has sectors. */
void fdc_grid_of_most_tracks(fdc_sink *sink, fdc_grid *grid);

/* Adds the disk's sectors to the file, with zeros for those that it lacks, and compares what each
 * track would be read back as. Unformatted cylinders at the end of a side are no loss, as long as
 * the disk holds anything. */
bool fdc_grid_write(fdc_sink *sink, const fdc_grid *grid);

/* A raw file does not state its shape. Notes a loss if an import, which would take it as `read` on
 * `cylinders` and `sides`, would move a track, unless the user asked for the written shape.
 * `read` is NULL if an import would refuse the file. */
void fdc_grid_check_import(fdc_sink *sink, const fdc_grid *written, const fdc_grid *read,
                           unsigned cylinders, unsigned sides);

#endif
