/* The limits on what a client may send. docs/operating.md lists them. */
#ifndef FDCD_HTTP_LIMITS_H
#define FDCD_HTTP_LIMITS_H

/* Sizes hold both as sent and unpacked. */
enum {
    LIMIT_JSON_MB = 16,
    LIMIT_UPLOAD_MB = 96,
    LIMIT_STREAM_MB = 2048,
    LIMIT_JSON_DEPTH = 32,
    LIMIT_JSON_VALUES = 600000, /* keys count too */

    /* Handlers queue for this much memory. Readers have their own, so that writers do not hold
     * them up; and so have replays, which may run for minutes. */
    MEMORY_FOR_REPLAYS_MB = 96,
    MEMORY_FOR_WRITERS_MB = 112,
    MEMORY_FOR_READERS_MB = 64,
    MEMORY_OF_OPERATION_MB = 8,
    MEMORY_WAIT_MS = 30000,

    /* A streamed answer keeps its source in memory for as long as its client takes. */
    LIMIT_STREAMS = 8,
    STREAM_WAIT_MS = 3000,

    /* Bodies on their way in or out that do not fit in this go through temporary files. */
    MEMORY_FOR_TRANSFERS_MB = 24,
};

#define MEGABYTES(count) ((uint64_t)(count) << 20)

#endif
