/* Times and frequencies, as programs, simulators and spreadsheets print them. */
#include <string.h>

#include "../base/bytes.h"
#include "trace_private.h"

/* `digits` times ten to the `power`. */
typedef struct {
    uint64_t digits;
    int power;
    char point;        /* the decimal mark, or 0 */
    bool like_grouped; /* as "1.000" is: the mark may stand for thousands */
} number;

/* Returns where the digits end, having read at most 18 of them. */
static const char *read_digits(const char *at, uint64_t *value) {
    *value = 0;
    for (unsigned count = 0; trace_is_digit(*at) && count < 18; at++, count++)
        *value = *value * 10 + (uint64_t)(*at - '0');
    return at;
}

bool fdc_trace_decimal(const char *word, uint64_t *value) {
    const char *end = read_digits(word, value);
    return end != word && !*end;
}

bool fdc_trace_scale(uint64_t *value, int power) {
    for (; power < 0; power++)
        *value /= 10;
    for (; power > 0 && *value <= INT64_MAX / 10; power--)
        *value *= 10;
    return power == 0;
}

bool fdc_trace_unit(const char *word, int *power) {
    static const char *const units[] = {
        "fs fsec femtoseconds",
        "ps psec picosecond picoseconds",
        "ns nsec nsecs nanos nanosecond nanoseconds",
        "us usec usecs micros microsecond microseconds",
        "ms msec msecs millis millisecond milliseconds",
        "s sec secs second seconds",
    };
    for (size_t i = 0; i < FDC_COUNT(units); i++) {
        if (fdc_trace_is_among(word, units[i])) {
            *power = 3 * (int)i - 6;
            return true;
        }
    }
    return false;
}

/* Returns where the number ends, or NULL. */
static const char *read_number(const char *word, number *read) {
    *read = (number){0};
    const char *at = read_digits(word, &read->digits), *point = at;
    if (at == word)
        return NULL;
    if ((*at == '.' || *at == ',') && at[1] != ' ') {
        read->point = *at;
        for (at++; trace_is_digit(*at); at++) {
            if (read->digits < INT64_MAX / 100) {
                read->digits = read->digits * 10 + (uint64_t)(*at - '0');
                read->power--;
            }
        }
        read->like_grouped = at - point == 4 && point - word <= 3 && *word != '0' && *at != 'e';
    }
    if (*at != 'e')
        return at;
    uint64_t exponent;
    const char *start = at + 1 + (at[1] == '+' || at[1] == '-'),
               *end = read_digits(start, &exponent);
    if (end == start || exponent > 30)
        return NULL;
    read->power += at[1] == '-' ? -(int)exponent : (int)exponent;
    return end;
}

static bool is_whole(number value) {
    for (; value.power < 0 && value.digits % 10 == 0; value.power++)
        value.digits /= 10;
    return value.power >= 0;
}

/* "3,500,000" and "32 768". With one group, a point or comma may as well start decimals. */
static const char *read_grouped(const char *text, number *read) {
    *read = (number){0};
    const char *at = read_digits(text, &read->digits);
    char mark = *at;
    unsigned groups = 0;
    if (at == text || at - text > 3 || !mark || !strchr(" ,._'", mark))
        return NULL;
    for (uint64_t group; *at == mark && groups < 5 && read_digits(at + 1, &group) == at + 4;
         at += 4, groups++)
        read->digits = read->digits * 1000 + group;
    return groups > (mark == '.' || mark == ',') ? at : NULL;
}

const char *fdc_trace_frequency(const char *text, uint64_t *hertz) {
    static const char *const units[] = {"hz", "khz", "mhz", "ghz"};
    number read;
    const char *at = read_grouped(text, &read);
    if (!at && !(at = read_number(text, &read)))
        return NULL;
    const char *unit = at + strspn(at, " \t");
    int power = 0;
    for (size_t i = 0; i < FDC_COUNT(units); i++) {
        if (strncmp(unit, units[i], strlen(units[i])) == 0) {
            power = 3 * (int)i;
            at = unit + strlen(units[i]);
        }
    }
    read.power += power;
    *hertz = read.digits;
    bool doubtful = read.like_grouped && (!power || read.point == ',');
    return !doubtful && is_whole(read) && fdc_trace_scale(hertz, read.power) && *hertz &&
                   *hertz <= FDC_TRACE_MAX_CLOCK && (!*at || strchr(" \t,;#", *at))
               ? at
               : NULL;
}

/* Part of a tick is dropped only where the clock is stated and that part is next to nothing.
 * Otherwise such numbers are likely seconds or microseconds without their unit. */
static const char *doubt_about_ticks(fdc_trace_parser *parser, number read) {
    if (read.like_grouped && !parser->has_decimals)
        return "has a mark that may stand for thousands or for decimals; leave it out";
    parser->has_decimals |= read.point && -read.power > 1;
    if (!is_whole(read) && (parser->usual_clock || parser->header.clock < 1000000))
        return "is no whole number of ticks; give its unit, as in \"2.5us\" or the heading time_us";
    return NULL;
}

/* Returns what is wrong with it, or NULL. */
static const char *read_time(fdc_trace_parser *parser, const char *word, const char *unit,
                             uint64_t *ticks) {
    number read;
    int power = parser->unit;
    const char *rest = read_number(word, &read);
    if (rest && *rest)
        unit = rest + (*rest == ' ');
    if (!rest || (unit && !fdc_trace_unit(unit, &power)))
        return "is not a decimal number, with or without a unit such as ns";
    if (unit && !parser->has_time && !parser->has_unit)
        parser->has_unit = parser->unit_in_cells = true;
    if (unit ? !parser->has_unit : parser->unit_in_cells && read.digits)
        return unit ? "has a unit, unlike the first" : "has no unit, unlike the first";
    const char *doubt = parser->has_unit ? NULL : doubt_about_ticks(parser, read);
    if (doubt)
        return doubt;
    if (read.like_grouped && read.point == ',')
        fdc_trace_warn(parser, WARN_DECIMAL_COMMA,
                       "the comma in \"%.40s\" was taken for a decimal mark, not for thousands",
                       word);
    *ticks = read.digits;
    return fdc_trace_scale(ticks, read.power + power) && *ticks < INT64_MAX / 4
               ? NULL
               : "is past the limit of 365 days";
}

bool fdc_trace_span(fdc_trace_parser *parser, const trace_fields *fields, uint64_t *span,
                    fdc_error *error) {
    const char *word = fields->of[FIELD_SPAN];
    const char *wrong = word ? read_time(parser, word, fields->span_unit, span) : NULL;
    return !wrong || TRACE_FAIL(parser, error, "the span \"%.40s\" %s", word, wrong);
}

bool fdc_trace_ticks(fdc_trace_parser *parser, const trace_fields *fields, uint64_t *ticks,
                     fdc_error *error) {
    const char *word = fields->of[fields->of[FIELD_TIME] ? FIELD_TIME : FIELD_DELTA];
    if (!word)
        return true;
    bool relative = *word == '+' || !fields->of[FIELD_TIME], negative = *word == '-';
    const char *wrong =
        read_time(parser, word + (*word == '+' || negative), fields->time_unit, ticks);
    if (wrong)
        return TRACE_FAIL(parser, error, "the time \"%.40s\" %s", word, wrong);
    /* An analyser counts from its trigger. */
    if (negative && !relative && !parser->has_time)
        parser->time_shift = *ticks;
    parser->has_time = true;
    int64_t from = (int64_t)(relative ? parser->ticks : parser->time_shift);
    int64_t time = negative ? from - (int64_t)*ticks : from + (int64_t)*ticks;
    *ticks = (uint64_t)time;
    return time >= (int64_t)parser->ticks ||
           TRACE_FAIL(parser, error, "the time goes back, from %lld to %lld",
                      (long long)(parser->ticks - parser->time_shift),
                      (long long)time - (long long)parser->time_shift);
}
