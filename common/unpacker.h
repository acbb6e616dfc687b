/* Reads a stream piece by piece, through gzip if it is that. */
#ifndef FDCD_COMMON_UNPACKER_H
#define FDCD_COMMON_UNPACKER_H

#include "core/base/buffer.h"
#include "problem.h"

typedef struct fdcd_unpacker fdcd_unpacker;

typedef enum {
    UNPACK_IF_GZIP,
    UNPACK_ALWAYS,
    UNPACK_NEVER
} fdcd_unpacking;

/* Gives the next bytes of the input, as `fread` does: fewer than `room` only at its end. */
typedef bool fdcd_source(void *context, uint8_t *bytes, size_t room, size_t *size,
                         fdcd_problem *problem);

/* Whether the bytes begin as gzip does. Four are enough to tell. */
bool unpacker_sees_gzip(const uint8_t *bytes, size_t size);

/* It gives at most `limit_mb`. NULL on failure. */
fdcd_unpacker *unpacker_new(fdcd_source *source, void *context, fdcd_unpacking unpacking,
                            unsigned limit_mb, fdcd_problem *problem);

/* Accepts NULL. */
void unpacker_free(fdcd_unpacker *unpacker);

/* The next piece, valid until the next call. `*size` is 0 at the end.
 * PROBLEM_BAD_GZIP if the stream is broken, and PROBLEM_TOO_LARGE past the limit. */
bool unpacker_next(fdcd_unpacker *unpacker, const uint8_t **bytes, size_t *size,
                   fdcd_problem *problem);

#endif
