/* A # file is a row of entries of one name, each with its part number in `start`. */
#include "trdos_private.h"

bool fdc_trdos_is_part(const fdc_file_name *name, int32_t start) {
    return name->type[0] == '#' && (start & 0xFF00) == FDC_TRDOS_PART_MARK;
}

/* The nearest entry of the same name after (`step` 1) or before (-1) this one, or NULL. */
static const fdc_file *nearest_namesake(const fdc_catalogue *catalogue, const fdc_file *file,
                                        int step) {
    for (int i = (int)file->index + step; i >= 0 && i < (int)catalogue->count; i += step)
        if (fdc_trdos_has_name(&catalogue->files[i], &file->name))
            return &catalogue->files[i];
    return NULL;
}

/* The one entry of that name with that `start`. NULL if there are none, or several. */
static const fdc_file *only_part(const fdc_catalogue *catalogue, const fdc_file_name *name,
                                 int32_t start) {
    const fdc_file *found = NULL;
    for (unsigned i = 0; i < catalogue->count; i++) {
        const fdc_file *file = &catalogue->files[i];
        if (file->start != start || !fdc_trdos_has_name(file, name))
            continue;
        if (found)
            return NULL;
        found = file;
    }
    return found;
}

/* Parts are written in order. One that was replaced or added alone can be anywhere, and is taken
 * where no other file can own it: erased entries are left by any number of files. */
const fdc_file *fdc_trdos_adjacent_part(const fdc_fs *fs, const fdc_file *file, int step) {
    const fdc_catalogue *catalogue = &fs->catalogue;
    int32_t wanted = file->start + step;
    if (!fdc_trdos_is_part(&file->name, file->start) || !fdc_trdos_is_part(&file->name, wanted))
        return NULL;
    const fdc_file *nearest = nearest_namesake(catalogue, file, step);
    if (nearest && nearest->start == wanted)
        return nearest;
    if (file->deleted || !only_part(catalogue, &file->name, file->start))
        return NULL;
    return only_part(catalogue, &file->name, wanted);
}
