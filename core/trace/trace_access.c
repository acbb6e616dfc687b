#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "../base/bytes.h"
#include "trace_private.h"

#define SECOND UINT64_C(1000000000)

enum {
    USUAL_CLOCK = 3500000
};

void fdc_trace_complain(const fdc_trace_parser *parser, fdc_error *error, const char *format, ...) {
    char text[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    fdc_error_set(error, FDC_BAD_TRACE, "line %u: %s", parser->line, text);
}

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

/* Returns where the digits end, having read at most 18 of them. */
static const char *read_digits(const char *at, uint64_t *value) {
    *value = 0;
    for (unsigned count = 0; *at >= '0' && *at <= '9' && count < 18; at++, count++)
        *value = *value * 10 + (uint64_t)(*at - '0');
    return at;
}

bool fdc_trace_decimal(const char *word, uint64_t *value) {
    const char *end = read_digits(word, value);
    return end != word && !*end;
}

/* `*value` times ten to the `power`. */
static bool scale(uint64_t *value, int power) {
    for (; power < 0; power++)
        *value /= 10;
    for (; power > 0 && *value <= INT64_MAX / 10; power--)
        *value *= 10;
    return power == 0;
}

/* Ticks, or with a `unit` (a power of ten) nanoseconds, as programs and spreadsheets print them.
 * Ticks like "1.000" are refused, since the point may mark thousands. */
static bool read_time(const char *word, uint64_t unit, uint64_t *ticks) {
    const char *at = read_digits(word, ticks), *point = at;
    int power = 0;
    if (at == word)
        return false;
    if (*at == '.' || *at == ',') {
        for (at++; *at >= '0' && *at <= '9'; at++) {
            if (*ticks < INT64_MAX / 100) {
                *ticks = *ticks * 10 + (uint64_t)(*at - '0');
                power--;
            }
        }
    }
    if (*at == 'e') {
        uint64_t exponent;
        if (!fdc_trace_decimal(at + 1 + (at[1] == '+' || at[1] == '-'), &exponent) || exponent > 30)
            return false;
        power += at[1] == '-' ? -(int)exponent : (int)exponent;
    } else if (*at || (!unit && *point && strcmp(point + 1, "0") != 0)) {
        return false;
    }
    for (; unit > 1; unit /= 10)
        power++;
    return scale(ticks, power) && *ticks < INT64_MAX / 4;
}

static bool read_hex(const char *word, uint32_t most, uint32_t *value) {
    if (*word == '#' || *word == '$' || *word == '&')
        word++;
    else if (word[0] == '0' && word[1] == 'x')
        word += 2;
    const char *at = word;
    for (*value = 0; trace_hex_digit((unsigned char)*at) >= 0 && *value <= most; at++)
        *value = *value * 16 + (uint32_t)trace_hex_digit((unsigned char)*at);
    return at != word && *value <= most && (!*at || strcmp(at, "h") == 0);
}

bool fdc_trace_start(fdc_trace_parser *parser, uint16_t port, bool timed, fdc_error *error) {
    fdc_trace_header *header = &parser->header;
    fdc_register reg;
    if (!header->has_board && (port & 0xFF) == 0xFD &&
        fdc_board_decode(FDC_BOARD_PLUS3, port, &reg))
        header->model.kind = FDC_BOARD_PLUS3;
    fdc_board_model usual = fdc_board_default(header->model.kind);
    if (!header->has_chip)
        header->model.chip = usual.chip;
    if (!header->has_mhz)
        header->model.mhz = usual.mhz;
    if (!fdc_board_model_valid(header->model))
        return TRACE_FAIL(parser, error, "the header's board %s takes no %s at %u MHz",
                          fdc_board_describe(usual.kind)->name, fdc_chip_name(header->model.chip),
                          header->model.mhz);
    if (parser->time_unit)
        header->clock = SECOND;
    else if (!header->clock)
        header->clock = USUAL_CLOCK;
    header->timed = timed;
    parser->started = true;
    parser->plain = timed && !parser->delimiter;
    for (unsigned low = 0; usual.kind == FDC_BOARD_BETA128 && low < 256; low++)
        if (fdc_board_decode(usual.kind, (uint16_t)low, &reg))
            parser->registers[low] = (uint8_t)(reg + 1);
    return true;
}

/* FDC_NEVER past the limit. */
static inline fdc_time to_time(uint64_t ticks, uint64_t clock) {
    if (ticks < UINT64_MAX / SECOND)
        return ticks * SECOND / clock;
    if (ticks / clock > FDC_TRACE_MAX_TIME / SECOND)
        return FDC_NEVER;
    uint64_t microticks = ticks % clock * 1000000; /* in two steps, to stay within 64 bits */
    return ticks / clock * SECOND + microticks / clock * 1000 + microticks % clock * 1000 / clock;
}

bool fdc_trace_emit(fdc_trace_parser *parser, fdc_access *access, uint64_t ticks, uint64_t span,
                    fdc_error *error) {
    parser->ticks = ticks + span;
    access->line = parser->line;
    access->time = to_time(ticks, parser->header.clock);
    fdc_time last = span ? to_time(parser->ticks, parser->header.clock) : access->time;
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
    if (!read_hex(word, 0xFFFF, &port))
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

static bool read_value(fdc_trace_parser *parser, const trace_fields *fields, fdc_access *access,
                       fdc_error *error) {
    char *word = fields->of[FIELD_VALUE], *slash = strchr(word, '/');
    const char *mask_word = slash ? slash + 1 : fields->of[FIELD_MASK];
    uint32_t value, mask = 0xFF;
    if (slash)
        *slash = '\0';
    if (!read_hex(word, 0xFF, &value))
        return TRACE_FAIL(parser, error, "the value \"%.40s\" is not one hex byte", word);
    if (mask_word && !read_hex(mask_word, 0xFF, &mask))
        return TRACE_FAIL(parser, error, "the mask \"%.40s\" is not one hex byte", mask_word);
    access->value = (uint8_t)value;
    access->mask = (uint8_t)mask;
    return true;
}

static bool read_run(fdc_trace_parser *parser, const trace_fields *fields, fdc_access *access,
                     uint64_t *span, fdc_error *error) {
    const char *count_word = fields->of[FIELD_COUNT], *span_word = fields->of[FIELD_SPAN];
    uint64_t count = 1;
    if (count_word && (!fdc_trace_decimal(count_word, &count) || !count || count > UINT32_MAX))
        return TRACE_FAIL(parser, error, "the count \"%.40s\" is not a number from 1 to %u",
                          count_word, UINT32_MAX);
    if (span_word && !read_time(span_word, parser->time_unit, span))
        return TRACE_FAIL(parser, error, "the span \"%.40s\" is not a decimal number", span_word);
    if (count == 1 || !parser->header.timed)
        *span = 0;
    access->count = (uint32_t)count;
    return true;
}

static bool read_ticks(fdc_trace_parser *parser, const trace_fields *fields, uint64_t *ticks,
                       fdc_error *error) {
    const char *word = fields->of[fields->of[FIELD_TIME] ? FIELD_TIME : FIELD_DELTA];
    if (!word)
        return true;
    if (!read_time(word + (*word == '+'), parser->time_unit, ticks))
        return TRACE_FAIL(parser, error, "the time \"%.40s\" is not a decimal number of ticks",
                          word);
    if (*word == '+' || !fields->of[FIELD_TIME])
        *ticks += parser->ticks;
    return *ticks >= parser->ticks ||
           TRACE_FAIL(parser, error, "the time goes back, from %llu to %llu",
                      (unsigned long long)parser->ticks, (unsigned long long)*ticks);
}

bool fdc_trace_access(fdc_trace_parser *parser, const trace_fields *fields, fdc_error *error) {
    const char *direction = fields->of[FIELD_DIRECTION];
    fdc_access access = {0};
    uint64_t ticks = 0, span = 0;
    if (!read_ticks(parser, fields, &ticks, error))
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
