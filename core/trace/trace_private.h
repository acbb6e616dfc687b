/* The trace reader's layers: trace_stream.c cuts text into lines, trace_line.c and trace_table.c
 * cut a line into fields, and trace_access.c makes an access of them. Wires take another way to
 * the same end: see capture_private.h. */
#ifndef FDC_TRACE_TRACE_PRIVATE_H
#define FDC_TRACE_TRACE_PRIVATE_H

#include "trace.h"

#define TRACE_SECOND UINT64_C(1000000000)

typedef enum {
    FIELD_TIME,
    FIELD_DELTA,
    FIELD_DIRECTION,
    FIELD_PORT,
    FIELD_VALUE,
    FIELD_MASK,
    FIELD_COUNT,
    FIELD_SPAN,
    FIELD_KINDS
} trace_field;

/* Each in lower case; NULL where the line lacks it. */
typedef struct {
    const char *of[FIELD_KINDS];
    const char *time_unit, *span_unit; /* where it is a word of its own */
} trace_fields;

typedef enum {
    WARN_SKIPPED_LINES,
    WARN_SIMULATOR_LINES,
    WARN_COMMENTED_ACCESSES,
    WARN_HEADER_VALUE,
    WARN_IGNORED_COLUMNS,
    WARN_JOINED_LINES,
    WARN_DECIMAL_COMMA,
    WARN_NO_TIMES,
    WARN_UNKNOWN_BITS,
    WARN_WIRING,
    WARN_ASSUMED_LINES,
    WARN_OTHER_PORTS,
    WARN_BROKEN_STROBES,
    WARN_CAPTURE_GAPS,
    WARN_KINDS
} trace_warning;

/* trace_warnings.c */

void fdc_trace_complain(const fdc_trace_parser *parser, fdc_error *error, const char *format, ...)
    FDC_PRINTF(3, 4);
#define TRACE_FAIL(...) (fdc_trace_complain(__VA_ARGS__), false)

/* Counts one more of its kind. The words are those of the first. */
void fdc_trace_warn(fdc_trace_parser *parser, trace_warning kind, const char *format, ...)
    FDC_PRINTF(3, 4);

/* Warns of a line that is not read, and remembers the first for `fdc_trace_refuse_skipped`. */
void fdc_trace_skip(fdc_trace_parser *parser, trace_warning kind, const char *text);
bool fdc_trace_refuse_skipped(fdc_trace_parser *parser, fdc_error *error);

/* trace_line.c. Wherever `text` is not const, it may be changed. */

bool fdc_trace_line(fdc_trace_parser *parser, char *text, fdc_error *error);

/* Cuts the next word off `*text`. A hash starts a comment, except as the prefix of a hex number
 * where one is due. NULL at the line's end. */
char *fdc_trace_word(char **text, bool hex);

/* Whether `word` is one of `words`, which have a space between them. */
bool fdc_trace_is_among(const char *word, const char *words);

/* trace_header.c */

/* Reads a line of `key value`. `*known` tells whether it had a key of ours. */
bool fdc_trace_header_line(fdc_trace_parser *parser, const char *text, bool *known,
                           fdc_error *error);

/* Settles the header, with the first access's port to go by where it names no board. */
bool fdc_trace_start(fdc_trace_parser *parser, uint16_t port, bool timed, fdc_error *error);

/* trace_time.c */

bool fdc_trace_decimal(const char *word, uint64_t *value);

/* "us" and the like, as a power of ten of nanoseconds. */
bool fdc_trace_unit(const char *word, int *power);

/* Multiplies by ten to the `power`. False if that is too much. */
bool fdc_trace_scale(uint64_t *value, int power);

/* Reads "3,500,000" or "3.5 mhz". Returns what follows, or NULL. */
const char *fdc_trace_frequency(const char *text, uint64_t *hertz);

/* The time of a line, or the span of its run, in ticks; with a unit those are nanoseconds. */
bool fdc_trace_ticks(fdc_trace_parser *parser, const trace_fields *fields, uint64_t *ticks,
                     fdc_error *error);
bool fdc_trace_span(fdc_trace_parser *parser, const trace_fields *fields, uint64_t *span,
                    fdc_error *error);

/* FDC_NEVER past the limit. */
static inline fdc_time trace_to_time(uint64_t ticks, uint64_t clock) {
    if (ticks < UINT64_MAX / TRACE_SECOND)
        return ticks * TRACE_SECOND / clock;
    if (ticks / clock > FDC_TRACE_MAX_TIME / TRACE_SECOND)
        return FDC_NEVER;
    uint64_t microticks = ticks % clock * 1000000; /* in two steps, to stay within 64 bits */
    return ticks / clock * TRACE_SECOND + microticks / clock * 1000 +
           microticks % clock * 1000 / clock;
}

/* trace_table.c */

/* Cuts the next cell off `*text`, without its padding and quotes. NULL after the last. */
char *fdc_trace_cell(char **text, char delimiter);

/* Whether a quoted cell goes on past the end of this row. */
bool fdc_trace_cell_is_open(const char *text, char delimiter);

/* Takes the line as a table's heading, and sets the table's delimiter, if it is one. */
bool fdc_trace_heading(fdc_trace_parser *parser, const char *text, fdc_error *error);
bool fdc_trace_row(fdc_trace_parser *parser, char *text, fdc_error *error);

/* trace_access.c */

bool fdc_trace_direction(const char *word, bool *write);
bool fdc_trace_hex(const char *word, uint32_t most, uint32_t *value);
bool fdc_trace_access(fdc_trace_parser *parser, const trace_fields *fields, fdc_error *error);

/* Hands on an access at `ticks`, whose run lasts `span` ticks. */
bool fdc_trace_emit(fdc_trace_parser *parser, fdc_access *access, uint64_t ticks, uint64_t span,
                    fdc_error *error);

static inline int trace_hex_digit(unsigned character) {
    if (character - '0' < 10)
        return (int)(character - '0');
    return (character | 0x20) - 'a' < 6 ? (int)((character | 0x20) - 'a' + 10) : -1;
}

static inline bool trace_is_digit(char character) {
    return character >= '0' && character <= '9';
}

static inline bool trace_is_letter(char character) {
    return character >= 'a' && character <= 'z';
}

/* Text is kept in lower case, and as ASCII, so that any of it can stand in a message. */
static inline char trace_plain(uint8_t character) {
    if (character >= 'A' && character <= 'Z')
        return (char)(character | 0x20);
    return (character < ' ' && character != '\t') || character > '~' ? '?' : (char)character;
}

#endif
