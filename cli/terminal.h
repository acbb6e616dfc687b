/* Text for people. Whatever goes through here cannot send control codes to a terminal. */
#ifndef FDCD_CLI_TERMINAL_H
#define FDCD_CLI_TERMINAL_H

#include <stdio.h>

#include "core/base/sentence_list.h"

typedef enum {
    STYLE_PLAIN,
    STYLE_STRONG,
    STYLE_FAINT,
    STYLE_GOOD,
    STYLE_ODD,
    STYLE_BAD
} cli_style;

/* Prints within a line: control codes, line ends included, and bytes that are no UTF-8 come out as
 * escapes. The style shows only on a terminal. Returns how many characters it printed. */
unsigned say(FILE *out, cli_style style, const char *format, ...) FDC_PRINTF(3, 4);

/* The same for a whole line. */
void say_line(FILE *out, cli_style style, const char *format, ...) FDC_PRINTF(3, 4);

/* Prints `text` as indented lines, broken at spaces to the terminal's width. */
void say_paragraph(FILE *out, unsigned indent, const char *text);

/* How many characters `say` would print. */
unsigned shown_width(const char *text);

/* Whether the bytes can go to a terminal as they are: UTF-8 text, with tabs and line ends. */
bool is_plain_text(const uint8_t *bytes, size_t size);

/* Each prints to standard error, as "fdc: SUBJECT: KIND: note". */
void say_note(const char *subject, const char *kind, const char *note);
void say_notes(const char *subject, const char *kind, const fdc_notes *notes);
void say_first_notes(const char *subject, const char *kind, const fdc_notes *notes, unsigned most);

static inline const char *plural(unsigned long long count) {
    return count == 1 ? "" : "s";
}

/* A line on standard error, where that is a terminal and the work has taken a while. `total` is 0
 * if it is not known. Any other output removes the line. For the main thread alone. */
void progress_show(const char *work, uint64_t done, uint64_t total);
void progress_hide(void);

#endif
