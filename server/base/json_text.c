/* jansson's lexer ignores a failed allocation: it drops a character of the token, and may then run
 * past the token's end. So a failure leaves the parser at once, at the price of leaking what it has
 * built so far. */
#include "json_text.h"

#include <setjmp.h>
#include <stdlib.h>

static _Thread_local jmp_buf *way_out;

static void *allocate(size_t size) {
    void *memory = malloc(size);
    if (!memory && way_out)
        longjmp(*way_out, 1);
    return memory;
}

void json_text_init(void) {
    json_set_alloc_funcs(allocate, free);
    json_object_seed(0);
}

json_t *json_text_parse(const char *text, size_t size, json_error_t *error) {
    jmp_buf here;
    if (setjmp(here)) {
        way_out = NULL;
        error->text[0] = '\0';
        return NULL;
    }
    way_out = &here;
    json_t *json =
        json_loadb(text, size, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY | JSON_ALLOW_NUL, error);
    way_out = NULL;
    return json;
}
