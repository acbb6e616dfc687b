/* From the fields of a line to an access. */
#include <string.h>

#include "../base/bytes.h"
#include "trace_private.h"

bool fdc_trace_direction(const char *word, bool *write) {
    static const char *const words[] = {"r", "w", "read", "write", "in", "out", "rd", "wr"};
    for (size_t i = 0; i < FDC_COUNT(words); i++) {
        if (strcmp(word, words[i]) == 0) {
            *write = i % 2;
            return true;
        }
    }
    return false;
}

bool fdc_trace_hex(const char *word, uint32_t most, uint32_t *value) {
    if (*word == '#' || *word == '$' || *word == '&')
        word++;
    else if (word[0] == '0' && word[1] == 'x')
        word += 2;
    const char *at = word;
    for (*value = 0; trace_hex_digit((unsigned char)*at) >= 0 && *value <= most; at++)
        *value = *value * 16 + (uint32_t)trace_hex_digit((unsigned char)*at);
    return at != word && *value <= most && (!*at || strcmp(at, "h") == 0);
}

bool fdc_trace_emit(fdc_trace_parser *parser, fdc_access *access, uint64_t ticks, uint64_t span,
                    fdc_error *error) {
    parser->ticks = ticks + span;
    access->line = parser->line;
    access->time = trace_to_time(ticks, parser->header.clock);
    fdc_time last = span ? trace_to_time(parser->ticks, parser->header.clock) : access->time;
    if (last > FDC_TRACE_MAX_TIME || parser->ticks > INT64_MAX)
        return TRACE_FAIL(parser, error, "the time is past the limit of 365 days");
    access->span = last - access->time;
    return parser->take(parser->context, access, error);
}

static bool read_register(fdc_trace_parser *parser, const trace_fields *fields, fdc_access *access,
                          fdc_error *error) {
    const char *word = fields->of[FIELD_PORT];
    bool timed = fields->of[FIELD_TIME] || fields->of[FIELD_DELTA];
    uint32_t port;
    if (!fdc_trace_hex(word, 0xFFFF, &port))
        return TRACE_FAIL(parser, error, "the port \"%.40s\" is not a hex address", word);
    if (!parser->started && !fdc_trace_start(parser, (uint16_t)port, timed, error))
        return false;
    if (timed != parser->header.timed)
        return TRACE_FAIL(parser, error, "it has %s, unlike the first access",
                          timed ? "a time" : "no time");
    fdc_board_kind kind = parser->header.model.kind;
    fdc_register reg;
    if (!fdc_board_decode(kind, (uint16_t)port, &reg))
        return TRACE_FAIL(parser, error, "%X is no port of the board %s, which has %s", port,
                          fdc_board_describe(kind)->name,
                          kind == FDC_BOARD_BETA128 ? "1F, 3F, 5F, 7F and FF"
                                                    : "1FFD, 2FFD and 3FFD");
    access->reg = (uint8_t)reg;
    return true;
}

/* A simulator prints x or z for a digit with bits that nothing drives. Turns those into zeros, and
 * returns the mask of the others. */
static uint8_t known_bits(char *word) {
    size_t length = strlen(word);
    uint8_t mask = 0xFF;
    for (size_t i = 0; length <= 2 && i < length; i++) {
        if (word[i] == 'x' || word[i] == 'z') {
            word[i] = '0';
            mask &= length == 1 ? 0 : i ? 0xF0 : 0x0F;
        }
    }
    return mask;
}

static bool read_value(fdc_trace_parser *parser, const trace_fields *fields, fdc_access *access,
                       fdc_error *error) {
    const char *text = fields->of[FIELD_VALUE], *slash = strchr(text, '/');
    const char *mask_word = slash ? slash + 1 : fields->of[FIELD_MASK];
    size_t length = slash ? (size_t)(slash - text) : strlen(text);
    uint32_t value, mask = 0xFF;
    char word[FDC_TRACE_MAX_LINE + 1];
    memcpy(word, text, length);
    word[length] = '\0';
    uint8_t known = access->write ? 0xFF : known_bits(word);
    if (!fdc_trace_hex(word, 0xFF, &value))
        return TRACE_FAIL(parser, error, "the value \"%.40s\" is not one hex byte", word);
    if (mask_word && !fdc_trace_hex(mask_word, 0xFF, &mask))
        return TRACE_FAIL(parser, error, "the mask \"%.40s\" is not one hex byte", mask_word);
    if (known != 0xFF)
        fdc_trace_warn(parser, WARN_UNKNOWN_BITS, "the x or z bits of \"%s\" were not compared",
                       text);
    access->value = (uint8_t)value;
    access->mask = (uint8_t)mask & known;
    return true;
}

static bool read_run(fdc_trace_parser *parser, const trace_fields *fields, fdc_access *access,
                     uint64_t *span, fdc_error *error) {
    const char *count_word = fields->of[FIELD_COUNT];
    uint64_t count = 1;
    if (count_word && (!fdc_trace_decimal(count_word, &count) || !count || count > UINT32_MAX))
        return TRACE_FAIL(parser, error, "the count \"%.40s\" is not a number from 1 to %u",
                          count_word, UINT32_MAX);
    if (!fdc_trace_span(parser, fields, span, error))
        return false;
    if (count == 1 || !parser->header.timed)
        *span = 0;
    access->count = (uint32_t)count;
    return true;
}

bool fdc_trace_access(fdc_trace_parser *parser, const trace_fields *fields, fdc_error *error) {
    const char *direction = fields->of[FIELD_DIRECTION];
    fdc_access access = {0};
    uint64_t ticks = 0, span = 0;
    if (!fdc_trace_ticks(parser, fields, &ticks, error))
        return false;
    if (direction && !fdc_trace_direction(direction, &access.write))
        return TRACE_FAIL(parser, error, "the direction \"%.40s\" is not R or W", direction);
    if (!direction || !fields->of[FIELD_PORT] || !fields->of[FIELD_VALUE])
        return TRACE_FAIL(parser, error, "the %s is missing; an access reads \"+31 W 1F 08\"",
                          !direction               ? "direction"
                          : fields->of[FIELD_PORT] ? "value"
                                                   : "port");
    return read_register(parser, fields, &access, error) &&
           read_value(parser, fields, &access, error) &&
           read_run(parser, fields, &access, &span, error) &&
           fdc_trace_emit(parser, &access, ticks, span, error);
}
