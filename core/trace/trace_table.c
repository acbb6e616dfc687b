#include <stdio.h>
#include <string.h>

#include "../base/bytes.h"
#include "trace_private.h"

/* Names are compared by their letters alone, so "Time (us)" is "timeus". */
static const struct {
    const char *names;
    trace_field field;
    uint64_t unit;
} COLUMNS[] = {
    {" time t tick ticks timeticks cycle cycles tstate tstates timestamp clock ", FIELD_TIME, 0},
    {" timens ns ", FIELD_TIME, 1},
    {" timeus us ", FIELD_TIME, 1000},
    {" timems ms ", FIELD_TIME, 1000000},
    {" times seconds ", FIELD_TIME, 1000000000},
    {" delta dt ", FIELD_DELTA, 0},
    {" direction dir rw op operation access type io ", FIELD_DIRECTION, 0},
    {" port porthex address addr ", FIELD_PORT, 0},
    {" value valuehex val data byte ", FIELD_VALUE, 0},
    {" mask ", FIELD_MASK, 0},
    {" count repeat ", FIELD_COUNT, 0},
    {" span ", FIELD_SPAN, 0},
};

/* Cuts the next cell off `*text`, without its padding and quotes. NULL after the last. */
static char *next_cell(char **text, char delimiter) {
    char *cell = *text;
    if (!cell)
        return NULL;
    cell += strspn(cell, delimiter == '\t' ? " " : " \t");
    char *end = cell;
    for (bool quoted = false; *end && (quoted || *end != delimiter); end++)
        quoted ^= *end == '"';
    *text = *end ? end + 1 : NULL;
    while (end > cell && strchr(" \t\"", end[-1]))
        end--;
    *end = '\0';
    return cell + strspn(cell, "\"");
}

static size_t column_named(const char *cell) {
    char name[24] = " ";
    size_t length = 1;
    for (; *cell && length < sizeof name - 2; cell++)
        if (*cell >= 'a' && *cell <= 'z')
            name[length++] = *cell;
    name[length] = ' ';
    size_t column = 0;
    while (column < FDC_COUNT(COLUMNS) && !strstr(COLUMNS[column].names, name))
        column++;
    return column;
}

static bool heading_with(fdc_trace_parser *parser, const char *text, char delimiter) {
    char copy[FDC_TRACE_MAX_LINE + 1];
    snprintf(copy, sizeof copy, "%s", text);
    unsigned seen = 0, count = 0;
    uint64_t unit = 0;
    char *rest = copy;
    for (char *cell; count < FDC_TRACE_MAX_COLUMNS && (cell = next_cell(&rest, delimiter));) {
        size_t column = column_named(cell);
        bool known = column < FDC_COUNT(COLUMNS) && !(seen & 1U << COLUMNS[column].field);
        trace_field field = known ? COLUMNS[column].field : FIELD_OTHER;
        if (field == FIELD_TIME)
            unit = COLUMNS[column].unit;
        seen |= 1U << field;
        parser->columns[count++] = (uint8_t)field;
    }
    const unsigned needed = 1 << FIELD_DIRECTION | 1 << FIELD_PORT | 1 << FIELD_VALUE;
    if ((seen & needed) != needed)
        return false;
    parser->delimiter = delimiter;
    parser->column_count = count;
    parser->time_unit = unit;
    return true;
}

bool fdc_trace_heading(fdc_trace_parser *parser, const char *text) {
    for (const char *delimiter = ",;\t| "; *delimiter; delimiter++)
        if (heading_with(parser, text, *delimiter))
            return true;
    return false;
}

bool fdc_trace_row(fdc_trace_parser *parser, char *text, fdc_error *error) {
    trace_fields fields = {0};
    char *cell;
    for (unsigned i = 0; i < parser->column_count && (cell = next_cell(&text, parser->delimiter));
         i++)
        fields.of[parser->columns[i]] = *cell ? cell : NULL;
    return fdc_trace_access(parser, &fields, error);
}
