/* Reads a port trace as a stream, in constant memory: the project's own format and its everyday
 * variants, a table with named columns, or a capture of wires as VCD or CSV, in UTF-8 or UTF-16.
 * A parser owns no memory.
 *
 * trace/ holds port traces in, from text, tables and captures, and out, as text and VCD.
 * May use: host. */
#ifndef FDC_TRACE_TRACE_H
#define FDC_TRACE_TRACE_H

#include "../host/journal.h"

#define FDC_TRACE_MAX_TIME (FDC_MS(1000) * 3600 * 24 * 365)
#define FDC_TRACE_MAX_CLOCK UINT64_C(1000000000000)

enum {
    FDC_TRACE_MAX_LINE = 1024,
    FDC_TRACE_MAX_COLUMNS = 32,
    FDC_TRACE_MAX_WARNINGS = 16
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

    /* The owner's names for the wires of a capture, as in "cs=fdc_sel:low,data=D8..D15", or NULL.
     * The text must outlive the parser. */
    const char *signals;
} fdc_trace_header;

/* Something that was skipped or assumed, with all others of its kind. */
typedef struct {
    const char *id; /* a literal */
    uint32_t line;  /* of the first */
    uint64_t count;
    char detail[480]; /* ASCII */
} fdc_trace_warning;

typedef struct {
    unsigned count;
    fdc_trace_warning items[FDC_TRACE_MAX_WARNINGS];
} fdc_trace_warnings;

/* Takes each access in turn. Returning false ends the reading with `error`. */
typedef bool fdc_access_callback(void *context, const fdc_access *access, fdc_error *error);

/* The next three are parts of a parser, and its own. */
struct fdc_trace_wiring {
    struct fdc_trace_tap {
        uint64_t source; /* a column, or the hash of a VCD's code */
        uint8_t role, shift, width, polarity;
    } taps[64];
    unsigned count;
    uint16_t bits[18]; /* by role: those that have a tap */
    char names[18][24];
    char scope[128];
    bool of_cpu;
};

struct fdc_trace_capture {
    struct fdc_trace_wiring named, nearby, used;
    unsigned named_roles;
    uint16_t levels[18], unknown[18];
    unsigned active_low;
    bool at_pins, is_ours, settled, began_in_strobe, counting, count_pending;
    int latch;
    uint8_t requests;
    fdc_time quiet_since;
    uint64_t accesses;
    struct {
        fdc_time time;
        uint32_t line;
        uint16_t address, unknown_address;
        uint8_t kind, value, unknown;
    } strobe;

    uint64_t samples, sample_rate, period;
    char channels[FDC_TRACE_MAX_LINE + 1];

    uint8_t command;
    bool defined, has_vector, changed;
    uint16_t vector, vector_unknown;
    size_t word_start;
    unsigned hidden_scopes;
    char scope[512];
    uint8_t declared[512]; /* a bit for the hash of each code */
    uint64_t now;
    uint32_t now_line;
};

struct fdc_trace_table {
    char delimiter; /* 0 if it is no table */
    bool of_wires;
    uint16_t columns[8]; /* by field, from 1 */
    uint16_t width;
    const char *direction_of_1;
};

typedef struct {
    /* The owner may preset `board` and `clock` here, for a trace that does not state them. */
    fdc_trace_header header;
    fdc_access_callback *take;
    void *context;
    fdc_trace_warnings warnings;

    /* The rest is the parser's own. */
    uint32_t line, joined_lines, opening_lines;
    bool signed_in, started, plain, is_vcd;
    uint64_t ticks;
    uint8_t registers[256]; /* by a port's low byte, plus one, where that alone decides */

    uint64_t time_shift; /* of a trace that starts before 0 */
    bool has_time, has_unit, unit_in_cells, has_decimals, usual_clock;
    int unit; /* as a power of ten of nanoseconds */

    uint32_t skipped_line; /* the first that may have been meant as more than a comment */
    char skipped_text[64];
    bool has_title;

    uint8_t encoding;
    uint8_t held[3];
    unsigned held_count;
    uint8_t previous;
    bool cut;
    size_t text_length; /* may pass the array's end, which then holds the line's start */
    char text[FDC_TRACE_MAX_LINE + 1];

    struct fdc_trace_table table;
    struct fdc_trace_capture capture;
} fdc_trace_parser;

void fdc_trace_parser_init(fdc_trace_parser *parser, fdc_access_callback *take, void *context);

/* Both fail with FDC_BAD_TRACE and the line's number, or with the callback's error. */
bool fdc_trace_feed(fdc_trace_parser *parser, const uint8_t *bytes, size_t size, fdc_error *error);
bool fdc_trace_end(fdc_trace_parser *parser, fdc_error *error);

#endif
