#include "fields.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/text.h"

enum {
    PLACE_SIZE = 192
};

static const char *place_of(const fdcd_fields *fields, const char *name, char place[PLACE_SIZE]) {
    snprintf(place, PLACE_SIZE, "%s%s%.80s", fields->place, *fields->place && *name ? "." : "",
             name);
    return place;
}

void field_complain(const fdcd_fields *fields, const char *name, const char *format, ...) {
    char place[PLACE_SIZE], text[sizeof fields->problem->detail];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    problem_set(fields->problem, PROBLEM_BAD_REQUEST, "\"%s\" %s", place_of(fields, name, place),
                text);
}

/* Says what the field must be, and what it is. Is false. */
static bool expected(const fdcd_fields *fields, const char *name, const json_t *value,
                     const char *what, const char *which) {
    char shown[64] = "";
    if (json_is_string(value))
        snprintf(shown, sizeof shown, "\"%.40s\"", json_string_value(value));
    else if (json_is_array(value) || json_is_object(value))
        snprintf(shown, sizeof shown, "an %s", json_is_array(value) ? "array" : "object");
    else
        json_dumpb(value, shown, sizeof shown - 1, JSON_ENCODE_ANY | JSON_REAL_PRECISION(15));
    return FAIL_FIELD(fields, name, "must be %s%s, not %s", what, which, shown);
}

static bool over_limit(const fdcd_fields *fields, const char *name, size_t limit,
                       const char *units) {
    char place[PLACE_SIZE];
    return FAIL(fields->problem, PROBLEM_LIMIT, "\"%s\" is over the limit of %zu %s",
                place_of(fields, name, place), limit, units);
}

bool fields_only(const fdcd_fields *fields, const char *known) {
    for (void *member = known ? json_object_iter(fields->object) : NULL; member;
         member = json_object_iter_next(fields->object, member)) {
        const char *name = json_object_iter_key(member);
        char place[PLACE_SIZE], list[TEXT_LIST_SIZE];
        if (text_word_index(known, name) < 0)
            return FAIL(fields->problem, PROBLEM_UNKNOWN_FIELD,
                        "unknown field \"%s\"; the fields here are: %s",
                        place_of(fields, name, place), text_word_list(known, list));
    }
    return true;
}

static bool open_object(fdcd_fields *fields, const fdcd_fields *parent, const char *name,
                        json_t *value, const char *known) {
    char place[PLACE_SIZE];
    *fields = (fdcd_fields){.object = value, .problem = parent->problem};
    snprintf(fields->place, sizeof fields->place, "%.95s", place_of(parent, name, place));
    if (value && !json_is_object(value))
        return expected(parent, name, value, "an object", "");
    return fields_only(fields, known);
}

bool fields_of_body(fdcd_fields *fields, fdcd_request *request, const char *known) {
    *fields = (fdcd_fields){.object = request->json, .problem = &request->problem};
    return fields_only(fields, known);
}

bool fields_of_child(fdcd_fields *fields, const fdcd_fields *parent, const char *name,
                     const char *known) {
    return open_object(fields, parent, name, field_get(parent, name), known);
}

static json_t *item_of(const fdcd_fields *fields, const char *array, size_t index,
                       char name[PLACE_SIZE]) {
    snprintf(name, PLACE_SIZE, "%s[%zu]", array, index);
    return json_array_get(field_get(fields, array), index);
}

bool fields_of_item(fdcd_fields *fields, const fdcd_fields *parent, const char *array, size_t index,
                    const char *known) {
    char name[PLACE_SIZE];
    json_t *item = item_of(parent, array, index, name);
    return open_object(fields, parent, name, item, known);
}

json_t *field_get(const fdcd_fields *fields, const char *name) {
    json_t *value = json_object_get(fields->object, name);
    return json_is_null(value) ? NULL : value;
}

bool field_require(const fdcd_fields *fields, const char *names) {
    for (size_t size; *names; names += size + (names[size] != '\0')) {
        char name[PLACE_SIZE];
        size = strcspn(names, " ");
        snprintf(name, sizeof name, "%.*s", (int)size, names);
        if (!field_get(fields, name))
            return FAIL_FIELD(fields, name, "is required");
    }
    return true;
}

/* NULL if it is no string, or holds a NUL. */
static const char *plain_text(const json_t *value) {
    const char *text = json_string_value(value);
    return text && strlen(text) == json_string_length(value) ? text : NULL;
}

/* Some languages write every number with a fraction, so 80.0 is whole. */
static bool whole_number(const json_t *value, int64_t *number) {
    double real = json_real_value(value);
    if (json_is_integer(value))
        *number = json_integer_value(value);
    else if (json_is_real(value) && fabs(real) <= 0x1p53 && real == floor(real))
        *number = (int64_t)real;
    else
        return plain_text(value) && text_number(json_string_value(value), number);
    return true;
}

static bool read_int(const fdcd_fields *fields, const char *name, const json_t *json, int64_t min,
                     int64_t max, int64_t *value) {
    int64_t number;
    char range[TEXT_RANGE_SIZE];
    if (!json)
        return true;
    if (!whole_number(json, &number) || number < min || number > max)
        return expected(fields, name, json, "a whole number ", text_range(min, max, range));
    *value = number;
    return true;
}

bool field_int(const fdcd_fields *fields, const char *name, int64_t min, int64_t max,
               int64_t *value) {
    return read_int(fields, name, field_get(fields, name), min, max, value);
}

bool field_item_int(const fdcd_fields *fields, const char *array, size_t index, int64_t min,
                    int64_t max, int64_t *value) {
    char name[PLACE_SIZE];
    const json_t *item = item_of(fields, array, index, name);
    return read_int(fields, name, item, min, max, value);
}

bool field_unsigned(const fdcd_fields *fields, const char *name, unsigned min, unsigned max,
                    unsigned *value) {
    int64_t number = -1;
    bool ok = field_int(fields, name, min, max, &number);
    if (number >= 0)
        *value = (unsigned)number;
    return ok;
}

bool field_byte(const fdcd_fields *fields, const char *name, uint8_t *value) {
    int64_t number = -1;
    bool ok = field_int(fields, name, 0, UINT8_MAX, &number);
    if (number >= 0)
        *value = (uint8_t)number;
    return ok;
}

bool field_id(const fdcd_fields *fields, const char *name, int64_t *value) {
    return field_int(fields, name, 1, INT64_MAX, value);
}

bool field_real(const fdcd_fields *fields, const char *name, double min, double max,
                double *value) {
    const json_t *json = field_get(fields, name);
    double number = json_number_value(json);
    if (!json)
        return true;
    if (json_is_number(json) && number >= min && number <= max) {
        *value = number;
        return true;
    }
    char range[TEXT_RANGE_SIZE];
    snprintf(range, sizeof range, "from %.15g to %.15g", min, max);
    return expected(fields, name, json, "a number ", range);
}

bool field_bool(const fdcd_fields *fields, const char *name, bool *value) {
    const json_t *json = field_get(fields, name);
    if (json_is_boolean(json))
        *value = json_is_true(json);
    return !json || json_is_boolean(json) || expected(fields, name, json, "true or false", "");
}

bool field_text(const fdcd_fields *fields, const char *name, size_t max_size, const char **value) {
    const json_t *json = field_get(fields, name);
    if (!json)
        return true;
    if (!json_is_string(json))
        return expected(fields, name, json, "a string", "");
    if (!plain_text(json))
        return FAIL_FIELD(fields, name, "must not hold a NUL");
    if (json_string_length(json) > max_size)
        return over_limit(fields, name, max_size, "bytes");
    *value = json_string_value(json);
    return true;
}

bool field_choice(const fdcd_fields *fields, const char *name, const char *choices,
                  unsigned *index) {
    const json_t *json = field_get(fields, name);
    int found = plain_text(json) ? text_choice_index(choices, json_string_value(json)) : -1;
    char list[TEXT_LIST_SIZE];
    if (found >= 0)
        *index = (unsigned)found;
    return !json || found >= 0 ||
           expected(fields, name, json, "one of ", text_word_list(choices, list));
}

bool field_hex(const fdcd_fields *fields, const char *name, size_t max_size, fdc_buffer *bytes) {
    const json_t *json = field_get(fields, name);
    if (!json)
        return true;
    if (!json_is_string(json))
        return expected(fields, name, json, "a string of hex digits", "");
    const char *text = json_string_value(json);
    size_t length = json_string_length(json), start = bytes->size;
    if (!fdc_buffer_reserve(bytes, length / 2))
        return FAIL_MEMORY(fields->problem);
    for (size_t at = 0; at < length; at++) {
        int high = text_hex_digit(text[at]), low = text_hex_digit(text[at + 1]);
        if (high >= 0 && low >= 0) {
            bytes->data[bytes->size++] = (uint8_t)(high << 4 | low);
            at++;
        } else if (high >= 0 && at + 1 == length) {
            return FAIL_FIELD(fields, name, "has an odd number of hex digits");
        } else if (!text[at] || !strchr(" \t\r\n", text[at])) {
            return FAIL_FIELD(fields, name, "must be pairs of hex digits, but is not at offset %zu",
                              at + (high >= 0));
        }
    }
    return bytes->size - start <= max_size || over_limit(fields, name, max_size, "bytes");
}

bool field_array(const fdcd_fields *fields, const char *name, size_t max_count, size_t *count) {
    const json_t *json = field_get(fields, name);
    *count = json_array_size(json);
    if (json && !json_is_array(json))
        return expected(fields, name, json, "an array", "");
    return *count <= max_count || over_limit(fields, name, max_count, "items");
}
