#include <string.h>

#include "../base/bytes.h"
#include "capture_private.h"

enum {
    UNDECIDED,
    BYTES,
    UTF16_LITTLE,
    UTF16_BIG
};
enum {
    LONGEST_PLAIN_LINE = 64
};

void fdc_trace_parser_init(fdc_trace_parser *parser, fdc_access_callback *take, void *context) {
    *parser = (fdc_trace_parser){.take = take, .context = context, .line = 1};
}

/* At most nine digits; NULL if there is none. */
static inline const uint8_t *plain_number(const uint8_t *at, uint32_t *value) {
    const uint8_t *start = at;
    for (*value = 0; (unsigned)*at - '0' < 10 && at - start < 9; at++)
        *value = *value * 10 + (uint32_t)(*at - '0');
    return at == start ? NULL : at;
}

static inline int plain_byte(const uint8_t *at) {
    int high = trace_hex_digit(at[0]), low = trace_hex_digit(at[1]);
    return (high | low) < 0 ? -1 : high << 4 | low;
}

/* Reads a line of the commonest shape, "+30 R FF 3F" with or without a run, in place.
 * Returns the next line's start, or NULL to leave this one to the general reader. */
static inline const uint8_t *plain_line(const fdc_trace_parser *parser, const uint8_t *at,
                                        fdc_access *access, uint32_t *delta, uint32_t *span) {
    if (*at != '+' || !(at = plain_number(at + 1, delta)) || at[0] != ' ' || at[2] != ' ' ||
        at[5] != ' ' || (at[1] != 'R' && at[1] != 'W'))
        return NULL;
    int port = plain_byte(at + 3), value = plain_byte(at + 6);
    if ((port | value) < 0 || !parser->registers[port])
        return NULL;
    *access = (fdc_access){.count = 1,
                           .reg = parser->registers[port] - 1,
                           .value = (uint8_t)value,
                           .mask = 0xFF,
                           .write = at[1] == 'W'};
    *span = 0;
    at += 8;
    if (at[0] == ' ' && at[1] == '*' &&
        (!(at = plain_number(at + 2, &access->count)) || access->count < 2 || *at != ' ' ||
         !(at = plain_number(at + 1, span))))
        return NULL;
    at += *at == '\r';
    return *at == '\n' ? at + 1 : NULL;
}

static bool next_line(fdc_trace_parser *parser, fdc_error *error) {
    if (parser->line == UINT32_MAX)
        return FDC_FAIL(error, FDC_LIMIT, "a trace may have at most %u lines", UINT32_MAX - 1);
    parser->line++;
    return true;
}

static void keep(fdc_trace_parser *parser, char character) {
    if (parser->text_length < FDC_TRACE_MAX_LINE)
        parser->text[parser->text_length] = character;
    parser->text_length++;
}

static bool end_line(fdc_trace_parser *parser, fdc_error *error) {
    char *text = parser->text;
    size_t kept = FDC_MIN(parser->text_length, (size_t)FDC_TRACE_MAX_LINE);
    parser->cut = parser->text_length > kept;
    text[kept] = '\0';
    if (parser->cut && !strchr(text, '#') && strncmp(text, "source ", 7) != 0)
        return TRACE_FAIL(parser, error, "it is longer than %d characters", FDC_TRACE_MAX_LINE);
    if (parser->table.delimiter && !parser->cut &&
        fdc_trace_cell_is_open(text, parser->table.delimiter)) {
        fdc_trace_warn(parser, WARN_JOINED_LINES, "a quoted cell goes on in the next line");
        keep(parser, ' ');
        parser->joined_lines++;
        return true;
    }
    parser->text_length = 0;
    bool ok = fdc_trace_line(parser, text, error) && next_line(parser, error);
    for (; ok && parser->joined_lines; parser->joined_lines--)
        ok = next_line(parser, error);
    return ok;
}

static bool opens_vcd(fdc_trace_parser *parser) {
    if (parser->started || parser->signed_in || parser->table.delimiter ||
        parser->text_length > FDC_TRACE_MAX_LINE)
        return false;
    parser->text[parser->text_length] = '\0';
    return strspn(parser->text, " \t") == parser->text_length;
}

/* The micro sign or the letter mu, in UTF-8 or Latin-1. */
static bool ends_micro(uint8_t previous, uint8_t character) {
    return character == 0xB5 ? previous == 0xC2 || previous < 0x80
                             : character == 0xBC && previous == 0xCE;
}

/* Lines end in LF, CR LF or CR. */
static bool add_character(fdc_trace_parser *parser, uint8_t character, fdc_error *error) {
    uint8_t previous = parser->previous;
    parser->previous = character;
    bool ends = character == '\r' || character == '\n';
    if (character == '\n' && previous == '\r')
        return true;
    if (character == 0x1A) /* DOS's end-of-file mark */
        character = ' ';
    if (character == '$' && !parser->is_vcd && opens_vcd(parser)) {
        parser->is_vcd = true;
        parser->text_length = 0;
    }
    if (parser->is_vcd)
        return fdc_vcd_character(parser, character, error) && (!ends || next_line(parser, error));
    if (ends)
        return end_line(parser, error);
    if (ends_micro(previous, character)) {
        parser->text_length -= previous >= 0x80;
        character = 'u';
    }
    keep(parser, trace_plain(character));
    return true;
}

/* Keeps the characters that `add_character` would only keep. Returns the first other. */
static const uint8_t *keep_ordinary(fdc_trace_parser *parser, const uint8_t *at,
                                    const uint8_t *end) {
    size_t length = parser->text_length;
    for (; at < end && length < FDC_TRACE_MAX_LINE && *at >= ' ' && *at <= '~'; at++)
        parser->text[length++] = trace_plain(*at);
    if (length > parser->text_length)
        parser->previous = at[-1];
    parser->text_length = length;
    return at;
}

static bool feed_text(fdc_trace_parser *parser, const uint8_t *at, size_t size, fdc_error *error) {
    for (const uint8_t *end = at + size; at < end;) {
        fdc_access access;
        uint32_t delta, span;
        const uint8_t *next = NULL;
        if (parser->plain && !parser->text_length && end - at >= LONGEST_PLAIN_LINE)
            next = plain_line(parser, at, &access, &delta, &span);
        if (next) {
            parser->previous = '\n';
            if (!fdc_trace_emit(parser, &access, parser->ticks + delta, span, error) ||
                !next_line(parser, error))
                return false;
            at = next;
        } else if (!add_character(parser, *at++, error)) {
            return false;
        } else if (parser->text_length && (parser->started || parser->table.delimiter) &&
                   !parser->is_vcd) {
            at = keep_ordinary(parser, at, end);
        }
    }
    return true;
}

static bool feed_utf16(fdc_trace_parser *parser, const uint8_t *bytes, size_t size,
                       fdc_error *error) {
    uint8_t text[4096];
    size_t length = 0;
    for (size_t i = 0; i < size; i++) {
        parser->held[parser->held_count++] = bytes[i];
        if (parser->held_count < 2)
            continue;
        parser->held_count = 0;
        unsigned unit = (parser->encoding == UTF16_BIG ? fdc_get_be16 : fdc_get_le16)(parser->held);
        if (unit != 0xFEFF)
            text[length++] = unit < 0x80                     ? (uint8_t)unit
                             : unit == 0xB5 || unit == 0x3BC ? 'u'
                                                             : '?';
        if (length == sizeof text) {
            if (!feed_text(parser, text, length, error))
                return false;
            length = 0;
        }
    }
    return feed_text(parser, text, length, error);
}

static bool feed_decided(fdc_trace_parser *parser, const uint8_t *bytes, size_t size,
                         fdc_error *error) {
    return (parser->encoding == BYTES ? feed_text : feed_utf16)(parser, bytes, size, error);
}

/* By the byte-order mark, or else by where an ASCII character has its zero byte. */
static bool decide_encoding(fdc_trace_parser *parser, fdc_error *error) {
    uint8_t first[sizeof parser->held] = {1, 1, 1};
    size_t count = parser->held_count;
    memcpy(first, parser->held, count);
    parser->held_count = 0;
    unsigned start = fdc_get_be16(first);
    if (start == 0xFFFE || (first[0] && !first[1]))
        parser->encoding = UTF16_LITTLE;
    else
        parser->encoding = start == 0xFEFF || (!first[0] && first[1]) ? UTF16_BIG : BYTES;
    return (start == 0xEFBB && first[2] == 0xBF) || feed_decided(parser, first, count, error);
}

bool fdc_trace_feed(fdc_trace_parser *parser, const uint8_t *bytes, size_t size, fdc_error *error) {
    for (; size && parser->encoding == UNDECIDED; size--) {
        parser->held[parser->held_count++] = *bytes++;
        if (parser->held_count == sizeof parser->held && !decide_encoding(parser, error))
            return false;
    }
    return !size || feed_decided(parser, bytes, size, error);
}

bool fdc_trace_end(fdc_trace_parser *parser, fdc_error *error) {
    if (parser->encoding == UNDECIDED && !decide_encoding(parser, error))
        return false;
    if (parser->is_vcd)
        return fdc_vcd_finish(parser, error);
    if (parser->text_length && !end_line(parser, error))
        return false;
    if (parser->text_length)
        return TRACE_FAIL(parser, error, "a cell's quote is never closed");
    if (parser->table.of_wires)
        return fdc_capture_finish(parser, error);
    if (!parser->started && parser->skipped_line)
        return fdc_trace_refuse_skipped(parser, error);
    if (!parser->started && !parser->signed_in && !parser->table.delimiter)
        return FDC_FAIL(error, FDC_BAD_TRACE,
                        "line 1: the trace is empty; it should start with \"fdc-trace 1\"");
    return parser->started || fdc_trace_start(parser, 0, true, error);
}
