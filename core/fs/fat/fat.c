/* The table of clusters, and the row. */
#include "fat_private.h"

#include <string.h>

#include "../../base/bytes.h"

enum {
    FREE = 0,
    BAD = 0xFF7,
    FIRST_END = 0xFF8,
    TABLE_BYTES = (FDC_FAT_FIRST_CLUSTER + FDC_FAT_MAX_CLUSTERS) * 3 / 2 + 2 * FDC_FAT_MAX_SECTOR
};

/* Some +3 disks keep a FAT for the same files in their reserved track. They are the +3's if they
 * say so, as a sector that is only blank does not. */
static bool detect(fdc_volume *volume) {
    fdc_fat_layout layout;
    fdc_error unused;
    uint8_t first;
    return fdc_fat_find_layout(volume, &layout, &unused) &&
           !(fdc_volume_read(volume, (fdc_place){0, 0, 1}, &first, 1, &unused) &&
             first != FDC_FAT_ERASED && fdc_plus3dos_class.detect(volume));
}

static fdc_place place_of(const fdc_tree *tree, unsigned sector) {
    return fdc_fat_place(&((const fdc_fat *)tree)->layout, sector);
}

static unsigned used_table_sectors(const fdc_fat_layout *layout) {
    return ((layout->cluster_end * 3 + 1) / 2 + layout->sector_size - 1) / layout->sector_size;
}

/* Where a sector of one copy is bad, both get the other's. */
static bool read_copies(fdc_fat *fat, uint8_t copies[2][TABLE_BYTES], fdc_error *error) {
    const fdc_fat_layout *layout = &fat->layout;
    for (unsigned sector = 0; sector < used_table_sectors(layout); sector++) {
        size_t at = (size_t)sector * layout->sector_size;
        bool read[2] = {false, false};
        for (unsigned copy = layout->copies; copy--;) {
            fdc_place place =
                fdc_fat_place(layout, layout->reserved + copy * layout->table_sectors + sector);
            read[copy] = fdc_volume_read(&fat->tree.fs.volume, place, copies[copy] + at,
                                         layout->sector_size, error);
            if (!read[copy] && !fdc_is_sector_fault(error))
                return false;
        }
        if (!read[0] && !read[1])
            return false;
        if (read[0] != read[1])
            memcpy(copies[read[0]] + at, copies[read[1]] + at, layout->sector_size);
    }
    return true;
}

static uint16_t link_of(const uint8_t *table, unsigned cluster) {
    return fdc_get_le16(table + cluster * 3 / 2) >> (cluster & 1 ? 4 : 0) & 0xFFF;
}

static bool read_table(fdc_fat *fat, fdc_error *error) {
    uint8_t copies[2][TABLE_BYTES] = {{0}};
    unsigned differing = 0, first = 0;
    if (!read_copies(fat, copies, error))
        return false;
    for (unsigned cluster = FDC_FAT_FIRST_CLUSTER; cluster < fat->layout.cluster_end; cluster++) {
        fat->next[cluster] = link_of(copies[0], cluster);
        if (fat->next[cluster] == FREE)
            fat->tree.fs.catalogue.free_sectors += fat->layout.cluster_sectors;
        if (fat->next[cluster] != link_of(copies[1], cluster) && !differing++)
            first = cluster;
    }
    if (differing)
        fdc_remark_file(&fat->tree.faults, "table_copies", -1,
                        "the two tables differ in %u of their clusters, from cluster %u on; the "
                        "first table is followed",
                        differing, first);
    return true;
}

/* What keeps a chain from going on to `cluster`, or NULL. */
static const char *obstacle(const fdc_fat *fat, const fdc_node *node, unsigned cluster) {
    if (cluster < FDC_FAT_FIRST_CLUSTER || cluster >= fat->layout.cluster_end)
        return "is not on the disk";
    if (fat->walker[cluster] == node->position + 1)
        return "it has passed already";
    if (fat->next[cluster] == FREE || fat->next[cluster] == BAD)
        return fat->next[cluster] == FREE ? "is marked free" : "is marked bad";
    return fat->in_folder[cluster] && fdc_tree_file(&fat->tree, node)->folder
               ? "is another folder's"
               : NULL;
}

void fdc_fat_follow(fdc_fat *fat, fdc_node *node, unsigned cluster) {
    const fdc_fat_layout *layout = &fat->layout;
    fdc_tree *tree = &fat->tree;
    const fdc_file *file = fdc_tree_file(tree, node);
    uint64_t wanted = file->folder
                          ? UINT32_MAX
                          : ((uint64_t)file->size + layout->sector_size - 1) / layout->sector_size;
    if (!wanted && cluster < layout->cluster_end)
        fat->walker[cluster] = (uint16_t)(node->position + 1);
    while (file->sectors < wanted && (cluster < FIRST_END || !file->sectors)) {
        const char *wrong = obstacle(fat, node, cluster);
        if (wrong) {
            fdc_tree_break(tree, node, "broken_chain", "leads to cluster %u, which %s", cluster,
                           wrong);
            return;
        }
        fat->walker[cluster] = (uint16_t)(node->position + 1);
        fat->in_folder[cluster] |= file->folder;
        unsigned first = layout->data + (cluster - FDC_FAT_FIRST_CLUSTER) * layout->cluster_sectors;
        for (unsigned i = 0; i < layout->cluster_sectors && file->sectors < wanted; i++)
            if (!fdc_tree_add_sector(tree, node, first + i))
                return;
        cluster = fat->next[cluster];
    }
    if (!file->folder && file->sectors < wanted)
        fdc_tree_break(tree, node, "broken_chain", "has %u bytes, and its chain ends after %u",
                       file->size, file->sectors * layout->sector_size);
    else if (wanted && cluster < FIRST_END)
        fdc_tree_doubt(tree, node, "broken_chain", "has a chain that goes on after its %u bytes",
                       file->size);
}

/* Any other fault leaves clusters behind too, and has been told. */
static void note_lost_clusters(fdc_fat *fat) {
    unsigned lost = 0;
    for (unsigned position = 0; position < fat->tree.fs.catalogue.count; position++)
        if (fdc_tree_node(&fat->tree, position)->doubtful)
            return;
    for (unsigned cluster = FDC_FAT_FIRST_CLUSTER; cluster < fat->layout.cluster_end; cluster++)
        lost += fat->next[cluster] != FREE && fat->next[cluster] != BAD && !fat->walker[cluster];
    if (lost)
        fdc_remark_file(&fat->tree.faults, "free_count", -1,
                        "no file has %u of the clusters that are marked as used", lost);
}

static bool load(fdc_fs *fs, fdc_error *error) {
    fdc_fat *fat = (fdc_fat *)fs;
    if (!fdc_fat_find_layout(&fs->volume, &fat->layout, error))
        return false;
    fs->catalogue.sector_size = fat->layout.sector_size;
    fat->tree.sector_count = fat->layout.total;
    fat->tree.place = place_of;
    if (!read_table(fat, error) || !fdc_fat_list(fat, error))
        return false;
    note_lost_clusters(fat);
    return fdc_tree_finish(&fat->tree, error);
}

static bool locate_catalogue(const fdc_fs *fs, unsigned index, fdc_place *place) {
    const fdc_fat_layout *layout = &((const fdc_fat *)fs)->layout;
    *place = fdc_fat_place(layout, index);
    return index < layout->data;
}

static unsigned track_sectors(const fdc_fs *fs, unsigned cylinder, unsigned side, unsigned *first) {
    const fdc_fat_layout *layout = &((const fdc_fat *)fs)->layout;
    unsigned before = (cylinder * layout->sides + side) * layout->track_sectors;
    *first = 1;
    return side < layout->sides && before < layout->total
               ? FDC_MIN(layout->track_sectors, layout->total - before)
               : 0;
}

const fdc_fs_class fdc_fat12_class = {
    .name = "fat12",
    .title = "FAT12",
    .size = sizeof(fdc_fat),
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
