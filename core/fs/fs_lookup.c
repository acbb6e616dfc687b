/* From text to a file, and back. */
#include "fs_private.h"

#include <stdio.h>
#include <string.h>

#include "../base/bytes.h"

static size_t type_size(const fdc_fs *fs, const fdc_file_name *name) {
    return fs->class->type_size == 1 ? 1 : fdc_name_trim(name->type, sizeof name->type);
}

fdc_name_text fdc_fs_stem_text(const fdc_file_name *name) {
    return fdc_name_to_text(name->name, fdc_name_trim(name->name, sizeof name->name));
}

fdc_name_text fdc_fs_type_text(const fdc_fs *fs, const fdc_file_name *name) {
    return fdc_name_to_text(name->type, type_size(fs, name));
}

fdc_name_text fdc_fs_full_text(const fdc_fs *fs, const fdc_file_name *name) {
    uint8_t bytes[FDC_NAME_MAX];
    size_t stem = fdc_name_trim(name->name, sizeof name->name), type = type_size(fs, name);
    memcpy(bytes, name->name, stem);
    bytes[stem] = '.';
    memcpy(bytes + stem + 1, name->type, type);
    return fdc_name_to_text(bytes, stem + (type ? 1 + type : 0));
}

fdc_path_text fdc_fs_path_text(const fdc_fs *fs, const fdc_file *file) {
    fdc_path_text path;
    fdc_name_text name = fdc_fs_full_text(fs, &file->name);
    snprintf(path.text, sizeof path.text, "%s",
             file->long_name ? file->long_name->path : name.text);
    return path;
}

static bool split(const fdc_fs *fs, const uint8_t *bytes, size_t size, fdc_file_name *name) {
    memset(name->name, ' ', sizeof name->name);
    memset(name->type, ' ', sizeof name->type);
    return size <= FDC_NAME_MAX && fs->class->split_name(bytes, size, name);
}

static int shown(size_t length) {
    return (int)FDC_MIN(length, 100);
}

bool fdc_fs_parse_name(const fdc_fs *fs, const char *text, size_t length, fdc_file_name *name,
                       fdc_error *error) {
    uint8_t bytes[FDC_NAME_MAX];
    size_t size;
    if (!fdc_fs_writable(fs, error))
        return false;
    if (!fdc_name_from_text(text, length, bytes, sizeof bytes, &size))
        return FDC_FAIL(error, FDC_BAD_INPUT,
                        "the name \"%.*s\" has a character that is not in code page 866",
                        shown(length), text);
    return split(fs, bytes, size, name) ||
           FDC_FAIL(error, FDC_BAD_INPUT, "\"%.*s\" is no %s name, which is %s", shown(length),
                    text, fs->class->title, fs->class->name_rule);
}

static bool parse_bare_index(const char *text, size_t length, unsigned *index) {
    if (length < 2 || text[0] != '@')
        return false;
    *index = 0;
    for (size_t i = 1; i < length; i++) {
        if (text[i] < '0' || text[i] > '9')
            return false;
        *index = FDC_MIN(*index * 10 + (unsigned)(text[i] - '0'), 99999);
    }
    return true;
}

const fdc_file *fdc_fs_named(const fdc_fs *fs, const fdc_file_name *name) {
    for (unsigned i = 0; i < fs->catalogue.count; i++)
        if (!memcmp(&fs->catalogue.files[i].name, name, sizeof *name))
            return &fs->catalogue.files[i];
    return NULL;
}

const fdc_file *fdc_fs_at(const fdc_fs *fs, unsigned index) {
    for (unsigned i = 0; i < fs->catalogue.count; i++)
        if (fs->catalogue.files[i].index == index)
            return &fs->catalogue.files[i];
    return NULL;
}

bool fdc_fs_name_is_free(const fdc_fs *fs, const fdc_file_name *name, fdc_error *error) {
    return !fdc_fs_named(fs, name) ||
           FDC_FAIL(error, FDC_FILE_EXISTS, "the file \"%s\" exists already",
                    fdc_fs_full_text(fs, name).text);
}

static void capitalise(uint8_t *bytes, size_t size) {
    for (size_t i = 0; i < size; i++)
        if (bytes[i] >= 'a' && bytes[i] <= 'z')
            bytes[i] -= 'a' - 'A';
}

fdc_file_name fdc_name_in_capitals(fdc_file_name name) {
    capitalise(name.name, sizeof name.name);
    capitalise(name.type, sizeof name.type);
    return name;
}

bool fdc_dos_allows(const fdc_dos *dos, uint8_t character) {
    return character >= ' ' && (character > '~' ? dos->any_byte : !strchr(dos->illegal, character));
}

bool fdc_fs_is_start_name(const fdc_fs *fs, const fdc_file_name *name) {
    fdc_file_name stored = fs->class->folds_case ? fdc_name_in_capitals(*name) : *name;
    return !memcmp(&stored, &fs->class->dos->start_name, sizeof stored);
}

static bool same_path(const char *path, const char *text, size_t length, bool any_case) {
    if (strlen(path) != length)
        return false;
    for (size_t i = 0; i < length; i++) {
        uint8_t pair[] = {(uint8_t)path[i], (uint8_t)text[i]};
        capitalise(pair, any_case ? sizeof pair : 0);
        if (pair[0] != pair[1])
            return false;
    }
    return true;
}

/* The very path goes before one in another case, and both before an alias. */
static const fdc_file *find_by_path(const fdc_fs *fs, const char *text, size_t length) {
    for (unsigned pass = 0; pass < 3; pass++) {
        for (unsigned i = 0; i < fs->catalogue.count; i++) {
            const fdc_long_name *name = fs->catalogue.files[i].long_name;
            if (same_path(pass < 2 ? name->path : name->alias, text, length, pass > 0))
                return &fs->catalogue.files[i];
        }
    }
    return NULL;
}

/* The text may also be the name's own bytes, which can look like UTF-8 by chance. */
static const fdc_file *find_by_name(const fdc_fs *fs, const char *text, size_t length,
                                    unsigned user) {
    if (!fs->class->split_name)
        return find_by_path(fs, text, length);
    fdc_file_name name = {.user = (uint8_t)user};
    const fdc_file *file = NULL;
    fdc_error unused;
    if (fdc_fs_parse_name(fs, text, length, &name, &unused)) {
        file = fdc_fs_named(fs, &name);
        if (!file && fs->class->folds_case) {
            name = fdc_name_in_capitals(name);
            file = fdc_fs_named(fs, &name);
        }
    }
    if (!file && split(fs, (const uint8_t *)text, length, &name))
        file = fdc_fs_named(fs, &name);
    return file ? fdc_fs_first_part(fs, file) : NULL;
}

bool fdc_fs_parse_index(const fdc_fs *fs, const char *text, size_t length, unsigned user,
                        unsigned *index) {
    fdc_file_name name;
    fdc_error unused;
    if (parse_bare_index(text, length, index))
        return true;
    return fdc_fs_parse_name(fs, text, length, &name, &unused) &&
           parse_bare_index((const char *)name.name, fdc_name_trim(name.name, sizeof name.name),
                            index) &&
           !find_by_name(fs, text, length, user);
}

const fdc_file *fdc_fs_find(const fdc_fs *fs, const char *text, size_t length, unsigned user,
                            fdc_error *error) {
    const fdc_file *file = NULL;
    unsigned index;
    if (!fdc_fs_parse_index(fs, text, length, user, &index))
        file = find_by_name(fs, text, length, user);
    else
        file = fdc_fs_at(fs, index);
    if (!file)
        fdc_error_set(error, FDC_FILE_NOT_FOUND, "the catalogue has no file \"%.*s\"",
                      shown(length), text);
    return file;
}
