/* LOAD. */
#include "trdos_private.h"

#include "../../base/bytes.h"
#include "../../ondisk/hobeta.h"

void fdc_trdos_describe(fdc_fs *fs, fdc_file *file) {
    if (file->name.type[0] != 'B')
        return;
    file->program_length = file->length;
    uint8_t bytes[2 * FDC_TRDOS_SECTOR_SIZE];
    unsigned first = file->size / FDC_TRDOS_SECTOR_SIZE;
    unsigned end = fdc_trdos_sectors_for(file->size + FDC_TRDOS_TRAILER_SIZE);
    fdc_place place;
    fdc_error unused;
    for (unsigned i = first; i < end; i++)
        if (i >= file->sectors || !fdc_fs_locate(fs, file, i, &place) ||
            !fdc_volume_read(&fs->volume, place, bytes + (i - first) * FDC_TRDOS_SECTOR_SIZE,
                             FDC_TRDOS_SECTOR_SIZE, &unused))
            return;
    const uint8_t *trailer = bytes + file->size % FDC_TRDOS_SECTOR_SIZE;
    if (trailer[1] == 0xAA && fdc_get_le16(trailer + 2))
        file->autostart = fdc_get_le16(trailer + 2);
}

static bool read_hobeta(fdc_trdos *dos, const fdc_file *file, fdc_buffer *bytes, fdc_error *error) {
    fdc_buffer sectors = {0};
    bool ok = fdc_fs_read_sectors(&dos->fs, file, 0, file->sectors, &sectors, error);
    if (ok)
        fdc_hobeta_build(&dos->entries[file->index], sectors.data, bytes);
    fdc_buffer_free(&sectors);
    return ok;
}

bool fdc_trdos_read(fdc_fs *fs, const fdc_file *file, fdc_read_form form, fdc_buffer *bytes,
                    fdc_error *error) {
    if (form == FDC_READ_HOBETA)
        return read_hobeta((fdc_trdos *)fs, file, bytes, error);
    if (form == FDC_READ_SECTORS)
        return fdc_fs_read_sectors(fs, file, 0, file->sectors, bytes, error);
    size_t end = bytes->size + file->size;
    if (!fdc_fs_read_sectors(fs, file, 0, fdc_trdos_sectors_for(file->size), bytes, error))
        return false;
    bytes->size = end;
    return true;
}
