/* SHA-256. */
#ifndef FDCD_BASE_DIGEST_H
#define FDCD_BASE_DIGEST_H

#include <nettle/sha2.h>

static inline void digest_of(const void *bytes, size_t size, uint8_t digest[SHA256_DIGEST_SIZE]) {
    struct sha256_ctx context;
    sha256_init(&context);
    sha256_update(&context, size, bytes);
    sha256_digest(&context, SHA256_DIGEST_SIZE, digest);
}

#endif
