/* TAP: the blocks of a Spectrum's tape, each a length, a flag, its bytes, and the XOR of the last
 * two. A file is a header block and then a data block. */
#include "host_private.h"

#include <stdio.h>
#include <string.h>

#include "../../base/bytes.h"
#include "../basic/basic_private.h"

enum {
    HEADER_SIZE = 17,
    AT_NAME = 1,
    NAME_SIZE = 10,
    AT_LENGTH = 11,
    AT_START = 13, /* an address, a line, or an array's name in the high byte */
    AT_PROGRAM_LENGTH = 15,
    NO_LINE = 0x8000,
};

typedef struct {
    fdc_fs *fs;
    const fdc_new_file *file;
    size_t at;
    unsigned blocks;
    fdc_file_list *added;
    unsigned first_added;
    fdc_error *error;
} tape;

typedef struct {
    const uint8_t *bytes;
    size_t size;
    bool is_header;
} block;

static bool is_tzx(const uint8_t *bytes, size_t size) {
    return size >= 8 && !memcmp(bytes, "ZXTape!\x1A", 8);
}

bool fdc_tap_is_likely(const uint8_t *bytes, size_t size) {
    size_t at = 0;
    while (at + 4 <= size && fdc_get_le16(bytes + at) >= 2)
        at += 2 + (size_t)fdc_get_le16(bytes + at);
    return is_tzx(bytes, size) ||
           (size > 3 && (at == size || (fdc_get_le16(bytes) == HEADER_SIZE + 2 && !bytes[2])));
}

static bool read_block(tape *in, block *next) {
    const uint8_t *bytes = in->file->content + in->at;
    size_t left = in->file->size - in->at, size = left < 2 ? 0 : fdc_get_le16(bytes);
    uint8_t parity = 0;
    in->blocks++;
    if (size < 2 || size > left - 2)
        return FDC_FAIL(in->error, FDC_BAD_IMAGE,
                        "block %u of the TAP, at offset %zu, is cut short", in->blocks, in->at);
    for (size_t i = 0; i < size; i++)
        parity ^= bytes[2 + i];
    if (parity)
        return FDC_FAIL(in->error, FDC_BAD_IMAGE,
                        "block %u of the TAP, at offset %zu, has a wrong checksum", in->blocks,
                        in->at);
    *next = (block){bytes + 3, size - 2,
                    size == HEADER_SIZE + 2 && !bytes[2] && bytes[3] <= FDC_HEADER_CODE};
    in->at += 2 + size;
    return true;
}

static bool came_from_tape(const tape *in, const fdc_file_name *name) {
    const fdc_file *file = fdc_fs_named(in->fs, name);
    for (unsigned i = in->first_added; file && i < in->added->count; i++)
        if (in->added->index[i] == file->index)
            return true;
    return false;
}

/* A tape's names are longer, and may be blank or the same. */
static void name_file(const tape *in, const uint8_t *text, size_t size, int type,
                      fdc_file_name *name) {
    const char *types = in->fs->class->dos->types;
    size_t shown = fdc_name_trim(text, size);
    const uint8_t *bytes = shown ? text : (const uint8_t *)"file";
    size = shown ? shown : strlen("file");
    memset(name->type, ' ', sizeof name->type);
    if (types)
        name->type[0] = (uint8_t)types[type];
    bool whole = types ? fdc_fit_name(in->fs, bytes, size, name->name, sizeof name->name)
                       : fdc_fit_dotted_name(in->fs, bytes, size, name);
    size_t stem = fdc_name_trim(name->name, sizeof name->name);
    for (unsigned number = 2; came_from_tape(in, name); number++) {
        char digits[12];
        size_t count = (size_t)snprintf(digits, sizeof digits, "%hu", (unsigned short)number);
        memcpy(name->name + FDC_MIN(stem, sizeof name->name - count), digits, count);
        whole = false;
    }
    if (!whole || !shown)
        FDC_WARN(in->file->warnings, "the tape's \"%s\" is \"%s\" on the disk",
                 fdc_name_to_text(text, shown).text, fdc_fs_full_text(in->fs, name).text);
}

static void take_header(const tape *in, const uint8_t *header, fdc_new_file *file) {
    int type = header[0];
    uint16_t start = fdc_get_le16(header + AT_START);
    name_file(in, header + AT_NAME, NAME_SIZE, type, &file->name);
    file->header = in->fs->class->dos->types ? FDC_FS_UNSET : type;
    if (type == FDC_HEADER_PROGRAM) {
        file->autostart = start < NO_LINE ? start : FDC_FS_UNSET;
        file->program_length =
            (int32_t)FDC_MIN(fdc_get_le16(header + AT_PROGRAM_LENGTH), file->size);
    } else if (type == FDC_HEADER_CODE) {
        file->start = start;
    } else {
        file->array_name = (uint8_t)(start >> 8);
    }
    if (fdc_get_le16(header + AT_LENGTH) != file->size)
        FDC_WARN(file->warnings, "the header of \"%s\" says %u bytes, and it has %zu",
                 fdc_fs_full_text(in->fs, &file->name).text, fdc_get_le16(header + AT_LENGTH),
                 file->size);
}

static void name_bare_block(const tape *in, fdc_new_file *file) {
    char text[16];
    size_t size = (size_t)snprintf(text, sizeof text, "block%u", in->blocks);
    name_file(in, (const uint8_t *)text, size, FDC_HEADER_CODE, &file->name);
    FDC_WARN(file->warnings,
             "block %u has no header, so its address is not known and what loads it reads a tape; "
             "it is \"%s\"",
             in->blocks, fdc_fs_full_text(in->fs, &file->name).text);
}

static void warn_of_loading(const tape *in, const fdc_new_file *file) {
    int line = fdc_basic_tape_line(file->content, (size_t)file->program_length,
                                   in->fs->class->dos->loads_by_name);
    if (line >= 0)
        FDC_WARN(file->warnings,
                 "line %d of \"%s\" has a LOAD that is for tape, and does not read the disk; write "
                 "a loader for the code, or change that line",
                 line, fdc_fs_full_text(in->fs, &file->name).text);
}

static bool put_next(tape *in) {
    block header, data;
    if (!read_block(in, &header))
        return false;
    data = header;
    if (header.is_header && in->at < in->file->size && !read_block(in, &data))
        return false;
    if (data.is_header)
        return FDC_FAIL(in->error, FDC_BAD_IMAGE, "the TAP's header of \"%s\" has no data after it",
                        fdc_name_to_text(header.bytes + AT_NAME,
                                         fdc_name_trim(header.bytes + AT_NAME, NAME_SIZE))
                            .text);
    fdc_new_file file = fdc_new_file_default();
    file.name.user = in->file->name.user;
    file.replace = in->file->replace;
    file.warnings = in->file->warnings;
    file.form = FDC_CONTENT_BYTES;
    file.content = data.bytes;
    file.size = data.size;
    if (header.is_header)
        take_header(in, header.bytes, &file);
    else
        name_bare_block(in, &file);
    if (file.program_length != FDC_FS_UNSET)
        warn_of_loading(in, &file);
    return fdc_put_and_list(in->fs, &file, in->added, in->error);
}

bool fdc_tap_put(fdc_fs *fs, const fdc_new_file *file, fdc_file_list *added, fdc_error *error) {
    if (!fs->class->dos->is_spectrum)
        return FDC_FAIL(
            error, FDC_NO_FILESYSTEM,
            "a TAP holds a Spectrum's files, so it needs a TR-DOS or +3DOS disk, not %s",
            fs->class->title);
    if (!file->size || is_tzx(file->content, file->size))
        return FDC_FAIL(error, FDC_BAD_IMAGE, "%s",
                        file->size ? "this is a TZX; convert it to a TAP first"
                                   : "the TAP is empty");
    tape in = {.fs = fs, .file = file, .added = added, .first_added = added->count, .error = error};
    while (in.at < file->size)
        if (!put_next(&in))
            return false;
    return true;
}
