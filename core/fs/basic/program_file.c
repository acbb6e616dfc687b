/* Programs as text, on their way into and out of a file. */
#include "language_private.h"

#include <string.h>

#include "../../base/bytes.h"

bool fdc_basic_is_plain_text(const uint8_t *bytes, size_t size) {
    for (size_t i = 0; i < size; i++)
        if (bytes[i] < ' ' && bytes[i] != '\t' && bytes[i] != '\n' && bytes[i] != '\r' &&
            !(bytes[i] == FDC_END_OF_TEXT && i + 1 == size))
            return false;
    return size > 0;
}

bool fdc_basic_starts_as_text(const uint8_t *bytes, size_t size) {
    fdc_file own;
    if (!size || fdc_basic_is_plain_text(bytes, size) || fdc_basic_is_utf16(bytes, size))
        return true;
    if (size < 4 || !fdc_basic_is_plain_text(bytes, 4) || fdc_read_own_header(bytes, size, &own))
        return false;
    size_t line_end = 3 + (size_t)fdc_get_le16(bytes + 2);
    return line_end >= size || bytes[line_end] != ZX_END_OF_LINE;
}

/* A program starts with a line's number, whose first byte is below that of any digit. */
static bool is_spoilt_text(const uint8_t *bytes, size_t size) {
    size_t first = fdc_basic_byte_order_mark(bytes, size);
    return first < size && fdc_basic_starts_as_text(bytes, size) &&
           (zx_is_digit(bytes[first]) || bytes[first] == '#' || fdc_basic_is_utf16(bytes, size));
}

bool fdc_basic_is_text(const fdc_new_file *file) {
    if (file->form != FDC_CONTENT_GUESS)
        return file->form == FDC_CONTENT_TEXT;
    if (file->program_length != FDC_FS_UNSET || !fdc_basic_is_plain_text(file->content, file->size))
        return false;
    const uint8_t *at = file->content, *end = at + file->size;
    size_t length;
    at += fdc_basic_byte_order_mark(at, file->size);
    while (at < end && *at <= ' ')
        at++;
    return at < end &&
           (zx_is_digit(*at) || *at == '#' || memchr(at, '\n', (size_t)(end - at)) ||
            zx_is_command(fdc_basic_match_keyword(at, (size_t)(end - at), true, &length)));
}

bool fdc_basic_prepare(const fdc_fs *fs, fdc_new_file *file, fdc_buffer *program,
                       fdc_error *error) {
    if (!fdc_basic_is_text(file)) {
        if (file->form == FDC_CONTENT_GUESS && fdc_basic_is_plain_text(file->content, file->size))
            FDC_WARN(file->warnings, "the content has no numbered lines, and is stored as it is");
        else if (file->form == FDC_CONTENT_GUESS && is_spoilt_text(file->content, file->size))
            FDC_WARN(file->warnings,
                     "the content starts like a listing, but is UTF-16 or has control "
                     "codes, so it is stored as it is and will not run");
        return true;
    }
    if (file->program_length != FDC_FS_UNSET)
        return FDC_FAIL(error, FDC_BAD_INPUT,
                        "program_length is not for text, which is all program");
    if (!fdc_basic_tokenise(file->content, file->size, program, file->warnings, error))
        return false;
    file->content = program->data;
    file->size = program->size;
    file->program_length = (int32_t)program->size;
    if (file->autostart == FDC_FS_UNSET && fdc_fs_is_start_name(fs, &file->name))
        file->autostart = fdc_get_be16(program->data);
    return true;
}

bool fdc_basic_read_text(fdc_fs *fs, const fdc_file *file, fdc_buffer *text, fdc_error *error) {
    fdc_file described = fdc_fs_describe(fs, file);
    fdc_buffer content = {0};
    bool ok = fdc_fs_read_part(fs, file, FDC_READ_CONTENT, &content, error) &&
              (described.program_length != FDC_FS_UNSET ||
               FDC_FAIL(error, FDC_BAD_INPUT, "\"%s\" is no ZX BASIC program, so it has no listing",
                        fdc_fs_path_text(fs, file).text));
    if (ok)
        fdc_basic_list(content.data, content.size, (size_t)described.program_length, text);
    fdc_buffer_free(&content);
    return ok;
}
