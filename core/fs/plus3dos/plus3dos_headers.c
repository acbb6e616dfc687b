/* The 128 bytes that +3DOS and AMSDOS put before a file, to say what it is and where it loads. */
#include "plus3dos_private.h"

#include <string.h>

#include "../../base/bytes.h"
#include "../basic/basic_private.h"

enum {
    AT_FILE_SIZE = 0x0B,
    AT_TYPE = 0x0F,
    AT_LENGTH = 0x10,
    AT_START = 0x12, /* an address, a line, or an array's name in the high byte */
    AT_PROGRAM_LENGTH = 0x14,
    AT_SUM = 0x7F,
    NO_LINE = 0x8000,
};

enum {
    AMSDOS_AT_NAME = 1,
    AMSDOS_AT_KIND = 18, /* its lowest bit is protection */
    AMSDOS_AT_START = 21,
    AMSDOS_AT_LENGTH = 24,
    AMSDOS_AT_ENTRY = 26,
    AMSDOS_AT_SIZE = 64, /* three bytes */
    AMSDOS_AT_SUM = 67,
    AMSDOS_BASIC = 0,
    AMSDOS_BINARY = 2,
    AMSDOS_BASIC_ADDRESS = 0x170,
    OTHER_TYPE = FDC_HEADER_CODE + 1,
};

static const uint8_t signature[] = {'P', 'L', 'U', 'S', '3', 'D', 'O', 'S', 0x1A, 1, 0};

/* Any issue and version will do. */
static bool read_plus3dos(const uint8_t *header, fdc_file *file) {
    if (memcmp(header, signature, sizeof signature - 2) != 0 ||
        header[AT_SUM] != (uint8_t)fdc_byte_sum(header, AT_SUM))
        return false;
    file->header_form = FDC_HEADER_FORM_PLUS3DOS;
    file->size = FDC_MAX(fdc_get_le32(header + AT_FILE_SIZE), FDC_HEADER_SIZE) - FDC_HEADER_SIZE;
    file->header = header[AT_TYPE];
    file->length = fdc_get_le16(header + AT_LENGTH);
    file->start = fdc_get_le16(header + AT_START);
    if (file->header == FDC_HEADER_PROGRAM) {
        file->autostart = file->start < NO_LINE ? file->start : FDC_FS_UNSET;
        file->program_length = fdc_get_le16(header + AT_PROGRAM_LENGTH);
    }
    return true;
}

/* Its sum is its only signature, and data that starts with zeros has that by chance. */
static bool read_amsdos(const uint8_t *header, fdc_file *file) {
    uint32_t sum = fdc_byte_sum(header, AMSDOS_AT_SUM);
    if (!sum || sum != fdc_get_le16(header + AMSDOS_AT_SUM))
        return false;
    unsigned kind = header[AMSDOS_AT_KIND] & ~1U;
    uint32_t size = fdc_get_le32(header + AMSDOS_AT_SIZE) & 0xFFFFFF;
    file->header_form = FDC_HEADER_FORM_AMSDOS;
    file->header = kind == AMSDOS_BASIC    ? FDC_HEADER_PROGRAM
                   : kind == AMSDOS_BINARY ? FDC_HEADER_CODE
                                           : OTHER_TYPE;
    file->start = fdc_get_le16(header + AMSDOS_AT_START);
    file->length = fdc_get_le16(header + AMSDOS_AT_LENGTH);
    file->entry = fdc_get_le16(header + AMSDOS_AT_ENTRY);
    file->size = size ? size : (uint32_t)file->length;
    return true;
}

/* A +3 reads and writes the CPC's formats too, so those can have either header. */
void fdc_plus3dos_describe(fdc_fs *fs, fdc_file *file) {
    uint8_t header[FDC_HEADER_SIZE];
    fdc_place place;
    fdc_error unused;
    if (file->raw_size < FDC_HEADER_SIZE || !fdc_fs_locate(fs, file, 0, &place) ||
        !fdc_volume_read(&fs->volume, place, header, sizeof header, &unused))
        return;
    if (read_plus3dos(header, file) || (!fs->class->dos->is_spectrum && read_amsdos(header, file)))
        file->size =
            FDC_MIN(file->size, fdc_plus3dos_whole_records(file->raw_size) - FDC_HEADER_SIZE);
}

static int wanted_type(const fdc_new_file *file) {
    if (file->header != FDC_FS_UNSET)
        return file->header;
    if (file->autostart != FDC_FS_UNSET || file->program_length != FDC_FS_UNSET)
        return FDC_HEADER_PROGRAM;
    if (file->array_name)
        return file->array_name & FDC_ARRAY_STRING ? FDC_HEADER_CHARACTERS : FDC_HEADER_NUMBERS;
    return file->start != FDC_FS_UNSET || file->entry != FDC_FS_UNSET ? FDC_HEADER_CODE
                                                                      : FDC_FS_UNSET;
}

static void inherit(int32_t *number, int32_t own) {
    *number = *number == FDC_FS_UNSET ? own : *number;
}

bool fdc_read_own_header(const uint8_t *bytes, size_t size, fdc_file *own) {
    *own = fdc_file_default(0);
    return size >= FDC_HEADER_SIZE &&
           (read_plus3dos(bytes, own) ||
            (read_amsdos(bytes, own) && own->size <= size - FDC_HEADER_SIZE));
}

void fdc_drop_own_header(const fdc_fs *fs, fdc_new_file *file) {
    fdc_file own;
    if (file->form == FDC_CONTENT_BYTES || !fdc_read_own_header(file->content, file->size, &own))
        return;
    size_t rest = file->size - FDC_HEADER_SIZE;
    file->content += FDC_HEADER_SIZE;
    file->size =
        own.size && own.size <= rest && rest - own.size < FDC_PLUS3DOS_RECORD ? own.size : rest;
    if (own.header == file->header) {
        inherit(&file->start, own.start);
        inherit(&file->autostart, own.autostart);
        inherit(&file->program_length, own.program_length);
        if (!fs->class->dos->is_spectrum && file->start == own.start)
            inherit(&file->entry, own.entry);
    }
    FDC_WARN(file->warnings,
             "the file came with a header of %s, which gives way to this disk's own",
             own.header_form == FDC_HEADER_FORM_AMSDOS ? "AMSDOS" : "+3DOS");
}

static bool build_plus3dos(const fdc_new_file *file, uint8_t *header, fdc_error *error) {
    uint32_t start = file->start == FDC_FS_UNSET ? FDC_USUAL_ADDRESS : (uint32_t)file->start;
    uint32_t program_length = NO_LINE; /* the ROM leaves this in what is no program */
    if (file->header == FDC_HEADER_PROGRAM) {
        start = file->autostart == FDC_FS_UNSET ? NO_LINE : (uint32_t)file->autostart;
        if (!fdc_basic_program_length(file, &program_length, error))
            return false;
    } else if (file->header != FDC_HEADER_CODE) {
        unsigned letter = (file->array_name ? file->array_name : FDC_ARRAY_A) & ~FDC_ARRAY_STRING;
        start = (letter | (file->header == FDC_HEADER_CHARACTERS ? FDC_ARRAY_STRING : 0)) << 8;
    }
    memcpy(header, signature, sizeof signature);
    fdc_put_le32(header + AT_FILE_SIZE, (uint32_t)file->size + FDC_HEADER_SIZE);
    header[AT_TYPE] = (uint8_t)file->header;
    fdc_put_le16(header + AT_LENGTH, (uint32_t)file->size);
    fdc_put_le16(header + AT_START, start);
    fdc_put_le16(header + AT_PROGRAM_LENGTH, program_length);
    header[AT_SUM] = (uint8_t)fdc_byte_sum(header, AT_SUM);
    return true;
}

static void build_amsdos(fdc_new_file file, uint8_t *header) {
    bool basic = file.header == FDC_HEADER_PROGRAM;
    inherit(&file.start, basic ? AMSDOS_BASIC_ADDRESS : FDC_USUAL_ADDRESS);
    inherit(&file.entry, basic ? 0 : file.start);
    header[0] = file.name.user;
    memcpy(header + AMSDOS_AT_NAME, file.name.name, sizeof file.name.name);
    memcpy(header + AMSDOS_AT_NAME + sizeof file.name.name, file.name.type, sizeof file.name.type);
    header[AMSDOS_AT_KIND] = basic ? AMSDOS_BASIC : AMSDOS_BINARY;
    fdc_put_le16(header + AMSDOS_AT_START, (uint32_t)file.start);
    fdc_put_le16(header + AMSDOS_AT_LENGTH, (uint32_t)file.size);
    fdc_put_le16(header + AMSDOS_AT_ENTRY, (uint32_t)file.entry);
    fdc_put_le16(header + AMSDOS_AT_SIZE, (uint32_t)file.size);
    fdc_put_le16(header + AMSDOS_AT_SUM, fdc_byte_sum(header, AMSDOS_AT_SUM));
}

static bool add_header(const fdc_new_file *file, bool for_cpc, fdc_buffer *bytes,
                       fdc_error *error) {
    uint8_t header[FDC_HEADER_SIZE] = {0};
    bool spectrum_only = file->autostart != FDC_FS_UNSET || file->program_length != FDC_FS_UNSET ||
                         file->header == FDC_HEADER_NUMBERS ||
                         file->header == FDC_HEADER_CHARACTERS;
    if (file->size > UINT16_MAX)
        return FDC_FAIL(error, FDC_FILE_TOO_LARGE,
                        "the file has %zu bytes, and a header describes at most 65535", file->size);
    if (for_cpc && spectrum_only)
        FDC_WARN(file->warnings, "only a +3DOS header can describe ZX BASIC or its arrays, so a +3 "
                                 "loads this file and a CPC does not");
    if (for_cpc && !spectrum_only)
        build_amsdos(*file, header);
    else if (!build_plus3dos(file, header, error))
        return false;
    fdc_buffer_append(bytes, header, sizeof header);
    return true;
}

/* A CPC tokenises text as it loads it, and wants CP/M's ends of line and of file. */
static bool add_cpc_text(const fdc_new_file *file, fdc_buffer *bytes, fdc_error *error) {
    const uint8_t *text = file->content;
    size_t size = file->size - (file->size && text[file->size - 1] == FDC_END_OF_TEXT);
    unsigned line = 1, column = 1;
    for (size_t i = fdc_basic_byte_order_mark(text, size); i < size; i++) {
        if (text[i] > '~')
            return FDC_FAIL(error, FDC_BAD_INPUT, "line %u, column %u: a CPC's BASIC text is ASCII",
                            line, column);
        bool ends = text[i] == '\n' || text[i] == '\r';
        fdc_buffer_append(bytes, ends ? (const uint8_t *)"\r\n" : text + i, 1 + ends);
        i += text[i] == '\r' && i + 1 < size && text[i + 1] == '\n';
        line += ends;
        column = ends ? 1 : column + 1;
    }
    fdc_buffer_printf(bytes, "%s%c", column > 1 ? "\r\n" : "", FDC_END_OF_TEXT);
    return true;
}

static void warn_of_foreign_header(const fdc_new_file *file, bool for_cpc) {
    fdc_file own;
    if (file->form == FDC_CONTENT_GUESS && fdc_read_own_header(file->content, file->size, &own) &&
        (own.header_form == FDC_HEADER_FORM_AMSDOS) != for_cpc)
        FDC_WARN(file->warnings, "the file has %s header, which a %s does not read",
                 for_cpc ? "a +3DOS" : "an AMSDOS", for_cpc ? "CPC" : "+3");
}

bool fdc_plus3dos_compose(const fdc_fs *fs, fdc_new_file file, fdc_buffer *bytes, bool *has_header,
                          fdc_error *error) {
    bool for_cpc = !fs->class->dos->is_spectrum, is_text = fdc_basic_is_text(&file);
    if (!for_cpc && file.entry != FDC_FS_UNSET)
        return FDC_FAIL(error, FDC_BAD_INPUT, "entry is for AMSDOS; a +3DOS header has none");
    file.header = wanted_type(&file);
    bool stated = file.form == FDC_CONTENT_TEXT;
    if (file.header == FDC_FS_UNSET && is_text && (stated || fdc_fs_is_start_name(fs, &file.name)))
        file.header = FDC_HEADER_PROGRAM;
    if (stated && file.header != FDC_HEADER_PROGRAM)
        return FDC_FAIL(error, FDC_BAD_INPUT,
                        "text is a BASIC program, which has no start, entry or array");
    if (file.header == FDC_FS_UNSET && is_text && !memcmp(file.name.type, "BAS", 3))
        FDC_WARN(file.warnings, "the text is stored as it is; with as=text it becomes a program");
    bool as_cpc_text = for_cpc && is_text && file.header == FDC_HEADER_PROGRAM;
    *has_header = file.header != FDC_FS_UNSET && !as_cpc_text;
    if (as_cpc_text)
        return add_cpc_text(&file, bytes, error);
    fdc_buffer program = {0};
    bool ok = true;
    if (*has_header) {
        fdc_drop_own_header(fs, &file);
        ok = (for_cpc || file.header != FDC_HEADER_PROGRAM ||
              fdc_basic_prepare(fs, &file, &program, error)) &&
             add_header(&file, for_cpc, bytes, error);
    } else {
        warn_of_foreign_header(&file, for_cpc);
    }
    fdc_buffer_append(bytes, file.content, file.size);
    fdc_buffer_free(&program);
    return ok;
}
