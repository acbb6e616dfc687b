#include "tree_private.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../../base/bytes.h"

enum {
    MOST_LISTED_SECTORS = 1 << 20 /* only files that share sectors come near it */
};

static fdc_node *node_of(const fdc_file *file) {
    return (fdc_node *)file->long_name;
}

fdc_node *fdc_tree_node(const fdc_tree *tree, unsigned position) {
    return node_of(&tree->fs.catalogue.files[position]);
}

fdc_file *fdc_tree_file(const fdc_tree *tree, const fdc_node *node) {
    return &tree->fs.catalogue.files[node->position];
}

static void lose(fdc_tree *tree, fdc_node *node, fdc_error_code code, const char *text) {
    size_t size = strlen(text) + 1;
    node->doubtful = true;
    if (node->error)
        return;
    node->error = code;
    node->fault = malloc(size);
    if (node->fault)
        memcpy(node->fault, text, size);
    tree->short_of_memory |= !node->fault;
    fdc_tree_file(tree, node)->fault = node->fault;
}

/* The end of a long path, from the start of a character. */
static const char *shortened(const fdc_node *node) {
    size_t length = strlen(node->name.path);
    const char *start = node->name.path + length - FDC_MIN(length, 64);
    while ((*start & 0xC0) == 0x80)
        start++;
    return start;
}

static void note(fdc_tree *tree, fdc_node *node, const char *code, bool fatal, const char *format,
                 va_list arguments) {
    char words[180], text[256];
    vsnprintf(words, sizeof words, format, arguments);
    snprintf(text, sizeof text, "\"%.64s\" %s", shortened(node), words);
    if (!node->error)
        fdc_remark_file(&tree->faults, code, (int)fdc_tree_file(tree, node)->index, "%s", text);
    node->doubtful = true;
    if (fatal)
        lose(tree, node, FDC_BAD_CATALOGUE, text);
}

void fdc_tree_doubt(fdc_tree *tree, fdc_node *node, const char *code, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    note(tree, node, code, false, format, arguments);
    va_end(arguments);
}

void fdc_tree_break(fdc_tree *tree, fdc_node *node, const char *code, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    note(tree, node, code, true, format, arguments);
    va_end(arguments);
}

static const char *put_text(char **at, const char *folder, const char *text, size_t length) {
    char *start = *at;
    size_t size = (folder ? strlen(folder) + 1 : 0) + length + 1;
    snprintf(start, size, "%s%s%s", folder ? folder : "", folder ? "/" : "", text);
    *at += size;
    return start;
}

fdc_node *fdc_tree_add(fdc_tree *tree, fdc_file file, const fdc_tree_name *name) {
    fdc_catalogue *catalogue = &tree->fs.catalogue;
    const char *path = name->folder ? name->folder->name.path : NULL;
    const char *alias = name->folder ? name->folder->name.alias : NULL;
    size_t length = (path ? strlen(path) + 1 : 0) + strlen(name->name);
    if (path && (catalogue->count >= FDC_TREE_MAX_FILES || length > FDC_PATH_MAX)) {
        fdc_tree_break(tree, fdc_tree_node(tree, name->folder->position), "unreadable",
                       "is not listed in full: the limits are %d files, and %d bytes for a path",
                       FDC_TREE_MAX_FILES, FDC_PATH_MAX);
        return NULL;
    }
    size_t texts = length + (alias ? strlen(alias) + 1 : 0) + strlen(name->alias) +
                   name->stem_length + strlen(name->type) + 4;
    fdc_node *node = calloc(1, sizeof *node + texts);
    if (!node || !fdc_buffer_reserve(&tree->files, sizeof file)) {
        free(node);
        tree->short_of_memory = true;
        return NULL;
    }
    char *at = node->texts;
    node->name.path = put_text(&at, path, name->name, strlen(name->name));
    node->name.alias = put_text(&at, alias, name->alias, strlen(name->alias));
    node->name.stem = put_text(&at, NULL, name->name, name->stem_length);
    node->name.type = put_text(&at, NULL, name->type, strlen(name->type));
    memcpy(node->name.stored, name->stored, name->stored_size);
    node->name.stored_size = (uint8_t)name->stored_size;
    node->name.folder = name->folder ? &name->folder->name : NULL;
    node->position = catalogue->count++;
    node->first_sector = tree->sectors.size / 2;
    node->sector_bytes = catalogue->sector_size;
    memset(&file.name, ' ', sizeof file.name);
    memcpy(file.name.name, name->stored, sizeof file.name.name);
    file.name.user = 0;
    file.long_name = &node->name;
    fdc_buffer_append(&tree->files, &file, sizeof file);
    catalogue->files = (fdc_file *)tree->files.data;
    return node;
}

bool fdc_tree_add_sector(fdc_tree *tree, fdc_node *node, unsigned sector) {
    if (tree->sectors.size / 2 >= MOST_LISTED_SECTORS) {
        fdc_tree_break(tree, node, "overlap", "follows files that fill the disk many times over");
        return false;
    }
    uint8_t *at = fdc_buffer_extend(&tree->sectors, 2);
    if (!at)
        return false;
    fdc_put_le16(at, sector);
    fdc_tree_file(tree, node)->sectors++;
    return true;
}

unsigned fdc_tree_sector(const fdc_tree *tree, const fdc_node *node, unsigned index) {
    return fdc_get_le16(tree->sectors.data + 2 * (node->first_sector + index));
}

bool fdc_tree_read_sector(fdc_tree *tree, fdc_node *node, unsigned sector, uint8_t *bytes,
                          fdc_error *error) {
    fdc_fs *fs = &tree->fs;
    bool ok = fdc_volume_read(&fs->volume, tree->place(tree, sector), bytes,
                              fs->catalogue.sector_size, error);
    if (!ok && fdc_is_sector_fault(error)) {
        lose(tree, node, error->code, error->detail);
        error->code = FDC_OK;
    }
    return ok;
}

/* Two entries for the very same sectors give the right bytes for both. Otherwise a sound file
 * keeps its sectors against one that has a fault, and between equals neither does. */
static void settle_overlap(fdc_tree *tree, fdc_node *node, fdc_node *other, const bool *doubtful) {
    const fdc_file *file = fdc_tree_file(tree, node), *other_file = fdc_tree_file(tree, other);
    bool twins = file->size == other_file->size && !file->folder && !other_file->folder &&
                 fdc_tree_sector(tree, node, 0) == fdc_tree_sector(tree, other, 0);
    fdc_node *pair[] = {node, other};
    if (twins)
        fdc_tree_doubt(tree, node, "overlap", "has the same sectors as \"%s\"", shortened(other));
    for (unsigned i = 0; i < 2 && !twins; i++)
        if (doubtful[pair[i]->position] || !doubtful[pair[!i]->position])
            fdc_tree_break(tree, pair[i], "overlap", "shares sectors with \"%s\"",
                           shortened(pair[!i]));
}

static void find_overlaps(fdc_tree *tree, uint16_t *owners, bool *doubtful) {
    const fdc_catalogue *catalogue = &tree->fs.catalogue;
    for (unsigned position = 0; position < catalogue->count; position++) {
        fdc_node *node = fdc_tree_node(tree, position);
        unsigned met = 0;
        doubtful[position] = node->doubtful;
        for (unsigned i = 0; i < catalogue->files[position].sectors; i++) {
            uint16_t *owner = &owners[fdc_tree_sector(tree, node, i)];
            if (*owner && *owner != met && *owner != position + 1)
                settle_overlap(tree, node, fdc_tree_node(tree, (met = *owner) - 1), doubtful);
            if (!*owner || !node->doubtful)
                *owner = (uint16_t)(position + 1);
        }
    }
}

bool fdc_tree_finish(fdc_tree *tree, fdc_error *error) {
    uint16_t *owners = calloc(tree->sector_count, sizeof *owners);
    bool *doubtful = calloc(tree->fs.catalogue.count + 1, sizeof *doubtful);
    bool ok = owners && doubtful;
    if (ok)
        find_overlaps(tree, owners, doubtful);
    free(owners);
    free(doubtful);
    return (ok && !tree->short_of_memory && !tree->sectors.failed && !tree->faults.kept.failed) ||
           FDC_FAIL_MEMORY(error);
}

void fdc_tree_describe(fdc_fs *fs, fdc_file *file) {
    (void)fs;
    (void)file;
}

bool fdc_tree_locate(const fdc_fs *fs, const fdc_file *file, unsigned index, fdc_place *place) {
    const fdc_tree *tree = (const fdc_tree *)fs;
    if (index >= file->sectors)
        return false;
    *place = tree->place(tree, fdc_tree_sector(tree, node_of(file), index));
    return true;
}

bool fdc_tree_read(fdc_fs *fs, const fdc_file *file, fdc_read_form form, fdc_buffer *bytes,
                   fdc_error *error) {
    const fdc_node *node = node_of(file);
    if (form != FDC_READ_CONTENT && form != FDC_READ_RAW && form != FDC_READ_SECTORS)
        return FDC_FAIL(error, FDC_NO_FILESYSTEM, "a Hobeta file needs a TR-DOS disk, not %s",
                        fs->class->title);
    if (node->error)
        return FDC_FAIL(error, node->error, "%s", node->fault);
    if (form == FDC_READ_SECTORS)
        return fdc_fs_read_sectors(fs, file, 0, file->sectors, bytes, error);
    if (file->folder)
        return FDC_FAIL(error, FDC_BAD_INPUT, "\"%s\" is a folder; fetch a file in it by its path",
                        shortened(node));
    size_t start = bytes->size, size = node->header_size + (size_t)file->size;
    size_t skipped = form == FDC_READ_CONTENT ? node->header_size : 0;
    for (unsigned i = 0; bytes->size - start < size; i++) {
        size_t end = FDC_MIN(bytes->size + node->sector_bytes, start + size);
        if (!fdc_fs_read_sectors(fs, file, i, 1, bytes, error))
            return false;
        bytes->size = end;
    }
    if (skipped)
        memmove(bytes->data + start, bytes->data + start + skipped, size - skipped);
    bytes->size -= skipped;
    return true;
}

void fdc_tree_check(const fdc_fs *fs, fdc_remarks *faults) {
    const fdc_remarks *found = &((const fdc_tree *)fs)->faults;
    for (size_t i = 0; i < fdc_remarks_count(found); i++) {
        const fdc_remark *remark = fdc_remarks_at(found, i);
        fdc_remark_file(faults, remark->code, remark->file, "%s", remark->detail);
    }
    faults->total += found->total - fdc_remarks_count(found);
}

void fdc_tree_unload(fdc_fs *fs) {
    fdc_tree *tree = (fdc_tree *)fs;
    for (unsigned position = 0; position < fs->catalogue.count; position++) {
        free(fdc_tree_node(tree, position)->fault);
        free(fdc_tree_node(tree, position));
    }
    fdc_buffer_free(&tree->files);
    fdc_buffer_free(&tree->sectors);
    fdc_remarks_free(&tree->faults);
}

bool fdc_first_track_has(const fdc_volume *volume, unsigned sector, unsigned size) {
    fdc_sector found;
    return fdc_find_sector(fdc_disk_track(volume->disk, 0, 0), (uint8_t)sector, &found) &&
           found.size == size;
}
