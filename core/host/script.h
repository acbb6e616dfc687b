/* One step of a register script, with what it expects. */
#ifndef FDC_HOST_SCRIPT_H
#define FDC_HOST_SCRIPT_H

#include "host.h"

typedef enum {
    FDC_STEP_OUT,
    FDC_STEP_IN,
    FDC_STEP_DELAY,
    FDC_STEP_WAIT,
    FDC_STEP_READ,
    FDC_STEP_WRITE,
    FDC_STEP_COMMAND,
    FDC_STEP_RESULT,
} fdc_step_op;

typedef struct {
    const uint8_t *data;
    size_t size;
} fdc_bytes;

typedef struct {
    bool given;
    uint64_t least, most;
} fdc_range;

typedef struct {
    fdc_step_op op;
    fdc_register reg;  /* out, in */
    uint8_t value;     /* out; the fill of a write */
    bool fills;        /* write */
    fdc_line line;     /* wait */
    fdc_time duration; /* delay; the timeout of a wait */
    size_t count;      /* read */
    fdc_bytes data;    /* write, command */

    bool expects_bytes;     /* in, read, result */
    fdc_bytes expect, mask; /* past the mask's end, every bit counts */
    fdc_range expect_count; /* read, write */
    fdc_range expect_us;    /* wait */
    bool expects_timeout, timeout_expected;

    bool raw; /* out: see `fdc_host_out_raw` */
} fdc_step;

typedef struct {
    bool ok;
    bool timed_out;
    uint64_t elapsed_us; /* rounded up */
    size_t count;        /* of the bytes read or written */
} fdc_step_result;

/* Runs a step, and appends the bytes that it read to `bytes`, whose `failed` the caller checks. */
fdc_step_result fdc_step_run(fdc_host *host, const fdc_step *step, fdc_buffer *bytes);

#endif
