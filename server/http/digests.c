/* Telling whether two requests are the same. */
#include <nettle/sha2.h>
#include <stdlib.h>
#include <string.h>

#include "common/text.h"
#include "core/base/bytes.h"
#include "exchange.h"

static void add_text(struct sha256_ctx *hash, const char *text) {
    sha256_update(hash, strlen(text) + 1, (const uint8_t *)text);
}

static bool add_json(struct sha256_ctx *hash, const json_t *json, fdcd_problem *problem) {
    char *text = text_of_json(json ? json : json_null(), JSON_SORT_KEYS);
    if (!text)
        return FAIL_MEMORY(problem);
    add_text(hash, text);
    free(text);
    return true;
}

static bool add_spool(struct sha256_ctx *hash, const fdcd_spool *spool, fdcd_problem *problem) {
    uint8_t piece[32 << 10];
    for (uint64_t offset = 0; offset < spool->size; offset += sizeof piece) {
        size_t size = (size_t)FDC_MIN(sizeof piece, spool->size - offset);
        if (!spool_read(spool, offset, piece, size, problem))
            return false;
        sha256_update(hash, size, piece);
    }
    return true;
}

/* Its values may be any bytes, which JSON text cannot hold. */
static void add_query(struct sha256_ctx *hash, const fdcd_exchange *exchange) {
    for (const char *known = exchange->route->query; known && *known;) {
        size_t size = strcspn(known, " ");
        const char *value = json_string_value(json_object_getn(exchange->query, known, size));
        if (value) {
            sha256_update(hash, size, (const uint8_t *)known);
            add_text(hash, "=");
            add_text(hash, value);
        }
        known += size + (known[size] == ' ');
    }
}

bool request_digests(fdcd_request *request, const char *key, uint8_t *of_key, uint8_t *of_content) {
    const fdcd_exchange *exchange = exchange_of(request);
    struct sha256_ctx hash;
    sha256_init(&hash);
    add_text(&hash, exchange->method);
    add_text(&hash, exchange->path);
    add_text(&hash, key);
    sha256_digest(&hash, SHA256_DIGEST_SIZE, of_key);

    add_query(&hash, exchange);
    if (request->body.size)
        sha256_update(&hash, request->body.size, request->body.data);
    bool ok = add_json(&hash, request->json, &request->problem) &&
              add_spool(&hash, &exchange->upload, &request->problem);
    sha256_digest(&hash, SHA256_DIGEST_SIZE, of_content);
    return ok;
}
