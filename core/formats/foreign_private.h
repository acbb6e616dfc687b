/* Kinds of file that are not read, but are known well enough to be named in the refusal. */
#ifndef FDC_FORMATS_FOREIGN_PRIVATE_H
#define FDC_FORMATS_FOREIGN_PRIVATE_H

#include "formats.h"

typedef struct {
    const char *title;     /* with its article */
    const char *advice;    /* what to do with it */
    const char *extension; /* in lower case; NULL if no name should be trusted */
    size_t offset, length;
    const char *signature; /* NULL if it has none */
} fdc_foreign_kind;

/* In turn; NULL past the last. */
const fdc_foreign_kind *fdc_foreign_at(unsigned index);

/* The kind that the bytes show, or NULL. */
const fdc_foreign_kind *fdc_foreign_identify(const uint8_t *bytes, size_t size);

#endif
