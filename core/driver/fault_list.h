/* What a check or a copy has to report: a list that counts everything, and keeps the first few
 * thousand. A zeroed list is empty. */
#ifndef FDC_DRIVER_FAULT_LIST_H
#define FDC_DRIVER_FAULT_LIST_H

#include "driver.h"

enum {
    FDC_REMARKS_KEPT = 4096
};

typedef struct {
    const char *code; /* a literal */
    fdc_place place;  /* of a remark about a sector */
    int file;         /* the index of the file that it is about, or -1 */
    char detail[256];
} fdc_remark;

typedef struct {
    size_t total;
    fdc_buffer kept; /* has `failed` set if memory was short */
} fdc_remarks;

/* The details of the first two start with the place. */
void fdc_remark_track(fdc_remarks *remarks, const char *code, fdc_place place, const char *text);
void fdc_remark_sector(fdc_remarks *remarks, const char *code, fdc_place place, const char *text);
void fdc_remark_file(fdc_remarks *remarks, const char *code, int file, const char *format, ...)
    FDC_PRINTF(4, 5);

/* Adds all of `more` to `remarks`. */
void fdc_remarks_append(fdc_remarks *remarks, const fdc_remarks *more);

static inline size_t fdc_remarks_count(const fdc_remarks *remarks) {
    return remarks->kept.size / sizeof(fdc_remark);
}

static inline const fdc_remark *fdc_remarks_at(const fdc_remarks *remarks, size_t index) {
    return (const fdc_remark *)remarks->kept.data + index;
}

void fdc_remarks_free(fdc_remarks *remarks);

#endif
