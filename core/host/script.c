#include "script.h"

#include "../base/bytes.h"

static size_t read_data(fdc_host *host, size_t count, fdc_buffer *bytes) {
    enum {
        CHUNK = 16384
    };
    size_t total = 0;
    while (total < count && fdc_buffer_reserve(bytes, CHUNK)) {
        size_t wanted = FDC_MIN(count - total, (size_t)CHUNK);
        size_t moved = fdc_host_read(host, bytes->data + bytes->size, wanted);
        bytes->size += moved;
        total += moved;
        if (moved < wanted)
            break;
    }
    return total;
}

static size_t write_data(fdc_host *host, const fdc_step *step) {
    size_t count = fdc_host_write(host, step->data.data, step->data.size);
    return step->fills && count == step->data.size ? count + fdc_host_fill(host, step->value)
                                                   : count;
}

static fdc_step_result perform(fdc_host *host, const fdc_step *step, fdc_buffer *bytes) {
    fdc_step_result result = {.ok = true};
    uint8_t read[7];
    switch (step->op) {
    case FDC_STEP_OUT:
        (step->raw ? fdc_host_out_raw : fdc_host_out)(host, step->reg, step->value);
        break;
    case FDC_STEP_IN:
        result.count = 1;
        fdc_buffer_fill(bytes, fdc_host_in(host, step->reg), 1);
        break;
    case FDC_STEP_DELAY:
        fdc_host_delay(host, step->duration);
        break;
    case FDC_STEP_WAIT:
        result.timed_out = !fdc_host_wait(host, step->line, step->duration);
        break;
    case FDC_STEP_READ:
        result.count = read_data(host, step->count, bytes);
        break;
    case FDC_STEP_WRITE:
        result.count = write_data(host, step);
        break;
    case FDC_STEP_COMMAND:
        result.count = fdc_host_command(host, step->data.data, step->data.size);
        result.ok = result.count == step->data.size;
        break;
    case FDC_STEP_RESULT:
        result.count = fdc_host_result(host, read);
        fdc_buffer_append(bytes, read, result.count);
        break;
    }
    return result;
}

static bool within(const fdc_range *range, uint64_t value) {
    return !range->given || (value >= range->least && value <= range->most);
}

static bool bytes_as_expected(const fdc_step *step, const fdc_buffer *bytes, size_t count) {
    if (bytes->failed || count != step->expect.size)
        return false;
    for (size_t i = 0; i < count; i++) {
        uint8_t mask = i < step->mask.size ? step->mask.data[i] : 0xFF;
        if ((bytes->data[bytes->size - count + i] ^ step->expect.data[i]) & mask)
            return false;
    }
    return true;
}

fdc_step_result fdc_step_run(fdc_host *host, const fdc_step *step, fdc_buffer *bytes) {
    fdc_time start = fdc_host_now(host);
    fdc_step_result result = perform(host, step, bytes);
    result.elapsed_us = (fdc_host_now(host) - start + FDC_US(1) - 1) / FDC_US(1);
    result.ok = result.ok && within(&step->expect_count, result.count) &&
                within(&step->expect_us, result.elapsed_us) &&
                !(step->expect_us.given && result.timed_out) &&
                (!step->expects_timeout || result.timed_out == step->timeout_expected) &&
                (!step->expects_bytes || bytes_as_expected(step, bytes, result.count));
    return result;
}
