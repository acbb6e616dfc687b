/* Building answers. NULL stands for a want of memory, and spreads to whatever it goes into. */
#ifndef FDCD_COMMON_JSON_VALUES_H
#define FDCD_COMMON_JSON_VALUES_H

#include "common/text.h"
#include "core/base/sentence_list.h"

/* Appends `item` and takes it over. Where memory is short, `*items` becomes NULL, which fails the
 * answer that it goes into. */
void append_item(json_t **items, json_t *item);

/* Adds the members of `more` to `object`, and takes over both. NULL if either is, or memory is
 * short. */
json_t *join_objects(json_t *object, json_t *more);

/* An array of the sentences. */
json_t *notes_json(const fdc_notes *notes);

#endif
