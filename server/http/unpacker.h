/* Reads a spooled upload piece by piece, through gzip if it is that. */
#ifndef FDCD_HTTP_UNPACKER_H
#define FDCD_HTTP_UNPACKER_H

#include "spool.h"

typedef struct fdcd_unpacker fdcd_unpacker;

bool unpacker_sees_gzip(const fdcd_spool *spool);

/* It gives at most `limit_mb`. The spool must outlive it. NULL on failure. */
fdcd_unpacker *unpacker_new(const fdcd_spool *spool, unsigned limit_mb, fdcd_problem *problem);

/* Accepts NULL. */
void unpacker_free(fdcd_unpacker *unpacker);

/* The next piece, valid until the next call. `*size` is 0 at the end. */
bool unpacker_next(fdcd_unpacker *unpacker, const uint8_t **bytes, size_t *size,
                   fdcd_problem *problem);

#endif
