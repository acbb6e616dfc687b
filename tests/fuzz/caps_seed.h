/* For the seeds of IPF and CT Raw. Their CRCs are left 0, as a wrong one only gets a warning. */
#ifndef FDCD_TESTS_FUZZ_CAPS_SEED_H
#define FDCD_TESTS_FUZZ_CAPS_SEED_H

#include "core/base/bytes.h"
#include "image_target.h"

static inline void add_words(fdc_buffer *file, const uint32_t *words, uint32_t count) {
    for (uint32_t i = 0; i < count; i++)
        fdc_put_be32(fdc_buffer_extend(file, 4), words[i]);
}

static inline void add_record(fdc_buffer *file, const char *name, const uint32_t *words,
                              uint32_t count) {
    fdc_buffer_append(file, name, 4);
    add_words(file, (uint32_t[]){12 + 4 * count, 0}, 2);
    add_words(file, words, count);
}

/* Frees the area. */
static inline void add_data_record(fdc_buffer *file, uint32_t key, fdc_buffer *area) {
    add_record(file, "DATA", (uint32_t[]){(uint32_t)area->size, 0, 0, key}, 4);
    fdc_buffer_append(file, area->data, area->size);
    fdc_buffer_free(area);
}

#endif
