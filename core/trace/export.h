/* Writes journals out piece by piece, as a trace or as a VCD waveform. Start with
 * `fdc_exporter out = {.format = FDC_EXPORT_TRACE}`. The journals of operations that followed each
 * other on one board may go through one export, in order. */
#ifndef FDC_TRACE_EXPORT_H
#define FDC_TRACE_EXPORT_H

#include "../host/journal.h"

typedef enum {
    FDC_EXPORT_TRACE,
    FDC_EXPORT_VCD
} fdc_exporter_format;

typedef struct {
    fdc_exporter_format format;

    /* The rest is its own. */
    bool started;
    fdc_time time; /* of the last thing written */
    unsigned signals, wires;
    fdc_time period, index_origin;
    fdc_time step_end, drq_start, drq_end, access_end;
} fdc_exporter;

/* Appends some tens of kilobytes to `text`. False once that journal has been written in full. */
bool fdc_exporter_more(fdc_exporter *out, fdc_journal_reader *journal, fdc_buffer *text);

#endif
