/* The disk's specification and its directory. */
#include "plus3dos_private.h"

#include <string.h>

#include "../../base/bytes.h"
#include "../basic/basic_private.h"

enum {
    BOOT_SUM = 3,
    SIDES_ALTERNATE = 1,
    SIDES_SUCCESSIVE = 2,
    ENTRIES_PER_SECTOR = FDC_PLUS3DOS_SECTOR / sizeof(fdc_plus3dos_entry),
};

_Static_assert(sizeof(fdc_plus3dos_entry) == 32, "an entry is its bytes on the disk");

const fdc_plus3dos_spec fdc_plus3dos_usual_spec = {0, 0, 40, 9, 2, 1, 3, 2, 0x2A, 0x52};

static unsigned spec_sides(const fdc_plus3dos_spec *spec) {
    return spec->sidedness & 3 ? 2 : 1;
}

static unsigned spec_blocks(const fdc_plus3dos_spec *spec) {
    unsigned tracks = spec->cylinders * spec_sides(spec) - spec->reserved_tracks;
    return tracks * spec->sectors * FDC_PLUS3DOS_SECTOR / (128U << spec->block_shift);
}

static bool spec_makes_sense(const fdc_plus3dos_spec *spec) {
    if (spec->format > 3 || (spec->sidedness & 3) > SIDES_SUCCESSIVE || spec->n != 2 ||
        spec->sectors > 32 || spec->block_shift < 3 || spec->block_shift > 7 ||
        spec->reserved_tracks >= spec->cylinders || !spec->directory_blocks)
        return false;
    unsigned blocks = spec_blocks(spec);
    unsigned directory = (unsigned)spec->directory_blocks * (128U << spec->block_shift);
    /* With block numbers of two bytes, 1K blocks would not fill an extent. */
    return blocks > spec->directory_blocks &&
           blocks <= (spec->block_shift == 3 ? 256 : FDC_PLUS3DOS_MAX_BLOCKS) &&
           directory <= FDC_PLUS3DOS_MAX_ENTRIES * sizeof(fdc_plus3dos_entry);
}

static bool read_spec(fdc_volume *volume, fdc_plus3dos_spec *spec, unsigned *first_sector,
                      fdc_error *error) {
    fdc_id_field id;
    if (!fdc_volume_first_id(volume, &id, error))
        return false;
    *spec = fdc_plus3dos_usual_spec;
    *first_sector = id.r;
    if (id.n == 2 && (id.r == FDC_AMSDOS_SYSTEM_SECTOR || id.r == FDC_AMSDOS_DATA_SECTOR)) {
        spec->reserved_tracks = id.r == FDC_AMSDOS_SYSTEM_SECTOR ? 2 : 0;
        return true;
    }
    uint8_t start[sizeof *spec], blank[sizeof *spec];
    memset(blank, FDC_PLUS3DOS_UNUSED, sizeof blank);
    if (!fdc_volume_read(volume, (fdc_place){0, 0, 1}, start, sizeof start, error))
        return false;
    if (memcmp(start, blank, sizeof start) != 0)
        memcpy(spec, start, sizeof *spec);
    return (id.r == 1 && id.n == 2 && spec_makes_sense(spec)) ||
           FDC_FAIL(error, FDC_NO_FILESYSTEM, "the first sector describes no +3DOS disk");
}

static bool detect(fdc_volume *volume) {
    fdc_plus3dos_spec spec;
    unsigned first_sector;
    fdc_error unused;
    return read_spec(volume, &spec, &first_sector, &unused);
}

fdc_place fdc_plus3dos_place(const fdc_plus3dos *dos, unsigned sector) {
    const fdc_plus3dos_spec *spec = &dos->spec;
    unsigned track = spec->reserved_tracks + sector / spec->sectors;
    fdc_place place = {track, 0, dos->first_sector + sector % spec->sectors};
    if ((spec->sidedness & 3) == SIDES_ALTERNATE) {
        place.cylinder = track / 2;
        place.side = track % 2;
    } else if (dos->sides == 2 && track >= spec->cylinders && track < 2U * spec->cylinders) {
        place.cylinder = 2U * spec->cylinders - 1 - track;
        place.side = 1;
    }
    return place;
}

static fdc_file_name name_of(const fdc_plus3dos_entry *entry) {
    fdc_file_name name = {.user = entry->user};
    for (size_t i = 0; i < sizeof name.name; i++)
        name.name[i] = entry->name[i] & 0x7F;
    for (size_t i = 0; i < sizeof name.type; i++)
        name.type[i] = entry->type[i] & 0x7F;
    return name;
}

bool fdc_plus3dos_owns(const fdc_plus3dos_entry *entry, const fdc_file_name *name) {
    if (entry->user != name->user)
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
    if (!known) {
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
        if (dos->entries[i].user <= FDC_PLUS3DOS_MAX_USER)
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

/* A disk can have fewer tracks or sectors than its format. */
static void find_absent_blocks(fdc_plus3dos *dos) {
    unsigned block_sectors = dos->block_size / FDC_PLUS3DOS_SECTOR;
    for (unsigned sector = 0; sector < dos->block_count * block_sectors; sector++)
        dos->absent[sector / block_sectors] |=
            !fdc_volume_has(&dos->fs.volume, fdc_plus3dos_place(dos, sector), FDC_PLUS3DOS_SECTOR);
}

static bool boots_itself(fdc_fs *fs) {
    uint8_t sector[FDC_PLUS3DOS_SECTOR];
    fdc_error unused;
    return fdc_volume_read(&fs->volume, (fdc_place){0, 0, 1}, sector, sizeof sector, &unused) &&
           (uint8_t)fdc_byte_sum(sector, sizeof sector) == BOOT_SUM;
}

static const fdc_fs_class amsdos_class;

static bool load(fdc_fs *fs, fdc_error *error) {
    fdc_plus3dos *dos = (fdc_plus3dos *)fs;
    if (!read_spec(&fs->volume, &dos->spec, &dos->first_sector, error))
        return false;
    if (dos->first_sector != 1)
        fs->class = &amsdos_class;
    dos->sides = spec_sides(&dos->spec);
    dos->block_size = 128U << dos->spec.block_shift;
    dos->block_count = spec_blocks(&dos->spec);
    dos->entry_blocks = dos->block_count > 256 ? 8 : 16;
    dos->entry_count = dos->spec.directory_blocks * dos->block_size / sizeof(fdc_plus3dos_entry);
    for (unsigned i = 0; i < dos->entry_count; i += ENTRIES_PER_SECTOR)
        if (!fdc_volume_read(&fs->volume, fdc_plus3dos_place(dos, i / ENTRIES_PER_SECTOR),
                             (uint8_t *)&dos->entries[i], FDC_PLUS3DOS_SECTOR, error))
            return false;
    memcpy(dos->stored, dos->entries, dos->entry_count * sizeof(fdc_plus3dos_entry));
    find_absent_blocks(dos);
    fdc_plus3dos_index(dos);
    return true;
}

bool fdc_plus3dos_store(fdc_plus3dos *dos, fdc_error *error) {
    for (unsigned i = 0; i < dos->entry_count; i += ENTRIES_PER_SECTOR) {
        const uint8_t *sector = (const uint8_t *)&dos->entries[i];
        if (memcmp(sector, &dos->stored[i], FDC_PLUS3DOS_SECTOR) != 0 &&
            !fdc_volume_write(&dos->fs.volume, fdc_plus3dos_place(dos, i / ENTRIES_PER_SECTOR),
                              sector, FDC_PLUS3DOS_SECTOR, error))
            return false;
    }
    memcpy(dos->stored, dos->entries, dos->entry_count * sizeof(fdc_plus3dos_entry));
    fdc_plus3dos_index(dos);
    return true;
}

static bool locate(const fdc_fs *fs, const fdc_file *file, unsigned index, fdc_place *place) {
    const fdc_plus3dos *dos = (const fdc_plus3dos *)fs;
    unsigned block_sectors = dos->block_size / FDC_PLUS3DOS_SECTOR, number = index / block_sectors;
    for (unsigned i = file->index; i < dos->entry_count; i++) {
        const fdc_plus3dos_entry *entry = &dos->entries[i];
        if (entry_number(dos, entry) == number / dos->entry_blocks &&
            fdc_plus3dos_owns(entry, &file->name)) {
            unsigned block = fdc_plus3dos_block(dos, entry, number % dos->entry_blocks);
            *place = fdc_plus3dos_place(dos, block * block_sectors + index % block_sectors);
            return block != 0;
        }
    }
    return false;
}

static bool locate_catalogue(const fdc_fs *fs, unsigned index, fdc_place *place) {
    const fdc_plus3dos *dos = (const fdc_plus3dos *)fs;
    *place = fdc_plus3dos_place(dos, index);
    return index < dos->entry_count / ENTRIES_PER_SECTOR;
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
        if (dos->entries[i].user <= FDC_PLUS3DOS_MAX_USER)
            check_entry(dos, &dos->entries[i], taken, faults);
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
    .folds_case = true, .type_size = 3, .label_size = FDC_FS_MAX_LABEL, .detect = detect,          \
    .load = load, .split_name = split_name,                                                        \
    .name_rule = "up to 8 characters, then perhaps a dot and up to 3 more",                        \
    .describe = fdc_plus3dos_describe, .read = fdc_plus3dos_read, .locate = locate,                \
    .locate_catalogue = locate_catalogue, .put = fdc_plus3dos_put, .erase = fdc_plus3dos_erase,    \
    .change = fdc_plus3dos_change, .set_label = fdc_plus3dos_set_label, .check = check,            \
    .track_sectors = track_sectors

const fdc_fs_class fdc_plus3dos_class = {DIRECTORY, .title = "+3DOS", .boots_itself = boots_itself,
                                         .read_text = fdc_basic_read_text, .dos = &plus3};

/* Not a row of its own: it is the same directory, and programs know such disks as plus3dos. */
static const fdc_fs_class amsdos_class = {DIRECTORY, .title = "AMSDOS",
                                          .read_text = fdc_amsdos_read_text, .dos = &cpc};
