#include "fs_private.h"

#include <stdlib.h>
#include <string.h>

#include "../base/bytes.h"
#include "../driver/drive_choice.h"

static const fdc_fs_class *const classes[] = {[FDC_FS_TRDOS] = &fdc_trdos_class,
                                              [FDC_FS_PLUS3DOS] = &fdc_plus3dos_class,
                                              [FDC_FS_MGT] = &fdc_mgt_class,
                                              [FDC_FS_FAT12] = &fdc_fat12_class};

/* The first that detects itself on a disk wins. +3DOS asks least: a blank first sector will do. */
static const fdc_fs_kind detection_order[] = {FDC_FS_TRDOS, FDC_FS_FAT12, FDC_FS_MGT,
                                              FDC_FS_PLUS3DOS};

const char *fdc_fs_name(fdc_fs_kind kind) {
    return kind == FDC_FS_NONE ? "none" : classes[kind]->name;
}

bool fdc_fs_detect(const fdc_disk *disk, fdc_fs_kind *kind, fdc_error *error) {
    fdc_volume *volume = malloc(sizeof *volume);
    if (!volume)
        return FDC_FAIL_MEMORY(error);
    fdc_volume_open(volume, disk, NULL);
    *kind = FDC_FS_NONE;
    for (unsigned i = 0; i < FDC_COUNT(detection_order) && *kind == FDC_FS_NONE; i++)
        if (classes[detection_order[i]]->detect(volume))
            *kind = detection_order[i];
    free(volume);
    return true;
}

bool fdc_choose_board(const fdc_disk *disk, bool to_be_copied, fdc_board_kind *kind,
                      fdc_error *error) {
    fdc_fs_kind filesystem;
    if (!fdc_fs_detect(disk, &filesystem, error))
        return false;
    if (filesystem != FDC_FS_NONE && classes[filesystem]->board != FDC_BOARD_KINDS)
        *kind = classes[filesystem]->board;
    else
        *kind = fdc_disk_needs_upd765(disk, to_be_copied) ? FDC_BOARD_PLUS3 : FDC_BOARD_BETA128;
    return true;
}

static fdc_fs *open_fs(const fdc_disk *disk, fdc_driver *driver, fdc_error *error) {
    fdc_fs_kind kind;
    if (!fdc_fs_detect(disk, &kind, error))
        return NULL;
    if (kind == FDC_FS_NONE) {
        fdc_error_set(error, FDC_NO_FILESYSTEM,
                      "cylinder 0 side 0 %s, so the disk has no file system that is known; "
                      "formatting makes one",
                      fdc_disk_track(disk, 0, 0) ? "has no catalogue" : "is unformatted");
        return NULL;
    }
    fdc_fs *fs = calloc(1, classes[kind]->size);
    if (!fs) {
        fdc_error_set(error, FDC_NO_MEMORY, "out of memory");
        return NULL;
    }
    fs->class = classes[kind];
    fs->catalogue.kind = kind;
    fdc_volume_open(&fs->volume, disk, driver);
    if (fs->class->load(fs, error))
        return fs;
    fdc_fs_free(fs);
    return NULL;
}

fdc_fs *fdc_fs_view(const fdc_disk *disk, fdc_error *error) {
    return open_fs(disk, NULL, error);
}

fdc_fs *fdc_fs_mount(fdc_driver *driver, fdc_error *error) {
    return open_fs(fdc_driver_disk(driver), driver, error);
}

void fdc_fs_free(fdc_fs *fs) {
    if (fs && fs->class->unload)
        fs->class->unload(fs);
    free(fs);
}

const fdc_catalogue *fdc_fs_catalogue(const fdc_fs *fs) {
    return &fs->catalogue;
}

fdc_name_text fdc_fs_label_text(const fdc_fs *fs) {
    const fdc_catalogue *disk = &fs->catalogue;
    size_t shown = disk->label_size;
    while (shown && (disk->label[shown - 1] == ' ' || !disk->label[shown - 1]))
        shown--;
    return fdc_name_to_text(disk->label, shown);
}

const char *fdc_fs_title(const fdc_fs *fs) {
    return fs->class->title;
}

fdc_file fdc_file_default(unsigned index) {
    return (fdc_file){.index = index,
                      .start = FDC_FS_UNSET,
                      .length = FDC_FS_UNSET,
                      .autostart = FDC_FS_UNSET,
                      .program_length = FDC_FS_UNSET,
                      .header = FDC_FS_UNSET,
                      .entry = FDC_FS_UNSET};
}

fdc_new_file fdc_new_file_default(void) {
    return (fdc_new_file){.start = FDC_FS_UNSET,
                          .autostart = FDC_FS_UNSET,
                          .program_length = FDC_FS_UNSET,
                          .header = FDC_FS_UNSET,
                          .entry = FDC_FS_UNSET};
}

fdc_file fdc_fs_describe(fdc_fs *fs, const fdc_file *file) {
    fdc_file described = *file;
    fs->class->describe(fs, &described);
    return described;
}

int fdc_fs_content_type(const fdc_fs *fs, const fdc_file *file) {
    const char *types = fs->class->dos ? fs->class->dos->types : NULL;
    if (!types)
        return file->header;
    for (int type = 0; type < FDC_HEADER_CODE; type++)
        if (file->name.type[0] == (uint8_t)types[type])
            return type;
    return FDC_HEADER_CODE;
}

bool fdc_fs_locate(const fdc_fs *fs, const fdc_file *file, unsigned index, fdc_place *place) {
    return fs->class->locate(fs, file, index, place);
}

bool fdc_fs_locate_catalogue(const fdc_fs *fs, unsigned index, fdc_place *place) {
    return fs->class->locate_catalogue && fs->class->locate_catalogue(fs, index, place);
}

static const fdc_file *adjacent_part(const fdc_fs *fs, const fdc_file *file, int step) {
    return fs->class->adjacent_part ? fs->class->adjacent_part(fs, file, step) : NULL;
}

const fdc_file *fdc_fs_next_part(const fdc_fs *fs, const fdc_file *file) {
    return adjacent_part(fs, file, 1);
}

const fdc_file *fdc_fs_first_part(const fdc_fs *fs, const fdc_file *file) {
    for (const fdc_file *before; (before = adjacent_part(fs, file, -1));)
        file = before;
    return file;
}

bool fdc_fs_read_sectors(fdc_fs *fs, const fdc_file *file, unsigned first, unsigned count,
                         fdc_buffer *bytes, fdc_error *error) {
    unsigned size = fs->catalogue.sector_size;
    for (unsigned i = first; i < first + count; i++) {
        uint8_t *sector = fdc_buffer_extend(bytes, size);
        fdc_place place;
        if (!sector)
            return FDC_FAIL_MEMORY(error);
        if (!fdc_fs_locate(fs, file, i, &place))
            memset(sector, 0, size);
        else if (!fdc_volume_read(&fs->volume, place, sector, size, error))
            return false;
    }
    return true;
}

bool fdc_fs_read_part(fdc_fs *fs, const fdc_file *file, fdc_read_form form, fdc_buffer *bytes,
                      fdc_error *error) {
    if (form == FDC_READ_TEXT && !fs->class->read_text)
        return FDC_FAIL(error, FDC_BAD_INPUT, "BASIC is not listed on a %s disk", fs->class->title);
    return (form == FDC_READ_TEXT ? fs->class->read_text(fs, file, bytes, error)
                                  : fs->class->read(fs, file, form, bytes, error)) &&
           (!bytes->failed || FDC_FAIL_MEMORY(error));
}

bool fdc_fs_read(fdc_fs *fs, const fdc_file *file, fdc_read_form form, fdc_buffer *bytes,
                 fdc_error *error) {
    if (form == FDC_READ_HOBETA && fdc_fs_next_part(fs, file))
        return FDC_FAIL(error, FDC_BAD_INPUT,
                        "\"%s\" has several parts, and a Hobeta file holds one; fetch each by its "
                        "@index, starting with @%u",
                        fdc_fs_full_text(fs, &file->name).text, file->index);
    for (; file; file = fdc_fs_next_part(fs, file))
        if (!fdc_fs_read_part(fs, file, form, bytes, error))
            return false;
    return true;
}

bool fdc_fs_writable(const fdc_fs *fs, fdc_error *error) {
    return fs->class->put ||
           FDC_FAIL(error, FDC_NO_FILESYSTEM,
                    "files on a %s disk can be listed and fetched, but not changed",
                    fs->class->title);
}

bool fdc_fs_put(fdc_fs *fs, const fdc_new_file *file, unsigned *index, fdc_error *error) {
    return fdc_fs_writable(fs, error) && fs->class->put(fs, file, index, error) &&
           (!file->warnings || !file->warnings->text.failed || FDC_FAIL_MEMORY(error));
}

bool fdc_fs_put_hobeta(fdc_fs *fs, const uint8_t *bytes, size_t size, bool replace, unsigned *index,
                       fdc_error *error) {
    if (!fs->class->put_hobeta)
        return FDC_FAIL(error, FDC_NO_FILESYSTEM, "a Hobeta file needs a TR-DOS disk, not %s",
                        fs->class->title);
    return fs->class->put_hobeta(fs, bytes, size, replace, index, error);
}

bool fdc_fs_append(fdc_fs *fs, const fdc_file *file, const uint8_t *bytes, size_t size,
                   fdc_error *error) {
    if (!fs->class->append)
        return FDC_FAIL(error, FDC_NO_FILESYSTEM, "sectors are appended on TR-DOS disks, not on %s",
                        fs->class->title);
    return fs->class->append(fs, file, bytes, size, error);
}

bool fdc_fs_erase(fdc_fs *fs, const fdc_file *file, bool namesakes, fdc_error *error) {
    if (!fdc_fs_writable(fs, error))
        return false;
    if (file->deleted)
        return FDC_FAIL(error, FDC_FILE_NOT_FOUND, "entry %u is erased already", file->index);
    return fs->class->erase(fs, file, namesakes, error);
}

bool fdc_fs_change(fdc_fs *fs, const fdc_file *file, const fdc_file *changed, fdc_error *error) {
    return fdc_fs_writable(fs, error) && fs->class->change(fs, file, changed, error);
}

bool fdc_fs_set_label(fdc_fs *fs, const uint8_t *label, size_t size, fdc_error *error) {
    uint8_t padded[FDC_FS_MAX_LABEL];
    if (!fdc_fs_writable(fs, error))
        return false;
    if (size > fs->class->label_size)
        return FDC_FAIL(error, FDC_BAD_INPUT, "the label has %zu characters, and %s takes %u", size,
                        fs->class->title, fs->class->label_size);
    memset(padded, ' ', sizeof padded);
    memcpy(padded, label, size);
    return fs->class->set_label(fs, padded, error);
}

bool fdc_fs_compact(fdc_fs *fs, fdc_error *error) {
    if (!fdc_fs_writable(fs, error))
        return false;
    if (!fs->class->compact)
        return FDC_FAIL(error, FDC_NO_FILESYSTEM,
                        "compact is for TR-DOS disks; %s reuses the room of erased files by itself",
                        fs->class->title);
    return fs->class->compact(fs, error);
}

void fdc_fs_check(const fdc_fs *fs, fdc_remarks *faults) {
    fs->class->check(fs, faults);
}

unsigned fdc_fs_track_sectors(const fdc_fs *fs, unsigned cylinder, unsigned side, unsigned *first) {
    return fs->class->track_sectors(fs, cylinder, side, first);
}
