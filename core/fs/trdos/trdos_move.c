/* MOVE. Every file that moves is read before any is written, because the catalogues of real disks
 * are not always in the order of their sectors. */
#include "trdos_private.h"

#include "../../base/bytes.h"

/* Reads the live files from entry `hole` on, and lowers `*start` to the first sector in that
 * stretch of the catalogue. */
static bool read_movers(fdc_trdos *dos, unsigned hole, unsigned *start, fdc_buffer *bytes,
                        fdc_error *error) {
    for (unsigned i = hole; i < dos->fs.catalogue.count; i++) {
        const fdc_file *file = &dos->files[i];
        if (file->sectors)
            *start = FDC_MIN(*start, fdc_trdos_entry_position(&dos->entries[i]));
        if (!file->deleted && !fdc_fs_read_sectors(&dos->fs, file, 0, file->sectors, bytes, error))
            return false;
    }
    return true;
}

/* As in the ROM, a moved file's old entry keeps its name, no sectors, and the place after the
 * file's new one. All entries past the new end then start with 00. */
static void close_up_entries(fdc_trdos *dos, unsigned hole, unsigned position) {
    unsigned count = dos->fs.catalogue.count;
    for (unsigned i = hole; i < count; i++) {
        fdc_trdos_entry entry = dos->entries[i];
        if (dos->files[i].deleted)
            continue;
        fdc_trdos_set_position(&entry, position);
        fdc_trdos_set_entry(dos, hole++, &entry);
        position += entry.sectors;
        fdc_trdos_set_position(&entry, position);
        entry.name[0] = FDC_TRDOS_DELETED;
        entry.sectors = 0;
        fdc_trdos_set_entry(dos, i, &entry);
    }
    while (count-- > hole) {
        fdc_trdos_entry entry = dos->entries[count];
        entry.name[0] = FDC_TRDOS_END;
        fdc_trdos_set_entry(dos, count, &entry);
    }
}

static bool move(fdc_trdos *dos, unsigned hole, fdc_buffer *bytes, fdc_error *error) {
    fdc_trdos_space space = fdc_trdos_safe_space(dos);
    unsigned start = space.position, limit = space.position + space.count;
    if (!read_movers(dos, hole, &start, bytes, error))
        return false;
    start = FDC_MAX(start, fdc_trdos_files_end(dos, hole));
    unsigned sectors = (unsigned)(bytes->size / FDC_TRDOS_SECTOR_SIZE), end = start + sectors;
    if (end > limit)
        return FDC_FAIL(error, FDC_BAD_CATALOGUE,
                        "files overlap or run past the disk, and laid end to end would take %u "
                        "sectors too many; verifying names them",
                        end - limit);
    close_up_entries(dos, hole, start);
    fdc_trdos_set_space(dos, (fdc_trdos_space){end, limit - end});
    return fdc_trdos_write(dos, start, bytes->data, sectors, error) &&
           fdc_trdos_store(dos, true, error);
}

bool fdc_trdos_compact(fdc_fs *fs, fdc_error *error) {
    unsigned hole = 0;
    while (hole < fs->catalogue.count && !fs->catalogue.files[hole].deleted)
        hole++;
    fdc_buffer bytes = {0};
    bool ok = hole == fs->catalogue.count || move((fdc_trdos *)fs, hole, &bytes, error);
    fdc_buffer_free(&bytes);
    return ok;
}
