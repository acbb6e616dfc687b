/* What the reader says: why it stops, and what it has skipped or assumed. */
#include <stdarg.h>
#include <stdio.h>

#include "trace_private.h"

static const char *const IDS[WARN_KINDS] = {
    [WARN_SKIPPED_LINES] = "skipped_lines",
    [WARN_SIMULATOR_LINES] = "simulator_lines",
    [WARN_COMMENTED_ACCESSES] = "commented_accesses",
    [WARN_HEADER_VALUE] = "header_value",
    [WARN_IGNORED_COLUMNS] = "ignored_columns",
    [WARN_JOINED_LINES] = "joined_lines",
    [WARN_DECIMAL_COMMA] = "decimal_comma",
    [WARN_NO_TIMES] = "no_times",
    [WARN_UNKNOWN_BITS] = "unknown_bits",
    [WARN_WIRING] = "wiring",
    [WARN_ASSUMED_LINES] = "assumed_lines",
    [WARN_OTHER_PORTS] = "other_ports",
    [WARN_BROKEN_STROBES] = "broken_strobes",
    [WARN_CAPTURE_GAPS] = "capture_gaps",
};

_Static_assert((int)WARN_KINDS <= (int)FDC_TRACE_MAX_WARNINGS, "every kind has room");

void fdc_trace_complain(const fdc_trace_parser *parser, fdc_error *error, const char *format, ...) {
    char text[sizeof error->detail];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    fdc_error_set(error, FDC_BAD_TRACE, "line %u: %s", parser->line, text);
}

void fdc_trace_warn(fdc_trace_parser *parser, trace_warning kind, const char *format, ...) {
    fdc_trace_warnings *all = &parser->warnings;
    fdc_trace_warning *warning = all->items;
    while (warning < all->items + all->count && warning->id != IDS[kind])
        warning++;
    if (warning->count++)
        return;
    all->count++;
    warning->id = IDS[kind];
    warning->line = parser->line;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warning->detail, sizeof warning->detail, format, arguments);
    va_end(arguments);
}

void fdc_trace_skip(fdc_trace_parser *parser, trace_warning kind, const char *text) {
    fdc_trace_warn(parser, kind, "\"%.60s\" was skipped: %s", text,
                   kind == WARN_SIMULATOR_LINES      ? "it is a simulator's message"
                   : kind == WARN_COMMENTED_ACCESSES ? "it is a comment, though like an access"
                                                     : "it is no access and no known header key");
    bool first_title = kind == WARN_SKIPPED_LINES && !parser->signed_in && !parser->has_title;
    parser->has_title |= first_title;
    if (!parser->skipped_line || first_title) {
        parser->skipped_line = parser->line;
        snprintf(parser->skipped_text, sizeof parser->skipped_text, "%.60s", text);
    }
}

bool fdc_trace_refuse_skipped(fdc_trace_parser *parser, fdc_error *error) {
    parser->line = parser->skipped_line;
    if (parser->has_title && !parser->signed_in && !parser->table.delimiter)
        return TRACE_FAIL(parser, error,
                          "\"%s\" starts no trace; expected \"fdc-trace 1\", an access, a VCD, or "
                          "a heading that names the columns direction, port and value, or wires",
                          parser->skipped_text);
    return TRACE_FAIL(parser, error,
                      "\"%s\" was skipped, and no line was read as an access; one reads "
                      "\"1000 W 1F 08\", with nothing before it",
                      parser->skipped_text);
}
