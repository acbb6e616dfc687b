#include "sentence_list.h"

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

void fdc_notes_join(const fdc_notes *notes, const char *separator, char *text, size_t size) {
    const size_t room = size - sizeof "; and 4294967295 more" - strlen(separator);
    unsigned left = notes->count + notes->omitted;
    size_t length = 0;
    *text = '\0';
    for (const char *note = fdc_notes_next(notes, NULL); note && length + strlen(note) < room;
         note = fdc_notes_next(notes, note), left--)
        length +=
            (size_t)snprintf(text + length, size - length, "%s%s", length ? separator : "", note);
    if (left)
        snprintf(text + length, size - length, "%sand %u more", length ? separator : "", left);
}

void fdc_notes_free(fdc_notes *notes) {
    fdc_buffer_free(&notes->text);
    *notes = (fdc_notes){0};
}
