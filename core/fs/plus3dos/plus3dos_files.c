/* Files, and the 128-byte header that BASIC puts before them. */
#include "plus3dos_private.h"

#include <string.h>

#include "../../base/bytes.h"
#include "../basic/basic_private.h"

enum {
    HEADER_SIZE = 128,
    AT_FILE_SIZE = 0x0B,
    AT_TYPE = 0x0F,
    AT_LENGTH = 0x10,
    AT_START = 0x12, /* an address, a line, or an array's name in the high byte */
    AT_PROGRAM_LENGTH = 0x14,
    AT_SUM = 0x7F,
    NO_LINE = 0x8000,
};

static const uint8_t signature[] = {'P', 'L', 'U', 'S', '3', 'D', 'O', 'S', 0x1A, 1, 0};

static uint8_t header_sum(const uint8_t *header) {
    unsigned sum = 0;
    for (int i = 0; i < AT_SUM; i++)
        sum += header[i];
    return (uint8_t)sum;
}

/* Any issue and version will do. */
static bool is_header(const uint8_t *header) {
    return !memcmp(header, signature, sizeof signature - 2) && header[AT_SUM] == header_sum(header);
}

void fdc_plus3dos_describe(fdc_fs *fs, fdc_file *file) {
    uint8_t header[HEADER_SIZE];
    fdc_place place;
    fdc_error unused;
    if (file->size < HEADER_SIZE || !fdc_fs_locate(fs, file, 0, &place) ||
        !fdc_volume_read(&fs->volume, place, header, sizeof header, &unused) || !is_header(header))
        return;
    uint32_t records = (file->size + FDC_PLUS3DOS_RECORD - 1) / FDC_PLUS3DOS_RECORD;
    uint32_t stated = FDC_MAX(fdc_get_le32(header + AT_FILE_SIZE), HEADER_SIZE);
    file->size = FDC_MIN(stated, records * FDC_PLUS3DOS_RECORD) - HEADER_SIZE;
    file->header = header[AT_TYPE];
    file->length = fdc_get_le16(header + AT_LENGTH);
    file->start = fdc_get_le16(header + AT_START);
    if (file->header == FDC_HEADER_PROGRAM) {
        file->autostart = file->start < NO_LINE ? file->start : FDC_FS_UNSET;
        file->program_length = fdc_get_le16(header + AT_PROGRAM_LENGTH);
    }
}

bool fdc_plus3dos_read(fdc_fs *fs, const fdc_file *file, fdc_read_form form, fdc_buffer *bytes,
                       fdc_error *error) {
    if (form == FDC_READ_HOBETA)
        return FDC_FAIL(error, FDC_BAD_INPUT, "Hobeta holds TR-DOS files, and this is +3DOS");
    size_t start = bytes->size;
    if (!fdc_fs_read_sectors(fs, file, 0, file->sectors, bytes, error))
        return false;
    if (form == FDC_READ_SECTORS)
        return true;
    fdc_file described = fdc_fs_describe(fs, file);
    size_t header = described.header == FDC_FS_UNSET ? 0 : HEADER_SIZE;
    bytes->size = start + described.size + (form == FDC_READ_RAW ? header : 0);
    if (header && form != FDC_READ_RAW)
        memmove(bytes->data + start, bytes->data + start + header, described.size);
    return true;
}

static int header_type(const fdc_new_file *file) {
    if (file->header != FDC_FS_UNSET)
        return file->header;
    if (file->autostart != FDC_FS_UNSET || file->program_length != FDC_FS_UNSET)
        return FDC_HEADER_PROGRAM;
    if (file->array_name)
        return file->array_name & FDC_ARRAY_STRING ? FDC_HEADER_CHARACTERS : FDC_HEADER_NUMBERS;
    return file->start != FDC_FS_UNSET ? FDC_HEADER_CODE : FDC_FS_UNSET;
}

static bool make_header(const fdc_new_file *file, int type, uint8_t *header, fdc_error *error) {
    uint32_t start = file->start == FDC_FS_UNSET ? FDC_USUAL_ADDRESS : (uint32_t)file->start;
    uint32_t program_length = NO_LINE; /* the ROM leaves this in what is no program */
    if (file->size > UINT16_MAX)
        return FDC_FAIL(error, FDC_FILE_TOO_LARGE,
                        "the file has %zu bytes, and a +3DOS header describes at most 65535",
                        file->size);
    if (type == FDC_HEADER_PROGRAM) {
        start = file->autostart == FDC_FS_UNSET ? NO_LINE : (uint32_t)file->autostart;
        if (!fdc_basic_program_length(file, &program_length, error))
            return false;
    } else if (type != FDC_HEADER_CODE) {
        unsigned letter = (file->array_name ? file->array_name : FDC_ARRAY_A) & ~FDC_ARRAY_STRING;
        start = (letter | (type == FDC_HEADER_CHARACTERS ? FDC_ARRAY_STRING : 0)) << 8;
    }
    memset(header, 0, HEADER_SIZE);
    memcpy(header, signature, sizeof signature);
    fdc_put_le32(header + AT_FILE_SIZE, (uint32_t)file->size + HEADER_SIZE);
    header[AT_TYPE] = (uint8_t)type;
    fdc_put_le16(header + AT_LENGTH, (uint32_t)file->size);
    fdc_put_le16(header + AT_START, start);
    fdc_put_le16(header + AT_PROGRAM_LENGTH, program_length);
    header[AT_SUM] = header_sum(header);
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
    fdc_file_name name = fdc_name_in_capitals(file->name);
    const fdc_file *old = file->replace ? fdc_fs_named(fs, &name) : NULL;
    int type = header_type(file);
    uint8_t header[HEADER_SIZE];
    size_t header_size = type == FDC_FS_UNSET ? 0 : HEADER_SIZE;
    if (!check_name(fs, &name, error) || (header_size && !make_header(file, type, header, error)) ||
        (old && !free_entries(dos, old, error)) || !fdc_fs_name_is_free(fs, &name, error) ||
        !add_entries(dos, &name, header_size + file->size, header_size, error))
        return false;
    const fdc_file *added = fdc_fs_named(fs, &name);
    *index = added->index;
    fdc_buffer bytes = {0};
    fdc_buffer_append(&bytes, header, header_size);
    fdc_buffer_append(&bytes, file->content, file->size);
    bool ok = write_content(fs, added, &bytes, error) && fdc_plus3dos_store(dos, error);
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
