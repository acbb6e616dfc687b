/* jansson's lexer ignores a failed allocation: it drops a character of the token, and may then run
 * past the token's end. So a failure leaves the parser at once, and what it has built so far is
 * freed from a list. */
#include "json_text.h"

#include <setjmp.h>
#include <stdlib.h>

#include "core/base/buffer.h"
#include "memory.h"

static _Thread_local struct {
    jmp_buf *way_out; /* NULL unless this thread is parsing */
    fdc_buffer held;  /* pointers */
} parser;

static void **held_end(void) {
    return (void **)(parser.held.data + parser.held.size);
}

static void *allocate(size_t size) {
    void *memory = malloc(size);
    while (!memory && memory_await())
        memory = malloc(size);
    if (!parser.way_out)
        return memory;
    fdc_buffer_append(&parser.held, &memory, sizeof memory);
    if (memory && !parser.held.failed)
        return memory;
    if (parser.held.failed)
        free(memory);
    longjmp(*parser.way_out, 1);
}

/* What the parser frees is mostly what it allocated last. */
static void release(void *memory) {
    for (size_t back = 1; back <= parser.held.size / sizeof memory; back++) {
        if (*(held_end() - back) == memory) {
            *(held_end() - back) = held_end()[-1];
            parser.held.size -= sizeof memory;
            break;
        }
    }
    free(memory);
}

void json_text_init(void) {
    json_set_alloc_funcs(allocate, release);
    json_object_seed(0);
}

static json_t *end_parsing(json_t *json) {
    parser.way_out = NULL;
    fdc_buffer_free(&parser.held);
    return json;
}

json_t *json_text_parse(const char *text, size_t size, json_error_t *error) {
    jmp_buf here;
    if (setjmp(here)) {
        for (; parser.held.size; parser.held.size -= sizeof(void *))
            free(held_end()[-1]);
        error->text[0] = '\0';
        return end_parsing(NULL);
    }
    parser.way_out = &here;
    json_t *json =
        json_loadb(text, size, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY | JSON_ALLOW_NUL, error);
    return end_parsing(json);
}
