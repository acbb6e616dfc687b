/* From text to a program. The escapes are those of zmakebas, and \{=n}. */
#include "language_private.h"

#include <stdio.h>
#include <string.h>

#include "../../base/bytes.h"

enum {
    LARGEST_PROGRAM = UINT16_MAX,
};

typedef struct {
    const uint8_t *text, *at, *end;
    unsigned number; /* of the BASIC line; 0 until it has been read */
    fdc_buffer *program;
    fdc_buffer sources; /* for each byte of the line's tokens, a pointer into the text */
    fdc_notes *warnings;
    fdc_error *error;

    /* Of the line that is being read. */
    bool starts_statement, in_name, in_parameters;
    bool has_usr, for_dos; /* after USR, TR-DOS takes its command from the REM: that follows */
    bool has_codes;        /* bytes are given by their numbers, so anything may be meant */
} reader;

typedef struct {
    char text[64];
} place_text;

static place_text place_of(const reader *in, const uint8_t *at) {
    unsigned line = 1, column = 1;
    for (const uint8_t *before = in->text; before < at; before++) {
        bool ends =
            *before == '\n' || (*before == '\r' && (before + 1 == in->end || before[1] != '\n'));
        line += ends;
        column = ends ? 1 : column + ((*before & 0xC0) != 0x80);
    }
    place_text place;
    snprintf(place.text, sizeof place.text, "line %u, column %u", line, column);
    return place;
}

static bool refuse(const reader *in, const uint8_t *at, const char *mistake) {
    return FDC_FAIL(in->error, FDC_BAD_INPUT, "%s: %s", place_of(in, at).text, mistake);
}

static bool ends_line(const reader *in, const uint8_t *at) {
    return at == in->end || *at == '\n' || *at == '\r';
}

static bool take(reader *in, const char *text) {
    size_t length = strlen(text);
    if ((size_t)(in->end - in->at) < length || memcmp(in->at, text, length) != 0)
        return false;
    in->at += length;
    return true;
}

/* A backslash at the end of a line joins the next to it. */
static bool line_goes_on(reader *in) {
    while (take(in, "\\\r\n") || take(in, "\\\n") || take(in, "\\\r"))
        continue;
    return !ends_line(in, in->at);
}

/* A listing copied from a web page has no-break spaces. */
static bool take_blank(reader *in) {
    return take(in, " ") || take(in, "\t") || take(in, "\xC2\xA0");
}

static void skip_blanks(reader *in) {
    while (line_goes_on(in) && take_blank(in))
        continue;
}

static void emit(reader *in, const uint8_t *source, const uint8_t *bytes, size_t size) {
    fdc_buffer_append(in->program, bytes, size);
    for (size_t i = 0; i < size; i++)
        fdc_buffer_append(&in->sources, (const void *)&source, sizeof source);
}

/* \{65} or \{0x41}, after its brace. */
static int read_code(reader *in) {
    long double code;
    bool hex = in->end - in->at > 1 && (in->at[1] | 0x20) == 'x';
    size_t length = fdc_basic_read_number(in->at, (size_t)(in->end - in->at), hex, &code);
    in->at += length;
    in->has_codes = true;
    return length && code <= UINT8_MAX && code == (int)code && take(in, "}") ? (int)code : -1;
}

/* After its backslash. A block graphic is drawn as its left and right halves. */
static int read_escape(reader *in) {
    static const char halves[] = {' ', '\'', '.', ':'};
    static const int quarters[] = {0, 1, 4, 5};
    if (take(in, "{"))
        return read_code(in);
    int first = in->at < in->end ? *in->at++ : 0;
    if (first == '\\' || first == '@' || first == '*')
        return first == '*' ? ZX_COPYRIGHT : first;
    if (zx_is_letter(first) && (first | 0x20) <= 'u')
        return ZX_FIRST_GRAPHIC + (first | 0x20) - 'a';
    const char *left = memchr(halves, first, sizeof halves);
    const char *right = left && in->at < in->end ? memchr(halves, *in->at++, sizeof halves) : NULL;
    return right ? ZX_FIRST_BLOCK | quarters[left - halves] << 1 | quarters[right - halves] : -1;
}

/* Copies one character, and gives its code, or -1 for a mistake. */
static int copy_character(reader *in) {
    const uint8_t *source = in->at;
    int code = take(in, "\\")                   ? read_escape(in)
               : take(in, "£")                  ? '`'
               : take(in, "↑")                  ? '^'
               : take(in, "©")                  ? ZX_COPYRIGHT
               : take_blank(in)                 ? ' '
               : *source < ' ' || *source > '~' ? -1
                                                : *in->at++;
    if (code >= 0)
        emit(in, source, &(uint8_t){(uint8_t)code}, 1);
    else if (*source == '\\')
        refuse(in, source, "this is no escape; write \\\\ for a backslash, or \\{n} for any code");
    else
        refuse(in, source, "the Spectrum has no such character; \\{n} gives any code");
    return code;
}

static bool copy_string(reader *in) {
    const uint8_t *opening = in->at;
    copy_character(in);
    while (line_goes_on(in)) {
        bool closes = *in->at == '"';
        if (copy_character(in) < 0)
            return false;
        if (closes)
            return true;
    }
    return refuse(in, opening, "this string has no closing quote");
}

/* LIST puts a space after REM, which is not stored. */
static bool copy_remark(reader *in) {
    take(in, " ");
    in->for_dos = in->has_usr && in->at < in->end && *in->at == ':';
    while (!in->for_dos && line_goes_on(in))
        if (copy_character(in) < 0)
            return false;
    return true;
}

/* The text may give another value, or its very bytes. A REM has none. */
static bool hide(reader *in, const uint8_t *source, long double value) {
    uint8_t hidden[1 + ZX_NUMBER_SIZE] = {ZX_NUMBER};
    const uint8_t *after = in->at;
    bool given = take(in, "\\{14}") || take(in, "\\{0x0e}") || take(in, "\\{0x0E}");
    in->at = after;
    if (given || in->for_dos)
        return true;
    if (take(in, "\\{=")) {
        size_t length = fdc_basic_read_number(in->at, (size_t)(in->end - in->at), false, &value);
        in->at += length;
        if (!length || !take(in, "}"))
            return refuse(in, after, "a number that stands for another is written as 0\\{=32768}");
    }
    if (!fdc_basic_pack_number(value, hidden + 1))
        return refuse(in, source, "this number is too big; the largest is about 1.7e38");
    emit(in, source, hidden, sizeof hidden);
    return true;
}

static bool copy_number(reader *in, bool binary) {
    const uint8_t *source = in->at;
    long double value;
    size_t length = fdc_basic_read_number(source, (size_t)(in->end - source), binary, &value);
    if (!length && !binary)
        return copy_character(in) >= 0;
    in->at += length;
    emit(in, source, source, length);
    if (binary && (value > UINT16_MAX || (in->at < in->end && zx_is_digit(*in->at))))
        return refuse(in, source, "BIN takes up to 16 digits, each 0 or 1");
    return hide(in, source, value);
}

static bool copy_keyword(reader *in, uint8_t code, size_t length) {
    emit(in, in->at, &code, 1);
    in->at += length;
    in->starts_statement = code == ZX_THEN;
    in->has_usr |= code == ZX_USR;
    in->in_parameters = code == ZX_DEF_FN;
    if (code == ZX_REM)
        return copy_remark(in);
    skip_blanks(in);
    return code != ZX_BIN || copy_number(in, true);
}

/* DEF FN keeps room for a value after each parameter's name. */
static bool copy_other(reader *in) {
    const fdc_buffer *program = in->program;
    bool ends_parameter = in->in_parameters && (*in->at == ',' || *in->at == ')');
    int before = program->size ? program->data[program->size - 1] : 0;
    if (ends_parameter && !in->has_codes && (before == '$' || zx_is_letter(before)))
        hide(in, in->at, 0);
    int code = copy_character(in);
    in->in_parameters &= code != ')';
    in->in_name = zx_is_letter(code) || (in->in_name && zx_is_digit(code));
    in->starts_statement = code == ':';
    return code >= 0;
}

static bool copy_statements(reader *in) {
    in->starts_statement = true;
    in->in_name = in->in_parameters = in->has_usr = in->for_dos = in->has_codes = false;
    bool ok = true;
    while (ok && line_goes_on(in) && in->program->size <= LARGEST_PROGRAM) {
        const uint8_t *before = in->at;
        skip_blanks(in);
        if (ends_line(in, in->at))
            break;
        size_t length;
        int first = *in->at;
        bool within_name =
            in->in_name && (zx_is_digit(first) || (in->at == before && zx_is_letter(first)));
        uint8_t code = within_name ? 0
                                   : fdc_basic_match_keyword(in->at, (size_t)(in->end - in->at),
                                                             in->starts_statement, &length);
        bool is_number = !within_name && (zx_is_digit(first) || first == '.');
        in->in_name &= !code && !is_number && first != '"';
        ok = code           ? copy_keyword(in, code, length)
             : first == '"' ? copy_string(in)
             : is_number    ? copy_number(in, false)
                            : copy_other(in);
    }
    return ok;
}

static bool check(reader *in, const uint8_t *tokens) {
    fdc_basic_mistake mistake = fdc_basic_check_line(tokens);
    const uint8_t *source;
    if (!mistake.text)
        return true;
    memcpy((void *)&source, in->sources.data + mistake.offset * sizeof source, sizeof source);
    if (mistake.certain)
        return refuse(in, source, mistake.text);
    if (in->warnings && in->warnings->count < FDC_NOTES_KEPT)
        fdc_notes_add(in->warnings, "%s: %s; a Spectrum stops at line %u with Nonsense in BASIC",
                      place_of(in, source).text, mistake.text, in->number);
    else if (in->warnings)
        in->warnings->omitted++;
    return true;
}

static bool read_line_number(reader *in) {
    const uint8_t *source = in->at;
    unsigned number = 0;
    for (; in->at < in->end && zx_is_digit(*in->at); in->at++)
        number = FDC_MIN(number * 10 + (*in->at - '0'), ZX_LAST_LINE + 1U);
    if (in->at == source)
        return refuse(in, source, "a line starts with its number");
    if (!number || number > ZX_LAST_LINE)
        return refuse(in, source, "a line's number is from 1 to 9999");
    if (number <= in->number)
        return refuse(in, source, "a line's number must be above that of the line before");
    in->number = number;
    skip_blanks(in);
    return line_goes_on(in) || refuse(in, in->at, "the line has a number and no statement");
}

static bool read_line(reader *in) {
    fdc_buffer *program = in->program;
    size_t start = program->size;
    fdc_buffer_fill(program, 0, 4);
    in->sources.size = 0;
    if (!read_line_number(in) || !copy_statements(in))
        return false;
    emit(in, in->at, &(uint8_t){ZX_END_OF_LINE}, 1);
    if (program->failed || in->sources.failed)
        return FDC_FAIL_MEMORY(in->error);
    if (program->size > LARGEST_PROGRAM)
        return FDC_FAIL(in->error, FDC_FILE_TOO_LARGE, "%s: the program is over %d bytes long",
                        place_of(in, in->at).text, LARGEST_PROGRAM);
    fdc_put_be16(program->data + start, in->number);
    fdc_put_le16(program->data + start + 2, (uint32_t)(program->size - start - 4));
    return in->has_codes || check(in, program->data + start + 4);
}

bool fdc_basic_tokenise(const uint8_t *text, size_t size, fdc_buffer *program, fdc_notes *warnings,
                        fdc_error *error) {
    if (!size)
        return FDC_FAIL(error, FDC_BAD_INPUT, "the text is empty");
    if (fdc_basic_is_utf16(text, size))
        return FDC_FAIL(error, FDC_BAD_INPUT, "the text is UTF-16; save it as UTF-8");
    reader in = {
        .at = text, .end = text + size, .program = program, .warnings = warnings, .error = error};
    in.end -= in.end[-1] == FDC_END_OF_TEXT;
    in.at += fdc_basic_byte_order_mark(text, size);
    in.text = in.at;
    bool ok = true;
    while (ok && in.at < in.end) {
        skip_blanks(&in);
        if (take(&in, "#"))
            while (!ends_line(&in, in.at))
                in.at++;
        else if (line_goes_on(&in))
            ok = read_line(&in);
        else
            in.at += in.at < in.end;
    }
    fdc_buffer_free(&in.sources);
    return ok && (in.number || FDC_FAIL(error, FDC_BAD_INPUT, "the text has no line of BASIC"));
}
