/* The waveform. The model's steps and accesses take no time, so they are drawn as short pulses. */
#include "../base/bytes.h"
#include "export_private.h"

#define STEP_PULSE FDC_US(4)
#define SHORTEST_PULSE FDC_US(1)

typedef enum {
    DRQ,
    INTRQ,
    INDEX,
    STEP,
    WRITE_GATE,
    BUSY,
    MOTOR,
    READ,
    WRITE,
    WIRES
} wire;

static const char *const WIRE_NAMES[WIRES] = {"drq",  "intrq", "index", "step", "write_gate",
                                              "busy", "motor", "read",  "write"};

void fdc_vcd_header(fdc_exporter *out, const fdc_journal_reader *journal, fdc_buffer *text) {
    fdc_buffer_printf(text, "$version fdcd $end\n$comment\n");
    fdc_export_header(journal, text);
    fdc_buffer_printf(text, "$end\n$timescale 1ns $end\n$scope module %s $end\n",
                      fdc_chip_name(journal->model.chip));
    for (int each = 0; each < WIRES; each++)
        fdc_buffer_printf(text, "$var wire 1 %c %s $end\n", 'A' + each, WIRE_NAMES[each]);
    fdc_buffer_printf(text,
                      "$var wire 3 R register $end\n$var wire 8 V value $end\n$upscope $end\n"
                      "$enddefinitions $end\n#%llu\n$dumpvars\nbx R\nbx V\n",
                      (unsigned long long)journal->start);
    for (int each = 0; each < WIRES; each++)
        fdc_buffer_printf(text, "0%c\n", 'A' + each);
    fdc_buffer_printf(text, "$end\n");
    out->time = journal->start;
    out->period = 0;
    out->signals = UINT32_MAX;
    out->step_end = out->drq_end = out->access_end = FDC_NEVER;
}

static void stamp(fdc_exporter *out, fdc_time time, fdc_buffer *text) {
    if (time <= out->time)
        return;
    char line[24] = "#";
    char *end = put_decimal(line + 1, out->time = time);
    *end++ = '\n';
    fdc_buffer_append(text, line, (size_t)(end - line));
}

static void drive(fdc_exporter *out, fdc_time time, wire which, bool level, fdc_buffer *text) {
    if ((out->wires >> which & 1) == level)
        return;
    out->wires ^= 1U << which;
    stamp(out, time, text);
    const char line[] = {(char)('0' + level), (char)('A' + which), '\n'};
    fdc_buffer_append(text, line, sizeof line);
}

static void put_bus(unsigned value, unsigned width, char name, fdc_buffer *text) {
    char line[16] = "b", *at = line + 1;
    while (width--)
        *at++ = (char)('0' + (value >> width & 1));
    *at++ = ' ';
    *at++ = name;
    *at++ = '\n';
    fdc_buffer_append(text, line, (size_t)(at - line));
}

static fdc_time next_index_change(const fdc_exporter *out) {
    if (!(out->wires & 1U << MOTOR) || !out->period)
        return FDC_NEVER;
    return out->index_origin + (out->wires & 1U << INDEX ? FDC_INDEX_PULSE : out->period);
}

/* Draws the ends of pulses, and the index, up to `time`. */
static void catch_up(fdc_exporter *out, fdc_time time, fdc_buffer *text) {
    for (;;) {
        fdc_time index = next_index_change(out);
        fdc_time next =
            FDC_MIN(FDC_MIN(out->step_end, out->drq_end), FDC_MIN(out->access_end, index));
        if (next > time)
            return;
        if (next == out->step_end) {
            drive(out, next, STEP, false, text);
            out->step_end = FDC_NEVER;
        } else if (next == out->drq_end) {
            drive(out, next, DRQ, false, text);
            out->drq_end = FDC_NEVER;
        } else if (next == out->access_end) {
            drive(out, next, READ, false, text);
            drive(out, next, WRITE, false, text);
            out->access_end = FDC_NEVER;
        } else {
            bool rising = !(out->wires & 1U << INDEX);
            if (rising)
                out->index_origin = next;
            drive(out, next, INDEX, rising, text);
        }
    }
}

/* `index_origin` may lie before time 0; its arithmetic wraps and comes out right. */
static void place_index(fdc_exporter *out, fdc_time time, fdc_buffer *text) {
    fdc_time angle = out->period ? (time - out->index_origin) % out->period : FDC_NEVER;
    if (out->period)
        out->index_origin = time - angle;
    drive(out, time, INDEX, out->wires & 1U << MOTOR && angle < FDC_INDEX_PULSE, text);
}

static void draw_signals(fdc_exporter *out, fdc_time time, unsigned signals, fdc_buffer *text) {
    if (out->signals != UINT32_MAX && (signals ^ out->signals) & FDC_SIGNAL_STEP_PARITY) {
        drive(out, time, STEP, true, text);
        out->step_end = time + STEP_PULSE;
    }
    if (signals & FDC_SIGNAL_DRQ) {
        if (!(out->wires & 1U << DRQ))
            out->drq_start = time;
        drive(out, time, DRQ, true, text);
        out->drq_end = FDC_NEVER;
    } else if (out->wires & 1U << DRQ) {
        out->drq_end = FDC_MAX(time, out->drq_start + SHORTEST_PULSE);
    }
    drive(out, time, INTRQ, signals & FDC_SIGNAL_INTRQ, text);
    drive(out, time, WRITE_GATE, signals & FDC_SIGNAL_WRITE_GATE, text);
    drive(out, time, BUSY, signals & FDC_SIGNAL_BUSY, text);
    drive(out, time, MOTOR, signals & FDC_SIGNAL_SPINNING, text);
    place_index(out, time, text);
    out->signals = signals;
}

void fdc_vcd_event(fdc_exporter *out, const fdc_event *event, fdc_buffer *text) {
    catch_up(out, event->time, text);
    if (event->kind == FDC_EVENT_SIGNALS) {
        draw_signals(out, event->time, event->value, text);
    } else if (event->kind == FDC_EVENT_ROTATION) {
        out->period = event->period;
        out->index_origin = event->time - event->angle;
        place_index(out, event->time, text);
    } else {
        stamp(out, event->time, text);
        drive(out, event->time, READ, event->kind == FDC_EVENT_READ, text);
        drive(out, event->time, WRITE, event->kind == FDC_EVENT_WRITE, text);
        put_bus(event->reg, 3, 'R', text);
        put_bus(event->value, 8, 'V', text);
        out->access_end = event->time + SHORTEST_PULSE;
    }
}

void fdc_vcd_end(fdc_exporter *out, bool cut, fdc_buffer *text) {
    fdc_time end = out->time + STEP_PULSE;
    catch_up(out, end, text);
    stamp(out, end, text);
    if (cut)
        fdc_buffer_printf(text, "$comment the recording reached its limit here $end\n");
}
