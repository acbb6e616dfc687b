/* SAVE, ERASE and the renaming of files. */
#include "trdos_private.h"

#include <string.h>

#include "../../base/bytes.h"
#include "../../ondisk/hobeta.h"
#include "../basic/basic_private.h"

enum {
    PART_SIZE = FDC_TRDOS_TRACK_SIZE,
    LARGEST_FILE = FDC_TRDOS_MAX_FILE_SECTORS * FDC_TRDOS_SECTOR_SIZE,
};

/* The last entry goes altogether and gives its sectors back; any other is only marked. */
static void erase_entry(fdc_trdos *dos, unsigned index) {
    fdc_trdos_entry entry = dos->entries[index];
    fdc_trdos_space space = fdc_trdos_safe_space(dos);
    bool last = index + 1 == dos->fs.catalogue.count;
    entry.name[0] = last ? FDC_TRDOS_END : FDC_TRDOS_DELETED;
    fdc_trdos_set_entry(dos, index, &entry);
    if (last && fdc_trdos_end(&entry) == space.position)
        fdc_trdos_set_space(
            dos, (fdc_trdos_space){fdc_trdos_entry_position(&entry), space.count + entry.sectors});
}

/* Whether the file is in the way of a new entry. The parts of a # file differ by their numbers. */
static bool clashes(const fdc_file *file, const fdc_file_name *name, int32_t start) {
    bool both_parts = fdc_trdos_is_part(name, start) && fdc_trdos_is_part(name, file->start);
    return fdc_trdos_has_name(file, name) && (!both_parts || file->start == start);
}

static bool is_taken(const fdc_trdos *dos, const fdc_file_name *name, int32_t start) {
    for (unsigned i = 0; i < dos->fs.catalogue.count; i++)
        if (clashes(&dos->files[i], name, start))
            return true;
    return false;
}

/* Without a `start`, every entry of the name. */
static void erase_clashing(fdc_trdos *dos, fdc_file_name name, int32_t start) {
    for (unsigned i = 0; i < dos->fs.catalogue.count; i++)
        if (clashes(&dos->files[i], &name, start))
            erase_entry(dos, i);
}

bool fdc_trdos_erase(fdc_fs *fs, const fdc_file *file, bool namesakes, fdc_error *error) {
    fdc_trdos *dos = (fdc_trdos *)fs;
    if (namesakes)
        erase_clashing(dos, file->name, FDC_FS_UNSET);
    else
        erase_entry(dos, file->index);
    return fdc_trdos_store(dos, true, error);
}

static bool check_name(const fdc_file_name *name, fdc_error *error) {
    if (name->user)
        return FDC_FAIL(error, FDC_BAD_INPUT, "user is for +3DOS; TR-DOS has no user areas");
    if (name->type[1] != ' ' || name->type[2] != ' ')
        return FDC_FAIL(error, FDC_BAD_INPUT, "a TR-DOS type is one character");
    return name->name[0] > FDC_TRDOS_DELETED ||
           FDC_FAIL(error, FDC_BAD_INPUT,
                    "a TR-DOS name cannot start with byte 00 or 01, which mark unused entries");
}

static bool make_way(fdc_trdos *dos, const fdc_file_name *name, int32_t start, bool replace,
                     fdc_error *error) {
    if (!check_name(name, error))
        return false;
    if (replace)
        erase_clashing(dos, *name, start);
    return !is_taken(dos, name, start) ||
           FDC_FAIL(error, FDC_FILE_EXISTS, "the file \"%s\" exists already; ask to replace it",
                    fdc_fs_full_text(&dos->fs, name).text);
}

static bool check_room(const fdc_trdos *dos, unsigned entries, unsigned sectors, fdc_error *error) {
    const char *hint = "";
    for (unsigned i = 0; i < dos->fs.catalogue.count; i++)
        if (dos->files[i].deleted)
            hint = "; compacting takes back what erased files hold";
    if (dos->fs.catalogue.count + entries > FDC_TRDOS_MAX_FILES)
        return FDC_FAIL(error, FDC_CATALOGUE_FULL,
                        "the catalogue is full: %u of its %d entries are in use%s",
                        dos->fs.catalogue.count, FDC_TRDOS_MAX_FILES, hint);
    unsigned room = fdc_trdos_safe_space(dos).count;
    return sectors <= room ||
           FDC_FAIL(error, FDC_DISK_FULL,
                    "the disk is full: the file needs %u sectors, and %u are free%s", sectors, room,
                    hint);
}

/* Writes and takes the first sectors of the free space: content, any trailer, then zeros. */
static bool fill_space(fdc_trdos *dos, unsigned sectors, const uint8_t *content, size_t size,
                       const uint8_t *trailer, fdc_error *error) {
    fdc_trdos_space space = fdc_trdos_safe_space(dos);
    fdc_buffer bytes = {0};
    fdc_buffer_append(&bytes, content, size);
    fdc_buffer_append(&bytes, trailer, trailer ? FDC_TRDOS_TRAILER_SIZE : 0);
    fdc_buffer_fill(&bytes, 0, sectors * FDC_TRDOS_SECTOR_SIZE - bytes.size);
    bool ok = (!bytes.failed || FDC_FAIL_MEMORY(error)) &&
              fdc_trdos_write(dos, space.position, bytes.data, sectors, error);
    fdc_buffer_free(&bytes);
    if (ok)
        fdc_trdos_set_space(dos,
                            (fdc_trdos_space){space.position + sectors, space.count - sectors});
    return ok;
}

static bool append(fdc_trdos *dos, fdc_trdos_entry entry, const uint8_t *content, size_t size,
                   const uint8_t *trailer, fdc_error *error) {
    fdc_trdos_set_position(&entry, fdc_trdos_safe_space(dos).position);
    return check_room(dos, 1, entry.sectors, error) &&
           fill_space(dos, entry.sectors, content, size, trailer, error) &&
           fdc_trdos_add_entry(dos, &entry, error);
}

/* A # file is a row of entries of one track each, numbered on from the `start` of `entry`. */
static bool append_parts(fdc_trdos *dos, fdc_trdos_entry entry, const fdc_new_file *file,
                         fdc_error *error) {
    unsigned parts = file->size ? (unsigned)((file->size - 1) / PART_SIZE + 1) : 1;
    bool ok = check_room(dos, parts, parts * FDC_TRDOS_SECTORS, error);
    for (unsigned part = 0; ok && part < parts; part++, entry.start++) {
        size_t from = (size_t)part * PART_SIZE;
        entry.length = (uint16_t)FDC_MIN(file->size - from, PART_SIZE);
        entry.sectors = FDC_TRDOS_SECTORS;
        ok = append(dos, entry, from ? file->content + from : file->content, entry.length, NULL,
                    error);
    }
    return ok;
}

static bool append_whole(fdc_trdos *dos, fdc_trdos_entry entry, const fdc_new_file *file,
                         fdc_error *error) {
    uint8_t trailer[FDC_TRDOS_TRAILER_SIZE] = {0x80, 0xAA};
    bool has_trailer = entry.type == 'B' || entry.type == 'D';
    size_t size = file->size + (has_trailer ? FDC_TRDOS_TRAILER_SIZE : 0);
    if (size > LARGEST_FILE)
        return FDC_FAIL(error, FDC_FILE_TOO_LARGE,
                        "the file needs %u sectors, and a TR-DOS file has at most %d (%d bytes)",
                        fdc_trdos_sectors_for(size), FDC_TRDOS_MAX_FILE_SECTORS, LARGEST_FILE);
    entry.sectors = (uint8_t)fdc_trdos_sectors_for(size);
    entry.start = (uint16_t)(file->start == FDC_FS_UNSET ? FDC_USUAL_ADDRESS : file->start);
    entry.length = (uint16_t)file->size;
    trailer[3] = file->array_name ? file->array_name : FDC_ARRAY_A;
    if (entry.type == 'B') {
        uint32_t program_length;
        if (!fdc_basic_program_length(file, &program_length, error))
            return false;
        entry.start = (uint16_t)file->size;
        entry.length = (uint16_t)program_length;
        fdc_put_le16(trailer + 2, file->autostart == FDC_FS_UNSET ? 0 : (uint32_t)file->autostart);
    }
    return append(dos, entry, file->content, file->size, has_trailer ? trailer : NULL, error);
}

static bool check_options(const fdc_new_file *file, fdc_error *error) {
    uint8_t type = file->name.type[0];
    if (type != 'B' && (file->autostart != FDC_FS_UNSET || file->program_length != FDC_FS_UNSET))
        return FDC_FAIL(error, FDC_BAD_INPUT, "autostart and program_length are for type B only");
    if (type != 'B' && file->form == FDC_CONTENT_TEXT)
        return FDC_FAIL(error, FDC_BAD_INPUT, "text is a BASIC program, so its type is B");
    if (file->entry != FDC_FS_UNSET)
        return FDC_FAIL(error, FDC_BAD_INPUT, "entry is for AMSDOS; TR-DOS keeps none");
    if (type != 'D' && file->array_name)
        return FDC_FAIL(error, FDC_BAD_INPUT, "array is for type D only");
    return file->header == FDC_FS_UNSET ||
           FDC_FAIL(error, FDC_BAD_INPUT, "header is for +3DOS; on TR-DOS the name has the type");
}

static fdc_trdos_entry named_entry(fdc_trdos_entry entry, const fdc_file_name *name) {
    memcpy(entry.name, name->name, sizeof entry.name);
    entry.type = name->type[0];
    return entry;
}

/* Erases the one entry that the file replaces. A part hands its number on to `entry`. */
static bool vacate(fdc_trdos *dos, const fdc_new_file *file, fdc_trdos_entry *entry,
                   fdc_error *error) {
    const fdc_file *old = file->only;
    if (!check_name(&file->name, error))
        return false;
    if (file->size > PART_SIZE && fdc_fs_next_part(&dos->fs, old))
        return FDC_FAIL(error, FDC_FILE_TOO_LARGE,
                        "entry %u is a part that another follows, so it holds at most %d bytes",
                        old->index, PART_SIZE);
    if (fdc_trdos_is_part(&old->name, old->start))
        entry->start = (uint16_t)old->start;
    erase_entry(dos, old->index);
    return true;
}

static bool save(fdc_trdos *dos, const fdc_new_file *file, unsigned *index, fdc_error *error) {
    fdc_trdos_entry entry =
        named_entry((fdc_trdos_entry){.start = FDC_TRDOS_PART_MARK}, &file->name);
    if (!(file->replace && file->only
              ? vacate(dos, file, &entry, error)
              : make_way(dos, &file->name, file->start, file->replace, error)))
        return false;
    *index = dos->fs.catalogue.count;
    bool in_parts = entry.type == '#' && file->start == FDC_FS_UNSET;
    return (in_parts ? append_parts : append_whole)(dos, entry, file, error) &&
           fdc_trdos_store(dos, true, error);
}

bool fdc_trdos_put(fdc_fs *fs, const fdc_new_file *file, unsigned *index, fdc_error *error) {
    fdc_new_file prepared = *file;
    fdc_buffer program = {0};
    fdc_file own;
    if (file->form == FDC_CONTENT_GUESS && fdc_read_own_header(file->content, file->size, &own))
        FDC_WARN(file->warnings,
                 "the file starts with a +3DOS or AMSDOS header, which TR-DOS loads as content");
    bool ok = check_options(file, error) &&
              (file->name.type[0] != 'B' || fdc_basic_prepare(fs, &prepared, &program, error)) &&
              save((fdc_trdos *)fs, &prepared, index, error);
    fdc_buffer_free(&program);
    return ok;
}

bool fdc_trdos_append(fdc_fs *fs, const fdc_file *file, const uint8_t *bytes, size_t size,
                      fdc_error *error) {
    fdc_trdos *dos = (fdc_trdos *)fs;
    fdc_trdos_entry entry = dos->entries[file->index];
    unsigned sectors = fdc_trdos_sectors_for(size);
    fdc_name_text name = fdc_fs_full_text(fs, &file->name);
    if (!size)
        return FDC_FAIL(error, FDC_BAD_INPUT, "there are no bytes to append");
    if (file->deleted || file->index + 1 != fs->catalogue.count ||
        fdc_trdos_end(&entry) != fdc_trdos_safe_space(dos).position)
        return FDC_FAIL(
            error, FDC_DOES_NOT_FIT,
            "only the last file can grow, into the free space behind it, and \"%s\" is not that",
            name.text);
    if (size > LARGEST_FILE || entry.sectors + sectors > FDC_TRDOS_MAX_FILE_SECTORS)
        return FDC_FAIL(error, FDC_FILE_TOO_LARGE,
                        "\"%s\" would have %u sectors, and a TR-DOS file has at most %d", name.text,
                        entry.sectors + sectors, FDC_TRDOS_MAX_FILE_SECTORS);
    if (!check_room(dos, 0, sectors, error) || !fill_space(dos, sectors, bytes, size, NULL, error))
        return false;
    entry.sectors += sectors;
    fdc_trdos_set_entry(dos, file->index, &entry);
    return fdc_trdos_store(dos, true, error);
}

bool fdc_trdos_put_hobeta(fdc_fs *fs, const uint8_t *bytes, size_t size, bool replace,
                          unsigned *index, fdc_error *error) {
    fdc_trdos *dos = (fdc_trdos *)fs;
    fdc_hobeta file;
    if (!fdc_hobeta_parse(bytes, size, &file, error))
        return false;
    fdc_file_name name = {.type = {file.entry.type, ' ', ' '}};
    memcpy(name.name, file.entry.name, sizeof name.name);
    if (!make_way(dos, &name, file.entry.start, replace, error))
        return false;
    *index = fs->catalogue.count;
    return append(dos, file.entry, file.data, file.size, NULL, error) &&
           fdc_trdos_store(dos, true, error);
}

/* An erased part may rejoin a file that lacks it. */
static bool check_new_name(const fdc_trdos *dos, const fdc_file *file, const fdc_file_name *name,
                           fdc_error *error) {
    return fdc_trdos_has_name(file, name) || (file->deleted && !is_taken(dos, name, file->start)) ||
           fdc_fs_name_is_free(&dos->fs, name, error);
}

/* All the parts take the name. Naming an erased entry brings it back. */
bool fdc_trdos_change(fdc_fs *fs, const fdc_file *file, const fdc_file *changed, fdc_error *error) {
    fdc_trdos *dos = (fdc_trdos *)fs;
    bool was_deleted = file->deleted;
    if (changed->read_only || changed->system || changed->archive)
        return FDC_FAIL(error, FDC_BAD_INPUT, "TR-DOS files have no attributes");
    if (!check_name(&changed->name, error))
        return false;
    unsigned parts[FDC_TRDOS_MAX_FILES], count = 0;
    for (file = fdc_fs_first_part(fs, file); file; file = fdc_fs_next_part(fs, file)) {
        if (!check_new_name(dos, file, &changed->name, error))
            return false;
        parts[count++] = file->index;
    }
    for (unsigned i = 0; i < count; i++) {
        fdc_trdos_entry entry = named_entry(dos->entries[parts[i]], &changed->name);
        fdc_trdos_set_entry(dos, parts[i], &entry);
    }
    return fdc_trdos_store(dos, was_deleted, error);
}
