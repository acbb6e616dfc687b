#include "json_body.h"

#include <string.h>

#include "common/text.h"
#include "core/base/bytes.h"
#include "limits.h"
#include "server/base/json_text.h"

enum {
    MEMORY_PER_VALUE = 128, /* of empty objects, the dearest: each is counted twice */
    TEXT_COPIES = 3,        /* the body, the parser's token, and the string made of it */
};

uint64_t json_body_memory(uint64_t size) {
    return TEXT_COPIES * size + FDC_MIN(size, LIMIT_JSON_VALUES) * MEMORY_PER_VALUE;
}

/* Where the string whose content begins at `at` has its closing quote, or else `size`. */
static size_t string_end(const uint8_t *text, size_t at, size_t size) {
    while (at < size && text[at] != '"')
        at += text[at] == '\\' ? 2 : 1;
    return FDC_MIN(at, size);
}

/* The parser has no limits of its own that are low enough, so they are checked before it runs. */
static bool within_limits(const fdc_buffer *text, bool *blank, fdcd_problem *problem) {
    long depth = 0, values = 0;
    *blank = true;
    for (size_t at = 0; at < text->size; at++) {
        uint8_t byte = text->data[at];
        bool opens = byte == '{' || byte == '[';
        *blank = *blank && byte && strchr(" \t\r\n", byte);
        depth += opens - (byte == '}' || byte == ']');
        values += opens || byte == ',' || byte == ':';
        if (depth > LIMIT_JSON_DEPTH)
            return FAIL(problem, PROBLEM_BAD_JSON,
                        "the JSON is nested past the depth limit of %d at offset %zu",
                        LIMIT_JSON_DEPTH, at);
        if (values > LIMIT_JSON_VALUES)
            return FAIL(problem, PROBLEM_TOO_LARGE,
                        "the JSON is over the limit of %d keys and values", LIMIT_JSON_VALUES);
        if (byte == '"')
            at = string_end(text->data, at + 1, text->size);
    }
    return true;
}

static json_t *parse(const fdc_buffer *text, fdcd_problem *problem) {
    json_error_t error;
    json_t *json = json_text_parse((const char *)text->data, text->size, &error);
    if (!json && !*error.text)
        (void)FAIL_MEMORY(problem);
    else if (!json)
        problem_set(problem, PROBLEM_BAD_JSON, "the body is not valid JSON: line %d, column %d: %s",
                    error.line, error.column, error.text);
    else if (!json_is_object(json))
        problem_set(problem, PROBLEM_BAD_REQUEST, "the body must be a JSON object, in braces");
    else
        return json;
    json_decref(json);
    return NULL;
}

json_t *json_body_parse(fdc_buffer *text, fdcd_problem *problem) {
    bool blank;
    if (!(text_to_utf8(text) || FAIL_MEMORY(problem)) || !within_limits(text, &blank, problem))
        return NULL;
    if (!blank)
        return parse(text, problem);
    json_t *empty = json_object();
    if (!empty)
        (void)FAIL_MEMORY(problem);
    return empty;
}
