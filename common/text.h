/* Users' bytes as text: UTF-8, hex and numbers. */
#ifndef FDCD_COMMON_TEXT_H
#define FDCD_COMMON_TEXT_H

#include <jansson.h>

#include "core/base/buffer.h"

/* A JSON string of any bytes: those that are no UTF-8 become U+FFFD. NULL if memory is short. */
json_t *text_json(const char *text);

void text_append_hex(fdc_buffer *text, const uint8_t *bytes, size_t size);

/* A JSON string of lower-case hex. NULL if memory is short. */
json_t *text_json_hex(const uint8_t *bytes, size_t size);

/* Milliseconds since 1970 as an RFC 3339 JSON string. NULL if memory is short. */
json_t *text_json_time(int64_t unix_ms);

/* The id as a JSON number, or JSON null for 0. */
json_t *text_json_id(int64_t id);

/* Appends an object or an array as text. NULL marks the buffer as failed. */
void text_append_json(fdc_buffer *text, const json_t *json);

/* The same as a string from malloc, with jansson's `flags`. NULL if memory is short. */
char *text_of_json(const json_t *json, size_t flags);

enum {
    TEXT_TIME_SIZE = sizeof "2000-01-01T00:00:00.000Z",
    TEXT_LIST_SIZE = 400,
    TEXT_RANGE_SIZE = 64,
};

void text_time(int64_t unix_ms, char text[TEXT_TIME_SIZE]);

bool text_is_utf8(const char *text);

/* The value of a hex digit, or -1. */
int text_hex_digit(int character);

/* Reads a whole string as a number that is not negative: decimal, or hex after 0x, # or $. */
bool text_number(const char *text, int64_t *number);

/* Reads true, yes, on, 1 and their opposites. */
bool text_bool(const char *text, bool *value);

/* "from 1 to 2", or "from 1 up" where `max` is INT64_MAX, for a message. Returns `range`. */
const char *text_range(int64_t min, int64_t max, char range[TEXT_RANGE_SIZE]);

/* The place, from 0, of `word` in a list of words with one space between them, or -1. */
int text_word_index(const char *words, const char *word);

/* The same, whatever the letter case. */
int text_choice_index(const char *words, const char *word);

/* Such a list with commas, for a message. Returns `list`. */
const char *text_word_list(const char *words, char list[TEXT_LIST_SIZE]);

/* Makes UTF-8 without a byte-order mark of UTF-8 or UTF-16 text, in place.
 * False if memory is short. */
bool text_to_utf8(fdc_buffer *text);

#endif
