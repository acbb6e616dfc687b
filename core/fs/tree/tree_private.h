/* A catalogue that is only read, with folders, long names and a list of sectors for each file.
 * A file whose sectors are in doubt is listed with its fault, and cannot be fetched.
 *
 * fs/tree/ holds what FAT12 and the MGT file system share.
 * May use: fs. */
#ifndef FDC_FS_TREE_TREE_PRIVATE_H
#define FDC_FS_TREE_TREE_PRIVATE_H

#include "../fs_private.h"

enum {
    FDC_TREE_MAX_FILES = 4096,
    FDC_TREE_NAME_SIZE = 3 * 260 + 1
};

typedef struct {
    fdc_long_name name;
    unsigned position;   /* in the catalogue's list */
    size_t first_sector; /* in the tree's list */
    bool doubtful;       /* it has a fault, if only one that leaves it readable */
    fdc_error_code error;
    char *fault;
    unsigned header_size, sector_bytes; /* of what its sectors hold */
    char texts[];
} fdc_node;

typedef struct fdc_tree fdc_tree;

/* Sectors are known by a number, from 0 to `sector_count` - 1. */
struct fdc_tree {
    fdc_fs fs;
    unsigned sector_count;
    fdc_place (*place)(const fdc_tree *tree, unsigned sector);
    fdc_buffer files, sectors;
    fdc_remarks faults;
    bool short_of_memory;
};

typedef struct {
    const fdc_node *folder; /* NULL for the root */
    const char *name, *alias, *type;
    size_t stem_length; /* of `name` */
    const uint8_t *stored;
    unsigned stored_size;
} fdc_tree_name;

/* Lists `file`. NULL where it has no room, which is then a fault of its folder. */
fdc_node *fdc_tree_add(fdc_tree *tree, fdc_file file, const fdc_tree_name *name);

fdc_node *fdc_tree_node(const fdc_tree *tree, unsigned position);
fdc_file *fdc_tree_file(const fdc_tree *tree, const fdc_node *node);

/* Only for the file that was added last. False once the lists have grown past all reason. */
bool fdc_tree_add_sector(fdc_tree *tree, fdc_node *node, unsigned sector);
unsigned fdc_tree_sector(const fdc_tree *tree, const fdc_node *node, unsigned index);

/* Each notes a fault of the catalogue, in words that follow the file's name. After the second,
 * the file cannot be fetched. */
void fdc_tree_doubt(fdc_tree *tree, fdc_node *node, const char *code, const char *format, ...)
    FDC_PRINTF(4, 5);
void fdc_tree_break(fdc_tree *tree, fdc_node *node, const char *code, const char *format, ...)
    FDC_PRINTF(4, 5);

/* Reads a sector that tells of `node`. If that fails because of the sector, the file is lost, and
 * `error` is left with FDC_OK. */
bool fdc_tree_read_sector(fdc_tree *tree, fdc_node *node, unsigned sector, uint8_t *bytes,
                          fdc_error *error);

/* Ends the loading, and finds the files that share sectors. */
bool fdc_tree_finish(fdc_tree *tree, fdc_error *error);

/* These are for the row of the table. */
void fdc_tree_describe(fdc_fs *fs, fdc_file *file);
bool fdc_tree_read(fdc_fs *fs, const fdc_file *file, fdc_read_form form, fdc_buffer *bytes,
                   fdc_error *error);
bool fdc_tree_locate(const fdc_fs *fs, const fdc_file *file, unsigned index, fdc_place *place);
void fdc_tree_check(const fdc_fs *fs, fdc_remarks *faults);
void fdc_tree_unload(fdc_fs *fs);

/* Whether cylinder 0, side 0 has an ID with that number and size. */
bool fdc_first_track_has(const fdc_volume *volume, unsigned sector, unsigned size);

#endif
