#include "host_private.h"

#include <string.h>

#include "../../base/bytes.h"
#include "../../ondisk/hobeta.h"
#include "../basic/basic_private.h"

enum {
    LONGEST_NAME = 255
};

bool fdc_fit_name(const fdc_fs *fs, const uint8_t *bytes, size_t size, uint8_t *part,
                  size_t capacity) {
    const fdc_dos *dos = fs->class->dos;
    bool whole = size <= capacity;
    memset(part, ' ', capacity);
    for (size_t i = 0; i < FDC_MIN(size, capacity); i++) {
        bool legal = fdc_dos_allows(dos, bytes[i]);
        part[i] = legal ? bytes[i] : (uint8_t)dos->stand_in;
        whole &= legal;
    }
    return whole;
}

static size_t stem_size(const uint8_t *bytes, size_t size) {
    for (size_t i = size; i-- > 1;)
        if (bytes[i] == '.')
            return i;
    return size;
}

bool fdc_fit_dotted_name(const fdc_fs *fs, const uint8_t *bytes, size_t size, fdc_file_name *name) {
    size_t stem = stem_size(bytes, size), type = FDC_MIN(stem + 1, size);
    bool whole = fdc_fit_name(fs, bytes, stem, name->name, sizeof name->name);
    whole &= fdc_fit_name(fs, bytes + type, size - type, name->type, sizeof name->type);
    *name = fdc_name_in_capitals(*name);
    return whole;
}

static const char *base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

/* `extension` is in lower case. */
static bool has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(base_name(path), '.');
    if (!dot || strlen(dot + 1) != strlen(extension))
        return false;
    for (size_t i = 0; extension[i]; i++)
        if ((dot[1 + i] | 0x20) != extension[i])
            return false;
    return true;
}

/* A Hobeta file is name.$C, or name.!C where a dollar is awkward. */
fdc_host_file_type fdc_host_file_kind(const char *path) {
    const char *dot = strrchr(base_name(path), '.');
    if (dot && (dot[1] == '$' || dot[1] == '!') && dot[2] && !dot[3])
        return FDC_HOST_FILE_HOBETA;
    if (has_extension(path, "tap") || has_extension(path, "tzx"))
        return FDC_HOST_FILE_TAPE;
    return has_extension(path, "bas")   ? FDC_HOST_FILE_BASIC
           : has_extension(path, "scr") ? FDC_HOST_FILE_SCREEN
                                        : FDC_HOST_FILE_PLAIN;
}

int32_t fdc_host_file_address(const uint8_t *bytes, size_t size) {
    fdc_file own;
    return fdc_read_own_header(bytes, size, &own) && own.header == FDC_HEADER_CODE ? own.start
                                                                                   : FDC_FS_UNSET;
}

static bool is_start_file(const fdc_fs *fs, const fdc_file_name *name) {
    fdc_file_name own = fdc_name_in_capitals(fs->class->dos->start_name),
                  given = fdc_name_in_capitals(*name);
    return !memcmp(own.name, given.name, sizeof own.name);
}

/* Where the type tells what a file is, an extension of one character is that type. */
static bool fit_typed_name(const fdc_fs *fs, const uint8_t *bytes, size_t size, bool basic,
                           fdc_file_name *name) {
    size_t stem = stem_size(bytes, size);
    memset(name->type, ' ', sizeof name->type);
    name->type[0] =
        size == stem + 2
            ? bytes[stem + 1]
            : (uint8_t)fs->class->dos->types[basic ? FDC_HEADER_PROGRAM : FDC_HEADER_CODE];
    return fdc_fit_name(fs, bytes, stem, name->name, sizeof name->name);
}

bool fdc_fs_host_name(const fdc_fs *fs, const char *path, fdc_file_name *name, fdc_notes *warnings,
                      fdc_error *error) {
    const char *base = base_name(path);
    uint8_t bytes[LONGEST_NAME];
    size_t size;
    if (!fdc_fs_writable(fs, error))
        return false;
    bool whole = fdc_name_from_text(base, strlen(base), bytes, sizeof bytes, &size);
    size = FDC_MIN(size, sizeof bytes);
    if (!size)
        return FDC_FAIL(error, FDC_BAD_INPUT, "\"%.200s\" ends without a file's name", path);
    const fdc_dos *dos = fs->class->dos;
    bool basic = fdc_host_file_kind(path) == FDC_HOST_FILE_BASIC;
    whole &= dos->types ? fit_typed_name(fs, bytes, size, basic, name)
                        : fdc_fit_dotted_name(fs, bytes, size, name);
    if (basic && is_start_file(fs, name)) {
        memcpy(name->name, dos->start_name.name, sizeof name->name);
        memcpy(name->type, dos->start_name.type, sizeof name->type);
    }
    if (!whole)
        FDC_WARN(warnings, "\"%.200s\" is \"%s\" on the disk", base,
                 fdc_fs_full_text(fs, name).text);
    return true;
}

static bool note(fdc_file_list *added, const unsigned *index, fdc_error *error) {
    if (added->count == FDC_FILE_LIST_MAX)
        return FDC_FAIL(error, FDC_LIMIT, "at most %d files are added at once", FDC_FILE_LIST_MAX);
    added->index[added->count++] = *index;
    return true;
}

bool fdc_put_and_list(fdc_fs *fs, const fdc_new_file *file, fdc_file_list *added,
                      fdc_error *error) {
    unsigned index;
    return fdc_fs_put(fs, file, &index, error) && note(added, &index, error);
}

static bool put_hobeta(fdc_fs *fs, const fdc_new_file *file, fdc_file_list *added,
                       fdc_error *error) {
    unsigned index;
    return fdc_fs_put_hobeta(fs, file->content, file->size, file->replace, &index, error) &&
           note(added, &index, error);
}

/* With a right checksum, and nothing after its sectors. */
static bool is_hobeta(const fdc_new_file *file) {
    fdc_hobeta parsed;
    fdc_error unused;
    return fdc_hobeta_parse(file->content, file->size, &parsed, &unused) && parsed.checksum_ok &&
           !parsed.trailing;
}

bool fdc_fs_put_named(fdc_fs *fs, const uint8_t *bytes, size_t size, bool replace,
                      fdc_file_list *added, fdc_notes *warnings, fdc_error *error) {
    fdc_new_file file = fdc_new_file_default();
    file.content = bytes;
    file.size = size;
    file.replace = replace;
    file.warnings = warnings;
    bool tape = !is_hobeta(&file) && fdc_tap_is_likely(bytes, size);
    return fdc_fs_writable(fs, error) && (tape ? fdc_tap_put : put_hobeta)(fs, &file, added, error);
}

bool fdc_fs_put_host_file(fdc_fs *fs, const char *path, const fdc_new_file *file,
                          fdc_file_list *added, fdc_error *error) {
    if (!fdc_fs_writable(fs, error))
        return false;
    fdc_host_file_type kind = fdc_host_file_kind(path);
    bool tape = kind == FDC_HOST_FILE_TAPE, basic = kind == FDC_HOST_FILE_BASIC;
    bool hobeta = kind == FDC_HOST_FILE_HOBETA || (kind == FDC_HOST_FILE_PLAIN && is_hobeta(file));
    if ((tape || hobeta || basic) && file->start != FDC_FS_UNSET)
        return FDC_FAIL(error, FDC_BAD_INPUT, "\"%.200s\" takes no address: it is %s",
                        base_name(path), basic ? "BASIC" : "a file that brings its own");
    if (tape || hobeta)
        return (tape ? fdc_tap_put : put_hobeta)(fs, file, added, error);
    const fdc_dos *dos = fs->class->dos;
    fdc_new_file named = *file;
    if (kind == FDC_HOST_FILE_SCREEN && named.start == FDC_FS_UNSET)
        named.start = (int32_t)dos->screen;
    if (basic && named.form == FDC_CONTENT_GUESS &&
        fdc_basic_starts_as_text(file->content, file->size))
        named.form = FDC_CONTENT_TEXT;
    if (basic && !dos->types)
        named.header = FDC_HEADER_PROGRAM;
    if (dos->types && named.start != FDC_FS_UNSET) /* the machine would load it as code */
        fdc_drop_own_header(fs, &named);
    return fdc_fs_host_name(fs, path, &named.name, named.warnings, error) &&
           fdc_put_and_list(fs, &named, added, error);
}
