/* Strict reading of JSON objects. An error names the place, as in "sectors[2].side".
 *
 *     fdcd_fields body;
 *     unsigned sides = 2;
 *     if (!fields_of_body(&body, request, "name sides") || !field_require(&body, "name") ||
 *         !field_unsigned(&body, "sides", 1, 2, &sides))
 *         return false;
 *
 * Lists of names have spaces between them. A field that is absent or null leaves `*value` as it
 * is. A number may also be a string: "31", "0x1F", "#1F" or "$1F". */
#ifndef FDCD_API_FIELDS_H
#define FDCD_API_FIELDS_H

#include "server/http/request.h"

typedef struct {
    json_t *object; /* borrowed; NULL has no fields */
    fdcd_problem *problem;
    char place[96]; /* empty for the body itself */
} fdcd_fields;

/* Each opens an object and refuses a field that is not among `known`; NULL puts that check off
 * until `fields_only`. */
bool fields_of_body(fdcd_fields *fields, fdcd_request *request, const char *known);
bool fields_of_child(fdcd_fields *fields, const fdcd_fields *parent, const char *name,
                     const char *known);
bool fields_of_item(fdcd_fields *fields, const fdcd_fields *parent, const char *array, size_t index,
                    const char *known);
bool fields_only(const fdcd_fields *fields, const char *known);

/* NULL if the field is absent or null. */
json_t *field_get(const fdcd_fields *fields, const char *name);
bool field_require(const fdcd_fields *fields, const char *names);

bool field_int(const fdcd_fields *fields, const char *name, int64_t min, int64_t max,
               int64_t *value);
bool field_unsigned(const fdcd_fields *fields, const char *name, unsigned min, unsigned max,
                    unsigned *value);
bool field_byte(const fdcd_fields *fields, const char *name, uint8_t *value); /* a register value */
bool field_id(const fdcd_fields *fields, const char *name, int64_t *value);
bool field_real(const fdcd_fields *fields, const char *name, double min, double max, double *value);
bool field_bool(const fdcd_fields *fields, const char *name, bool *value);

/* UTF-8 without NULs, of at most `max_size` bytes, which lives as long as the JSON does. */
bool field_text(const fdcd_fields *fields, const char *name, size_t max_size, const char **value);

/* `*index` is the value's place among `choices`. Letter case does not count. */
bool field_choice(const fdcd_fields *fields, const char *name, const char *choices,
                  unsigned *index);

/* Appends at most `max_size` bytes, given as hex with or without spaces between them. */
bool field_hex(const fdcd_fields *fields, const char *name, size_t max_size, fdc_buffer *bytes);

/* Checks that it is an array of at most `max_count` items. An absent one has none. */
bool field_array(const fdcd_fields *fields, const char *name, size_t max_count, size_t *count);

/* Item `index` of an array of numbers. */
bool field_item_int(const fdcd_fields *fields, const char *array, size_t index, int64_t min,
                    int64_t max, int64_t *value);

/* For checks of one's own: a 400 that reads `"place.name" <text>`. */
void field_complain(const fdcd_fields *fields, const char *name, const char *format, ...)
    FDC_PRINTF(3, 4);
#define FAIL_FIELD(...) (field_complain(__VA_ARGS__), false)

#endif
