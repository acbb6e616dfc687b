/* The catalogue and the system sector. */
#include "trdos_private.h"

#include <string.h>

#include "../../base/bytes.h"
#include "../../ondisk/trdos_sides.h"
#include "../basic/basic_private.h"

enum {
    ENTRIES_PER_SECTOR = FDC_TRDOS_SECTOR_SIZE / FDC_TRDOS_ENTRY_SIZE,
    LAST_POSITION = 256 * FDC_TRDOS_SECTORS - 1, /* that the system sector can name */
};

static const fdc_place system_place = {0, 0, FDC_TRDOS_SYSTEM_SECTOR};

/* As an Opus Discovery's track has, with its 18 from 0 on. */
static bool has_other_sectors(fdc_volume *volume) {
    return fdc_volume_has(volume, (fdc_place){0, 0, 0}, FDC_TRDOS_SECTOR_SIZE) &&
           fdc_volume_has(volume, (fdc_place){0, 0, FDC_TRDOS_SECTORS + 1}, FDC_TRDOS_SECTOR_SIZE);
}

/* Without its mark, a system sector must be blank or stand beside a likely first entry. */
static bool detect(fdc_volume *volume) {
    static const uint8_t blank[FDC_TRDOS_SECTOR_SIZE];
    uint8_t system[FDC_TRDOS_SECTOR_SIZE], first[FDC_TRDOS_ENTRY_SIZE];
    unsigned cylinders, sides;
    fdc_id_field id;
    fdc_error error;
    bool usual_size = fdc_volume_first_id(volume, &id, &error) && id.n == 1;
    if (!fdc_volume_read(volume, system_place, system, sizeof system, &error))
        return usual_size && error.code == FDC_CRC_ERROR;
    if (system[FDC_TRDOS_AT_MARK] == FDC_TRDOS_MARK)
        return usual_size ||
               fdc_trdos_disk_shape(system[FDC_TRDOS_AT_DISK_TYPE], &cylinders, &sides);
    if (!usual_size || has_other_sectors(volume) ||
        !fdc_volume_read(volume, (fdc_place){0, 0, 1}, first, sizeof first, &error))
        return false;
    fdc_trdos_entry entry = fdc_trdos_entry_parse(first);
    bool possible = entry.name[0] == FDC_TRDOS_END ||
                    (entry.first_track && entry.first_sector < FDC_TRDOS_SECTORS);
    return (possible && !memcmp(system, blank, sizeof blank)) ||
           (entry.first_track == 1 && entry.first_sector == 0);
}

fdc_place fdc_trdos_place(const fdc_trdos *dos, unsigned position) {
    unsigned track = position / FDC_TRDOS_SECTORS;
    return (fdc_place){track / dos->sides, track % dos->sides, position % FDC_TRDOS_SECTORS + 1};
}

void fdc_trdos_set_position(fdc_trdos_entry *entry, unsigned position) {
    entry->first_track = (uint8_t)(position / FDC_TRDOS_SECTORS);
    entry->first_sector = position % FDC_TRDOS_SECTORS;
}

static fdc_file file_of(unsigned index, const fdc_trdos_entry *entry) {
    fdc_file file = fdc_file_default(index);
    memcpy(file.name.name, entry->name, sizeof entry->name);
    memcpy(file.name.type, (uint8_t[]){entry->type, ' ', ' '}, sizeof file.name.type);
    file.deleted = entry->name[0] == FDC_TRDOS_DELETED;
    file.sectors = entry->sectors;
    file.start = entry->start;
    file.length = entry->length;
    file.size = FDC_MIN(entry->type == 'B' ? entry->start : entry->length,
                        entry->sectors * FDC_TRDOS_SECTOR_SIZE);
    return file;
}

static void index_entries(fdc_trdos *dos) {
    unsigned count = 0;
    for (; count < dos->loaded * ENTRIES_PER_SECTOR; count++) {
        fdc_trdos_entry entry =
            fdc_trdos_entry_parse(dos->catalogue + count * FDC_TRDOS_ENTRY_SIZE);
        if (entry.name[0] == FDC_TRDOS_END)
            break;
        dos->entries[count] = entry;
        dos->files[count] = file_of(count, &entry);
    }
    dos->fs.catalogue.count = count;
}

static void index_system(fdc_trdos *dos) {
    fdc_catalogue *catalogue = &dos->fs.catalogue;
    memcpy(catalogue->label, dos->system + FDC_TRDOS_AT_LABEL, FDC_TRDOS_NAME_SIZE);
    catalogue->free_sectors = fdc_get_le16(dos->system + FDC_TRDOS_AT_FREE_COUNT);
}

/* Protected disks can lack the sectors past the list's end, so those are read only when needed. */
static bool load_up_to(fdc_trdos *dos, unsigned entry, fdc_error *error) {
    for (; entry < FDC_TRDOS_MAX_FILES && dos->loaded <= entry / ENTRIES_PER_SECTOR;
         dos->loaded++) {
        size_t at = dos->loaded * FDC_TRDOS_SECTOR_SIZE;
        if (!fdc_volume_read(&dos->fs.volume, (fdc_place){0, 0, dos->loaded + 1},
                             dos->catalogue + at, FDC_TRDOS_SECTOR_SIZE, error))
            return false;
        memcpy(dos->stored + at, dos->catalogue + at, FDC_TRDOS_SECTOR_SIZE);
    }
    return true;
}

static bool load(fdc_fs *fs, fdc_error *error) {
    fdc_trdos *dos = (fdc_trdos *)fs;
    const fdc_disk *disk = fs->volume.disk;
    if (!fdc_volume_read(&fs->volume, system_place, dos->system, sizeof dos->system, error))
        return false;
    dos->sides = fdc_trdos_sides(dos->system, disk);
    dos->capacity = FDC_MIN(disk->cylinders * dos->sides * FDC_TRDOS_SECTORS, LAST_POSITION);
    fs->catalogue.files = dos->files;
    fs->catalogue.label_size = FDC_TRDOS_NAME_SIZE;
    fs->catalogue.sector_size = FDC_TRDOS_SECTOR_SIZE;
    index_system(dos);
    for (unsigned i = 0; i < FDC_TRDOS_MAX_FILES; i++) {
        if (!load_up_to(dos, i, error))
            return false;
        if (dos->catalogue[i * FDC_TRDOS_ENTRY_SIZE] == FDC_TRDOS_END)
            break;
    }
    index_entries(dos);
    return true;
}

unsigned fdc_trdos_files_end(const fdc_trdos *dos, unsigned count) {
    unsigned end = FDC_TRDOS_FIRST_POSITION;
    for (unsigned i = 0; i < count; i++) {
        const fdc_trdos_entry *entry = &dos->entries[i];
        if (!dos->files[i].deleted && entry->sectors &&
            fdc_trdos_entry_position(entry) < dos->capacity)
            end = FDC_MAX(end, fdc_trdos_end(entry));
    }
    return end;
}

static bool has_mark(const fdc_trdos *dos) {
    return dos->system[FDC_TRDOS_AT_MARK] == FDC_TRDOS_MARK;
}

fdc_trdos_space fdc_trdos_stated_space(const fdc_trdos *dos) {
    return (fdc_trdos_space){dos->system[FDC_TRDOS_AT_FREE_TRACK] * FDC_TRDOS_SECTORS +
                                 dos->system[FDC_TRDOS_AT_FREE_SECTOR],
                             fdc_get_le16(dos->system + FDC_TRDOS_AT_FREE_COUNT)};
}

static fdc_trdos_space cut_to_disk(const fdc_trdos *dos, fdc_trdos_space space) {
    space.position = FDC_MIN(space.position, dos->capacity);
    space.count = FDC_MIN(space.count, dos->capacity - space.position);
    return space;
}

fdc_trdos_space fdc_trdos_safe_space(const fdc_trdos *dos) {
    fdc_trdos_space space =
        has_mark(dos) ? fdc_trdos_stated_space(dos) : (fdc_trdos_space){0, dos->capacity};
    space.position = FDC_MAX(space.position, fdc_trdos_files_end(dos, dos->fs.catalogue.count));
    return cut_to_disk(dos, space);
}

/* TR-DOS refuses a disk without the mark, so a change gives it a whole system sector. */
static void renew_system(fdc_trdos *dos) {
    uint8_t label[FDC_TRDOS_NAME_SIZE];
    for (size_t i = 0; i < sizeof label; i++)
        label[i] = FDC_MAX(dos->system[FDC_TRDOS_AT_LABEL + i], ' ');
    fdc_trdos_blank_system_sector(dos->system, dos->fs.volume.disk->cylinders, dos->sides, label);
}

void fdc_trdos_set_space(fdc_trdos *dos, fdc_trdos_space space) {
    if (!has_mark(dos))
        renew_system(dos);
    space = cut_to_disk(dos, space);
    dos->system[FDC_TRDOS_AT_FREE_TRACK] = (uint8_t)(space.position / FDC_TRDOS_SECTORS);
    dos->system[FDC_TRDOS_AT_FREE_SECTOR] = space.position % FDC_TRDOS_SECTORS;
    fdc_put_le16(dos->system + FDC_TRDOS_AT_FREE_COUNT, space.count);
}

void fdc_trdos_set_entry(fdc_trdos *dos, unsigned index, const fdc_trdos_entry *entry) {
    fdc_trdos_entry_build(entry, dos->catalogue + index * FDC_TRDOS_ENTRY_SIZE);
    index_entries(dos);
}

bool fdc_trdos_add_entry(fdc_trdos *dos, const fdc_trdos_entry *entry, fdc_error *error) {
    unsigned index = dos->fs.catalogue.count;
    if (!load_up_to(dos, index + 1, error))
        return false;
    if (index + 1 < FDC_TRDOS_MAX_FILES)
        dos->catalogue[(index + 1) * FDC_TRDOS_ENTRY_SIZE] = FDC_TRDOS_END;
    fdc_trdos_set_entry(dos, index, entry);
    return true;
}

bool fdc_trdos_write(fdc_trdos *dos, unsigned position, const uint8_t *bytes, unsigned count,
                     fdc_error *error) {
    for (unsigned i = 0; i < count; i++)
        if (!fdc_volume_write(&dos->fs.volume, fdc_trdos_place(dos, position + i),
                              bytes + i * FDC_TRDOS_SECTOR_SIZE, FDC_TRDOS_SECTOR_SIZE, error))
            return false;
    return true;
}

static bool write_system(fdc_trdos *dos, fdc_error *error) {
    index_system(dos);
    return fdc_trdos_write(dos, FDC_TRDOS_SYSTEM_SECTOR - 1, dos->system, 1, error);
}

static bool store_system(fdc_trdos *dos, fdc_error *error) {
    if (!has_mark(dos))
        fdc_trdos_set_space(dos, fdc_trdos_safe_space(dos));
    dos->system[FDC_TRDOS_AT_FILE_COUNT] = (uint8_t)dos->fs.catalogue.count;
    dos->system[FDC_TRDOS_AT_DELETED_COUNT] = 0;
    for (unsigned i = 0; i < dos->fs.catalogue.count; i++)
        dos->system[FDC_TRDOS_AT_DELETED_COUNT] += dos->files[i].deleted;
    return write_system(dos, error);
}

bool fdc_trdos_store(fdc_trdos *dos, bool with_system_sector, fdc_error *error) {
    if (with_system_sector && !store_system(dos, error))
        return false;
    for (unsigned i = 0; i < dos->loaded; i++) {
        size_t at = i * FDC_TRDOS_SECTOR_SIZE;
        if (memcmp(dos->catalogue + at, dos->stored + at, FDC_TRDOS_SECTOR_SIZE) != 0 &&
            !fdc_trdos_write(dos, i, dos->catalogue + at, 1, error))
            return false;
    }
    memcpy(dos->stored, dos->catalogue, sizeof dos->stored);
    return true;
}

static bool set_label(fdc_fs *fs, const uint8_t *padded, fdc_error *error) {
    fdc_trdos *dos = (fdc_trdos *)fs;
    if (!has_mark(dos) && !store_system(dos, error))
        return false;
    memcpy(dos->system + FDC_TRDOS_AT_LABEL, padded, FDC_TRDOS_NAME_SIZE);
    return write_system(dos, error);
}

static bool split_name(const uint8_t *bytes, size_t size, fdc_file_name *name) {
    if (size < 2 || size - 2 > sizeof name->name || bytes[size - 2] != '.')
        return false;
    memcpy(name->name, bytes, size - 2);
    name->type[0] = bytes[size - 1];
    return true;
}

static bool locate(const fdc_fs *fs, const fdc_file *file, unsigned index, fdc_place *place) {
    const fdc_trdos *dos = (const fdc_trdos *)fs;
    *place = fdc_trdos_place(dos, fdc_trdos_entry_position(&dos->entries[file->index]) + index);
    return true;
}

static bool locate_catalogue(const fdc_fs *fs, unsigned index, fdc_place *place) {
    *place = fdc_trdos_place((const fdc_trdos *)fs, index);
    return index < FDC_TRDOS_SYSTEM_SECTOR;
}

static unsigned track_sectors(const fdc_fs *fs, unsigned cylinder, unsigned side, unsigned *first) {
    const fdc_trdos *dos = (const fdc_trdos *)fs;
    unsigned cylinders, sides;
    fdc_trdos_disk_shape(dos->system[FDC_TRDOS_AT_DISK_TYPE], &cylinders, &sides);
    *first = 1;
    return cylinder < cylinders && side < dos->sides ? FDC_TRDOS_SECTORS : 0;
}

/* A colon would make what is before it a drive. */
static const fdc_dos beta128 = {.computer = FDC_COMPUTER_BETA128,
                                .is_spectrum = true,
                                .start_name = {"boot    ", "B  ", 0},
                                .starts_with = "RUN",
                                .screen = 0x4000,
                                .screen_size = 6912,
                                .illegal = "\":",
                                .any_byte = true,
                                .stand_in = '_',
                                .types = "BDDC"};

const fdc_fs_class fdc_trdos_class = {
    .name = "trdos",
    .title = "TR-DOS",
    .size = sizeof(fdc_trdos),
    .board = FDC_BOARD_BETA128,
    .type_size = 1,
    .label_size = FDC_TRDOS_NAME_SIZE,
    .detect = detect,
    .load = load,
    .split_name = split_name,
    .name_rule = "up to 8 characters, a dot, and a type of one character, as in boot.B or game.C",
    .describe = fdc_trdos_describe,
    .read = fdc_trdos_read,
    .locate = locate,
    .locate_catalogue = locate_catalogue,
    .put = fdc_trdos_put,
    .erase = fdc_trdos_erase,
    .change = fdc_trdos_change,
    .set_label = set_label,
    .check = fdc_trdos_check,
    .track_sectors = track_sectors,
    .adjacent_part = fdc_trdos_adjacent_part,
    .put_hobeta = fdc_trdos_put_hobeta,
    .compact = fdc_trdos_compact,
    .append = fdc_trdos_append,
    .read_text = fdc_basic_read_text,
    .dos = &beta128,
};
