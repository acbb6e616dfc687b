/* Request bodies. All of one arrives before its handler starts, so a slow client never holds a
 * drive, a lock or more than its share of memory. */
#include <inttypes.h>
#include <string.h>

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

bool body_begin(fdcd_exchange *exchange, uint64_t announced) {
    if (!within_limit(exchange, announced))
        return false;
    if (exchange->route->body != BODY_NONE)
        spool_expect(&exchange->upload, announced);
    return true;
}

bool body_receive(fdcd_exchange *exchange, const char *bytes, size_t size) {
    return within_limit(exchange, exchange->received) &&
           (exchange->route->body == BODY_NONE ||
            spool_append(&exchange->upload, bytes, size, &exchange->request.problem));
}

/* Replaces a gzipped upload with its content, whose size is then known before it takes memory. */
static bool unpack_upload(fdcd_exchange *exchange) {
    if (!unpacker_sees_gzip(&exchange->upload))
        return true;
    fdcd_problem *problem = &exchange->request.problem;
    fdcd_spool content = {.space = exchange->upload.space};
    fdcd_unpacker *unpacker = unpacker_new(&exchange->upload, limit_mb(exchange), problem);
    bool ok = unpacker != NULL;
    for (size_t size = 1; ok && size;) {
        const uint8_t *bytes;
        ok = unpacker_next(unpacker, &bytes, &size, problem) &&
             spool_append(&content, bytes, size, problem);
    }
    unpacker_free(unpacker);
    spool_clear(&exchange->upload);
    exchange->upload = content;
    return ok;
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
        exchange->stream = unpacker_new(&exchange->upload, limit_mb(exchange), &request->problem);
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
    budget_give(exchange->budget, exchange->work_memory);
    exchange->work_memory = 0;
}
