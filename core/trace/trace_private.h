/* The trace reader's layers: trace_stream.c cuts text into lines, trace_line.c and trace_table.c
 * cut a line into fields, and trace_access.c makes an access of them. */
#ifndef FDC_TRACE_TRACE_PRIVATE_H
#define FDC_TRACE_TRACE_PRIVATE_H

#include "trace.h"

typedef enum {
    FIELD_OTHER,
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
    char *of[FIELD_KINDS];
} trace_fields;

void fdc_trace_complain(const fdc_trace_parser *parser, fdc_error *error, const char *format, ...)
    FDC_PRINTF(3, 4);
#define TRACE_FAIL(...) (fdc_trace_complain(__VA_ARGS__), false)

/* `text` may be changed. */
bool fdc_trace_line(fdc_trace_parser *parser, char *text, fdc_error *error);

/* Takes the line as a table's heading if it names a direction, a port and a value. */
bool fdc_trace_heading(fdc_trace_parser *parser, const char *text);
bool fdc_trace_row(fdc_trace_parser *parser, char *text, fdc_error *error);

bool fdc_trace_direction(const char *word, bool *write);
bool fdc_trace_decimal(const char *word, uint64_t *value);
bool fdc_trace_access(fdc_trace_parser *parser, const trace_fields *fields, fdc_error *error);

/* Settles the header, with the first access's port to go by where it names no board. */
bool fdc_trace_start(fdc_trace_parser *parser, uint16_t port, bool timed, fdc_error *error);

/* Hands on an access at `ticks`, whose run lasts `span` ticks. */
bool fdc_trace_emit(fdc_trace_parser *parser, fdc_access *access, uint64_t ticks, uint64_t span,
                    fdc_error *error);

static inline int trace_hex_digit(unsigned character) {
    if (character - '0' < 10)
        return (int)(character - '0');
    return (character | 0x20) - 'a' < 6 ? (int)((character | 0x20) - 'a' + 10) : -1;
}

#endif
