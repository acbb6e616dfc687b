/* The file system of MGT's DISCiPLE, +D and SAM Coupé: a directory of 256-byte entries from
 * track 0 on, each with a map of its file's sectors, which also end in a link to the next.
 *
 * fs/mgt/ holds its directory and its files.
 * May use: fs/tree, fs/basic. */
#ifndef FDC_FS_MGT_MGT_PRIVATE_H
#define FDC_FS_MGT_MGT_PRIVATE_H

#include "../tree/tree_private.h"

enum {
    FDC_MGT_SECTOR = 512,
    FDC_MGT_TRACK_SECTORS = 10,
    FDC_MGT_CYLINDERS = 80,
    /* Sectors are numbered through side 0, and then through side 1. */
    FDC_MGT_SECTORS = 2 * FDC_MGT_CYLINDERS * FDC_MGT_TRACK_SECTORS,
    FDC_MGT_FIRST_MAPPED = 4 * FDC_MGT_TRACK_SECTORS,

    FDC_MGT_TYPE = 0x1F,
    FDC_MGT_SPECIAL = 8,
    FDC_MGT_UNIDOS_FOLDER = 12,
    FDC_MGT_FOLDER = 21
};

typedef struct {
    uint8_t type; /* 0 once it is erased */
    uint8_t name[10];
    uint8_t sectors[2]; /* high byte first */
    uint8_t start[2];   /* a link: the track, with the side in bit 7, and the sector */
    uint8_t map[195];
    /* The highest byte of a Spectrum file's length, and a copy of its header. The first entry of a
     * SAM disk has the label here. */
    uint8_t spectrum[10];
    uint8_t flags, details[11];
    uint8_t dos_mark[4];
    uint8_t sam_start[3], sam_length[3], sam_run[3]; /* each a page of 16K, and an offset */
    uint8_t date[5];
    uint8_t own_tag, spare[3], folder_tag; /* MasterDOS's folders */
    uint8_t more_tracks;                   /* of the directory, in the first entry */
} fdc_mgt_entry;

typedef struct {
    fdc_tree tree;
    unsigned directory_sectors;
    bool mapped[FDC_MGT_SECTORS];
} fdc_mgt;

/* The sector that a link names, or -1 if no file can have it. */
int fdc_mgt_linked(const uint8_t *link);

static inline bool fdc_mgt_maps(const fdc_mgt_entry *entry, unsigned sector) {
    unsigned bit = sector - FDC_MGT_FIRST_MAPPED;
    return sector >= FDC_MGT_FIRST_MAPPED && entry->map[bit / 8] >> bit % 8 & 1;
}

/* Lists a file with its sectors. `labelled` says that the disk's label is in the entry. `*added`
 * is NULL where it has no room. */
bool fdc_mgt_add(fdc_mgt *mgt, const fdc_mgt_entry *entry, unsigned index, const fdc_node *folder,
                 bool labelled, fdc_node **added, fdc_error *error);

#endif
