#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <zlib.h>

#include "caps_private.h"

enum {
    AT_LENGTH = 4,
    AT_CRC = 8,
    HEADER_SIZE = 12,
    MOST_RECORDS = 4096,
    /* The words of a DATA record. */
    DATA_SIZE = 0,
    DATA_CRC = 2, /* 0: none */
    DATA_KEY = 3,
    DATA_WORDS = 4,
};

typedef struct {
    size_t offset;
    const uint8_t *start, *words, *area;
    uint32_t length, area_size;
} record;

static bool is_named(const uint8_t *start, const char *name) {
    return memcmp(start, name, 4) == 0;
}

int fdc_caps_sniff(const uint8_t *bytes, size_t size, bool ctraw) {
    const uint8_t *second = size >= HEADER_SIZE + 4 ? bytes + HEADER_SIZE : NULL;
    bool is_dump = second && (is_named(second, "DATA") || is_named(second, "TRCK") ||
                              is_named(second, "DUMP"));
    return is_dump == ctraw ? fdc_sniff_signature(bytes, size, "CAPS") : FDC_SNIFF_NO;
}

void fdc_caps_error(fdc_source *source, const fdc_caps_track *track, const char *format, ...) {
    char fault[200];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault, sizeof fault, format, arguments);
    va_end(arguments);
    fdc_error_set(source->error, FDC_BAD_IMAGE, "cylinder %u side %u: %s", track->cylinder,
                  track->side, fault);
}

static bool has_words(fdc_source *source, const record *at, unsigned words) {
    return at->length >= HEADER_SIZE + 4 * words ||
           FDC_SOURCE_FAIL(source, "the record at offset %zu has %u bytes, but needs %u",
                           at->offset, at->length, HEADER_SIZE + 4 * words);
}

/* Moves on to the record after `at`, which starts zeroed. */
static bool next_record(fdc_source *source, record *at) {
    *at = (record){.offset = at->offset + at->length + at->area_size};
    if (!(at->start = fdc_source_at(source, at->offset, HEADER_SIZE, "a record's header")))
        return false;
    at->length = fdc_get_be32(at->start + AT_LENGTH);
    at->words = at->start + HEADER_SIZE;
    bool is_data = is_named(at->start, "DATA");
    if (!has_words(source, at, is_data ? DATA_WORDS : 0) ||
        !fdc_source_at(source, at->offset, at->length, "a record"))
        return false;
    at->area_size = is_data ? fdc_caps_word(at->words, DATA_SIZE) : 0;
    at->area = fdc_source_at(source, at->offset + at->length, at->area_size, "a track's data");
    return at->area != NULL;
}

static bool is_last(const fdc_source *source, const record *at) {
    return at->offset + at->length + at->area_size == source->size;
}

static void check_crcs(fdc_source *source, const record *at) {
    uint8_t header[HEADER_SIZE] = {0};
    memcpy(header, at->start, AT_CRC);
    uLong crc = crc32(crc32(0, header, HEADER_SIZE), at->words, at->length - HEADER_SIZE);
    uint32_t area_crc = at->area_size ? fdc_caps_word(at->words, DATA_CRC) : 0;
    if (crc != fdc_get_be32(at->start + AT_CRC) ||
        (area_crc && area_crc != crc32(0, at->area, at->area_size)))
        fdc_notes_add(source->warnings, "the record at offset %zu has a wrong CRC", at->offset);
}

static bool add_track(fdc_source *source, const fdc_caps_kind *kind, const record *at,
                      fdc_caps_file *file) {
    if (!has_words(source, at, kind->words))
        return false;
    fdc_caps_track track = {.cylinder = fdc_caps_word(at->words, kind->cylinder),
                            .side = fdc_caps_word(at->words, kind->side),
                            .words = at->words};
    if (track.cylinder >= FDC_MAX_CYLINDERS || track.side >= FDC_MAX_SIDES)
        return FDC_FAIL(source->error, FDC_LIMIT,
                        "the record at offset %zu is for cylinder %u side %u, and the limit is %d "
                        "cylinders and %d sides",
                        at->offset, track.cylinder, track.side, FDC_MAX_CYLINDERS, FDC_MAX_SIDES);
    for (unsigned i = 0; i < file->count; i++)
        if (file->tracks[i].cylinder == track.cylinder && file->tracks[i].side == track.side)
            return FDC_CAPS_FAIL(source, &track, "it is listed again at offset %zu", at->offset);
    file->tracks[file->count++] = track;
    return true;
}

static bool list_tracks(fdc_source *source, const fdc_caps_kind *kind, fdc_caps_file *file) {
    record at = {0};
    for (unsigned count = 0; !is_last(source, &at); count++) {
        if (count == MOST_RECORDS)
            return FDC_FAIL(source->error, FDC_LIMIT, "it has more than the limit of %d records",
                            MOST_RECORDS);
        if (!next_record(source, &at) ||
            (is_named(at.start, kind->name) && !add_track(source, kind, &at, file)) ||
            (is_named(at.start, "INFO") && !has_words(source, &at, FDC_CAPS_INFO_WORDS)))
            return false;
        if (is_named(at.start, "INFO"))
            file->info = at.words;
        check_crcs(source, &at);
    }
    return file->count ||
           FDC_SOURCE_FAIL(source, "it has no %s record, and so no track", kind->name);
}

bool fdc_caps_list(fdc_source *source, const fdc_caps_kind *kind, fdc_caps_file *file) {
    if (!list_tracks(source, kind, file))
        return false;
    for (record at = {0}; !is_last(source, &at) && next_record(source, &at);) {
        for (unsigned i = 0; is_named(at.start, "DATA") && i < file->count; i++) {
            fdc_caps_track *track = &file->tracks[i];
            if (fdc_caps_word(track->words, kind->key) == fdc_caps_word(at.words, DATA_KEY)) {
                track->area = at.area;
                track->size = at.area_size;
            }
        }
    }
    return true;
}
