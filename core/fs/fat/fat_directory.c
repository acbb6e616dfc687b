/* Directories, with the long names that stand in entries before a file's own. */
#include "fat_private.h"

#include <stdio.h>
#include <string.h>

#include "../../base/bytes.h"

enum {
    NAME_BYTES = 11,
    STEM_BYTES = 8,
    STANDS_FOR_E5 = 0x05,

    READ_ONLY = 0x01,
    HIDDEN = 0x02,
    SYSTEM = 0x04,
    LABEL = 0x08,
    FOLDER = 0x10,
    ARCHIVE = 0x20,

    AT_CASE = 12,
    SMALL_STEM = 0x08,
    SMALL_TYPE = 0x10,

    /* In a piece of a long name. They are numbered from 1, and the last comes first. */
    AT_CHECKSUM = 13,
    LAST_PIECE = 0x40,
    MOST_PIECES = 20,
    PIECE_UNITS = 13
};

typedef struct {
    fdc_fat *fat;
    fdc_node *folder;
    bool ended;
    uint16_t units[MOST_PIECES * PIECE_UNITS + 1]; /* UTF-16 */
    unsigned piece;                                /* the number of the one just read, or 0 */
    uint8_t checksum;
} directory;

static void read_piece(directory *in, const uint8_t *entry) {
    static const uint8_t offsets[PIECE_UNITS] = {1, 3, 5, 7, 9, 14, 16, 18, 20, 22, 24, 28, 30};
    unsigned number = entry[0] & ~(unsigned)LAST_PIECE;
    bool follows = number + 1 == in->piece && entry[AT_CHECKSUM] == in->checksum;
    in->piece = number <= MOST_PIECES && (entry[0] & LAST_PIECE || follows) ? number : 0;
    in->checksum = entry[AT_CHECKSUM];
    if (entry[0] & LAST_PIECE)
        memset(in->units, 0, sizeof in->units);
    for (unsigned i = 0; in->piece && i < PIECE_UNITS; i++)
        in->units[(number - 1) * PIECE_UNITS + i] = fdc_get_le16(entry + offsets[i]);
}

static char *put_character(char *at, uint32_t character) {
    static const uint8_t leads[] = {0, 0xC0, 0xE0, 0xF0};
    unsigned more = (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    *at++ = (char)(leads[more] | character >> 6 * more);
    while (more--)
        *at++ = (char)(0x80 | (character >> 6 * more & 0x3F));
    return at;
}

/* False where the pieces are another file's, as after an older DOS has renamed it, or are no name.
 */
static bool long_name(const directory *in, const uint8_t *entry, char *text) {
    uint8_t sum = 0;
    char *at = text;
    for (unsigned i = 0; i < NAME_BYTES; i++)
        sum = (uint8_t)((sum << 7 | sum >> 1) + entry[i]);
    if (in->piece != 1 || sum != in->checksum)
        return false;
    for (const uint16_t *unit = in->units; *unit; unit++) {
        uint32_t character = *unit;
        if (unit[0] >> 10 == 0x36 && unit[1] >> 10 == 0x37)
            character = 0x10000 + ((character & 0x3FF) << 10 | (*++unit & 0x3FFU));
        if (character < ' ' || character == '/' || character >> 11 == 0x1B)
            return false;
        at = put_character(at, character);
    }
    *at = '\0';
    return text[strspn(text, ".")];
}

static fdc_name_text short_name(const uint8_t *entry, unsigned small) {
    uint8_t bytes[FDC_NAME_MAX];
    size_t stem = fdc_name_trim(entry, STEM_BYTES);
    size_t type = fdc_name_trim(entry + STEM_BYTES, NAME_BYTES - STEM_BYTES);
    memcpy(bytes, entry, stem);
    if (entry[0] == STANDS_FOR_E5)
        bytes[0] = FDC_FAT_ERASED;
    bytes[stem] = '.';
    memcpy(bytes + stem + 1, entry + STEM_BYTES, type);
    size_t length = stem + (type ? 1 + type : 0);
    for (size_t i = 0; i < length; i++)
        if (bytes[i] >= 'A' && bytes[i] <= 'Z' && small & (i < stem ? SMALL_STEM : SMALL_TYPE))
            bytes[i] |= 0x20;
    return fdc_name_to_text(bytes, length);
}

static void add_file(directory *in, const uint8_t *entry) {
    fdc_tree *tree = &in->fat->tree;
    uint8_t attributes = entry[FDC_FAT_AT_ATTRIBUTES];
    char text[FDC_TREE_NAME_SIZE];
    /* Before Windows NT, the byte with the case was spare, and may hold anything. */
    unsigned small = entry[AT_CASE] & ~(SMALL_STEM | SMALL_TYPE) ? 0 : entry[AT_CASE];
    if (!long_name(in, entry, text))
        snprintf(text, sizeof text, "%s", short_name(entry, small).text);
    const char *dot = strrchr(text, '.');
    size_t stem = dot && dot != text && dot[1] ? (size_t)(dot - text) : strlen(text);
    fdc_name_text alias = short_name(entry, 0);

    fdc_file file = fdc_file_default(tree->fs.catalogue.count);
    file.folder = attributes & FOLDER;
    file.size = file.folder ? 0 : fdc_get_le32(entry + FDC_FAT_AT_SIZE);
    file.read_only = attributes & READ_ONLY;
    file.hidden = attributes & HIDDEN;
    file.system = attributes & SYSTEM;
    file.archive = attributes & ARCHIVE;
    fdc_node *node =
        fdc_tree_add(tree, file,
                     &(fdc_tree_name){in->folder, text, alias.text,
                                      text + stem + (text[stem] != '\0'), stem, entry, NAME_BYTES});
    if (node && attributes & FDC_FAT_NO_ATTRIBUTE && file.folder)
        fdc_tree_break(tree, node, "unreadable", "has the attributes %02X, as no folder does",
                       attributes);
    else if (node)
        fdc_fat_follow(in->fat, node, fdc_get_le16(entry + FDC_FAT_AT_CLUSTER));
}

static void read_entry(directory *in, const uint8_t *entry) {
    fdc_catalogue *catalogue = &in->fat->tree.fs.catalogue;
    uint8_t attributes = entry[FDC_FAT_AT_ATTRIBUTES];
    bool live = entry[0] != FDC_FAT_ERASED;
    if (live && attributes == FDC_FAT_LONG_NAME) {
        read_piece(in, entry);
        return;
    }
    if (live && attributes & LABEL) {
        if (!in->folder && !catalogue->label_size)
            memcpy(catalogue->label, entry, catalogue->label_size = NAME_BYTES);
    } else if (live && !(entry[0] == '.' && attributes & FOLDER)) {
        add_file(in, entry);
    }
    in->piece = 0;
}

static void read_entries(directory *in, const uint8_t *sector, unsigned count) {
    for (unsigned i = 0; i < count && !in->ended; i++) {
        in->ended = fdc_fat_ends_directory(sector + i * FDC_FAT_ENTRY);
        if (!in->ended)
            read_entry(in, sector + i * FDC_FAT_ENTRY);
    }
}

static bool list_root(fdc_fat *fat, fdc_error *error) {
    const fdc_fat_layout *layout = &fat->layout;
    directory root = {.fat = fat};
    uint8_t sector[FDC_FAT_MAX_SECTOR];
    unsigned each = layout->sector_size / FDC_FAT_ENTRY;
    for (unsigned i = 0; layout->root + i < layout->data && !root.ended; i++) {
        if (!fdc_volume_read(&fat->tree.fs.volume, fdc_fat_place(layout, layout->root + i), sector,
                             layout->sector_size, error))
            return false;
        read_entries(&root, sector, FDC_MIN(each, layout->root_entries - i * each));
    }
    return true;
}

/* A folder starts with an entry for itself. Without that, its sectors hold something else. */
static bool list_folder(fdc_fat *fat, fdc_node *folder, fdc_error *error) {
    fdc_tree *tree = &fat->tree;
    directory in = {.fat = fat, .folder = folder};
    uint8_t sector[FDC_FAT_MAX_SECTOR];
    for (unsigned i = 0; i < fdc_tree_file(tree, folder)->sectors && !in.ended; i++) {
        if (!fdc_tree_read_sector(tree, folder, fdc_tree_sector(tree, folder, i), sector, error)) {
            if (error->code)
                return false;
            in.piece = 0;
        } else if (!i && sector[0] != '.') {
            fdc_tree_break(tree, folder, "broken_chain", "leads to a cluster that is no folder's");
            return true;
        } else {
            read_entries(&in, sector, fat->layout.sector_size / FDC_FAT_ENTRY);
        }
    }
    return true;
}

bool fdc_fat_list(fdc_fat *fat, fdc_error *error) {
    const fdc_catalogue *catalogue = &fat->tree.fs.catalogue;
    bool ok = list_root(fat, error);
    for (unsigned position = 0; ok && position < catalogue->count; position++)
        if (catalogue->files[position].folder)
            ok = list_folder(fat, fdc_tree_node(&fat->tree, position), error);
    return ok;
}
