/* A script's steps, from JSON. */
#include <stdlib.h>

#include "drives.h"

enum {
    MAX_STEPS = 100000,
    MAX_STEP_BYTES = 1 << 20
};

/* In the order of fdc_step_op, then the two names of terminal count. */
#define OPS "out in delay wait read write command result tc terminal_count"
#define LINES "intrq drq idle index" /* in the order of fdc_line */

static const char *const FIELDS[] = {
    [FDC_STEP_OUT] = "op reg value raw",
    [FDC_STEP_IN] = "op reg expect mask",
    [FDC_STEP_DELAY] = "op us",
    [FDC_STEP_WAIT] = "op for timeout_us expect_us expect_timeout",
    [FDC_STEP_READ] = "op count expect mask expect_count",
    [FDC_STEP_WRITE] = "op data fill expect_count",
    [FDC_STEP_COMMAND] = "op data",
    [FDC_STEP_RESULT] = "op expect mask",
};

typedef struct {
    fdcd_fields fields;
    fdc_board_kind board;
    fdc_buffer *bytes; /* reserved in full, so it never moves */
} step_source;

static bool read_register(const step_source *source, fdc_register *reg) {
    static const fdc_register wd[] = {FDC_REG_COMMAND, FDC_REG_STATUS, FDC_REG_TRACK,
                                      FDC_REG_SECTOR,  FDC_REG_DATA,   FDC_REG_LATCH};
    static const fdc_register upd[] = {FDC_REG_LATCH, FDC_REG_STATUS, FDC_REG_DATA};
    bool beta = source->board == FDC_BOARD_BETA128;
    unsigned index = 0;
    if (!field_require(&source->fields, "reg") ||
        !field_choice(&source->fields, "reg",
                      beta ? "command status track sector data system" : "motor status data",
                      &index))
        return false;
    *reg = beta ? wd[index] : upd[index];
    return true;
}

/* A hex string, or with `single` a register value. */
static bool read_bytes(const step_source *source, const char *name, bool single, fdc_bytes *bytes) {
    size_t start = source->bytes->size;
    uint8_t value = 0;
    if (!field_get(&source->fields, name))
        return true;
    if (single ? !field_byte(&source->fields, name, &value)
               : !field_hex(&source->fields, name, MAX_STEP_BYTES, source->bytes))
        return false;
    if (single)
        fdc_buffer_append(source->bytes, &value, 1);
    *bytes = (fdc_bytes){source->bytes->data + start, source->bytes->size - start};
    return true;
}

static bool read_expectation(const step_source *source, fdc_step *step) {
    bool single = step->op == FDC_STEP_IN;
    step->expects_bytes = field_get(&source->fields, "expect");
    return read_bytes(source, "expect", single, &step->expect) &&
           read_bytes(source, "mask", single, &step->mask);
}

static bool read_range(const fdcd_fields *fields, const char *name, fdc_range *range) {
    int64_t least = 0, most = 0;
    size_t count = 0;
    range->given = field_get(fields, name);
    if (!range->given)
        return true;
    if (!field_array(fields, name, 2, &count) ||
        (count != 2 && !FAIL_FIELD(fields, name, "must be [min, max]")) ||
        !field_item_int(fields, name, 0, 0, INT64_MAX, &least) ||
        !field_item_int(fields, name, 1, least, INT64_MAX, &most))
        return false;
    range->least = (uint64_t)least;
    range->most = (uint64_t)most;
    return true;
}

static bool read_duration(const fdcd_fields *fields, const char *name, fdc_time *duration) {
    int64_t microseconds = (int64_t)(*duration / FDC_US(1));
    bool ok = field_int(fields, name, 0, SCRIPT_MAX_TIME / FDC_US(1), &microseconds);
    *duration = FDC_US(microseconds);
    return ok;
}

static bool read_wait(const fdcd_fields *fields, fdc_step *step) {
    unsigned line = 0;
    step->duration = FDC_WAIT_TIMEOUT;
    step->expects_timeout = field_get(fields, "expect_timeout");
    bool ok = field_require(fields, "for") && field_choice(fields, "for", LINES, &line) &&
              read_duration(fields, "timeout_us", &step->duration) &&
              read_range(fields, "expect_us", &step->expect_us) &&
              field_bool(fields, "expect_timeout", &step->timeout_expected);
    step->line = line;
    return ok;
}

static bool read_operands(const step_source *source, fdc_step *step) {
    const fdcd_fields *fields = &source->fields;
    unsigned count = 0;
    switch (step->op) {
    case FDC_STEP_OUT:
        return read_register(source, &step->reg) && field_require(fields, "value") &&
               field_byte(fields, "value", &step->value) && field_bool(fields, "raw", &step->raw);
    case FDC_STEP_IN:
        return read_register(source, &step->reg) && read_expectation(source, step);
    case FDC_STEP_DELAY:
        return field_require(fields, "us") && read_duration(fields, "us", &step->duration);
    case FDC_STEP_WAIT:
        return read_wait(fields, step);
    case FDC_STEP_READ:
        if (!field_require(fields, "count") ||
            !field_unsigned(fields, "count", 0, MAX_STEP_BYTES, &count))
            return false;
        step->count = count;
        return read_expectation(source, step) &&
               read_range(fields, "expect_count", &step->expect_count);
    case FDC_STEP_WRITE:
        step->fills = field_get(fields, "fill");
        return (step->fills || field_require(fields, "data")) &&
               read_bytes(source, "data", false, &step->data) &&
               field_byte(fields, "fill", &step->value) &&
               read_range(fields, "expect_count", &step->expect_count);
    case FDC_STEP_COMMAND:
        return field_require(fields, "data") && read_bytes(source, "data", false, &step->data);
    case FDC_STEP_RESULT:
        break;
    }
    return read_expectation(source, step);
}

static bool read_step(const step_source *source, fdc_step *step) {
    const fdcd_fields *fields = &source->fields;
    unsigned op = 0;
    if (!field_require(fields, "op") || !field_choice(fields, "op", OPS, &op))
        return false;
    if (op > FDC_STEP_RESULT) {
        *step = (fdc_step){.op = FDC_STEP_OUT, .reg = FDC_REG_TERMINAL_COUNT};
        return source->board == FDC_BOARD_UPD765
                   ? fields_only(fields, "op")
                   : FAIL_FIELD(fields, "op", "needs the board upd765: %s has no terminal count",
                                fdc_board_describe(source->board)->name);
    }
    if (op >= FDC_STEP_COMMAND && source->board == FDC_BOARD_BETA128)
        return FAIL_FIELD(fields, "op", "is for the µPD765; on beta128 use \"out\" and \"in\"");
    step->op = op;
    return fields_only(fields, FIELDS[op]) && read_operands(source, step);
}

bool script_read(fdcd_request *request, fdc_board_kind board, fdcd_script *script) {
    fdcd_fields body;
    size_t count = 0;
    if (!fields_of_body(&body, request, "steps") || !field_require(&body, "steps") ||
        !field_array(&body, "steps", MAX_STEPS, &count))
        return false;
    script->steps = calloc(count + 1, sizeof *script->steps);
    if (!script->steps || !fdc_buffer_reserve(&script->bytes, request->body_size))
        return FAIL_MEMORY(&request->problem);
    step_source source = {.board = board, .bytes = &script->bytes};
    fdc_time delays = 0;
    for (; script->count < count; script->count++) {
        fdc_step *step = &script->steps[script->count];
        if (!fields_of_item(&source.fields, &body, "steps", script->count, NULL) ||
            !read_step(&source, step))
            return false;
        delays += step->op == FDC_STEP_DELAY ? step->duration : 0;
        if (delays > SCRIPT_MAX_TIME)
            return FAIL(&request->problem, PROBLEM_LIMIT,
                        "steps[%zu] takes the script past its limit of 24 hours of emulated time",
                        script->count);
    }
    return true;
}

void script_free(fdcd_script *script) {
    free(script->steps);
    fdc_buffer_free(&script->bytes);
}
