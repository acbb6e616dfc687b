/* The container of the Software Preservation Society, which IPF and CT Raw share: records, of
 * which one kind describes a track and names by a key the DATA record that holds it. */
#ifndef FDC_FORMATS_CAPS_PRIVATE_H
#define FDC_FORMATS_CAPS_PRIVATE_H

#include "cells_private.h"

/* The kind of record that describes a track, and the places of its words. */
typedef struct {
    char name[5];
    unsigned words, cylinder, side, key;
} fdc_caps_kind;

typedef struct {
    unsigned cylinder, side;
    const uint8_t *words; /* of the record that describes it */
    const uint8_t *area;  /* of its DATA record; NULL if there is none */
    uint32_t size;
} fdc_caps_track;

typedef struct {
    const uint8_t *info; /* the words of an INFO record, at least FDC_CAPS_INFO_WORDS; or NULL */
    unsigned count;
    fdc_caps_track tracks[FDC_MAX_CYLINDERS * FDC_MAX_SIDES];
} fdc_caps_file;

enum {
    FDC_CAPS_INFO_WORDS = 2
};

static inline uint32_t fdc_caps_word(const uint8_t *words, size_t index) {
    return fdc_get_be32(words + 4 * index);
}

/* Whether the bytes are such a container, with CT Raw's records or without. */
int fdc_caps_sniff(const uint8_t *bytes, size_t size, bool ctraw);

/* Lists at least one track in the zeroed `file`, and warns of wrong CRCs. */
bool fdc_caps_list(fdc_source *source, const fdc_caps_kind *kind, fdc_caps_file *file);

void fdc_caps_error(fdc_source *source, const fdc_caps_track *track, const char *format, ...)
    FDC_PRINTF(3, 4);

/* Fails the import with a fault of a track, and is false. */
#define FDC_CAPS_FAIL(...) (fdc_caps_error(__VA_ARGS__), false)

#endif
