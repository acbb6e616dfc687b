/* From an entry to its file: the type, the length and the chain of sectors. */
#include "mgt_private.h"

#include <stdio.h>
#include <string.h>

#include "../../base/bytes.h"

enum {
    PROTECTED = 0x40,
    HIDDEN = 0x80,
    HEADER_SIZE = 9,
    LINK_AT = FDC_MGT_SECTOR - 2,
    PAGE = 16384,
    NO_RUN = 0xFF,
    ZX_BASIC = 1,
    SAM_BASIC = 16,
    PACKED = 0x24,
    PACKED_BITS = 0xF5,    /* of the flags */
    AT_FOLDER_ENTRIES = 3, /* in a UNI-DOS folder's `spectrum` */

    /* In a Spectrum file's header. */
    AT_LENGTH = 1,
    AT_START = 3,
    AT_PROGRAM_LENGTH = 5,
    AT_LINE = 7
};

/* What tells a file's length. */
typedef enum {
    BY_CHAIN,
    BY_MAP, /* its sectors have no links */
    BY_TYPE,
    BY_ENTRY, /* or by its chain, where the entry has 0 */
    BY_SPECTRUM_HEADER,
    BY_SAM_HEADER
} measure;

static const struct {
    const char *name;
    measure by;
    uint32_t length;
} TYPES[FDC_MGT_TYPE + 1] = {
    [ZX_BASIC] = {"zx_basic", BY_SPECTRUM_HEADER, 0},
    [2] = {"zx_numbers", BY_SPECTRUM_HEADER, 0},
    [3] = {"zx_characters", BY_SPECTRUM_HEADER, 0},
    [4] = {"zx_code", BY_SPECTRUM_HEADER, 0},
    [5] = {"snapshot_48k", BY_TYPE, 3 * PAGE},
    [6] = {"microdrive", BY_ENTRY, 0},
    [7] = {"zx_screen", BY_SPECTRUM_HEADER, 0},
    [FDC_MGT_SPECIAL] = {"special", BY_MAP, 0},
    [9] = {"snapshot_128k", BY_TYPE, 8 * PAGE + 1},
    [10] = {"opentype", BY_ENTRY, 0},
    [11] = {"execute", BY_ENTRY, 0},
    [FDC_MGT_UNIDOS_FOLDER] = {"folder", BY_MAP, 0},
    [13] = {"create", BY_ENTRY, 0},
    [SAM_BASIC] = {"basic", BY_SAM_HEADER, 0},
    [17] = {"numbers", BY_SAM_HEADER, 0},
    [18] = {"characters", BY_SAM_HEADER, 0},
    [19] = {"code", BY_SAM_HEADER, 0},
    [20] = {"screen", BY_SAM_HEADER, 0},
    [FDC_MGT_FOLDER] = {"folder", BY_TYPE, 0},
    [22] = {"driver_app", BY_SAM_HEADER, 0},
    [23] = {"driver_boot", BY_SAM_HEADER, 0},
};

int fdc_mgt_linked(const uint8_t *link) {
    int cylinder = link[0] & 0x7F;
    int sector =
        (cylinder + (link[0] >> 7) * FDC_MGT_CYLINDERS) * FDC_MGT_TRACK_SECTORS + link[1] - 1;
    return cylinder < FDC_MGT_CYLINDERS && link[1] >= 1 && link[1] <= FDC_MGT_TRACK_SECTORS &&
                   sector >= FDC_MGT_FIRST_MAPPED
               ? sector
               : -1;
}

static uint32_t paged(const uint8_t *bytes) {
    return (bytes[0] & 0x1FU) * PAGE + fdc_get_le16(bytes + 1) % PAGE;
}

/* MasterBASIC can pack a file as it saves it. The entry then has the length of the unpacked. */
static bool is_packed(const fdc_mgt_entry *entry) {
    return TYPES[entry->type & FDC_MGT_TYPE].by == BY_SAM_HEADER &&
           (entry->flags & PACKED_BITS) == PACKED;
}

static void read_spectrum_header(fdc_file *file, const uint8_t *header, unsigned type) {
    file->size = fdc_get_le16(header + AT_LENGTH);
    file->start = fdc_get_le16(header + AT_START);
    if (type != ZX_BASIC)
        return;
    file->program_length = fdc_get_le16(header + AT_PROGRAM_LENGTH);
    if (header[AT_LINE + 1] < 0x40)
        file->autostart = fdc_get_le16(header + AT_LINE);
}

static fdc_file file_of(const fdc_mgt_entry *entry, unsigned index, bool labelled) {
    unsigned type = entry->type & FDC_MGT_TYPE;
    fdc_file file = fdc_file_default(index);
    file.read_only = entry->type & PROTECTED;
    file.hidden = entry->type & HIDDEN;
    file.folder = type == FDC_MGT_FOLDER || type == FDC_MGT_UNIDOS_FOLDER;
    file.size = TYPES[type].length;
    if (TYPES[type].by == BY_SAM_HEADER) {
        file.size = paged(entry->sam_length);
        file.length = (int32_t)file.size;
        file.start = (int32_t)((paged(entry->sam_start) + PAGE) % (32 * PAGE));
        if (type == SAM_BASIC && entry->sam_run[0] != NO_RUN)
            file.autostart = fdc_get_le16(entry->sam_run + 1);
    } else if (TYPES[type].by == BY_SPECTRUM_HEADER && !labelled) {
        read_spectrum_header(&file, entry->spectrum + 1, type);
    } else if (TYPES[type].by == BY_ENTRY && !labelled) {
        file.size =
            (uint32_t)entry->spectrum[0] << 16 | fdc_get_le16(entry->spectrum + 1 + AT_LENGTH);
    }
    return file;
}

/* Adds those of the map's sectors that the file does not have yet, until it has `most`. */
static void add_mapped(fdc_mgt *mgt, fdc_node *node, const fdc_mgt_entry *entry, const bool *has,
                       unsigned most) {
    const fdc_file *file = fdc_tree_file(&mgt->tree, node);
    for (unsigned sector = FDC_MGT_FIRST_MAPPED; sector < FDC_MGT_SECTORS && file->sectors < most;
         sector++)
        if (fdc_mgt_maps(entry, sector) && !has[sector] &&
            !fdc_tree_add_sector(&mgt->tree, node, sector))
            return;
}

/* The DOS follows the links for as long as the length asks, and uses the map only to find room. */
static bool follow(fdc_mgt *mgt, fdc_node *node, const fdc_mgt_entry *entry, bool labelled,
                   fdc_error *error) {
    fdc_tree *tree = &mgt->tree;
    fdc_file *file = fdc_tree_file(tree, node);
    unsigned type = entry->type & FDC_MGT_TYPE;
    bool to_its_end = is_packed(entry) || (!node->header_size && !file->size);
    bool has[FDC_MGT_SECTORS] = {false};
    uint8_t bytes[FDC_MGT_SECTOR];
    for (const uint8_t *link = entry->start;
         to_its_end ? link[0] || link[1] || file->sectors * LINK_AT < node->header_size
                    : file->sectors * LINK_AT < node->header_size + file->size;
         link = bytes + LINK_AT) {
        int sector = fdc_mgt_linked(link);
        if (sector < 0 || has[sector]) {
            fdc_tree_break(tree, node, "broken_chain",
                           "leads from its sector %u to track %u sector %u, which %s",
                           file->sectors, link[0], link[1],
                           sector >= 0          ? "it has passed already"
                           : link[0] || link[1] ? "no file can have"
                                                : "ends it too early");
            return true;
        }
        if (!fdc_mgt_maps(entry, (unsigned)sector) && !node->doubtful)
            fdc_tree_doubt(tree, node, "broken_chain",
                           "leads to track %u sector %u, which is not in its map", link[0],
                           link[1]);
        has[sector] = true;
        if (!fdc_tree_add_sector(tree, node, (unsigned)sector))
            return true;
        if (!fdc_tree_read_sector(tree, node, (unsigned)sector, bytes, error)) {
            add_mapped(mgt, node, entry, has, fdc_get_be16(entry->sectors));
            return !error->code;
        }
        if (labelled && file->sectors == 1 && TYPES[type].by == BY_SPECTRUM_HEADER)
            read_spectrum_header(file, bytes, type);
    }
    if (to_its_end)
        file->size = file->sectors * LINK_AT - node->header_size;
    return true;
}

bool fdc_mgt_add(fdc_mgt *mgt, const fdc_mgt_entry *entry, unsigned index, const fdc_node *folder,
                 bool labelled, fdc_node **added, fdc_error *error) {
    static const bool none[FDC_MGT_SECTORS];
    unsigned type = entry->type & FDC_MGT_TYPE;
    fdc_name_text name =
        fdc_name_to_text(entry->name, fdc_name_trim(entry->name, sizeof entry->name));
    const char *type_name = is_packed(entry)   ? "packed"
                            : TYPES[type].name ? TYPES[type].name
                                               : "other";
    char alias[sizeof name.text + 16];
    snprintf(alias, sizeof alias, "%s.%s", name.text, type_name);
    fdc_file file = file_of(entry, index, labelled);
    fdc_node *node = *added =
        fdc_tree_add(&mgt->tree, file,
                     &(fdc_tree_name){folder, name.text, file.folder ? name.text : alias, type_name,
                                      strlen(name.text), entry->name, sizeof entry->name});
    if (!node || type == FDC_MGT_FOLDER)
        return true;
    for (unsigned sector = FDC_MGT_FIRST_MAPPED; sector < FDC_MGT_SECTORS; sector++)
        mgt->mapped[sector] |= fdc_mgt_maps(entry, sector);
    if (TYPES[type].by == BY_MAP) {
        fdc_file *listed = fdc_tree_file(&mgt->tree, node);
        /* A folder's map also has the sectors of the files in it. */
        unsigned entries = file.folder && !labelled ? entry->spectrum[AT_FOLDER_ENTRIES] : 0;
        add_mapped(mgt, node, entry, none, entries ? (entries + 1) / 2 : FDC_MGT_SECTORS);
        listed->size = file.folder ? 0 : listed->sectors * FDC_MGT_SECTOR;
        return true;
    }
    node->header_size = TYPES[type].by >= BY_SPECTRUM_HEADER ? HEADER_SIZE : 0;
    node->sector_bytes = LINK_AT;
    return follow(mgt, node, entry, labelled, error);
}
