/* Request bodies. All of one arrives before its handler starts, so a slow client never holds a
 * drive, a lock or more than its share of memory. */
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "common/text.h"
#include "core/base/bytes.h"
#include "exchange.h"
#include "json_body.h"

static unsigned limit_mb(const fdcd_exchange *exchange) {
    static const unsigned limits[] = {[BODY_NONE] = 1,
                                      [BODY_JSON] = LIMIT_JSON_MB,
                                      [BODY_BYTES] = LIMIT_UPLOAD_MB,
                                      [BODY_STREAM] = LIMIT_STREAM_MB};
    return limits[exchange->route->body];
}

static bool within_limit(fdcd_exchange *exchange, uint64_t size) {
    return size <= MEGABYTES(limit_mb(exchange)) ||
           FAIL(&exchange->request.problem, PROBLEM_TOO_LARGE,
                "the body size is over this call's limit of %u MiB", limit_mb(exchange));
}

/* Codings may come in several headers, which count as one list. */
static enum MHD_Result read_coding(void *context, enum MHD_ValueKind kind, const char *name,
                                   const char *value) {
    (void)kind;
    fdcd_exchange *exchange = context;
    /* Some clients name a character set here, which packs nothing. */
    if (strcasecmp(name, "Content-Encoding") != 0 || !*value ||
        text_choice_index("utf-8 utf8 binary", value) >= 0)
        return MHD_YES;
    int coding = text_choice_index("identity gzip x-gzip", value);
    if (coding >= 0 && exchange->unpacking == UNPACK_IF_GZIP) {
        exchange->unpacking = coding ? UNPACK_ALWAYS : UNPACK_NEVER;
        return MHD_YES;
    }
    respond_header(&exchange->request, "Accept-Encoding", "gzip, identity");
    problem_set(&exchange->request.problem, PROBLEM_BAD_CODING,
                "Content-Encoding must be gzip or identity, once; not \"%.80s\"", value);
    return MHD_NO;
}

/* A header that says what the bytes are must not be passed over (RFC 9110 8.4 and 14.5). */
static bool read_description(fdcd_exchange *exchange) {
    fdcd_request *request = &exchange->request;
    if (request_header(request, "Content-Range"))
        return FAIL(&request->problem, PROBLEM_BAD_REQUEST,
                    "Content-Range is not supported; send the whole body");
    MHD_get_connection_values(exchange->link, MHD_HEADER_KIND, read_coding, exchange);
    return !request->problem.kind;
}

/* The library undoes `chunked` alone, and would wait for the end of any other (RFC 9112 6.1). */
static enum MHD_Result check_transfer(void *request, enum MHD_ValueKind kind, const char *name,
                                      const char *value) {
    (void)kind;
    if (strcasecmp(name, "Transfer-Encoding") != 0 || strcasecmp(value, "chunked") == 0)
        return MHD_YES;
    problem_set(&((fdcd_request *)request)->problem, PROBLEM_BAD_TRANSFER,
                "Transfer-Encoding must be chunked, not \"%.80s\"; use Content-Encoding for gzip",
                value);
    return MHD_NO;
}

/* The library goes by the first length, and would cut the body to it (RFC 9112 6.3). */
static bool check_length(fdcd_request *request) {
    const char *first = request_header(request, "Content-Length"), *other;
    for (unsigned i = 1; first && (other = request_header_at(request, "Content-Length", i)); i++)
        if (strcmp(first, other) != 0)
            return FAIL(&request->problem, PROBLEM_BAD_REQUEST,
                        "Content-Length is both %.30s and %.30s", first, other);
    return true;
}

bool body_begin(fdcd_exchange *exchange, uint64_t announced) {
    MHD_get_connection_values(exchange->link, MHD_HEADER_KIND, check_transfer, &exchange->request);
    if (exchange->request.problem.kind || !check_length(&exchange->request) ||
        !within_limit(exchange, announced))
        return false;
    if (exchange->route->body == BODY_NONE)
        return true;
    spool_expect(&exchange->upload, announced);
    return read_description(exchange);
}

bool body_receive(fdcd_exchange *exchange, const char *bytes, size_t size) {
    return within_limit(exchange, exchange->received) &&
           (exchange->route->body == BODY_NONE ||
            spool_append(&exchange->upload, bytes, size, &exchange->request.problem));
}

static bool read_upload(void *context, uint8_t *bytes, size_t room, size_t *size,
                        fdcd_problem *problem) {
    fdcd_exchange *exchange = context;
    uint64_t offset = exchange->consumed;
    *size = (size_t)FDC_MIN(room, exchange->upload.size - offset);
    exchange->consumed += *size;
    return spool_read(&exchange->upload, offset, bytes, *size, problem);
}

static fdcd_unpacker *open_upload(fdcd_exchange *exchange) {
    return unpacker_new(read_upload, exchange, exchange->unpacking, limit_mb(exchange),
                        &exchange->request.problem);
}

/* Replaces a gzipped upload with its content, whose size is then known before it takes memory. */
static bool replace_with_content(fdcd_exchange *exchange) {
    fdcd_problem *problem = &exchange->request.problem;
    fdcd_spool content = {.space = exchange->upload.space};
    fdcd_unpacker *unpacker = open_upload(exchange);
    bool ok = unpacker != NULL;
    for (size_t size = 1; ok && size;) {
        const uint8_t *bytes;
        ok = unpacker_next(unpacker, &bytes, &size, problem) &&
             spool_append(&content, bytes, size, problem);
    }
    unpacker_free(unpacker);
    spool_clear(ok ? &exchange->upload : &content);
    if (ok)
        exchange->upload = content;
    return ok;
}

static bool unpack_upload(fdcd_exchange *exchange) {
    fdcd_request *request = &exchange->request;
    if (exchange->unpacking != UNPACK_IF_GZIP)
        return exchange->unpacking == UNPACK_NEVER || replace_with_content(exchange);
    uint8_t head[4];
    size_t size = (size_t)FDC_MIN(sizeof head, exchange->upload.size);
    if (!spool_read(&exchange->upload, 0, head, size, &request->problem))
        return false;
    if (unpacker_sees_gzip(head, size))
        request->guessed_gzip = replace_with_content(exchange);
    if (request->problem.kind == PROBLEM_BAD_GZIP && exchange->route->any_content)
        request->problem.kind = PROBLEM_NONE;
    return !request->problem.kind;
}

static bool reserve_memory(fdcd_exchange *exchange) {
    const fdcd_route *route = exchange->route;
    bool reads = strcmp(route->method, "GET") == 0;
    uint64_t amount =
        MEGABYTES(route->memory_mb || reads ? route->memory_mb : MEMORY_OF_OPERATION_MB);
    if (route->body == BODY_JSON)
        amount += json_body_memory(exchange->upload.size);
    if (route->body == BODY_BYTES)
        amount += exchange->upload.size;
    exchange->budget = reads ? &exchange->server->reader_memory : &exchange->server->writer_memory;
    if (route->body == BODY_STREAM)
        exchange->budget = &exchange->server->replay_memory;
    amount = FDC_MIN(amount, exchange->budget->capacity);
    if (!budget_take(exchange->budget, amount, MEMORY_WAIT_MS))
        return FAIL(&exchange->request.problem, PROBLEM_OVERLOADED,
                    "other requests hold the limit of %" PRIu64 " MiB of working memory; try again",
                    exchange->budget->capacity / MEGABYTES(1));
    exchange->work_memory = amount;
    return true;
}

bool body_prepare(fdcd_exchange *exchange) {
    fdcd_request *request = &exchange->request;
    fdcd_body_kind kind = exchange->route->body;
    if (kind == BODY_NONE || kind == BODY_STREAM)
        return reserve_memory(exchange);
    if (!unpack_upload(exchange) || !reserve_memory(exchange) ||
        !spool_take(&exchange->upload, &request->body, &request->problem))
        return false;
    request->body_size = request->body.size;
    if (kind == BODY_BYTES)
        return true;
    request->json = json_body_parse(&request->body, &request->problem);
    fdc_buffer_free(&request->body);
    return request->json != NULL;
}

bool request_read(fdcd_request *request, const uint8_t **bytes, size_t *size) {
    fdcd_exchange *exchange = exchange_of(request);
    if (!exchange->stream)
        exchange->stream = open_upload(exchange);
    if (request_client_gone(request))
        return FAIL(&request->problem, PROBLEM_CANCELLED, "the client went away");
    return exchange->stream && unpacker_next(exchange->stream, bytes, size, &request->problem);
}

void body_release(fdcd_exchange *exchange) {
    unpacker_free(exchange->stream);
    exchange->stream = NULL;
    spool_clear(&exchange->upload);
    fdc_buffer_free(&exchange->request.body);
    json_decref(exchange->request.json);
    exchange->request.json = NULL;
}

void body_release_memory(fdcd_exchange *exchange) {
    budget_give(exchange->budget, exchange->work_memory);
    exchange->work_memory = 0;
}
