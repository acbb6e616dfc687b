/* FAT12, as DOS, MSX-DOS and the Atari ST write it.
 *
 * fs/fat/ holds its layout, its chains of clusters and its directories.
 * May use: fs/tree. */
#ifndef FDC_FS_FAT_FAT_PRIVATE_H
#define FDC_FS_FAT_FAT_PRIVATE_H

#include "../tree/tree_private.h"

enum {
    FDC_FAT_MAX_SECTOR = 1024,
    FDC_FAT_FIRST_CLUSTER = 2,
    FDC_FAT_MAX_CLUSTERS = 4084, /* a disk with more has FAT16 */
    FDC_FAT_ENTRY = 32,

    /* In a directory entry. */
    FDC_FAT_AT_ATTRIBUTES = 11,
    FDC_FAT_AT_CLUSTER = 26,
    FDC_FAT_AT_SIZE = 28,
    FDC_FAT_ERASED = 0xE5,
    FDC_FAT_LONG_NAME = 0x0F,
    FDC_FAT_NO_ATTRIBUTE = 0xC0
};

/* All but `sector_size`, `root_entries` and `sides` count sectors. */
typedef struct {
    unsigned sector_size, track_sectors, sides, total;
    unsigned cluster_sectors, reserved, copies, table_sectors, root_entries;

    /* These follow from the above. */
    unsigned root, data;
    unsigned cluster_end; /* the number after the last cluster's */
} fdc_fat_layout;

typedef struct {
    fdc_tree tree;
    fdc_fat_layout layout;
    uint16_t next[FDC_FAT_FIRST_CLUSTER + FDC_FAT_MAX_CLUSTERS];
    uint16_t walker[FDC_FAT_FIRST_CLUSTER + FDC_FAT_MAX_CLUSTERS]; /* the last to pass, from 1 */
    bool in_folder[FDC_FAT_FIRST_CLUSTER + FDC_FAT_MAX_CLUSTERS];
} fdc_fat;

/* Fails with FDC_NO_FILESYSTEM on any other disk. */
bool fdc_fat_find_layout(fdc_volume *volume, fdc_fat_layout *layout, fdc_error *error);
fdc_place fdc_fat_place(const fdc_fat_layout *layout, unsigned sector);

/* Whether this entry and all after it were never used. */
bool fdc_fat_ends_directory(const uint8_t *entry);

/* Gives the file that was added last its sectors, from `cluster` on. */
void fdc_fat_follow(fdc_fat *fat, fdc_node *node, unsigned cluster);

/* Lists the root directory, and then each folder. */
bool fdc_fat_list(fdc_fat *fat, fdc_error *error);

#endif
