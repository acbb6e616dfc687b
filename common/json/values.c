#include "values.h"

void append_item(json_t **items, json_t *item) {
    if (json_array_append_new(*items, item) != 0) {
        json_decref(*items);
        *items = NULL;
    }
}

json_t *join_objects(json_t *object, json_t *more) {
    if (json_object_update_new(object, more) == 0)
        return object;
    json_decref(object);
    return NULL;
}

json_t *notes_json(const fdc_notes *notes) {
    json_t *items = json_array();
    for (const char *note = NULL; (note = fdc_notes_next(notes, note));)
        append_item(&items, text_json(note));
    if (notes->omitted)
        append_item(&items, json_sprintf("and %u more", notes->omitted));
    return items;
}
