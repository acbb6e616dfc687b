/* One request, as its handler sees it. Each connection has its own thread, so a handler may block.
 *
 *     static bool get_thing(fdcd_request *request) {
 *         int64_t id;
 *         bool deep = false;
 *         return request_path_id(request, "id", &id) && query_bool(request, "deep", &deep) &&
 *                respond_json(request, 200, json_pack("{sI}", "id", (json_int_t)id));
 *     }
 *
 *     const fdcd_route thing_routes[] = {
 *         {"GET", "/v1/things/{id}", get_thing, .query = "deep"},
 *         {0},
 *     };
 *
 * A handler either responds and returns true, or fills `request->problem` and returns false.
 * So does every function here that returns bool. */
#ifndef FDCD_HTTP_REQUEST_H
#define FDCD_HTTP_REQUEST_H

#include <jansson.h>

#include "common/problem.h"
#include "core/base/buffer.h"

typedef struct fdcd_app fdcd_app; /* see api/api.h */

typedef struct {
    fdcd_app *app;
    json_t *json;      /* BODY_JSON: an object; an empty body is {} */
    fdc_buffer body;   /* BODY_BYTES: unpacked if it came gzipped */
    size_t body_size;  /* BODY_JSON and BODY_BYTES: unpacked */
    bool guessed_gzip; /* it was unpacked for its looks, with no Content-Encoding to ask for that */
    const struct fdcd_request_key *key; /* for `api_serve` */
    bool adds_only;                     /* likewise */
    fdcd_problem problem;
} fdcd_request;

typedef enum {
    BODY_NONE,
    BODY_JSON,
    BODY_BYTES,
    BODY_STREAM /* see `request_read` */
} fdcd_body_kind;

/* A table of routes ends with {0}. */
typedef struct {
    const char *method;
    const char *path; /* {name} matches one segment; a last {name*} matches all the rest */
    bool (*handler)(fdcd_request *request);
    fdcd_body_kind body;
    const char *query;  /* its parameters, with spaces between them; any other is refused */
    unsigned memory_mb; /* what it may need beside the body; requests queue for memory.
                         * 0 is nothing for GET, and enough for one operation otherwise */
    bool any_content;   /* BODY_BYTES: one that only starts like gzip is taken as it is */
    bool own_key;       /* the handler itself honours Idempotency-Key */
    bool public;        /* it needs no token */
} fdcd_route;

/* A {name} of the route's path, percent-decoded. It may hold NULs: `size` (or NULL) tells. */
const char *request_path(const fdcd_request *request, const char *name, size_t *size);

/* The same as a number from 0 up. Anything else is 404. */
bool request_path_id(fdcd_request *request, const char *name, int64_t *id);

/* NULL if absent. */
const char *request_header(const fdcd_request *request, const char *name);

/* The same for a header that may come several times; `index` counts from 0. */
const char *request_header_at(const fdcd_request *request, const char *name, unsigned index);

/* SHA-256 of the method, the path and `key`; and of the query and the body. The order of a query's
 * parameters and of JSON members does not count. */
bool request_digests(fdcd_request *request, const char *key, uint8_t *of_key, uint8_t *of_content);

/* Whether the client has closed its connection. It looks only every few milliseconds. */
bool request_client_gone(fdcd_request *request);

/* BODY_STREAM: the next piece of the unpacked body, valid until the next call; `*size` is 0 at its
 * end. The whole upload has arrived before the handler starts, so this never waits for a client. */
bool request_read(fdcd_request *request, const uint8_t **bytes, size_t *size);

/* Query parameters. One that is absent leaves `*value` as it is. */
const char *query_text(const fdcd_request *request, const char *name); /* NULL if absent */
void query_drop(fdcd_request *request, const char *name);
bool query_int(fdcd_request *request, const char *name, int64_t min, int64_t max, int64_t *value);
bool query_unsigned(fdcd_request *request, const char *name, unsigned min, unsigned max,
                    unsigned *value);
bool query_bool(fdcd_request *request, const char *name, bool *value);

/* `*index` is the value's place among `choices`, which have spaces between them. */
bool query_choice(fdcd_request *request, const char *name, const char *choices, unsigned *index);

/* Takes over `json`. NULL, as `json_pack` gives when memory is short, fails the request. */
bool respond_json(fdcd_request *request, unsigned status, json_t *json);

/* The same for an object that is not empty, with one more member whose `value` (or NULL) is JSON
 * text already. That may be megabytes, so it is put in without being parsed. */
bool respond_json_with(fdcd_request *request, unsigned status, json_t *json, const char *name,
                       const char *value);

/* Takes over the buffer's bytes and leaves it empty. A failed buffer fails the request. */
bool respond_buffer(fdcd_request *request, unsigned status, const char *type, fdc_buffer *buffer);

/* 200, with bytes that outlive the request. */
bool respond_static(fdcd_request *request, const char *type, const void *bytes, size_t size);

bool respond_empty(fdcd_request *request, unsigned status);

/* Appends the next piece of a body, some tens of kilobytes, to `piece`. False after the last. */
typedef bool fdcd_producer(void *context, fdc_buffer *piece);

/* 200, with a body made as the client takes it, after the handler has returned.
 * `release` is called exactly once, even if this fails. */
bool respond_stream(fdcd_request *request, const char *type, fdcd_producer *produce,
                    void (*release)(void *context), void *context);

#define TYPE_BYTES "application/octet-stream"
#define TYPE_JSON "application/json"
#define TYPE_TEXT "text/plain; charset=utf-8"

/* Adds a header to the answer, before or after responding. `name` is a literal. */
void respond_header(fdcd_request *request, const char *name, const char *format, ...)
    FDC_PRINTF(3, 4);

/* Adds Content-Disposition for a download called `name`, which may be any text. */
void respond_filename(fdcd_request *request, const char *name);

/* What a handler has answered with JSON or a buffer. A header that it did not add is "". */
bool response_copy(fdcd_request *request, unsigned *status, fdc_buffer *body,
                   fdcd_problem *problem);
const char *response_header(const fdcd_request *request, const char *name);

/* Adds a member, which it takes over, to the problem that a failing handler answers with. */
void respond_problem_member(fdcd_request *request, const char *name, json_t *value);

#endif
