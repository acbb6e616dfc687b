/* Which format a disk has, and whether it has a directory at all. */
#include "plus3dos_private.h"

#include <string.h>

#include "../../base/bytes.h"

enum {
    BOOT_SUM = 3,
    SIDES_ALTERNATE = 1,
    SIDES_SUCCESSIVE = 2,
    LAST_KIND = 0x21, /* of entry: CP/M 3 has passwords, a label and dates after the users */
};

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

static fdc_place place_of(const fdc_plus3dos_spec *spec, unsigned first_sector, unsigned sector) {
    unsigned track = spec->reserved_tracks + sector / spec->sectors;
    fdc_place place = {track, 0, first_sector + sector % spec->sectors};
    if ((spec->sidedness & 3) == SIDES_ALTERNATE) {
        place.cylinder = track / 2;
        place.side = track % 2;
    } else if (spec_sides(spec) == 2 && track >= spec->cylinders && track < 2U * spec->cylinders) {
        place.cylinder = 2U * spec->cylinders - 1 - track;
        place.side = 1;
    }
    return place;
}

fdc_place fdc_plus3dos_place(const fdc_plus3dos *dos, unsigned sector) {
    return place_of(&dos->spec, dos->first_sector, sector);
}

static unsigned directory_sectors(const fdc_plus3dos_spec *spec) {
    return spec->directory_blocks * (128U << spec->block_shift) / FDC_PLUS3DOS_SECTOR;
}

static bool has_possible_counts(const fdc_plus3dos_entry *entry) {
    return entry->extent_low < 32 && entry->extent_high < 64 && entry->records <= 128;
}

static bool has_printable_name(const fdc_plus3dos_entry *entry) {
    for (size_t i = 0; i < sizeof entry->name; i++)
        if ((entry->name[i] & 0x7F) < ' ' || (entry->type[i % sizeof entry->type] & 0x7F) < ' ')
            return false;
    return true;
}

/* Names of control codes alone are no sign of junk: they draw pictures in a CPC's CAT. */
bool fdc_plus3dos_is_file(const fdc_plus3dos_entry *entry) {
    return entry->user <= FDC_PLUS3DOS_MAX_USER &&
           (has_possible_counts(entry) || has_printable_name(entry));
}

static bool has_boot_sum(fdc_volume *volume) {
    uint8_t sector[FDC_PLUS3DOS_SECTOR];
    fdc_error unused;
    return fdc_volume_read(volume, (fdc_place){0, 0, 1}, sector, sizeof sector, &unused) &&
           (uint8_t)fdc_byte_sum(sector, sizeof sector) == BOOT_SUM;
}

/* Whether the entry's first block is on a track that has been given other sector numbers since. */
static bool is_formatted_over(fdc_volume *volume, const fdc_plus3dos_spec *spec,
                              unsigned first_sector, const fdc_plus3dos_entry *entry) {
    unsigned block = spec_blocks(spec) > 256 ? fdc_get_le16(entry->blocks) : entry->blocks[0];
    fdc_place place =
        place_of(spec, first_sector, block * (128U << spec->block_shift) / FDC_PLUS3DOS_SECTOR);
    return fdc_volume_is_numbered_otherwise(volume, place, first_sector, spec->sectors);
}

/* A disk that boots from its first track may leave the directory's sectors out, fill them with its
 * own data, or format over all the files that they name. One ordinary file that is still there
 * makes them a directory, and so does their being all unused. */
bool fdc_plus3dos_detect(fdc_volume *volume) {
    fdc_plus3dos_entry entries[FDC_PLUS3DOS_SECTOR_ENTRIES];
    fdc_plus3dos_spec spec;
    unsigned first_sector;
    fdc_error error;
    bool present = false, foreign = false;
    if (!read_spec(volume, &spec, &first_sector, &error))
        return false;
    bool boots = first_sector == FDC_AMSDOS_SYSTEM_SECTOR || has_boot_sum(volume);
    for (unsigned sector = 0; sector < directory_sectors(&spec); sector++) {
        bool read = fdc_volume_read(volume, place_of(&spec, first_sector, sector),
                                    (uint8_t *)entries, sizeof entries, &error);
        present |= read || error.code == FDC_CRC_ERROR;
        for (const fdc_plus3dos_entry *at = entries; read && at < entries + FDC_COUNT(entries);
             at++) {
            bool of_file = at->user <= FDC_PLUS3DOS_MAX_USER;
            if (of_file && has_possible_counts(at) && has_printable_name(at) &&
                !(boots && is_formatted_over(volume, &spec, first_sector, at)))
                return true;
            foreign |= of_file || (at->user > LAST_KIND && at->user != FDC_PLUS3DOS_UNUSED);
        }
    }
    return present && !foreign;
}

/* A disk can have fewer tracks or sectors than its format. */
static void find_absent_blocks(fdc_plus3dos *dos) {
    unsigned block_sectors = dos->block_size / FDC_PLUS3DOS_SECTOR;
    for (unsigned sector = 0; sector < dos->block_count * block_sectors; sector++)
        dos->absent[sector / block_sectors] |=
            !fdc_volume_has(&dos->fs.volume, fdc_plus3dos_place(dos, sector), FDC_PLUS3DOS_SECTOR);
}

bool fdc_plus3dos_boots_itself(fdc_fs *fs) {
    return has_boot_sum(&fs->volume);
}

bool fdc_plus3dos_measure(fdc_plus3dos *dos, fdc_error *error) {
    if (!read_spec(&dos->fs.volume, &dos->spec, &dos->first_sector, error))
        return false;
    dos->sides = spec_sides(&dos->spec);
    dos->block_size = 128U << dos->spec.block_shift;
    dos->block_count = spec_blocks(&dos->spec);
    dos->entry_blocks = dos->block_count > 256 ? 8 : 16;
    dos->entry_count = directory_sectors(&dos->spec) * FDC_PLUS3DOS_SECTOR_ENTRIES;
    find_absent_blocks(dos);
    return true;
}
