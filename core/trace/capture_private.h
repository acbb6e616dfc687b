/* From wires to accesses. capture_vcd.c and capture_csv.c offer the names of their signals, and
 * then give their levels. capture_names.c tells what a name means, capture_wiring.c picks the
 * signals to follow, and capture_bus.c finds the accesses in them. */
#ifndef FDC_TRACE_CAPTURE_PRIVATE_H
#define FDC_TRACE_CAPTURE_PRIVATE_H

#include "trace_private.h"

typedef struct fdc_trace_capture capture;
typedef struct fdc_trace_wiring capture_wiring;
typedef struct fdc_trace_tap capture_tap;

typedef enum {
    ROLE_RD,
    ROLE_WR,
    ROLE_CS,
    ROLE_IORQ,
    ROLE_DACK,
    ROLE_RESET,
    ROLE_DDEN,
    ROLE_DOS, /* from here on, a signal is active high unless it says otherwise */
    ROLE_SIDE,
    ROLE_MOTOR,
    ROLE_TC,
    ROLE_DRQ,
    ROLE_INTRQ,
    ROLE_DRIVE, /* from here on, buses */
    ROLE_ADDRESS,
    ROLE_DATA,
    ROLE_READ_DATA,
    ROLE_WRITE_DATA,
    ROLES
} capture_role;

typedef enum {
    POLARITY_UNSTATED,
    POLARITY_HIGH,
    POLARITY_LOW
} capture_polarity;

/* capture_names.c */

typedef struct {
    capture_role role; /* ROLES for a name that is no usual one */
    unsigned bit;      /* its lowest */
    unsigned width;    /* 0 if the name does not tell */
    bool numbered;     /* it is a part of a bus, as "d3" and "a[7:5]" are */
    bool negated;
    bool of_cpu; /* what it calls data in is what the chip gives out */
} capture_meaning;

capture_meaning fdc_capture_meaning(const char *name);
const char *fdc_capture_role_name(capture_role role);
unsigned fdc_capture_role_width(capture_role role);

/* One `role=name` of the owner's `signals`. */
typedef struct {
    char key[16], name[96];
    capture_meaning target;
    capture_polarity polarity;
    unsigned first, count; /* of the numbers that follow `name`, as in D8..D15; 0 if none do */
    int step;
} capture_choice;

/* Takes the next off `*text`, which is NULL after the last. Its key is "scope", or has a role. */
bool fdc_capture_choice(const char **text, capture_choice *choice, fdc_error *error);

/* Whether `path` ends in `name`, and at a dot. Only letters, digits and dots count. */
bool fdc_capture_is_called(const char *path, const char *name);

/* capture_wiring.c */

/* `width` is 0 where only the name can tell it. */
bool fdc_capture_offer(fdc_trace_parser *parser, const char *scope, const char *name,
                       uint64_t source, unsigned width, fdc_error *error);

/* Settles the wiring after the last offer. Fails on a signal that is missing. */
bool fdc_capture_connect(fdc_trace_parser *parser, fdc_error *error);

/* Fails unless the address has the lines that tell this board's ports apart. */
bool fdc_capture_can_decode(fdc_trace_parser *parser, fdc_board_kind board, fdc_error *error);

typedef struct {
    char text[440];
} capture_summary;

/* Which signal was taken for what. */
capture_summary fdc_capture_summary(const fdc_trace_parser *parser);

/* capture_bus.c */

void fdc_capture_set(capture *wires, const capture_tap *tap, unsigned levels, unsigned unknown);

/* The levels hold from this time on. */
bool fdc_capture_sample(fdc_trace_parser *parser, fdc_time time, fdc_error *error);

/* Our own VCD writes the value of every access, even of two in one pulse. */
bool fdc_capture_own_access(fdc_trace_parser *parser, fdc_time time, fdc_error *error);
bool fdc_capture_finish(fdc_trace_parser *parser, fdc_error *error);

/* capture_csv.c */

/* Reads an analyser's remark on its channels or its sample rate. False if it is none. */
bool fdc_capture_remark(fdc_trace_parser *parser, const char *text);

/* `or_table` says that the line would also do as the heading of a table of accesses. */
bool fdc_capture_is_heading(const fdc_trace_parser *parser, const char *text, char delimiter,
                            bool or_table);
bool fdc_capture_heading(fdc_trace_parser *parser, const char *text, fdc_error *error);
bool fdc_capture_row(fdc_trace_parser *parser, char *text, fdc_error *error);

/* capture_vcd.c */

bool fdc_vcd_character(fdc_trace_parser *parser, uint8_t character, fdc_error *error);
bool fdc_vcd_finish(fdc_trace_parser *parser, fdc_error *error);

#endif
