/* Tables with a heading. Those with a column for each wire go on to capture_csv.c. */
#include <stdio.h>
#include <string.h>

#include "../base/bytes.h"
#include "capture_private.h"

enum {
    SECONDS = 9
};

/* Names are compared by their letters alone. Of two columns for one field, that with the higher
 * rank is read. A time may be followed by its unit, which raises its rank above all. */
static const struct {
    const char *names;
    trace_field field;
    unsigned rank;
    const char *direction_of_1;
} COLUMNS[] = {
    {"time t ts tick ticks cycle cycles cpucycles tstate tstates timestamp simtime elapsed",
     FIELD_TIME, 2, NULL},
    {"clock sample samples starttime", FIELD_TIME, 1, NULL},
    {"delta dt deltat deltatime timedelta", FIELD_DELTA, 1, NULL},
    {"direction dir rw readwrite", FIELD_DIRECTION, 3, NULL},
    {"op operation access type io", FIELD_DIRECTION, 1, NULL},
    {"iswrite wnr", FIELD_DIRECTION, 2, "w"},
    {"isread rnw", FIELD_DIRECTION, 2, "r"},
    {"port porthex address addr", FIELD_PORT, 1, NULL},
    {"value valuehex val data byte", FIELD_VALUE, 1, NULL},
    {"mask", FIELD_MASK, 1, NULL},
    {"count repeat", FIELD_COUNT, 1, NULL},
    {"span", FIELD_SPAN, 1, NULL},
};

typedef struct {
    trace_field field;
    unsigned rank; /* 0 for a name that is not known */
    bool has_unit;
    int unit;
    const char *direction_of_1;
} column;

typedef struct {
    struct fdc_trace_table table;
    column of[FIELD_KINDS];
    unsigned known;
    char like_time[48]; /* a name that is not known, and looks like a time's */
} heading;

char *fdc_trace_cell(char **text, char delimiter) {
    char *cell = *text;
    if (!cell)
        return NULL;
    while (*cell == ' ' || (*cell == '\t' && delimiter != '\t'))
        cell++;
    char *end = cell;
    for (bool quoted = false; *end && (quoted || *end != delimiter); end++)
        quoted ^= *end == '"' && *cell == '"';
    *text = *end ? end + 1 : NULL;
    while (end > cell && (end[-1] == ' ' || end[-1] == '\t' || end[-1] == '"'))
        end--;
    *end = '\0';
    while (*cell == '"')
        cell++;
    return cell;
}

bool fdc_trace_cell_is_open(const char *text, char delimiter) {
    bool quoted = false, in_quoted_cell = false, at_start = true;
    if (!strchr(text, '"') || strncmp(text, "# ", 2) == 0)
        return false;
    for (; *text; text++) {
        if (at_start)
            in_quoted_cell = *text == '"';
        quoted ^= *text == '"' && in_quoted_cell;
        at_start = !quoted && (*text == delimiter || (at_start && *text == ' '));
    }
    return quoted;
}

static column column_called(const char *name) {
    for (size_t i = 0; i < FDC_COUNT(COLUMNS); i++)
        if (fdc_trace_is_among(name, COLUMNS[i].names))
            return (column){COLUMNS[i].field, COLUMNS[i].rank,
                            .direction_of_1 = COLUMNS[i].direction_of_1};
    return (column){0};
}

/* `name` is the letters of "Time (us)", "delta in ns" or "microseconds". */
static column time_with_unit(const char *name) {
    for (size_t length = strlen(name); length--;) {
        char stem[40];
        snprintf(stem, sizeof stem, "%.*s", (int)length, name);
        column found = length ? column_called(stem) : (column){.rank = name[1] != '\0'};
        const char *unit = name + length + (strncmp(name + length, "in", 2) == 0 ? 2 : 0);
        if (!found.rank || found.field > FIELD_DELTA)
            continue;
        found.has_unit = fdc_trace_unit(unit, &found.unit);
        found.rank += found.has_unit ? 2 : 0;
        if (found.has_unit || fdc_trace_is_among(unit, "ticks cycles tstates samples"))
            return found;
    }
    return (column){0};
}

static column column_named(const char *cell) {
    char name[40];
    size_t length = 0;
    for (const char *at = cell; *at && length < sizeof name - 1; at++)
        if (trace_is_letter(*at))
            name[length++] = *at;
    name[length] = '\0';
    column found = column_called(name);
    if (strcmp(name, "starttime") == 0) /* Saleae's */
        return (column){FIELD_TIME, 3, true, SECONDS, NULL};
    if (!found.rank)
        found = time_with_unit(name);
    /* The letters do not tell all of "Time (10 ns)", or of a unit in another alphabet. */
    bool more = found.field <= FIELD_DELTA && strpbrk(cell, found.has_unit ? "?0123456789" : "?");
    return more ? (column){0} : found;
}

static bool looks_like_time(const char *cell) {
    static const char *const parts[] = {"time", "stamp", "delta", "cycle", "tick", "second"};
    for (size_t i = 0; i < FDC_COUNT(parts); i++)
        if (strstr(cell, parts[i]))
            return true;
    return false;
}

static heading read_heading(const char *text, char delimiter) {
    heading found = {.table.delimiter = delimiter};
    char copy[FDC_TRACE_MAX_LINE + 1], *rest = copy;
    snprintf(copy, sizeof copy, "%s", text);
    for (char *cell; (cell = fdc_trace_cell(&rest, delimiter));) {
        column named = column_named(cell);
        found.table.width++;
        if (!named.rank && looks_like_time(cell))
            snprintf(found.like_time, sizeof found.like_time, "%.40s", cell);
        if (named.rank > found.of[named.field].rank) {
            found.known += !found.of[named.field].rank;
            found.of[named.field] = named;
            found.table.columns[named.field] = found.table.width;
        }
    }
    return found;
}

static bool adopt(fdc_trace_parser *parser, heading *found, fdc_error *error) {
    const column *time = &found->of[FIELD_TIME], *delta = &found->of[FIELD_DELTA];
    if (!time->rank && !delta->rank && found->like_time[0])
        return TRACE_FAIL(parser, error,
                          "the column \"%s\" looks like a time, and its unit is not known; call it "
                          "time_s, time_ms, time_us, time_ns, time_ps or ticks",
                          found->like_time);
    if (!time->rank || (delta->has_unit && !time->has_unit)) {
        found->table.columns[FIELD_TIME] = 0;
        time = delta;
    } else if (delta->has_unit != time->has_unit || delta->unit != time->unit) {
        found->table.columns[FIELD_DELTA] = 0;
    }
    parser->table = found->table;
    parser->table.direction_of_1 = found->of[FIELD_DIRECTION].direction_of_1;
    parser->has_unit = time->has_unit;
    parser->unit = time->unit;
    return true;
}

/* FIELD_KINDS if the column is not read. */
static trace_field field_of(const struct fdc_trace_table *table, unsigned number) {
    trace_field field = 0;
    while (field < FIELD_KINDS && table->columns[field] != number)
        field++;
    return field;
}

static void warn_of_other_columns(fdc_trace_parser *parser, const char *text) {
    char copy[FDC_TRACE_MAX_LINE + 1], *rest = copy, *cell;
    snprintf(copy, sizeof copy, "%s", text);
    for (unsigned number = 1; (cell = fdc_trace_cell(&rest, parser->table.delimiter)); number++)
        if (*cell && field_of(&parser->table, number) == FIELD_KINDS)
            fdc_trace_warn(parser, WARN_IGNORED_COLUMNS, "the column \"%.40s\" was not read", cell);
}

static const char *missing_column(const heading *found) {
    return !found->of[FIELD_DIRECTION].rank ? "direction"
           : !found->of[FIELD_PORT].rank    ? "port"
           : !found->of[FIELD_VALUE].rank   ? "value"
                                            : NULL;
}

bool fdc_trace_heading(fdc_trace_parser *parser, const char *text, fdc_error *error) {
    const char *missing = NULL;
    for (const char *delimiter = ",;\t| "; *delimiter; delimiter++) {
        heading found = read_heading(text, *delimiter);
        bool complete = !missing_column(&found), sure = *delimiter != ' ' && !parser->signed_in;
        if ((sure || complete) && fdc_capture_is_heading(parser, text, *delimiter, complete))
            return adopt(parser, &found, error) && fdc_capture_heading(parser, text, error);
        if (complete) {
            if (!adopt(parser, &found, error))
                return false;
            warn_of_other_columns(parser, text);
            return true;
        }
        if (sure && found.known >= 3)
            missing = missing_column(&found);
    }
    return !missing || TRACE_FAIL(parser, error,
                                  "the heading has no column \"%s\"; a table needs direction, "
                                  "port and value, or else a column for each wire",
                                  missing);
}

bool fdc_trace_row(fdc_trace_parser *parser, char *text, fdc_error *error) {
    const struct fdc_trace_table *table = &parser->table;
    trace_fields fields = {0};
    unsigned last = 0;
    char *cell;
    for (trace_field field = 0; field < FIELD_KINDS; field++)
        last = FDC_MAX(last, table->columns[field]);
    for (unsigned number = 1; number <= last && (cell = fdc_trace_cell(&text, table->delimiter));
         number++)
        if (*cell && field_of(table, number) != FIELD_KINDS)
            fields.of[field_of(table, number)] = cell;
    if (parser->cut && !text)
        return TRACE_FAIL(parser, error, "it is longer than %d characters", FDC_TRACE_MAX_LINE);
    const char *direction = fields.of[FIELD_DIRECTION];
    if (direction && fdc_trace_is_among(direction, "0 1 false true")) {
        if (!table->direction_of_1)
            return TRACE_FAIL(parser, error,
                              "the direction \"%s\" is not R or W; to give its polarity, call the "
                              "column is_read if 1 reads, or is_write if 1 writes",
                              direction);
        bool set = fdc_trace_is_among(direction, "1 true");
        fields.of[FIELD_DIRECTION] = set == (*table->direction_of_1 == 'w') ? "w" : "r";
    }
    return fdc_trace_access(parser, &fields, error);
}
