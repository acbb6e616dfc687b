/* The directory with its folders, and the row. */
#include "mgt_private.h"

#include <stdlib.h>
#include <string.h>

#include "../../base/bytes.h"
#include "../basic/basic_private.h"

enum {
    MOST_MORE_TRACKS = 35,
    /* The SAM boots from the first sector after the usual directory, so a longer one skips it. */
    BOOT_SECTOR = FDC_MGT_FIRST_MAPPED,
    MOST_ENTRIES = 2 * (FDC_MGT_FIRST_MAPPED + MOST_MORE_TRACKS * FDC_MGT_TRACK_SECTORS - 1),
    NO_LABEL = '*',
    TAGS = 256
};

_Static_assert(2 * sizeof(fdc_mgt_entry) == FDC_MGT_SECTOR, "an entry is its bytes on the disk");

typedef struct {
    fdc_mgt_entry entries[MOST_ENTRIES];
    unsigned count;
    bool listed[MOST_ENTRIES];
    bool has_tag[TAGS];
    fdc_node *folders[TAGS];
    bool entered[FDC_MGT_SECTORS]; /* the sectors of UNI-DOS's folders */
} directory;

static fdc_place place_of(const fdc_tree *tree, unsigned sector) {
    (void)tree;
    unsigned track = sector / FDC_MGT_TRACK_SECTORS;
    return (fdc_place){track % FDC_MGT_CYLINDERS, track / FDC_MGT_CYLINDERS,
                       sector % FDC_MGT_TRACK_SECTORS + 1};
}

static fdc_place directory_place(unsigned index) {
    return place_of(NULL, index + (index >= BOOT_SECTOR));
}

static bool ends_directory(const fdc_mgt_entry *entry) {
    return !entry->type && !entry->name[0];
}

static bool is_bdos(const fdc_mgt_entry *first) {
    return memcmp(first->dos_mark, "BDOS", sizeof first->dos_mark) == 0;
}

static bool is_labelled(const fdc_mgt_entry *first) {
    return first->spectrum[0] >= ' ' && first->spectrum[0] != 0xFF;
}

/* The map has the file's first sector. It may have far more than the entry counts, to keep the DOS
 * off a game's own tracks; then the name must be text. */
static bool is_likely_entry(const fdc_mgt_entry *entry) {
    unsigned mapped = 0, stated = fdc_get_be16(entry->sectors);
    int first = fdc_mgt_linked(entry->start);
    bool is_text = true;
    for (size_t i = 0; i < sizeof entry->name; i++)
        is_text &= entry->name[i] >= ' ' && entry->name[i] <= '~';
    for (unsigned sector = FDC_MGT_FIRST_MAPPED; sector < FDC_MGT_SECTORS; sector++)
        mapped += fdc_mgt_maps(entry, sector);
    if ((entry->type & FDC_MGT_TYPE) == FDC_MGT_FOLDER)
        return !mapped && !stated;
    return first >= 0 && fdc_mgt_maps(entry, (unsigned)first) && stated <= FDC_MGT_SECTORS &&
           (mapped == stated || is_text);
}

/* A disk that never had a file or a label is all zeros, and so like any other blank one. */
static bool detect(fdc_volume *volume) {
    static const uint8_t zeros[offsetof(fdc_mgt_entry, spectrum)];
    unsigned likely = 0, junk = 0;
    fdc_mgt_entry pair[2];
    fdc_error unused;
    if (!fdc_first_track_has(volume, FDC_MGT_TRACK_SECTORS, FDC_MGT_SECTOR) &&
        !fdc_first_track_has(volume, FDC_MGT_TRACK_SECTORS - 1, FDC_MGT_SECTOR))
        return false;
    for (unsigned sector = 0; sector < FDC_MGT_TRACK_SECTORS; sector++) {
        if (!fdc_volume_read(volume, directory_place(sector), (uint8_t *)pair, sizeof pair,
                             &unused))
            continue;
        if (!sector && !memcmp(pair, zeros, sizeof zeros))
            return (is_labelled(pair) || is_bdos(pair)) && !memcmp(pair + 1, zeros, sizeof zeros);
        for (unsigned i = 0; i < 2; i++) {
            if (ends_directory(&pair[i]))
                return likely && likely >= junk;
            if (is_likely_entry(&pair[i]))
                likely++;
            else
                junk += pair[i].type != 0;
        }
    }
    return likely && 2 * likely >= junk;
}

static void read_label(fdc_mgt *mgt, const fdc_mgt_entry *first) {
    fdc_catalogue *catalogue = &mgt->tree.fs.catalogue;
    if (!is_labelled(first))
        return;
    if (!is_bdos(first) && first->more_tracks)
        mgt->directory_sectors +=
            FDC_MIN(first->more_tracks, MOST_MORE_TRACKS) * FDC_MGT_TRACK_SECTORS - 1;
    if (first->spectrum[0] != NO_LABEL)
        memcpy(catalogue->label, first->spectrum, catalogue->label_size = sizeof first->spectrum);
}

static bool read_directory(fdc_mgt *mgt, directory *all, fdc_error *error) {
    mgt->directory_sectors = FDC_MGT_FIRST_MAPPED;
    for (; all->count < 2 * mgt->directory_sectors; all->count++) {
        fdc_mgt_entry *entry = &all->entries[all->count];
        if (all->count % 2 == 0 &&
            !fdc_volume_read(&mgt->tree.fs.volume, directory_place(all->count / 2),
                             (uint8_t *)entry, FDC_MGT_SECTOR, error))
            return false;
        if (!all->count)
            read_label(mgt, entry);
        if (ends_directory(entry))
            break;
        if ((entry->type & FDC_MGT_TYPE) == FDC_MGT_FOLDER && entry->own_tag % 0xFF)
            all->has_tag[entry->own_tag] = true;
    }
    return true;
}

/* Lists the entries whose folder is listed; with `orphans`, the first whose folder never will be.
 */
static bool list_entries(fdc_mgt *mgt, directory *all, bool orphans, bool *any, fdc_error *error) {
    *any = false;
    for (unsigned i = 0; i < all->count && !(orphans && *any); i++) {
        const fdc_mgt_entry *entry = &all->entries[i];
        fdc_node *folder = all->folders[entry->folder_tag], *node;
        bool waits = all->has_tag[entry->folder_tag] && !folder;
        if (all->listed[i] || !(entry->type & FDC_MGT_TYPE) || (waits && !orphans))
            continue;
        if (!fdc_mgt_add(mgt, entry, i, folder, !i && is_labelled(entry), &node, error))
            return false;
        *any = all->listed[i] = true;
        if (node && waits)
            fdc_tree_doubt(&mgt->tree, node, "broken_chain",
                           "is in a folder that no path leads to");
        if ((entry->type & FDC_MGT_TYPE) == FDC_MGT_FOLDER && all->has_tag[entry->own_tag] &&
            !all->folders[entry->own_tag])
            all->folders[entry->own_tag] = node;
    }
    return true;
}

/* UNI-DOS keeps a folder's entries in the folder's own sectors. */
static bool list_unidos_folder(fdc_mgt *mgt, directory *all, fdc_node *folder, fdc_error *error) {
    fdc_tree *tree = &mgt->tree;
    fdc_mgt_entry pair[2];
    fdc_node *node;
    for (unsigned i = 0; i < fdc_tree_file(tree, folder)->sectors; i++) {
        unsigned sector = fdc_tree_sector(tree, folder, i);
        if (all->entered[sector])
            return true;
        all->entered[sector] = true;
        if (!fdc_tree_read_sector(tree, folder, sector, (uint8_t *)pair, error))
            return !error->code;
        for (const fdc_mgt_entry *entry = pair; entry < pair + 2; entry++) {
            if (ends_directory(entry))
                return true;
            if (entry->type & FDC_MGT_TYPE &&
                !fdc_mgt_add(mgt, entry, all->count++, folder, false, &node, error))
                return false;
        }
    }
    return true;
}

static bool list(fdc_mgt *mgt, directory *all, fdc_error *error) {
    const fdc_catalogue *catalogue = &mgt->tree.fs.catalogue;
    bool ok = read_directory(mgt, all, error);
    for (bool any = true; ok && any;)
        ok = list_entries(mgt, all, false, &any, error) &&
             (any || list_entries(mgt, all, true, &any, error));
    for (unsigned position = 0; ok && position < catalogue->count; position++)
        if (catalogue->files[position].folder)
            ok = list_unidos_folder(mgt, all, fdc_tree_node(&mgt->tree, position), error);
    return ok;
}

static unsigned track_sectors(const fdc_fs *fs, unsigned cylinder, unsigned side, unsigned *first) {
    const fdc_disk *disk = fs->volume.disk;
    *first = 1;
    return cylinder < FDC_MIN(disk->cylinders, FDC_MGT_CYLINDERS) && side < disk->sides
               ? FDC_MGT_TRACK_SECTORS
               : 0;
}

static bool load(fdc_fs *fs, fdc_error *error) {
    fdc_mgt *mgt = (fdc_mgt *)fs;
    directory *all = calloc(1, sizeof *all);
    fs->catalogue.sector_size = FDC_MGT_SECTOR;
    mgt->tree.sector_count = FDC_MGT_SECTORS;
    mgt->tree.place = place_of;
    bool ok = all ? list(mgt, all, error) : FDC_FAIL_MEMORY(error);
    free(all);
    for (unsigned sector = BOOT_SECTOR, first; sector < FDC_MGT_SECTORS; sector++) {
        fdc_place place = place_of(NULL, sector);
        bool is_directory = sector > BOOT_SECTOR && sector <= mgt->directory_sectors;
        fs->catalogue.free_sectors += !mgt->mapped[sector] && !is_directory &&
                                      track_sectors(fs, place.cylinder, place.side, &first);
    }
    return ok && fdc_tree_finish(&mgt->tree, error);
}

static bool locate_catalogue(const fdc_fs *fs, unsigned index, fdc_place *place) {
    *place = directory_place(index);
    return index < ((const fdc_mgt *)fs)->directory_sectors;
}

const fdc_fs_class fdc_mgt_class = {
    .name = "mgt",
    .title = "+D or SAM",
    .read_text = fdc_basic_read_text,
    .size = sizeof(fdc_mgt),
    .board = FDC_BOARD_KINDS,
    .detect = detect,
    .load = load,
    .unload = fdc_tree_unload,
    .describe = fdc_tree_describe,
    .read = fdc_tree_read,
    .locate = fdc_tree_locate,
    .locate_catalogue = locate_catalogue,
    .check = fdc_tree_check,
    .track_sectors = track_sectors,
};
