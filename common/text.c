#include "text.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "core/base/bytes.h"

/* The size of the UTF-8 character at `at`, or 0 if there is none. */
static size_t character_size(const uint8_t *at) {
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    if (*at < 0x80)
        return 1;
    if (*at < 0xC0 || *at > 0xF4)
        return 0;
    size_t size = *at < 0xE0 ? 2 : *at < 0xF0 ? 3 : 4;
    uint32_t point = *at & 0x7FU >> size;
    for (size_t i = 1; i < size; i++) {
        if ((at[i] & 0xC0) != 0x80)
            return 0;
        point = point << 6 | (at[i] & 0x3F);
    }
    bool surrogate = point >= 0xD800 && point <= 0xDFFF;
    return point < smallest[size] || point > 0x10FFFF || surrogate ? 0 : size;
}

bool text_is_utf8(const char *text) {
    for (size_t size; *text; text += size) {
        size = character_size((const uint8_t *)text);
        if (!size)
            return false;
    }
    return true;
}

static json_t *take_string(fdc_buffer *text) {
    json_t *string = text->failed ? NULL : json_stringn_nocheck((char *)text->data, text->size);
    fdc_buffer_free(text);
    return string;
}

json_t *text_json(const char *text) {
    if (text_is_utf8(text))
        return json_string_nocheck(text);
    fdc_buffer valid = {0};
    while (*text) {
        size_t size = character_size((const uint8_t *)text);
        fdc_buffer_append(&valid, size ? text : "\xEF\xBF\xBD", size ? size : 3);
        text += size ? size : 1;
    }
    return take_string(&valid);
}

void text_append_hex(fdc_buffer *text, const uint8_t *bytes, size_t size) {
    static const char digits[] = "0123456789abcdef";
    uint8_t *at = fdc_buffer_extend(text, size * 2);
    for (size_t i = 0; at && i < size; i++) {
        *at++ = digits[bytes[i] >> 4];
        *at++ = digits[bytes[i] & 15];
    }
}

json_t *text_json_hex(const uint8_t *bytes, size_t size) {
    fdc_buffer hex = {0};
    text_append_hex(&hex, bytes, size);
    return take_string(&hex);
}

void text_time(int64_t unix_ms, char text[TEXT_TIME_SIZE]) {
    time_t seconds = (time_t)(unix_ms / 1000);
    struct tm parts = {0};
    gmtime_r(&seconds, &parts);
    size_t size = strftime(text, TEXT_TIME_SIZE, "%Y-%m-%dT%H:%M:%S", &parts);
    snprintf(text + size, TEXT_TIME_SIZE - size, ".%03uZ", (unsigned)((uint64_t)unix_ms % 1000));
}

json_t *text_json_time(int64_t unix_ms) {
    char text[TEXT_TIME_SIZE];
    text_time(unix_ms, text);
    return json_string_nocheck(text);
}

json_t *text_json_id(int64_t id) {
    return id ? json_integer(id) : json_null();
}

static int append_piece(const char *piece, size_t size, void *text) {
    fdc_buffer_append(text, piece, size);
    return 0;
}

static void dump(fdc_buffer *text, const json_t *json, size_t flags) {
    flags |= JSON_ENCODE_ANY | JSON_REAL_PRECISION(15);
    if (!json || json_dump_callback(json, append_piece, text, flags) != 0)
        text->failed = true;
}

void text_append_json(fdc_buffer *text, const json_t *json) {
    dump(text, json, 0);
}

/* `json_dumps` can lose a key when memory is short, and still succeed. */
char *text_of_json(const json_t *json, size_t flags) {
    fdc_buffer text = {0};
    dump(&text, json, flags);
    fdc_buffer_fill(&text, 0, 1);
    if (text.failed)
        fdc_buffer_free(&text);
    return (char *)text.data;
}

int text_hex_digit(int character) {
    if (character >= '0' && character <= '9')
        return character - '0';
    character |= 0x20;
    return character >= 'a' && character <= 'f' ? character - 'a' + 10 : -1;
}

bool text_number(const char *text, int64_t *number) {
    size_t prefix = *text == '#' || *text == '$' ? 1 : strncasecmp(text, "0x", 2) == 0 ? 2 : 0;
    text += prefix;
    if (!*text || text[strspn(text, prefix ? "0123456789abcdefABCDEF" : "0123456789")])
        return false;
    errno = 0;
    *number = strtoll(text, NULL, prefix ? 16 : 10);
    return errno == 0;
}

bool text_bool(const char *text, bool *value) {
    int index = text_choice_index("false true no yes off on 0 1", text);
    if (index >= 0)
        *value = index % 2;
    return index >= 0;
}

const char *text_range(int64_t min, int64_t max, char range[TEXT_RANGE_SIZE]) {
    if (max == INT64_MAX)
        snprintf(range, TEXT_RANGE_SIZE, "from %" PRId64 " up", min);
    else
        snprintf(range, TEXT_RANGE_SIZE, "from %" PRId64 " to %" PRId64, min, max);
    return range;
}

static int word_index(const char *words, const char *word,
                      int (*compare)(const char *, const char *, size_t)) {
    size_t size = strlen(word);
    for (int index = 0; words && *words; index++) {
        size_t length = strcspn(words, " ");
        if (length == size && compare(words, word, size) == 0)
            return index;
        words += length + (words[length] != '\0');
    }
    return -1;
}

int text_word_index(const char *words, const char *word) {
    return word_index(words, word, strncmp);
}

int text_choice_index(const char *words, const char *word) {
    return word_index(words, word, strncasecmp);
}

const char *text_word_list(const char *words, char list[TEXT_LIST_SIZE]) {
    size_t size = 0;
    for (; *words && size < TEXT_LIST_SIZE - 2; words++) {
        if (*words == ' ')
            list[size++] = ',';
        list[size++] = *words;
    }
    list[size] = '\0';
    return list;
}

static void append_utf8(fdc_buffer *text, uint32_t point) {
    static const uint8_t leads[] = {0, 0, 0xC0, 0xE0, 0xF0};
    size_t size = point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
    uint8_t bytes[4];
    for (size_t i = size - 1; i; i--, point >>= 6)
        bytes[i] = 0x80 | (point & 0x3F);
    bytes[0] = (uint8_t)(leads[size] | point);
    fdc_buffer_append(text, bytes, size);
}

/* A lone surrogate or half a unit comes out as bytes that no UTF-8 reader accepts. */
static bool from_utf16(fdc_buffer *text, uint16_t (*unit_at)(const uint8_t *)) {
    fdc_buffer utf8 = {0};
    size_t at = unit_at(text->data) == 0xFEFF ? 2 : 0;
    for (; at + 2 <= text->size; at += 2) {
        uint32_t point = unit_at(text->data + at);
        uint32_t next = at + 4 <= text->size ? unit_at(text->data + at + 2) : 0;
        if (point >> 10 == 0xD800 >> 10 && next >> 10 == 0xDC00 >> 10) {
            point = 0x10000 + ((point & 0x3FF) << 10 | (next & 0x3FF));
            at += 2;
        }
        append_utf8(&utf8, point);
    }
    fdc_buffer_fill(&utf8, 0xFF, text->size - at);
    fdc_buffer_free(text);
    *text = utf8;
    return !text->failed;
}

bool text_to_utf8(fdc_buffer *text) {
    const uint8_t *at = text->data;
    if (text->size >= 3 && memcmp(at, "\xEF\xBB\xBF", 3) == 0) {
        text->size -= 3;
        memmove(text->data, at + 3, text->size);
    } else if (text->size >= 2 && (fdc_get_le16(at) == 0xFEFF || (at[0] && !at[1]))) {
        return from_utf16(text, fdc_get_le16);
    } else if (text->size >= 2 && (fdc_get_be16(at) == 0xFEFF || (!at[0] && at[1]))) {
        return from_utf16(text, fdc_get_be16);
    }
    return true;
}
