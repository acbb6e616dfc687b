/* The lines of `key value` before the first access. */
#include <stdio.h>
#include <string.h>

#include "trace_private.h"

enum {
    USUAL_CLOCK = 3500000,
    SLOWEST_LIKELY_CLOCK = 1000
};

/* These keys describe our own recordings. Other writers may use the same names for something
 * else, so a value that means nothing here is no error. Returns whether it was understood. */
static bool read_setup(fdc_trace_header *header, const char *key, const char *word) {
    uint64_t number;
    if (!fdc_trace_decimal(word, &number))
        number = 0;
    if (strcmp(key, "chip") == 0)
        return header->has_chip = fdc_chip_named(word, &header->model.chip);
    if (strcmp(key, "write_protected") == 0) {
        header->write_protected = number == 1 || fdc_trace_is_among(word, "true yes on");
        return header->write_protected || fdc_trace_is_among(word, "0 false no off");
    }
    if (strcmp(key, "chip_mhz") == 0 && number && number <= 8) {
        header->has_mhz = true;
        header->model.mhz = (unsigned)number;
    } else if (strcmp(key, "drive_cylinders") == 0 && (number == 40 || number == 80)) {
        header->cylinders = (unsigned)number;
    } else if (strcmp(key, "drive_sides") == 0 && (number == 1 || number == 2)) {
        header->sides = (unsigned)number;
    } else {
        return false;
    }
    return true;
}

static bool read_other_unit(fdc_trace_parser *parser, char **rest, fdc_error *error) {
    enum {
        UNIT,
        IMAGE,
        VERSION,
        CYLINDERS,
        SIDES,
        NUMBERS
    };
    uint64_t numbers[NUMBERS] = {0};
    for (unsigned i = 0; i < NUMBERS; i++) {
        const char *word = fdc_trace_word(rest, false);
        if (!word || !fdc_trace_decimal(word, &numbers[i]))
            break;
    }
    if (numbers[UNIT] < 1 || numbers[UNIT] >= FDC_MAX_UNITS || numbers[SIDES] < 1 ||
        numbers[SIDES] > FDC_MAX_SIDES || (numbers[CYLINDERS] != 40 && numbers[CYLINDERS] != 80))
        return TRACE_FAIL(parser, error,
                          "fdcd_unit needs a unit from 1 to 3, an image, its version, 40 or 80 "
                          "cylinders, and 1 or 2 sides");
    parser->header.others[numbers[UNIT] - 1] = (fdc_other_unit){
        numbers[IMAGE], numbers[VERSION], (unsigned)numbers[CYLINDERS], (unsigned)numbers[SIDES]};
    return true;
}

static bool read_clock(fdc_trace_parser *parser, char **rest, fdc_error *error) {
    const char *end = fdc_trace_frequency(*rest, &parser->header.clock);
    char next = end ? end[strspn(end, " \t,;")] : '\0';
    /* What follows a small number is likely the rest of it, or a unit that is not known. */
    if (!end || (next && next != '#' && parser->header.clock < SLOWEST_LIKELY_CLOCK))
        return TRACE_FAIL(parser, error,
                          "the clock \"%.40s\" is not a whole number of ticks a second from 1 to "
                          "10^12, as 3500000 and 3.5 MHz are",
                          *rest);
    *rest += end - *rest;
    return true;
}

static bool read_value(fdc_trace_parser *parser, const char *key, char **rest, fdc_error *error) {
    fdc_trace_header *header = &parser->header;
    if (strcmp(key, "clock") == 0)
        return read_clock(parser, rest, error);
    if (strcmp(key, "fdcd_unit") == 0)
        return read_other_unit(parser, rest, error);
    const char *word = fdc_trace_word(rest, false);
    if (!word)
        word = "";
    if (strcmp(key, "fdc-trace") == 0) {
        parser->signed_in = true;
        return strcmp(word, "1") == 0 ||
               TRACE_FAIL(parser, error, "the format's version is \"%.40s\"; only 1 is known",
                          word);
    }
    if (strcmp(key, "board") == 0) {
        header->has_board = true;
        return fdc_board_named(word, &header->model.kind) ||
               TRACE_FAIL(parser, error, "the board \"%.40s\" is not beta128, plus3 or upd765",
                          word);
    }
    if (!read_setup(header, key, word))
        fdc_trace_warn(parser, WARN_HEADER_VALUE, "\"%.40s\" is no value of %s, and was skipped",
                       word, key);
    return true;
}

bool fdc_trace_header_line(fdc_trace_parser *parser, const char *text, bool *known,
                           fdc_error *error) {
    char key[FDC_TRACE_MAX_LINE + 1];
    snprintf(key, sizeof key, "%s", text);
    char *end = key + strcspn(key, " \t,;:=#"), *rest = end + strspn(end, " \t,;:=");
    *end = '\0';
    *known = fdc_trace_is_among(key, "fdc-trace board clock source fdcd_unit chip chip_mhz "
                                     "drive_cylinders drive_sides write_protected");
    if (!*known || strcmp(key, "source") == 0)
        return true;
    if (!read_value(parser, key, &rest, error))
        return false;
    const char *more = fdc_trace_word(&rest, false);
    if (more)
        fdc_trace_warn(parser, WARN_HEADER_VALUE,
                       "the value of %s was read only as far as \"%.40s\"", key, more);
    return true;
}

bool fdc_trace_start(fdc_trace_parser *parser, uint16_t port, bool timed, fdc_error *error) {
    fdc_trace_header *header = &parser->header;
    fdc_register reg;
    if (header->signals && !parser->is_vcd && !parser->table.of_wires)
        return TRACE_FAIL(parser, error,
                          "signals names the wires of a VCD or CSV, and this trace has none");
    if (!header->has_board && (port & 0xFF) == 0xFD &&
        fdc_board_decode(FDC_BOARD_PLUS3, port, &reg))
        header->model.kind = FDC_BOARD_PLUS3;
    fdc_board_model usual = fdc_board_default(header->model.kind);
    if (!header->has_chip)
        header->model.chip = usual.chip;
    if (!header->has_mhz)
        header->model.mhz = usual.mhz;
    if (!fdc_board_model_valid(header->model))
        return TRACE_FAIL(parser, error, "the header's board %s takes no %s at %u MHz",
                          fdc_board_describe(usual.kind)->name, fdc_chip_name(header->model.chip),
                          header->model.mhz);
    parser->usual_clock = !header->clock;
    if (parser->has_unit)
        header->clock = TRACE_SECOND;
    else if (!header->clock)
        header->clock = USUAL_CLOCK;
    header->timed = timed;
    parser->started = true;
    parser->plain = timed && !parser->table.delimiter && !parser->is_vcd && !parser->has_unit;
    for (unsigned low = 0; usual.kind == FDC_BOARD_BETA128 && low < 256; low++)
        if (fdc_board_decode(usual.kind, (uint16_t)low, &reg))
            parser->registers[low] = (uint8_t)(reg + 1);
    return true;
}
