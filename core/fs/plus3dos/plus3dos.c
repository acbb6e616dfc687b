/* The directory. */
#include "plus3dos_private.h"

#include <string.h>

#include "../../base/bytes.h"
#include "../basic/basic_private.h"

_Static_assert(sizeof(fdc_plus3dos_entry) == 32, "an entry is its bytes on the disk");

static fdc_file_name name_of(const fdc_plus3dos_entry *entry) {
    fdc_file_name name = {.user = entry->user};
    for (size_t i = 0; i < sizeof name.name; i++)
        name.name[i] = entry->name[i] & 0x7F;
    for (size_t i = 0; i < sizeof name.type; i++)
        name.type[i] = entry->type[i] & 0x7F;
    return name;
}

bool fdc_plus3dos_owns(const fdc_plus3dos_entry *entry, const fdc_file_name *name) {
    if (entry->user != name->user || !fdc_plus3dos_is_file(entry))
        return false;
    fdc_file_name own = name_of(entry);
    return !memcmp(&own, name, sizeof own);
}

unsigned fdc_plus3dos_block(const fdc_plus3dos *dos, const fdc_plus3dos_entry *entry,
                            unsigned slot) {
    return dos->entry_blocks == 8 ? fdc_get_le16(entry->blocks + 2 * slot) : entry->blocks[slot];
}

/* The number of the last 16K extent that an entry covers. */
static unsigned last_extent(const fdc_plus3dos_entry *entry) {
    return ((unsigned)entry->extent_high << 5 | (entry->extent_low & 0x1FU)) &
           FDC_PLUS3DOS_MAX_EXTENT;
}

/* Which of its file's entries this is. */
static unsigned entry_number(const fdc_plus3dos *dos, const fdc_plus3dos_entry *entry) {
    return last_extent(entry) * FDC_PLUS3DOS_EXTENT / (dos->entry_blocks * dos->block_size);
}

static void add_entry(fdc_plus3dos *dos, unsigned index) {
    const fdc_plus3dos_entry *entry = &dos->entries[index];
    fdc_catalogue *catalogue = &dos->fs.catalogue;
    fdc_file_name name = name_of(entry);
    const fdc_file *known = fdc_fs_named(&dos->fs, &name);
    fdc_file *file = &dos->files[known ? known - dos->files : catalogue->count++];
    dos->next_entry[index] = 0;
    if (known) {
        unsigned last = known->index;
        while (dos->next_entry[last])
            last = dos->next_entry[last];
        dos->next_entry[last] = (uint16_t)index;
    } else {
        *file = fdc_file_default(index);
        file->name = name;
        file->read_only = entry->type[0] & 0x80;
        file->system = entry->type[1] & 0x80;
        file->archive = entry->type[2] & 0x80;
    }
    uint32_t end = last_extent(entry) * FDC_PLUS3DOS_EXTENT +
                   FDC_MIN(entry->records * FDC_PLUS3DOS_RECORD, FDC_PLUS3DOS_EXTENT);
    if (end && entry->last_bytes && entry->last_bytes < FDC_PLUS3DOS_RECORD)
        end -= FDC_PLUS3DOS_RECORD - entry->last_bytes;
    file->size = file->raw_size = FDC_MAX(file->size, end);
    file->sectors = (file->size + FDC_PLUS3DOS_SECTOR - 1) / FDC_PLUS3DOS_SECTOR;
    for (unsigned slot = 0; slot < dos->entry_blocks; slot++)
        if (fdc_plus3dos_block(dos, entry, slot) < dos->block_count)
            dos->used[fdc_plus3dos_block(dos, entry, slot)] = true;
}

void fdc_plus3dos_index(fdc_plus3dos *dos) {
    fdc_catalogue *catalogue = &dos->fs.catalogue;
    *catalogue = (fdc_catalogue){
        .kind = FDC_FS_PLUS3DOS, .sector_size = FDC_PLUS3DOS_SECTOR, .files = dos->files};
    for (unsigned block = 0; block < dos->block_count; block++)
        dos->used[block] = block < dos->spec.directory_blocks || dos->absent[block];
    for (unsigned i = 0; i < dos->entry_count; i++) {
        if (fdc_plus3dos_is_file(&dos->entries[i]))
            add_entry(dos, i);
        if (dos->entries[i].user == FDC_PLUS3DOS_LABEL && !catalogue->label_size) {
            fdc_file_name label = name_of(&dos->entries[i]);
            memcpy(catalogue->label, label.name, sizeof label.name);
            memcpy(catalogue->label + sizeof label.name, label.type, sizeof label.type);
            catalogue->label_size = FDC_FS_MAX_LABEL;
        }
    }
    for (unsigned block = 0; block < dos->block_count; block++)
        catalogue->free_sectors += dos->used[block] ? 0 : dos->block_size / FDC_PLUS3DOS_SECTOR;
}

static const fdc_fs_class amsdos_class;

static bool load(fdc_fs *fs, fdc_error *error) {
    fdc_plus3dos *dos = (fdc_plus3dos *)fs;
    if (!fdc_plus3dos_measure(dos, error))
        return false;
    if (dos->first_sector != 1)
        fs->class = &amsdos_class;
    for (unsigned i = 0; i < dos->entry_count; i += FDC_PLUS3DOS_SECTOR_ENTRIES)
        if (!fdc_volume_read(&fs->volume, fdc_plus3dos_place(dos, i / FDC_PLUS3DOS_SECTOR_ENTRIES),
                             (uint8_t *)&dos->entries[i], FDC_PLUS3DOS_SECTOR, error))
            return false;
    memcpy(dos->stored, dos->entries, dos->entry_count * sizeof(fdc_plus3dos_entry));
    fdc_plus3dos_index(dos);
    return true;
}

bool fdc_plus3dos_store(fdc_plus3dos *dos, fdc_error *error) {
    for (unsigned i = 0; i < dos->entry_count; i += FDC_PLUS3DOS_SECTOR_ENTRIES) {
        const uint8_t *sector = (const uint8_t *)&dos->entries[i];
        if (memcmp(sector, &dos->stored[i], FDC_PLUS3DOS_SECTOR) != 0 &&
            !fdc_volume_write(&dos->fs.volume,
                              fdc_plus3dos_place(dos, i / FDC_PLUS3DOS_SECTOR_ENTRIES), sector,
                              FDC_PLUS3DOS_SECTOR, error))
            return false;
    }
    memcpy(dos->stored, dos->entries, dos->entry_count * sizeof(fdc_plus3dos_entry));
    fdc_plus3dos_index(dos);
    return true;
}

static bool locate(const fdc_fs *fs, const fdc_file *file, unsigned index, fdc_place *place) {
    const fdc_plus3dos *dos = (const fdc_plus3dos *)fs;
    unsigned block_sectors = dos->block_size / FDC_PLUS3DOS_SECTOR, number = index / block_sectors;
    unsigned i = file->index;
    do {
        const fdc_plus3dos_entry *entry = &dos->entries[i];
        if (entry_number(dos, entry) == number / dos->entry_blocks) {
            unsigned block = fdc_plus3dos_block(dos, entry, number % dos->entry_blocks);
            *place = fdc_plus3dos_place(dos, block * block_sectors + index % block_sectors);
            return block != 0;
        }
    } while ((i = dos->next_entry[i]));
    return false;
}

static bool locate_catalogue(const fdc_fs *fs, unsigned index, fdc_place *place) {
    const fdc_plus3dos *dos = (const fdc_plus3dos *)fs;
    *place = fdc_plus3dos_place(dos, index);
    return index < dos->entry_count / FDC_PLUS3DOS_SECTOR_ENTRIES;
}

static bool split_name(const uint8_t *bytes, size_t size, fdc_file_name *name) {
    size_t stem = size;
    for (size_t i = 0; i < size; i++)
        stem = bytes[i] == '.' ? i : stem;
    size_t type = size - FDC_MIN(size, stem + 1);
    if (stem > sizeof name->name || type > sizeof name->type)
        return false;
    memcpy(name->name, bytes, stem);
    memcpy(name->type, bytes + size - type, type);
    return true;
}

/* Notes the first bad block number of an entry, and claims the others in `taken`. */
static void check_entry(const fdc_plus3dos *dos, const fdc_plus3dos_entry *entry, bool *taken,
                        fdc_remarks *faults) {
    fdc_file_name name = name_of(entry);
    int file = (int)fdc_fs_named(&dos->fs, &name)->index;
    for (unsigned slot = 0; slot < dos->entry_blocks; slot++) {
        unsigned block = fdc_plus3dos_block(dos, entry, slot);
        bool outside = block >= dos->block_count;
        if (block && (outside || taken[block])) {
            fdc_remark_file(faults, outside ? "outside_disk" : "overlap", file,
                            "\"%s\" has block %u, which is %s",
                            fdc_fs_full_text(&dos->fs, &name).text, block,
                            outside ? "past the disk's end" : "in use already");
            return;
        }
        taken[block] = true;
    }
}

static void check(const fdc_fs *fs, fdc_remarks *faults) {
    const fdc_plus3dos *dos = (const fdc_plus3dos *)fs;
    bool taken[FDC_PLUS3DOS_MAX_BLOCKS] = {false};
    memset(taken, true, dos->spec.directory_blocks);
    for (unsigned i = 0; i < dos->entry_count; i++)
        if (fdc_plus3dos_is_file(&dos->entries[i]))
            check_entry(dos, &dos->entries[i], taken, faults);
        else if (dos->entries[i].user <= FDC_PLUS3DOS_MAX_USER)
            fdc_remark_file(faults, "unreadable", -1,
                            "entry %u of the directory holds other data, and is not listed", i);
    const fdc_disk *disk = fs->volume.disk;
    /* An image may end after its last cylinder in use. */
    if (dos->sides > disk->sides)
        fdc_remark_file(faults, "disk_type", -1,
                        "the specification says %ux%u, but the disk is %ux%u", dos->spec.cylinders,
                        dos->sides, disk->cylinders, disk->sides);
}

static unsigned track_sectors(const fdc_fs *fs, unsigned cylinder, unsigned side, unsigned *first) {
    const fdc_plus3dos *dos = (const fdc_plus3dos *)fs;
    *first = dos->first_sector;
    return cylinder < dos->spec.cylinders && side < dos->sides ? dos->spec.sectors : 0;
}

/* The illegal characters are those of each ROM's own table. */
static const fdc_dos plus3 = {.computer = FDC_COMPUTER_PLUS3,
                              .is_spectrum = true,
                              .loads_by_name = true,
                              .start_name = {"DISK    ", "   ", 0},
                              .starts_with = "Loader",
                              .screen = 0x4000,
                              .screen_size = 6912,
                              .illegal = " *?!&()+,-./:;<=>[\\]|",
                              .stand_in = '_'};

static const fdc_dos cpc = {.computer = FDC_COMPUTER_CPC,
                            .loads_by_name = true,
                            .start_name = {"DISC    ", "   ", 0},
                            .starts_with = "RUN\"DISC",
                            .screen = 0xC000,
                            .screen_size = 0x4000,
                            .illegal = " *?<>.,;:=[]_%|()/\\",
                            .stand_in = '-'};

#define DIRECTORY                                                                                  \
    .name = "plus3dos", .size = sizeof(fdc_plus3dos), .board = FDC_BOARD_PLUS3,                    \
    .folds_case = true, .type_size = 3, .label_size = FDC_FS_MAX_LABEL,                            \
    .detect = fdc_plus3dos_detect, .load = load, .split_name = split_name,                         \
    .name_rule = "up to 8 characters, then perhaps a dot and up to 3 more",                        \
    .describe = fdc_plus3dos_describe, .read = fdc_plus3dos_read, .locate = locate,                \
    .locate_catalogue = locate_catalogue, .put = fdc_plus3dos_put, .erase = fdc_plus3dos_erase,    \
    .change = fdc_plus3dos_change, .set_label = fdc_plus3dos_set_label, .check = check,            \
    .track_sectors = track_sectors

const fdc_fs_class fdc_plus3dos_class = {DIRECTORY, .title = "+3DOS",
                                         .boots_itself = fdc_plus3dos_boots_itself,
                                         .read_text = fdc_basic_read_text, .dos = &plus3};

/* Not a row of its own: it is the same directory, and programs know such disks as plus3dos. */
static const fdc_fs_class amsdos_class = {DIRECTORY, .title = "AMSDOS",
                                          .read_text = fdc_amsdos_read_text, .dos = &cpc};
