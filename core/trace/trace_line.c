/* Tells what a line is, and cuts one of the project's own format into fields. */
#include <stdio.h>
#include <string.h>

#include "../base/bytes.h"
#include "capture_private.h"

enum {
    MOST_OPENING_LINES = 10000
};

static const char SEPARATORS[] = " \t,;";

char *fdc_trace_word(char **text, bool hex) {
    char *word = *text + strspn(*text, SEPARATORS);
    if (!*word || (*word == '#' && !(hex && trace_hex_digit((unsigned char)word[1]) >= 0)))
        return NULL;
    char *end = word + 1;
    while (*end && !strchr(SEPARATORS, *end) && (*end != '#' || (hex && end[-1] == '/')))
        end++;
    *text = *end && *end != '#' ? end + 1 : end;
    *end = '\0';
    return word;
}

bool fdc_trace_is_among(const char *word, const char *words) {
    size_t length = strlen(word);
    for (const char *at = words; *at; at += *at == ' ') {
        size_t each = strcspn(at, " ");
        if (each == length && memcmp(at, word, length) == 0)
            return true;
        at += each;
    }
    return false;
}

/* Whether it has, anywhere, a direction before a hex number, or a disk port before one. */
static bool resembles_access(const char *text) {
    bool leads = false;
    while (*text) {
        char word[12] = "";
        size_t length = 0;
        uint32_t number;
        fdc_register reg;
        for (; trace_is_digit(*text) || trace_is_letter(*text); text++)
            if (length < sizeof word - 1)
                word[length++] = *text;
        text += *text != '\0';
        if (!length)
            continue;
        bool write, is_hex = fdc_trace_hex(word, 0xFFFF, &number);
        if (leads && is_hex && length > 1)
            return true;
        leads =
            is_hex ? fdc_board_decode((number & 0xFF) == 0xFD ? FDC_BOARD_PLUS3 : FDC_BOARD_BETA128,
                                      (uint16_t)number, &reg)
                   : fdc_trace_direction(word, &write);
    }
    return false;
}

/* What Icarus, Verilator, ModelSim and Vivado print of their own accord. */
static bool is_simulator_message(const char *text) {
    static const char *const starts[] = {"vcd ",  "fst ",  "lxt ",     "lxt2 ",    "** ",
                                         "info:", "note:", "warning:", "%warning", "- "};
    for (size_t i = 0; i < FDC_COUNT(starts); i++)
        if (strncmp(text, starts[i], strlen(starts[i])) == 0)
            return i < 4 || !resembles_access(text);
    return (strstr(text, "$finish") || strstr(text, "$stop")) && !resembles_access(text);
}

static bool read_access(fdc_trace_parser *parser, char *text, fdc_error *error) {
    trace_fields fields = {0};
    bool write;
    int power;
    char *word = fdc_trace_word(&text, false);
    if (!fdc_trace_direction(word, &write)) {
        if (trace_is_letter(*word))
            return TRACE_FAIL(parser, error,
                              "the time \"%.40s\" is no number; header keys go before the first "
                              "access, and a comment starts with #",
                              word);
        fields.of[FIELD_TIME] = word;
        word = fdc_trace_word(&text, false);
        if (word && word[1] && fdc_trace_unit(word, &power)) {
            fields.time_unit = word;
            word = fdc_trace_word(&text, false);
        }
    }
    fields.of[FIELD_DIRECTION] = word;
    fields.of[FIELD_PORT] = fdc_trace_word(&text, true);
    fields.of[FIELD_VALUE] = fdc_trace_word(&text, true);
    word = fdc_trace_word(&text, false);
    if (word && *word == '*') {
        fields.of[FIELD_COUNT] = word + 1;
        fields.of[FIELD_SPAN] = fdc_trace_word(&text, false);
        if (fields.of[FIELD_TIME] && !fields.of[FIELD_SPAN])
            return TRACE_FAIL(parser, error, "a run needs its span, as in \"*120 3570\"");
        word = fdc_trace_word(&text, false);
        if (word && fdc_trace_unit(word, &power)) {
            fields.span_unit = word;
            word = fdc_trace_word(&text, false);
        }
    }
    if (word)
        return TRACE_FAIL(parser, error, "\"%.40s\" follows the access; a comment starts with #",
                          word);
    return fdc_trace_access(parser, &fields, error);
}

static bool begins_access(const fdc_trace_parser *parser, const char *text) {
    char first[8];
    bool write;
    snprintf(first, sizeof first, "%.*s", (int)strcspn(text, SEPARATORS), text);
    if (trace_is_letter(*text) && !fdc_trace_direction(first, &write))
        return false;
    return parser->signed_in || resembles_access(text);
}

/* A title may stand above a heading or "fdc-trace 1". Above bare accesses it could be a heading
 * that was not understood, with their unit in it. */
static bool read_opening(fdc_trace_parser *parser, char *text, char *start, fdc_error *error) {
    bool known = false;
    if (++parser->opening_lines > MOST_OPENING_LINES)
        return parser->skipped_line
                   ? fdc_trace_refuse_skipped(parser, error)
                   : TRACE_FAIL(parser, error, "a header has at most %d lines", MOST_OPENING_LINES);
    if (strncmp(start, "sep=", 4) == 0 || fdc_capture_remark(parser, start))
        return true;
    if (strncmp(start, "source ", 7) != 0 && !fdc_trace_heading(parser, text, error))
        return false;
    if (!parser->table.delimiter && !fdc_trace_header_line(parser, start, &known, error))
        return false;
    if (parser->table.delimiter || known)
        return true;
    if (!begins_access(parser, start)) {
        fdc_trace_skip(parser, WARN_SKIPPED_LINES, start);
        return true;
    }
    return parser->has_title && !parser->signed_in ? fdc_trace_refuse_skipped(parser, error)
                                                   : read_access(parser, start, error);
}

/* A table's first cell may start with a hash: a hex number, or a spreadsheet's "#N/A". sigrok
 * starts a comment with a semicolon, which elsewhere follows an empty cell. */
static bool is_comment(const fdc_trace_parser *parser, const char *text, const char *start) {
    char delimiter = parser->table.delimiter;
    if (*start == '#')
        return !delimiter || start[1] == ' ' || !strchr(start, delimiter);
    return text[0] == ';' && text[1] == ' ' && !strchr(start, ';');
}

bool fdc_trace_line(fdc_trace_parser *parser, char *text, fdc_error *error) {
    char *start = text + strspn(text, SEPARATORS);
    bool usual = trace_is_digit(*start) || *start == '+';
    if (!*start)
        return true;
    if (is_comment(parser, text, start)) {
        if (!fdc_capture_remark(parser, start) && resembles_access(start))
            fdc_trace_skip(parser, WARN_COMMENTED_ACCESSES, start);
        return true;
    }
    if (!usual && is_simulator_message(start)) {
        fdc_trace_skip(parser, WARN_SIMULATOR_LINES, start);
        return true;
    }
    if (parser->table.of_wires)
        return fdc_capture_row(parser, text, error);
    if (parser->table.delimiter)
        return fdc_trace_row(parser, text, error);
    return parser->started ? read_access(parser, start, error)
                           : read_opening(parser, text, start, error);
}
