/* Reading, writing, erasing and renaming files. */
#include "plus3dos_private.h"

#include <string.h>

#include "../../base/bytes.h"
#include "../basic/basic_private.h"

/* All its records, but for zeros that only fill the last one up behind what a header states. */
static size_t raw_size(const fdc_file *file, const uint8_t *records) {
    uint32_t stated = FDC_HEADER_SIZE + file->size;
    bool ends_there =
        file->header_form != FDC_HEADER_FORM_NONE &&
        fdc_plus3dos_whole_records(stated) >= file->raw_size &&
        !fdc_byte_sum(records + stated, file->raw_size - FDC_MIN(stated, file->raw_size));
    return ends_there ? stated : file->raw_size;
}

bool fdc_plus3dos_read(fdc_fs *fs, const fdc_file *file, fdc_read_form form, fdc_buffer *bytes,
                       fdc_error *error) {
    if (form == FDC_READ_HOBETA)
        return FDC_FAIL(error, FDC_BAD_INPUT, "Hobeta holds TR-DOS files, and this is +3DOS");
    size_t start = bytes->size;
    if (!fdc_fs_read_sectors(fs, file, 0, file->sectors, bytes, error))
        return false;
    if (form == FDC_READ_SECTORS || !file->sectors)
        return true;
    fdc_file described = fdc_fs_describe(fs, file);
    bool strip = form == FDC_READ_CONTENT && described.header_form != FDC_HEADER_FORM_NONE;
    if (strip)
        memmove(bytes->data + start, bytes->data + start + FDC_HEADER_SIZE, described.size);
    bytes->size = start + (strip ? described.size : raw_size(&described, bytes->data + start));
    return true;
}

/* Of a CPC's programs, only one that is stored as text can be listed. */
bool fdc_amsdos_read_text(fdc_fs *fs, const fdc_file *file, fdc_buffer *text, fdc_error *error) {
    fdc_header_form form = fdc_fs_describe(fs, file).header_form;
    size_t start = text->size, kept = start;
    if (form == FDC_HEADER_FORM_PLUS3DOS)
        return fdc_basic_read_text(fs, file, text, error);
    if (!fdc_plus3dos_read(fs, file, FDC_READ_RAW, text, error))
        return false;
    for (size_t i = start; i < text->size && text->data[i] != FDC_END_OF_TEXT; i++) {
        uint8_t code = text->data[i];
        if (form != FDC_HEADER_FORM_NONE || code > '~' || !fdc_basic_is_plain_text(&code, 1))
            return FDC_FAIL(error, FDC_BAD_INPUT,
                            "\"%s\" is not stored as text, and the CPC's tokens are not listed",
                            fdc_fs_path_text(fs, file).text);
        if (code != '\r')
            text->data[kept++] = code;
    }
    text->size = kept;
    return true;
}

static bool allowed(const uint8_t *part, size_t size) {
    for (size_t i = 0; i < fdc_name_trim(part, size); i++)
        if (part[i] <= ' ' || part[i] >= 0x7F || strchr("<>.,;:=?*[]/|\\", part[i]))
            return false;
    return true;
}

static bool check_name(const fdc_fs *fs, const fdc_file_name *name, fdc_error *error) {
    return (name->name[0] != ' ' && name->user <= FDC_PLUS3DOS_MAX_USER &&
            allowed(name->name, sizeof name->name) && allowed(name->type, sizeof name->type)) ||
           FDC_FAIL(error, FDC_BAD_INPUT,
                    "\"%s\" is no +3DOS name, which is ASCII without spaces or <>.,;:=?*[]/|\\",
                    fdc_fs_full_text(fs, name).text);
}

static bool free_entries(fdc_plus3dos *dos, const fdc_file *file, fdc_error *error) {
    if (file->read_only)
        return FDC_FAIL(error, FDC_WRITE_PROTECTED,
                        "the file \"%s\" is read-only; clear its read_only attribute first",
                        fdc_fs_full_text(&dos->fs, &file->name).text);
    for (unsigned i = 0; i < dos->entry_count; i++)
        if (fdc_plus3dos_owns(&dos->entries[i], &file->name))
            dos->entries[i].user = FDC_PLUS3DOS_UNUSED;
    fdc_plus3dos_index(dos);
    return true;
}

/* The first entry of `user` (a free one, or the label), or NULL. */
static fdc_plus3dos_entry *find_entry(fdc_plus3dos *dos, uint8_t user) {
    for (unsigned i = 0; i < dos->entry_count; i++)
        if (dos->entries[i].user == user)
            return &dos->entries[i];
    return NULL;
}

static fdc_plus3dos_entry *claim_entry(fdc_plus3dos *dos, uint8_t user, fdc_error *error) {
    fdc_plus3dos_entry *entry = find_entry(dos, FDC_PLUS3DOS_UNUSED);
    if (entry)
        *entry = (fdc_plus3dos_entry){.user = user};
    else
        fdc_error_set(error, FDC_CATALOGUE_FULL, "the directory is full: it has %u entries",
                      dos->entry_count);
    return entry;
}

static void name_entry(fdc_plus3dos_entry *entry, const fdc_file_name *name) {
    memcpy(entry->name, name->name, sizeof entry->name);
    memcpy(entry->type, name->type, sizeof entry->type);
}

/* Gives an entry the lowest free blocks, for the file's bytes from `from` up to `end`. */
static void allocate(fdc_plus3dos *dos, fdc_plus3dos_entry *entry, size_t from, size_t end) {
    size_t extent = end ? (end - 1) / FDC_PLUS3DOS_EXTENT : 0;
    entry->extent_low = extent & 0x1F;
    entry->extent_high = (uint8_t)(extent >> 5);
    entry->records = (uint8_t)((end - extent * FDC_PLUS3DOS_EXTENT + FDC_PLUS3DOS_RECORD - 1) /
                               FDC_PLUS3DOS_RECORD);
    for (unsigned slot = 0, block = 0; from < end; slot++, from += dos->block_size) {
        while (dos->used[block])
            block++;
        dos->used[block] = true;
        if (dos->entry_blocks == 8)
            fdc_put_le16(entry->blocks + 2 * slot, block);
        else
            entry->blocks[slot] = (uint8_t)block;
    }
}

/* A header states the size; without one, the last entry says how full its last record is. */
static bool add_entries(fdc_plus3dos *dos, const fdc_file_name *name, size_t size, bool has_header,
                        fdc_error *error) {
    size_t room = (size_t)dos->fs.catalogue.free_sectors * FDC_PLUS3DOS_SECTOR;
    size_t span = (size_t)dos->entry_blocks * dos->block_size, from = 0;
    if (size > room)
        return FDC_FAIL(error, FDC_DISK_FULL,
                        "the disk is full: the file needs %zu bytes, and %zu are free", size, room);
    fdc_plus3dos_entry *entry;
    do {
        entry = claim_entry(dos, name->user, error);
        if (!entry)
            return false;
        name_entry(entry, name);
        allocate(dos, entry, from, FDC_MIN(size, from + span));
        from += span;
    } while (from < size);
    entry->last_bytes = has_header ? 0 : size % FDC_PLUS3DOS_RECORD;
    fdc_plus3dos_index(dos);
    return true;
}

static bool write_content(fdc_fs *fs, const fdc_file *file, fdc_buffer *bytes, fdc_error *error) {
    fdc_buffer_fill(bytes, 0, -bytes->size % FDC_PLUS3DOS_SECTOR);
    if (bytes->failed)
        return FDC_FAIL_MEMORY(error);
    fdc_place place;
    for (unsigned i = 0; i < file->sectors && fdc_fs_locate(fs, file, i, &place); i++)
        if (!fdc_volume_write(&fs->volume, place, bytes->data + i * FDC_PLUS3DOS_SECTOR,
                              FDC_PLUS3DOS_SECTOR, error))
            return false;
    return true;
}

bool fdc_plus3dos_put(fdc_fs *fs, const fdc_new_file *file, unsigned *index, fdc_error *error) {
    fdc_plus3dos *dos = (fdc_plus3dos *)fs;
    fdc_new_file named = *file;
    const fdc_file_name *name = &named.name;
    named.name = fdc_name_in_capitals(file->name);
    const fdc_file *old = file->replace ? fdc_fs_named(fs, name) : NULL;
    fdc_buffer bytes = {0};
    bool has_header;
    bool ok = check_name(fs, name, error) &&
              fdc_plus3dos_compose(fs, named, &bytes, &has_header, error) &&
              (!old || free_entries(dos, old, error)) && fdc_fs_name_is_free(fs, name, error) &&
              add_entries(dos, name, bytes.size, has_header, error) &&
              write_content(fs, fdc_fs_named(fs, name), &bytes, error) &&
              fdc_plus3dos_store(dos, error);
    if (ok)
        *index = fdc_fs_named(fs, name)->index;
    fdc_buffer_free(&bytes);
    return ok;
}

bool fdc_plus3dos_erase(fdc_fs *fs, const fdc_file *file, bool namesakes, fdc_error *error) {
    (void)namesakes; /* entries of one name are one file */
    fdc_plus3dos *dos = (fdc_plus3dos *)fs;
    return free_entries(dos, file, error) && fdc_plus3dos_store(dos, error);
}

bool fdc_plus3dos_change(fdc_fs *fs, const fdc_file *file, const fdc_file *changed,
                         fdc_error *error) {
    fdc_plus3dos *dos = (fdc_plus3dos *)fs;
    fdc_file_name name = changed->name;
    if (memcmp(&name, &file->name, sizeof name) != 0) {
        name = fdc_name_in_capitals(name);
        if (!check_name(fs, &name, error) ||
            (fdc_fs_named(fs, &name) != file && !fdc_fs_name_is_free(fs, &name, error)))
            return false;
    }
    name.type[0] |= changed->read_only ? 0x80 : 0;
    name.type[1] |= changed->system ? 0x80 : 0;
    name.type[2] |= changed->archive ? 0x80 : 0;
    for (unsigned i = 0; i < dos->entry_count; i++)
        if (fdc_plus3dos_owns(&dos->entries[i], &file->name))
            name_entry(&dos->entries[i], &name);
    return fdc_plus3dos_store(dos, error);
}

/* +3DOS has no label of its own, and passes over that of CP/M 3. */
bool fdc_plus3dos_set_label(fdc_fs *fs, const uint8_t *padded, fdc_error *error) {
    fdc_plus3dos *dos = (fdc_plus3dos *)fs;
    for (size_t i = 0; i < FDC_FS_MAX_LABEL; i++)
        if (padded[i] < ' ' || padded[i] >= 0x7F)
            return FDC_FAIL(error, FDC_BAD_INPUT, "the label of a +3DOS disk must be ASCII");
    fdc_plus3dos_entry *entry = find_entry(dos, FDC_PLUS3DOS_LABEL);
    if (entry)
        entry->user = FDC_PLUS3DOS_UNUSED;
    if (fdc_name_trim(padded, FDC_FS_MAX_LABEL)) {
        entry = claim_entry(dos, FDC_PLUS3DOS_LABEL, error);
        if (!entry)
            return false;
        memcpy(entry->name, padded, sizeof entry->name);
        memcpy(entry->type, padded + sizeof entry->name, sizeof entry->type);
        entry->extent_low = 1; /* the label exists */
    }
    return fdc_plus3dos_store(dos, error);
}
