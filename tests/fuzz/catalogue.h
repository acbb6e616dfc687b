/* What the fuzz targets of both catalogues do with a disk whose first sectors are the input:
 * list, read and check it, then change it. No change may damage a file that it does not name. */
#ifndef TESTS_FUZZ_CATALOGUE_H
#define TESTS_FUZZ_CATALOGUE_H

#include <stdlib.h>
#include <string.h>

#include "core/base/bytes.h"
#include "core/fs/format.h"
#include "tests/core/dos_rig.h"

enum {
    FILES_WATCHED = 4,
    LARGEST_WATCHED = 64, /* sectors */
};

static inline void require(bool holds) {
    if (!holds)
        abort();
}

/* Writes the next `size` bytes of the input over the start of a sector. */
static inline void overwrite(dos_rig *rig, fdc_place place, size_t offset, size_t size,
                             const uint8_t **input, size_t *left) {
    uint8_t sector[FDC_MAX_SECTOR_SIZE];
    fdc_reading reading;
    size = FDC_MIN(size, *left);
    if (!size)
        return;
    require(fdc_driver_read(&rig->driver, place, sector, &reading, &rig->error));
    memcpy(sector + offset, *input, size);
    require(
        fdc_driver_write(&rig->driver, place, sector, reading.size, false, &reading, &rig->error));
    *input += size;
    *left -= size;
}

static inline void look_at(fdc_fs *fs) {
    const fdc_catalogue *catalogue = fdc_fs_catalogue(fs);
    fdc_remarks faults = {0};
    fdc_error error;
    fdc_fs_check(fs, &faults);
    fdc_remarks_free(&faults);
    for (unsigned i = 0; i < catalogue->count; i++) {
        const fdc_file *file = &catalogue->files[i];
        fdc_name_text name = fdc_fs_full_text(fs, &file->name);
        fdc_buffer bytes = {0};
        if (!strchr(name.text, '@') && catalogue->kind == FDC_FS_TRDOS)
            require(fdc_fs_find(fs, name.text, strlen(name.text), file->name.user, &error));
        if (i < FILES_WATCHED && fdc_fs_describe(fs, file).sectors <= LARGEST_WATCHED)
            fdc_fs_read(fs, file, (fdc_read_form)((file->sectors + i) % (FDC_READ_TEXT + 1)),
                        &bytes, &error);
        fdc_buffer_free(&bytes);
    }
}

/* The sectors of the first few live files that lie after the catalogue and can be read. */
static inline fdc_buffer watched_files(fdc_fs *fs, unsigned count) {
    fdc_buffer all = {0};
    fdc_error error;
    for (unsigned i = 0; i < count; i++) {
        const fdc_file *file = &fdc_fs_catalogue(fs)->files[i];
        bool watched = !file->deleted && file->sectors <= LARGEST_WATCHED;
        fdc_place place;
        for (unsigned k = 0; watched && k < file->sectors; k++)
            watched = !fdc_fs_locate(fs, file, k, &place) || place.cylinder > 0;
        size_t before = all.size;
        if (watched && !fdc_fs_read_part(fs, file, FDC_READ_SECTORS, &all, &error))
            all.size = before;
    }
    return all;
}

static inline void require_same(fdc_buffer bytes, const uint8_t *expected, size_t size) {
    require(bytes.size == size && (!size || !memcmp(bytes.data, expected, size)));
    fdc_buffer_free(&bytes);
}

/* A +3DOS file that claims the directory's blocks changes with it. */
static inline bool has_faulty_file(const fdc_fs *fs) {
    fdc_remarks faults = {0};
    fdc_fs_check(fs, &faults);
    bool found = faults.total && fdc_remarks_at(&faults, 0)->file >= 0;
    fdc_remarks_free(&faults);
    return found;
}

/* A failed change ends the run, since the daemon drops such a disk. */
static inline bool put_and_compare(fdc_fs *fs, const uint8_t *data, size_t size) {
    const fdc_catalogue *catalogue = fdc_fs_catalogue(fs);
    const char *name = (const char *[]){"NEW.B", "NEW.C", "NEW.#"}[size % 3];
    fdc_new_file file = fdc_new_file_default();
    fdc_error error;
    unsigned index, count = FDC_MIN(catalogue->count, FILES_WATCHED);
    bool keeps_order = catalogue->kind == FDC_FS_TRDOS;
    file.content = data;
    file.size = size;
    file.form = FDC_CONTENT_BYTES;
    file.start = keeps_order ? FDC_FS_UNSET : 0;
    require(fdc_fs_parse_name(fs, name, strlen(name), &file.name, &error));
    for (unsigned i = 0; !keeps_order && i < count; i++)
        if (catalogue->files[i].index != i || has_faulty_file(fs))
            count = i;
    fdc_buffer before = watched_files(fs, count), content = {0};
    bool ok = fdc_fs_put(fs, &file, &index, &error);
    if (ok) {
        const fdc_file *added = fdc_fs_find(fs, name, strlen(name), 0, &error);
        require(added && fdc_fs_read(fs, added, FDC_READ_CONTENT, &content, &error));
        require_same(content, data, size);
        require_same(watched_files(fs, count), before.data, before.size);
    }
    fdc_buffer_free(&before);
    return ok;
}

static inline void exercise(dos_rig *rig, const uint8_t *data, size_t size) {
    fdc_fs *fs = fdc_fs_view(fdc_driver_disk(&rig->driver), &rig->error);
    if (fs)
        look_at(fs);
    fdc_fs_free(fs);
    fs = fdc_fs_mount(&rig->driver, &rig->error);
    if (fs && put_and_compare(fs, data, size)) {
        const fdc_catalogue *catalogue = fdc_fs_catalogue(fs);
        fdc_file changed = catalogue->files[0];
        changed.name.name[0] = 'Z';
        if (fdc_fs_change(fs, catalogue->files, &changed, &rig->error) &&
            fdc_fs_erase(fs, &catalogue->files[size % catalogue->count], size & 1, &rig->error) &&
            fdc_fs_set_label(fs, (const uint8_t *)"LABEL", 5, &rig->error) &&
            fdc_fs_compact(fs, &rig->error))
            for (unsigned i = 0; i < catalogue->count; i++)
                require(!catalogue->files[i].deleted);
    }
    fdc_fs_free(fs);
}

/* Starts `rig` on a private copy of a small formatted disk, which the caller frees. */
static inline fdc_disk *start_on_blank(dos_rig *rig, fdc_board_kind kind) {
    static fdc_disk *blank;
    if (!blank) {
        fdc_format_request request = {.cylinders = 8, .sides = kind == FDC_BOARD_PLUS3 ? 1 : 2};
        unsigned free_sectors;
        blank = fdc_disk_new(1, 1);
        require(blank && dos_rig_start(rig, kind, blank));
        require((kind == FDC_BOARD_PLUS3 ? fdc_plus3dos_format : fdc_trdos_format)(
            &rig->driver, &request, &free_sectors, &rig->error));
    }
    fdc_disk *disk = fdc_disk_copy(blank);
    require(disk && dos_rig_start(rig, kind, disk));
    return disk;
}

#endif
