#include <string.h>

#include "trace_private.h"

static const char SEPARATORS[] = " \t,;";

/* Cuts the next word off `*text`. A hash starts a comment, except as the prefix of a hex number
 * where one is due. NULL at the line's end. */
static char *next_word(char **text, bool hex) {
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

/* These keys describe our own recordings. Other writers may use the same names for something
 * else, so a value that means nothing here is skipped like an unknown key. */
static void read_setup(fdc_trace_header *header, const char *key, const char *word) {
    uint64_t number = 0;
    fdc_trace_decimal(word, &number);
    if (strcmp(key, "chip") == 0) {
        header->has_chip = fdc_chip_named(word, &header->model.chip);
    } else if (strcmp(key, "chip_mhz") == 0 && number && number <= 8) {
        header->has_mhz = true;
        header->model.mhz = (unsigned)number;
    } else if (strcmp(key, "drive_cylinders") == 0 && (number == 40 || number == 80)) {
        header->cylinders = (unsigned)number;
    } else if (strcmp(key, "drive_sides") == 0 && (number == 1 || number == 2)) {
        header->sides = (unsigned)number;
    } else if (strcmp(key, "write_protected") == 0) {
        header->write_protected = number == 1;
    }
}

static bool read_other_unit(fdc_trace_parser *parser, const char *word, char *rest,
                            fdc_error *error) {
    enum {
        UNIT,
        IMAGE,
        VERSION,
        CYLINDERS,
        SIDES,
        NUMBERS
    };
    uint64_t numbers[NUMBERS] = {0};
    for (unsigned i = 0; i < NUMBERS && word && fdc_trace_decimal(word, &numbers[i]); i++)
        word = next_word(&rest, false);
    if (numbers[UNIT] < 1 || numbers[UNIT] >= FDC_MAX_UNITS || numbers[SIDES] < 1 ||
        numbers[SIDES] > FDC_MAX_SIDES || (numbers[CYLINDERS] != 40 && numbers[CYLINDERS] != 80))
        return TRACE_FAIL(parser, error,
                          "fdcd_unit needs a unit from 1 to 3, an image, its version, 40 or 80 "
                          "cylinders, and 1 or 2 sides");
    parser->header.others[numbers[UNIT] - 1] = (fdc_other_unit){
        numbers[IMAGE], numbers[VERSION], (unsigned)numbers[CYLINDERS], (unsigned)numbers[SIDES]};
    return true;
}

static bool read_header(fdc_trace_parser *parser, const char *key, char *rest, fdc_error *error) {
    fdc_trace_header *header = &parser->header;
    const char *word = next_word(&rest, false);
    if (!word)
        word = "";
    if (strcmp(key, "fdc-trace") == 0) {
        parser->signed_in = true;
        return strcmp(word, "1") == 0 ||
               TRACE_FAIL(parser, error, "the format's version is \"%.40s\"; only 1 is known",
                          word);
    }
    if (strcmp(key, "board") == 0) {
        header->has_board = true;
        return fdc_board_named(word, &header->model.kind) ||
               TRACE_FAIL(parser, error, "the board \"%.40s\" is not beta128, plus3 or upd765",
                          word);
    }
    if (strcmp(key, "fdcd_unit") == 0)
        return read_other_unit(parser, word, rest, error);
    if (strcmp(key, "clock") == 0)
        return (fdc_trace_decimal(word, &header->clock) && header->clock &&
                header->clock <= FDC_TRACE_MAX_CLOCK) ||
               TRACE_FAIL(
                   parser, error,
                   "the clock \"%.40s\" is not a whole number of ticks a second from 1 to 10^12",
                   word);
    if (!parser->signed_in && strcmp(key, "source") != 0)
        return TRACE_FAIL(parser, error,
                          "\"%.40s\" starts no trace; expected \"fdc-trace 1\", an access, or a "
                          "heading that names the columns direction, port and value",
                          key);
    read_setup(header, key, word);
    return true;
}

static bool read_access(fdc_trace_parser *parser, char *first, char *rest, fdc_error *error) {
    trace_fields fields = {0};
    bool write;
    if (fdc_trace_direction(first, &write)) {
        fields.of[FIELD_DIRECTION] = first;
    } else {
        fields.of[FIELD_TIME] = first;
        fields.of[FIELD_DIRECTION] = next_word(&rest, false);
    }
    fields.of[FIELD_PORT] = next_word(&rest, true);
    fields.of[FIELD_VALUE] = next_word(&rest, true);
    char *word = next_word(&rest, false);
    if (word && *word == '*') {
        fields.of[FIELD_COUNT] = word + 1;
        fields.of[FIELD_SPAN] = next_word(&rest, false);
        if (fields.of[FIELD_TIME] && !fields.of[FIELD_SPAN])
            return TRACE_FAIL(parser, error, "a run needs its span, as in \"*120 3570\"");
        word = next_word(&rest, false);
    }
    if (word)
        return TRACE_FAIL(parser, error, "\"%.40s\" follows the access; a comment starts with #",
                          word);
    return fdc_trace_access(parser, &fields, error);
}

bool fdc_trace_line(fdc_trace_parser *parser, char *text, fdc_error *error) {
    const char *start = text + strspn(text, SEPARATORS);
    /* A table's first cell may start with a hash: a hex number, or a spreadsheet's "#N/A". */
    bool cell = parser->delimiter && *start && start[1] != ' ' && strchr(start, parser->delimiter);
    if (!*start || (*start == '#' && !cell) || (!parser->started && strncmp(start, "sep=", 4) == 0))
        return true;
    if (parser->delimiter)
        return fdc_trace_row(parser, text, error);
    if (!parser->started && strncmp(start, "source ", 7) != 0 && fdc_trace_heading(parser, text))
        return true;
    char *first = next_word(&text, false);
    bool write;
    if (!parser->started && *first >= 'a' && *first <= 'z' && !fdc_trace_direction(first, &write))
        return read_header(parser, first, text, error);
    return read_access(parser, first, text, error);
}
