#include "fault_list.h"

#include <stdarg.h>
#include <stdio.h>

static void add(fdc_remarks *remarks, const fdc_remark *remark) {
    if (remarks->total++ < FDC_REMARKS_KEPT)
        fdc_buffer_append(&remarks->kept, remark, sizeof *remark);
}

void fdc_remark_track(fdc_remarks *remarks, const char *code, fdc_place place, const char *text) {
    fdc_remark remark = {.code = code, .place = place, .file = -1};
    snprintf(remark.detail, sizeof remark.detail, "cylinder %u side %u: %s", place.cylinder,
             place.side, text);
    add(remarks, &remark);
}

void fdc_remark_sector(fdc_remarks *remarks, const char *code, fdc_place place, const char *text) {
    fdc_remark remark = {.code = code, .place = place, .file = -1};
    snprintf(remark.detail, sizeof remark.detail, FDC_PLACE_TEXT ": %s", FDC_PLACE_OF(place), text);
    add(remarks, &remark);
}

void fdc_remark_file(fdc_remarks *remarks, const char *code, int file, const char *format, ...) {
    fdc_remark remark = {.code = code, .file = file};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(remark.detail, sizeof remark.detail, format, arguments);
    va_end(arguments);
    add(remarks, &remark);
}

void fdc_remarks_append(fdc_remarks *remarks, const fdc_remarks *more) {
    size_t total = remarks->total + more->total;
    for (size_t i = 0; i < fdc_remarks_count(more); i++)
        add(remarks, fdc_remarks_at(more, i));
    remarks->total = total;
    remarks->kept.failed |= more->kept.failed;
}

void fdc_remarks_free(fdc_remarks *remarks) {
    fdc_buffer_free(&remarks->kept);
    remarks->total = 0;
}
