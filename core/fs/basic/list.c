/* From a program to the text that gives it again. What LIST would hide or obey is written as codes:
 * colours, keywords in strings, and a number's value where its digits say another. */
#include "language_private.h"

#include <string.h>

#include "../../base/bytes.h"

typedef struct {
    const uint8_t *at, *end;
    fdc_buffer *text;
    bool in_string, in_remark, in_name, in_parameters, starts_statement, has_usr, for_dos;
} lister;

static void add_code(lister *in) {
    fdc_buffer_printf(in->text, "\\{%u}", *in->at++);
}

/* With the bytes that belong to it: colours take one, AT and TAB two, and a number five. */
static void add_control(lister *in) {
    uint8_t code = *in->at;
    unsigned count = code == ZX_NUMBER            ? ZX_NUMBER_SIZE
                     : code < 0x10 || code > 0x17 ? 0
                     : code < 0x16                ? 1
                                                  : 2;
    for (count++; count && in->at < in->end; count--)
        add_code(in);
}

static void add_character(lister *in) {
    static const char halves[] = {[0] = ' ', [1] = '\'', [4] = '.', [5] = ':'};
    uint8_t code = *in->at;
    if (code < ' ' || code > ZX_PLAY) {
        add_control(in);
        return;
    }
    in->at++;
    if (code >= ZX_FIRST_GRAPHIC)
        fdc_buffer_printf(in->text, "\\%c", 'a' + code - ZX_FIRST_GRAPHIC);
    else if (code >= ZX_FIRST_BLOCK)
        fdc_buffer_printf(in->text, "\\%c%c", halves[code >> 1 & 5], halves[code & 5]);
    else if (code == ZX_COPYRIGHT || code == '\\')
        fdc_buffer_printf(in->text, "\\%c", code == '\\' ? '\\' : '*');
    else
        fdc_buffer_append(in->text, &code, 1);
}

static bool has_hidden(const lister *in) {
    return in->end - in->at > ZX_NUMBER_SIZE && *in->at == ZX_NUMBER;
}

/* The ROM's own arithmetic gets the last bits of a fraction wrong. */
static void add_number(lister *in, bool binary) {
    long double shown;
    size_t length = fdc_basic_read_number(in->at, (size_t)(in->end - in->at), binary, &shown);
    if (!length && !binary) {
        add_character(in);
        return;
    }
    fdc_buffer_append(in->text, in->at, length);
    in->at += length;
    if (!has_hidden(in))
        return;
    long double value = fdc_basic_unpack_number(in->at + 1), margin = value / (1 << 26);
    bool honest = shown >= value - margin && shown <= value + margin;
    if (!honest && (value < 0 || value > UINT16_MAX || value != (unsigned)value))
        return; /* and its bytes follow as codes */
    if (!honest)
        fdc_buffer_printf(in->text, "\\{=%u}", (unsigned)value);
    in->at += 1 + ZX_NUMBER_SIZE;
}

/* The spaces are the ROM's, and one more where a letter or digit would run into a function. */
static void add_keyword(lister *in) {
    uint8_t code = *in->at++;
    const char *word = fdc_basic_keyword(code);
    int before = in->text->size ? in->text->data[in->text->size - 1] : ' ';
    int next = in->at < in->end ? *in->at : ':';
    char last = word[strlen(word) - 1];
    bool is_function = code >= ZX_RND && code <= ZX_BIN;
    bool lead = zx_is_letter(word[0]) &&
                (is_function ? zx_is_letter(before) || zx_is_digit(before) : before != ' ');
    bool trail = code >= ZX_RND && code <= ZX_PI
                     ? zx_is_letter(next)
                     : (zx_is_letter(last) || last == '$') &&
                           (next != ':' || (code == ZX_REM && in->at < in->end));
    fdc_buffer_printf(in->text, "%s%s%s", lead ? " " : "", word, trail ? " " : "");
    in->starts_statement = code == ZX_THEN;
    in->in_parameters = code == ZX_DEF_FN;
    in->has_usr |= code == ZX_USR;
    if (code == ZX_REM) {
        in->for_dos = in->has_usr && next == ':';
        in->in_remark = !in->for_dos;
    } else if (code == ZX_BIN) {
        add_number(in, true);
    }
}

/* On a 48K a variable can be spelt like a keyword, so its first letter then goes as a code. */
static void add_next(lister *in) {
    uint8_t code = *in->at;
    bool was_in_name = in->in_name, starts_statement = in->starts_statement;
    size_t length;
    in->in_name = zx_is_letter(code) || (was_in_name && (zx_is_digit(code) || code == ' '));
    in->starts_statement = code == ':' || (starts_statement && code <= ' ');
    in->in_parameters &= code != ')';
    in->in_string = code == '"';
    if (code >= ZX_RND || (code >= ZX_SPECTRUM && starts_statement))
        add_keyword(in);
    else if (in->in_parameters && has_hidden(in))
        in->at += 1 + ZX_NUMBER_SIZE;
    else if (!in->in_name && (zx_is_digit(code) || code == '.'))
        add_number(in, false);
    else if ((!was_in_name || in->at[-1] == ' ') &&
             fdc_basic_match_keyword(in->at, (size_t)(in->end - in->at), starts_statement, &length))
        add_code(in);
    else
        add_character(in);
}

static void list_line(const uint8_t *tokens, size_t size, fdc_buffer *text) {
    lister in = {.at = tokens, .end = tokens + size, .text = text, .starts_statement = true};
    in.end -= size && in.end[-1] == ZX_END_OF_LINE;
    while (in.at < in.end) {
        if (in.in_remark || in.in_string) {
            in.in_string &= *in.at != '"';
            add_character(&in);
        } else {
            add_next(&in);
        }
    }
}

void fdc_basic_list(const uint8_t *bytes, size_t size, size_t program_length, fdc_buffer *text) {
    size_t at = 0, end = FDC_MIN(size, program_length);
    while (at + 4 < end && bytes[at] < ZX_FIRST_VARIABLE) {
        size_t length = FDC_MIN(fdc_get_le16(bytes + at + 2), end - at - 4);
        fdc_buffer_printf(text, "%u ", fdc_get_be16(bytes + at));
        list_line(bytes + at + 4, length, text);
        fdc_buffer_append(text, "\n", 1);
        at += 4 + length;
    }
    if (at < size)
        fdc_buffer_printf(text, "# Not listed: %zu bytes of variables or other data.\n", size - at);
}
