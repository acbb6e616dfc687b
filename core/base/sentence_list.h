/* A list of sentences: an import's warnings, or an export's losses. A zeroed list is empty. */
#ifndef FDC_BASE_SENTENCE_LIST_H
#define FDC_BASE_SENTENCE_LIST_H

#include "buffer.h"

enum {
    FDC_NOTES_KEPT = 200
};

typedef struct {
    fdc_buffer text;  /* the sentences, each with its NUL; `text.failed` if memory was short */
    unsigned count;   /* how many it holds, at most FDC_NOTES_KEPT */
    unsigned omitted; /* how many more there were */
} fdc_notes;

void fdc_notes_add(fdc_notes *notes, const char *format, ...) FDC_PRINTF(2, 3);

/* The sentence after `previous`, or the first for NULL. NULL at the end. */
const char *fdc_notes_next(const fdc_notes *notes, const char *previous);

/* Writes as many sentences as fit in `size` bytes (at least 64), and then how many more there are.
 */
void fdc_notes_join(const fdc_notes *notes, const char *separator, char *text, size_t size);

/* Leaves the list empty and usable. */
void fdc_notes_free(fdc_notes *notes);

#endif
