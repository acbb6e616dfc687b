/* Parsing JSON safely when memory runs out. */
#ifndef FDCD_BASE_JSON_TEXT_H
#define FDCD_BASE_JSON_TEXT_H

#include <jansson.h>

/* Call it once, before any thread uses JSON. */
void json_text_init(void);

/* Any value; duplicate keys are an error. NULL with an empty `error->text` if memory is short. */
json_t *json_text_parse(const char *text, size_t size, json_error_t *error);

#endif
