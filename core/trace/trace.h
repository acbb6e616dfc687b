/* Reads a port trace as a stream, in constant memory: the project's own format and its everyday
 * variants, or a table with named columns, in UTF-8 or UTF-16.
 *
 * trace/ holds port traces in, from text and tables, and out, as text and VCD.
 * May use: host. */
#ifndef FDC_TRACE_TRACE_H
#define FDC_TRACE_TRACE_H

#include "../host/journal.h"

#define FDC_TRACE_MAX_TIME (FDC_MS(1000) * 3600 * 24 * 365)
#define FDC_TRACE_MAX_CLOCK UINT64_C(1000000000000)

enum {
    FDC_TRACE_MAX_LINE = 1024,
    FDC_TRACE_MAX_COLUMNS = 32
};

/* One line: the same access `count` times, the last of them `span` after the first. */
typedef struct {
    fdc_time time, span;
    uint32_t line; /* from 1 */
    uint32_t count;
    uint8_t reg; /* an fdc_register */
    uint8_t value, mask;
    bool write;
} fdc_access;

/* Complete once the first access has been read. */
typedef struct {
    fdc_board_model model;
    bool has_board, has_chip, has_mhz;
    uint64_t clock;            /* ticks a second; 0 until known */
    unsigned cylinders, sides; /* of the first drive; 0 if not stated */
    bool write_protected;
    fdc_other_unit others[FDC_MAX_UNITS - 1];
    bool timed; /* without a time column, accesses follow each other at once */
} fdc_trace_header;

/* Takes each access in turn. Returning false ends the reading with `error`. */
typedef bool fdc_access_callback(void *context, const fdc_access *access, fdc_error *error);

typedef struct {
    /* The owner may preset `board` and `clock` here, for a trace that does not state them. */
    fdc_trace_header header;
    fdc_access_callback *take;
    void *context;

    /* The rest is the parser's own. */
    uint32_t line;
    bool signed_in, started, plain;
    uint64_t ticks;
    uint8_t registers[256]; /* by a port's low byte, plus one, where that alone decides */

    char delimiter; /* of a table's columns; 0 if it is no table */
    uint8_t columns[FDC_TRACE_MAX_COLUMNS];
    unsigned column_count;
    uint64_t time_unit; /* nanoseconds; 0 is a tick */

    uint8_t encoding;
    uint8_t held[3];
    unsigned held_count;
    bool after_return;
    size_t text_length; /* may pass the array's end, which then holds the line's start */
    char text[FDC_TRACE_MAX_LINE + 1];
} fdc_trace_parser;

void fdc_trace_parser_init(fdc_trace_parser *parser, fdc_access_callback *take, void *context);

/* Both fail with FDC_BAD_TRACE and the line's number, or with the callback's error. */
bool fdc_trace_feed(fdc_trace_parser *parser, const uint8_t *bytes, size_t size, fdc_error *error);
bool fdc_trace_end(fdc_trace_parser *parser, fdc_error *error);

#endif
