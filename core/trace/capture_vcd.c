/* A value change dump: words between white space, of which a command's run from its $keyword to
 * $end. The parser's text holds the command so far, and then the word that is being read. */
#include <stdio.h>
#include <string.h>

#include "../base/bytes.h"
#include "capture_private.h"

typedef enum {
    NO_COMMAND,
    OTHER_COMMAND,
    COMMENT,
    VERSION,
    TIMESCALE,
    SCOPE,
    UPSCOPE,
    VARIABLE,
    END_DEFINITIONS,
    DUMP_OFF,
    COMMANDS
} vcd_command;

static const char *const KEYWORDS[COMMANDS] = {
    [OTHER_COMMAND] = "$date", [COMMENT] = "$comment",
    [VERSION] = "$version",    [TIMESCALE] = "$timescale",
    [SCOPE] = "$scope",        [UPSCOPE] = "$upscope",
    [VARIABLE] = "$var",       [END_DEFINITIONS] = "$enddefinitions",
    [DUMP_OFF] = "$dumpoff"};

/* Codes are of any length, and tell capitals apart. This is FNV-1a. */
static uint64_t hash_of(const char *code) {
    uint64_t hash = UINT64_C(0xCBF29CE484222325);
    for (; *code; code++)
        hash = (hash ^ (uint8_t)*code) * UINT64_C(0x100000001B3);
    return hash;
}

static uint8_t *declared_byte(capture *wires, uint64_t hash) {
    return &wires->declared[hash / 8 % sizeof wires->declared];
}

static char *made_plain(char *text) {
    for (char *at = text; *at; at++)
        *at = *at == '\n' ? '\n' : trace_plain((uint8_t)*at);
    return text;
}

static char *next_word(char **text) {
    char *word = *text + strspn(*text, " \n"), *end = word + strcspn(word, " \n");
    *text = *end ? end + 1 : end;
    *end = '\0';
    return word;
}

/* Joins the words that are left, as "1 ns" and "data [7:0]" may be written either way. */
static char *rest_as_one(char *text) {
    char *end = text;
    for (const char *at = text; *at; at++)
        if (*at != ' ' && *at != '\n' && *at != '\\')
            *end++ = *at;
    *end = '\0';
    return made_plain(text);
}

static bool read_timescale(fdc_trace_parser *parser, const char *text, fdc_error *error) {
    size_t zeros = text[0] == '1' ? strspn(text + 1, "0") : 3;
    if (zeros > 2 || !fdc_trace_unit(text + 1 + zeros, &parser->unit))
        return TRACE_FAIL(parser, error,
                          "the timescale \"%.40s\" is not 1, 10 or 100 of s, ms, us, ns, ps or fs",
                          text);
    parser->unit += (int)zeros;
    parser->has_unit = true;
    return true;
}

/* Scopes past the room for their names share that of the last which fitted. */
static void enter_scope(capture *wires, char *name) {
    size_t length = strlen(wires->scope);
    for (char *dot; (dot = strchr(name, '.'));)
        *dot = '_';
    if (wires->hidden_scopes || length + strlen(name) + 2 > sizeof wires->scope)
        wires->hidden_scopes++;
    else
        snprintf(wires->scope + length, sizeof wires->scope - length, ".%s", name);
}

static void leave_scope(capture *wires) {
    char *dot = strrchr(wires->scope, '.');
    if (wires->hidden_scopes)
        wires->hidden_scopes--;
    else if (dot)
        *dot = '\0';
}

static bool read_variable(fdc_trace_parser *parser, char *text, fdc_error *error) {
    const char *type = next_word(&text), *size = next_word(&text), *code = next_word(&text);
    const char *scope = parser->capture.scope;
    uint64_t width;
    if (!fdc_trace_decimal(size, &width) || !*rest_as_one(text))
        return TRACE_FAIL(parser, error, "$var needs a type, a width, a code and a name");
    uint64_t source = hash_of(code);
    *declared_byte(&parser->capture, source) |= 1U << source % 8;
    return !width || fdc_trace_is_among(type, "real realtime string event parameter") ||
           fdc_capture_offer(parser, scope + (*scope == '.'), text, source,
                             (unsigned)FDC_MIN(width, 64), error);
}

/* A comment may hold the header of a trace, as that of our own export does. */
static bool read_comment(fdc_trace_parser *parser, char *text, fdc_error *error) {
    bool known;
    if (strncmp(made_plain(text), "the recording reached its limit", 31) == 0)
        fdc_trace_warn(parser, WARN_CAPTURE_GAPS, "the recording reached its limit here");
    if (parser->capture.defined || strncmp(text, "fdc-trace ", 10) != 0)
        return true;
    for (char *end; *text; text = end) {
        end = text + strcspn(text, "\n");
        if (*end)
            *end++ = '\0';
        if (!fdc_trace_header_line(parser, text, &known, error))
            return false;
        if (!known)
            fdc_trace_skip(parser, WARN_SKIPPED_LINES, text);
    }
    return true;
}

/* The first release's export has no header, and calls its scope after the chip. */
static void take_chip(fdc_trace_header *header, const char *name) {
    if (header->has_chip || !fdc_chip_named(name, &header->model.chip))
        return;
    if (!header->has_board)
        header->model.kind =
            header->model.chip >= FDC_CHIP_UPD765A ? FDC_BOARD_PLUS3 : FDC_BOARD_BETA128;
    header->has_chip = header->has_board = true;
}

static bool end_definitions(fdc_trace_parser *parser, fdc_error *error) {
    capture *wires = &parser->capture;
    wires->defined = true;
    wires->now_line = parser->line;
    wires->sample_rate = parser->header.clock;
    if (!parser->has_unit && !wires->sample_rate)
        return TRACE_FAIL(parser, error,
                          "there is no $timescale; give the ticks a second as clock");
    if (wires->is_ours)
        take_chip(&parser->header, wires->nearby.scope);
    return fdc_capture_connect(parser, error);
}

static bool end_command(fdc_trace_parser *parser, vcd_command command, fdc_error *error) {
    capture *wires = &parser->capture;
    char *text = parser->text;
    if (wires->defined && command > COMMENT && command < DUMP_OFF)
        return TRACE_FAIL(parser, error, "%s follows $enddefinitions", KEYWORDS[command]);
    switch (command) {
    case COMMENT:
        return read_comment(parser, text, error);
    case VERSION:
        wires->is_ours = strcmp(rest_as_one(text), "fdcd") == 0;
        return true;
    case TIMESCALE:
        return read_timescale(parser, rest_as_one(text), error);
    case SCOPE:
        next_word(&text);
        enter_scope(wires, rest_as_one(text));
        return true;
    case UPSCOPE:
        leave_scope(wires);
        return true;
    case VARIABLE:
        return read_variable(parser, text, error);
    case END_DEFINITIONS:
        return end_definitions(parser, error);
    case DUMP_OFF:
        fdc_trace_warn(parser, WARN_CAPTURE_GAPS, "$dumpoff leaves a part of the run out");
        return true;
    default:
        return true;
    }
}

/* Only the levels that last until the time moves on are seen, so glitches of no length are not. */
static bool sample(fdc_trace_parser *parser, fdc_error *error) {
    capture *wires = &parser->capture;
    uint32_t line = parser->line;
    uint64_t time = wires->now;
    if (!wires->changed || wires->is_ours)
        return true;
    wires->changed = false;
    parser->line = wires->now_line;
    if (!parser->has_unit)
        time = trace_to_time(time, wires->sample_rate);
    bool ok =
        fdc_capture_sample(parser, fdc_trace_scale(&time, parser->unit) ? time : FDC_NEVER, error);
    parser->line = line;
    return ok;
}

static bool move_time(fdc_trace_parser *parser, char *word, fdc_error *error) {
    capture *wires = &parser->capture;
    uint64_t now;
    if (!fdc_trace_decimal(word + 1, &now))
        return TRACE_FAIL(parser, error, "the time \"%.40s\" is not a number of up to 18 digits",
                          made_plain(word));
    if (now < wires->now)
        return TRACE_FAIL(parser, error, "the time goes back, from %llu to %llu",
                          (unsigned long long)wires->now, (unsigned long long)now);
    if (now > wires->now && !sample(parser, error))
        return false;
    wires->now = now;
    wires->now_line = parser->line;
    return true;
}

/* Digits that are left out at the left are zeros, or unknown where the first one is. VHDL adds
 * the weak levels L and H, and U, W and - for more that is unknown. */
static bool read_digits(capture *wires, const char *digits, size_t count) {
    unsigned levels = 0, unknown = 0;
    for (size_t i = 0; i < count; i++) {
        char digit = trace_plain((uint8_t)digits[i]);
        bool high = digit == '1' || digit == 'h', known = high || digit == '0' || digit == 'l';
        if (!known && !strchr("xzuw-", digit))
            return false;
        levels = levels << 1 | high;
        unknown = !i && !known ? UINT16_MAX : unknown << 1 | !known;
    }
    wires->vector = (uint16_t)levels;
    wires->vector_unknown = (uint16_t)unknown;
    return count;
}

static bool change(fdc_trace_parser *parser, char *code, fdc_error *error) {
    capture *wires = &parser->capture;
    uint64_t source = hash_of(code);
    if (!(*declared_byte(wires, source) >> source % 8 & 1))
        return TRACE_FAIL(parser, error, "no $var has the code \"%.40s\"", made_plain(code));
    for (const capture_tap *tap = wires->used.taps; tap < wires->used.taps + wires->used.count;
         tap++) {
        if (tap->source != source)
            continue;
        fdc_capture_set(wires, tap, wires->vector, wires->vector_unknown);
        wires->changed = true;
        if (wires->is_ours && tap->role == ROLE_DATA &&
            !fdc_capture_own_access(parser, wires->now, error))
            return false;
    }
    return true;
}

static bool begin_command(fdc_trace_parser *parser, const char *word) {
    capture *wires = &parser->capture;
    /* These only stand around changes. */
    if (fdc_trace_is_among(word, "$dumpvars $dumpall $dumpon $end"))
        return true;
    wires->command = OTHER_COMMAND;
    for (vcd_command command = COMMENT; command < COMMANDS; command++)
        if (strcmp(word, KEYWORDS[command]) == 0)
            wires->command = command;
    if (wires->command == OTHER_COMMAND && strcmp(word, KEYWORDS[OTHER_COMMAND]) != 0)
        fdc_trace_warn(parser, WARN_SKIPPED_LINES, "the command %.40s was skipped", word);
    return true;
}

static bool read_word(fdc_trace_parser *parser, char *word, size_t length, fdc_error *error) {
    capture *wires = &parser->capture;
    char kind = trace_plain((uint8_t)word[0]);
    if (wires->has_vector) {
        wires->has_vector = false;
        return change(parser, word, error);
    }
    if (kind == '$')
        return begin_command(parser, made_plain(word));
    if (!wires->defined)
        return TRACE_FAIL(parser, error, "\"%.40s\" stands before the VCD's $enddefinitions",
                          made_plain(word));
    if (kind == '#')
        return move_time(parser, word, error);
    if (kind == 'r' || kind == 's') /* a real number or a string */
        return wires->has_vector = read_digits(wires, "x", 1);
    if (kind == 'b' && read_digits(wires, word + 1, length - 1))
        return wires->has_vector = true;
    if (length > 1 && read_digits(wires, word, 1))
        return change(parser, word + 1, error);
    return TRACE_FAIL(parser, error, "\"%.40s\" is no time and no change of a value",
                      made_plain(word));
}

bool fdc_vcd_character(fdc_trace_parser *parser, uint8_t character, fdc_error *error) {
    enum {
        WORD_ROOM = 16 /* to find the $end of a command that is too long to keep */
    };
    capture *wires = &parser->capture;
    char *word = parser->text + wires->word_start;
    size_t length = parser->text_length - wires->word_start;
    if (character > ' ') {
        /* Of a very wide vector, the last digits are those that matter. */
        if (parser->text_length == FDC_TRACE_MAX_LINE) {
            memmove(word + 1, word + length - length / 2, length / 2);
            parser->text_length = wires->word_start + 1 + length / 2;
        }
        parser->text[parser->text_length++] = (char)character;
        return true;
    }
    if (!length)
        return true;
    word[length] = '\0';
    vcd_command command = wires->command;
    if (command != NO_COMMAND && strcmp(word, "$end") != 0) {
        word[length] = character == '\n' || character == '\r' ? '\n' : ' ';
        if (parser->text_length < FDC_TRACE_MAX_LINE - WORD_ROOM)
            wires->word_start += length + 1;
        parser->text_length = wires->word_start;
        return true;
    }
    parser->text_length = wires->word_start = 0;
    if (command == NO_COMMAND)
        return read_word(parser, word, length, error);
    *word = '\0';
    wires->command = NO_COMMAND;
    return end_command(parser, command, error);
}

bool fdc_vcd_finish(fdc_trace_parser *parser, fdc_error *error) {
    const capture *wires = &parser->capture;
    if (!fdc_vcd_character(parser, ' ', error))
        return false;
    if (!wires->defined || wires->command != NO_COMMAND || wires->has_vector)
        return TRACE_FAIL(parser, error, "the VCD ends %s",
                          wires->defined ? "within a command or a change"
                                         : "before $enddefinitions");
    return sample(parser, error) && fdc_capture_finish(parser, error);
}
