/* A logic analyser's table: a column for each wire or bus, and a row for each sample or change. */
#include <stdio.h>
#include <string.h>

#include "capture_private.h"

enum {
    FEWEST_COLUMNS = 4,
    COLUMNS_OF_WIRES = 11 /* eight for the data, two strobes and an address */
};

bool fdc_capture_remark(fdc_trace_parser *parser, const char *text) {
    capture *wires = &parser->capture;
    const char *colon = strchr(text, ':');
    if (!colon || parser->table.delimiter || parser->started)
        return false;
    const char *value = colon + 1 + strspn(colon + 1, " ");
    uint64_t rate;
    if (strncmp(text, "channels (", 10) == 0) {
        snprintf(wires->channels, sizeof wires->channels, "%s", value);
        return true;
    }
    if ((strncmp(text, "samplerate:", 11) != 0 && strncmp(text, "meta samplerate:", 16) != 0) ||
        !fdc_trace_frequency(value, &rate))
        return false;
    wires->sample_rate = rate;
    return true;
}

bool fdc_capture_is_heading(const fdc_trace_parser *parser, const char *text, char delimiter,
                            bool or_table) {
    char copy[FDC_TRACE_MAX_LINE + 1], *rest = copy;
    unsigned names = 0, data_wires = 0, strobes = 0, channels = 0;
    snprintf(copy, sizeof copy, "%s", text);
    for (char *cell; (cell = fdc_trace_cell(&rest, delimiter));) {
        capture_meaning meaning = fdc_capture_meaning(cell);
        names += *cell && !trace_is_digit(*cell);
        data_wires += meaning.role >= ROLE_DATA && meaning.role != ROLES && meaning.width == 1;
        strobes += meaning.role <= ROLE_IORQ;
        channels += strncmp(cell, "ch", 2) == 0 || strcmp(cell, "logic") == 0;
    }
    if (names < FEWEST_COLUMNS)
        return false;
    return data_wires > 1 || parser->header.signals ||
           (!or_table && (strobes || channels >= FEWEST_COLUMNS || names >= COLUMNS_OF_WIRES));
}

/* sigrok's time is the sample's number times its period, which it cuts to a whole number of the
 * largest of s, ms, us and so on that is no longer than a sample. */
static uint64_t sigrok_period(uint64_t rate) {
    uint64_t units = 1;
    while (units < rate)
        units *= 1000;
    return units / rate;
}

static bool settle_time(fdc_trace_parser *parser, fdc_error *error) {
    capture *wires = &parser->capture;
    const uint16_t *columns = parser->table.columns;
    bool has_column = columns[FIELD_TIME] || columns[FIELD_DELTA];
    wires->period = 1;
    if (wires->sample_rate) {
        wires->period = has_column ? sigrok_period(wires->sample_rate) : 1;
        parser->has_unit = false;
        parser->unit = 0;
    } else {
        wires->sample_rate = parser->has_unit ? TRACE_SECOND : parser->header.clock;
    }
    if (!wires->sample_rate && has_column)
        return TRACE_FAIL(parser, error,
                          "the time has no unit; call its column time_ns or the like, or give its "
                          "ticks a second as clock");
    if (!wires->sample_rate)
        fdc_trace_warn(parser, WARN_NO_TIMES,
                       "the capture has no times; give its sample rate as clock");
    return true;
}

bool fdc_capture_heading(fdc_trace_parser *parser, const char *text, fdc_error *error) {
    struct fdc_trace_table *table = &parser->table;
    char copy[FDC_TRACE_MAX_LINE + 1], *rest = copy, *cell;
    char *channels = parser->capture.channels[0] ? parser->capture.channels : NULL;
    unsigned unnamed = 0;
    snprintf(copy, sizeof copy, "%s", text);
    table->of_wires = true;
    for (unsigned number = 1; (cell = fdc_trace_cell(&rest, table->delimiter)); number++) {
        char numbered[24];
        const char *name = cell;
        /* Among wires, "clock" is one more. */
        if (number == table->columns[FIELD_TIME] && strcmp(cell, "clock") == 0)
            table->columns[FIELD_TIME] = 0;
        if (strcmp(cell, "logic") == 0) {
            snprintf(numbered, sizeof numbered, "channel%u", unnamed++);
            name = channels ? fdc_trace_cell(&channels, ',') : numbered;
        }
        if (!fdc_capture_offer(parser, "", name, number, 0, error))
            return false;
    }
    return fdc_capture_connect(parser, error) && settle_time(parser, error);
}

/* A bus is in hex, or has a digit for each of its bits. */
static bool read_levels(const char *cell, unsigned width, unsigned *levels, unsigned *unknown) {
    size_t length = strlen(cell);
    uint32_t value;
    *levels = *unknown = 0;
    if (length == 3 && cell[1] == '.' && cell[2] == '0') /* a data frame's */
        length = 1;
    if ((length == width || length >= 8) && strspn(cell, "01xzu") == length) {
        for (; length--; cell++) {
            *levels = *levels << 1 | (*cell == '1');
            *unknown = *unknown << 1 | !trace_is_digit(*cell);
        }
        return true;
    }
    if (length && strspn(cell, "xzu") == length)
        *unknown = UINT16_MAX;
    else if (fdc_trace_hex(cell, (1U << width) - 1, &value))
        *levels = value;
    else
        return false;
    return true;
}

static bool read_cell(fdc_trace_parser *parser, unsigned number, const char *cell,
                      fdc_error *error) {
    capture *wires = &parser->capture;
    for (const capture_tap *tap = wires->used.taps; tap < wires->used.taps + wires->used.count;
         tap++) {
        unsigned levels, unknown;
        if (tap->source != number)
            continue;
        if (!read_levels(cell, tap->width, &levels, &unknown))
            return TRACE_FAIL(parser, error, "\"%.40s\" in column %u, for %s, is not %s", cell,
                              number, fdc_capture_role_name(tap->role),
                              tap->width == 1 ? "0 or 1" : "a hex number that fits the bus");
        fdc_capture_set(wires, tap, levels, unknown);
    }
    return true;
}

bool fdc_capture_row(fdc_trace_parser *parser, char *text, fdc_error *error) {
    const struct fdc_trace_table *table = &parser->table;
    capture *wires = &parser->capture;
    trace_fields fields = {0};
    unsigned count = 0;
    for (char *cell; (cell = fdc_trace_cell(&text, table->delimiter));) {
        count++;
        if (count == table->columns[FIELD_TIME] || count == table->columns[FIELD_DELTA])
            fields.of[count == table->columns[FIELD_TIME] ? FIELD_TIME : FIELD_DELTA] = cell;
        else if (!read_cell(parser, count, cell, error))
            return false;
    }
    if (count != table->width || parser->cut)
        return TRACE_FAIL(parser, error, "it has %u cells, and the heading has %u", count,
                          table->width);
    uint64_t ticks = wires->samples++;
    if (!fdc_trace_ticks(parser, &fields, &ticks, error))
        return false;
    parser->ticks = ticks;
    return fdc_capture_sample(
        parser, wires->sample_rate ? trace_to_time(ticks / wires->period, wires->sample_rate) : 0,
        error);
}
