#include "notes.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void fdc_notes_add(fdc_notes *notes, const char *format, ...) {
    if (notes->count == FDC_NOTES_KEPT) {
        notes->omitted++;
        return;
    }
    char sentence[320];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    fdc_buffer_append(&notes->text, sentence, strlen(sentence) + 1);
    notes->count++;
}

const char *fdc_notes_next(const fdc_notes *notes, const char *previous) {
    const char *first = (const char *)notes->text.data;
    size_t offset = previous ? (size_t)(previous - first) + strlen(previous) + 1 : 0;
    return offset < notes->text.size ? first + offset : NULL;
}

void fdc_notes_free(fdc_notes *notes) {
    fdc_buffer_free(&notes->text);
    *notes = (fdc_notes){0};
}
