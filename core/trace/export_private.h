#ifndef FDC_TRACE_EXPORT_PRIVATE_H
#define FDC_TRACE_EXPORT_PRIVATE_H

#include "export.h"

/* printf would take most of an export's time. Returns the end of the digits. */
static inline char *put_decimal(char *at, uint64_t value) {
    char digits[20];
    unsigned count = 0;
    do
        digits[count++] = (char)('0' + value % 10);
    while (value /= 10);
    while (count)
        *at++ = digits[--count];
    return at;
}

void fdc_export_header(const fdc_journal_reader *journal, fdc_buffer *text);

void fdc_vcd_header(fdc_exporter *out, const fdc_journal_reader *journal, fdc_buffer *text);
void fdc_vcd_event(fdc_exporter *out, const fdc_event *event, fdc_buffer *text);
void fdc_vcd_end(fdc_exporter *out, bool cut, fdc_buffer *text);

#endif
