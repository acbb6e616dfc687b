/* Answers: bodies, headers and problems. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/text.h"
#include "core/base/bytes.h"
#include "exchange.h"

#define TYPE_PROBLEM "application/problem+json"

enum {
    STREAM_BLOCK_SIZE = 32 << 10,
    LONGEST_HEADER = 4096
};

static void drop_response(fdcd_exchange *exchange) {
    if (exchange->response)
        MHD_destroy_response(exchange->response);
    exchange->response = NULL;
}

static bool add_header(fdcd_exchange *exchange, const char *name, const char *value) {
    return MHD_add_response_header(exchange->response, name, value) == MHD_YES;
}

static bool adopt(fdcd_request *request, unsigned status, const char *type,
                  struct MHD_Response *response) {
    fdcd_exchange *exchange = exchange_of(request);
    drop_response(exchange);
    exchange->status = status;
    exchange->response = response;
    return (response && (!type || add_header(exchange, "Content-Type", type))) ||
           FAIL_MEMORY(&request->problem);
}

static bool adopt_bytes(fdcd_request *request, unsigned status, const char *type, const void *bytes,
                        size_t size) {
    return adopt(request, status, type,
                 MHD_create_response_from_buffer(size, (void *)bytes, MHD_RESPMEM_PERSISTENT));
}

static bool adopt_file(fdcd_request *request, unsigned status, const char *type, int file,
                       uint64_t size) {
    struct MHD_Response *response = MHD_create_response_from_fd64(size, file);
    if (!response)
        close(file);
    return adopt(request, status, type, response);
}

bool respond_static(fdcd_request *request, const char *type, const void *bytes, size_t size) {
    return adopt_bytes(request, 200, type, bytes, size);
}

bool respond_empty(fdcd_request *request, unsigned status) {
    return adopt_bytes(request, status, NULL, "", 0);
}

bool respond_buffer(fdcd_request *request, unsigned status, const char *type, fdc_buffer *buffer) {
    fdcd_spool *download = &exchange_of(request)->download;
    spool_clear(download);
    if (!spool_adopt(download, buffer, &request->problem))
        return false;
    if (!download->in_file)
        return adopt_bytes(request, status, type, download->memory.data, download->memory.size);
    download->in_file = false;
    return adopt_file(request, status, type, download->file, download->size);
}

static bool respond_json_as(fdcd_request *request, unsigned status, const char *type,
                            json_t *json) {
    fdc_buffer text = {0};
    text_append_json(&text, json);
    json_decref(json);
    fdc_buffer_append(&text, "\n", 1);
    return respond_buffer(request, status, type, &text);
}

bool respond_json(fdcd_request *request, unsigned status, json_t *json) {
    return respond_json_as(request, status, TYPE_JSON, json);
}

typedef struct {
    fdcd_producer *produce;
    void (*release)(void *context);
    void *context;
    fdcd_budget *streams;
    fdc_buffer piece;
    size_t sent;
    bool ended;
} stream;

static ssize_t read_stream(void *context, uint64_t position, char *bytes, size_t room) {
    (void)position;
    stream *source = context;
    while (source->sent == source->piece.size) {
        if (source->ended)
            return MHD_CONTENT_READER_END_OF_STREAM;
        source->piece.size = source->sent = 0;
        source->ended = !source->produce(source->context, &source->piece);
        if (source->piece.failed)
            return MHD_CONTENT_READER_END_WITH_ERROR;
    }
    size_t size = FDC_MIN(room, source->piece.size - source->sent);
    memcpy(bytes, source->piece.data + source->sent, size);
    source->sent += size;
    return (ssize_t)size;
}

static void free_stream(void *context) {
    stream *source = context;
    source->release(source->context);
    budget_give(source->streams, 1);
    fdc_buffer_free(&source->piece);
    free(source);
}

static bool take_stream(fdcd_budget *streams, fdcd_problem *problem) {
    return budget_take(streams, 1, STREAM_WAIT_MS) ||
           FAIL(problem, PROBLEM_OVERLOADED,
                "the limit of %d streamed downloads at a time is reached; try again",
                LIMIT_STREAMS);
}

bool respond_stream(fdcd_request *request, const char *type, fdcd_producer *produce,
                    void (*release)(void *context), void *context) {
    fdcd_budget *streams = &exchange_of(request)->server->streams;
    stream *source = malloc(sizeof *source);
    if (!(source || FAIL_MEMORY(&request->problem)) || !take_stream(streams, &request->problem)) {
        release(context);
        free(source);
        return false;
    }
    *source =
        (stream){.produce = produce, .release = release, .context = context, .streams = streams};
    struct MHD_Response *response = MHD_create_response_from_callback(
        MHD_SIZE_UNKNOWN, STREAM_BLOCK_SIZE, read_stream, source, free_stream);
    if (!response)
        free_stream(source);
    return adopt(request, 200, type, response);
}

void respond_header(fdcd_request *request, const char *name, const char *format, ...) {
    fdcd_exchange *exchange = exchange_of(request);
    char value[LONGEST_HEADER];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(value, sizeof value, format, arguments);
    va_end(arguments);
    for (char *at = value; *at; at++)
        if (*at < ' ' || *at > '~')
            *at = '?';
    if (!*value || exchange->header_count == MAX_HEADERS)
        return;
    fdc_buffer_append(&exchange->header_values, value, strlen(value) + 1);
    if (!exchange->header_values.failed)
        exchange->header_names[exchange->header_count++] = name;
}

/* RFC 6266: a plain name for every client, and the exact one for those that read it. */
void respond_filename(fdcd_request *request, const char *name) {
    char plain[256], exact[3 * sizeof plain];
    size_t size = 0, exact_size = 0;
    for (; name[size] && size < sizeof plain - 1; size++) {
        unsigned char byte = (unsigned char)name[size];
        bool unsafe = byte < ' ' || strchr("/\\", byte);
        plain[size] = (char)(unsafe || byte > '~' || strchr("\"%;", byte) ? '_' : byte);
        exact_size += (size_t)snprintf(exact + exact_size, 4, "%%%02X", unsafe ? '_' : byte);
    }
    plain[size] = exact[exact_size] = '\0';
    bool differs = strcmp(plain, name) != 0 && !name[size] && text_is_utf8(name);
    respond_header(request, "Content-Disposition", "attachment; filename=\"%s\"%s%s", plain,
                   differs ? "; filename*=UTF-8''" : "", differs ? exact : "");
}

void respond_problem_member(fdcd_request *request, const char *name, json_t *value) {
    fdcd_exchange *exchange = exchange_of(request);
    if (!exchange->problem_members)
        exchange->problem_members = json_object();
    json_object_set_new(exchange->problem_members, name, value);
}

static bool respond_problem(fdcd_exchange *exchange) {
    static const char no_memory[] =
        "{\"status\": 503, \"title\": \"Out of memory\", \"code\": \"out_of_memory\", "
        "\"detail\": \"the daemon is out of memory; try again\"}\n";
    fdcd_request *request = &exchange->request;
    json_t *json = problem_json(&request->problem);
    json_object_update_missing(json, exchange->problem_members);
    if (!respond_json_as(request, problem_status(request->problem.kind), TYPE_PROBLEM, json) &&
        !adopt_bytes(request, 503, TYPE_PROBLEM, no_memory, sizeof no_memory - 1))
        return false;
    if (exchange->status == 503 || request->problem.kind == PROBLEM_BUSY)
        add_header(exchange, "Retry-After", "1");
    if (exchange->status == 401)
        add_header(exchange, "WWW-Authenticate", "Bearer realm=\"fdcd\"");
    return true;
}

static bool add_headers(fdcd_exchange *exchange, bool ok) {
    bool added = add_header(exchange, "X-Content-Type-Options", "nosniff") &&
                 add_header(exchange, "Cache-Control", "no-cache");
    const char *value = (const char *)exchange->header_values.data;
    for (unsigned i = 0; i < exchange->header_count; i++, value += strlen(value) + 1)
        if (ok || strcmp(exchange->header_names[i], "Content-Disposition") != 0)
            added = added && add_header(exchange, exchange->header_names[i], value);
    return added;
}

enum MHD_Result response_send(fdcd_exchange *exchange, bool ok) {
    ok = ok && exchange->response &&
         ((!exchange->header_values.failed && add_headers(exchange, true)) ||
          FAIL_MEMORY(&exchange->request.problem));
    if (!ok) {
        if (!respond_problem(exchange))
            return MHD_NO;
        add_headers(exchange, false);
    }
    return MHD_queue_response(exchange->link, exchange->status, exchange->response);
}

void response_release(fdcd_exchange *exchange) {
    drop_response(exchange);
    spool_clear(&exchange->download);
    json_decref(exchange->problem_members);
    fdc_buffer_free(&exchange->header_values);
}
