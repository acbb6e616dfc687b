#include "unpacker.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "core/base/bytes.h"
#include "limits.h"

enum {
    INPUT_SIZE = 64 << 10,
    OUTPUT_SIZE = 256 << 10,
    GZIP_WINDOW_BITS = 16 + MAX_WBITS,
};

struct fdcd_unpacker {
    const fdcd_spool *spool;
    unsigned limit_mb;
    uint64_t read, given;
    bool gzip, between_members;
    z_stream stream;
    uint8_t input[INPUT_SIZE], output[OUTPUT_SIZE];
};

bool unpacker_sees_gzip(const fdcd_spool *spool) {
    enum {
        RESERVED_FLAGS = 0xE0
    };
    uint8_t head[4];
    fdcd_problem ignored;
    return spool->size >= sizeof head && spool_read(spool, 0, head, sizeof head, &ignored) &&
           memcmp(head, "\x1F\x8B\x08", 3) == 0 && !(head[3] & RESERVED_FLAGS);
}

fdcd_unpacker *unpacker_new(const fdcd_spool *spool, unsigned limit_mb, fdcd_problem *problem) {
    fdcd_unpacker *unpacker = malloc(sizeof *unpacker);
    if (unpacker) {
        memset(unpacker, 0, offsetof(fdcd_unpacker, input));
        unpacker->spool = spool;
        unpacker->limit_mb = limit_mb;
        unpacker->gzip = unpacker_sees_gzip(spool);
        if (!unpacker->gzip || inflateInit2(&unpacker->stream, GZIP_WINDOW_BITS) == Z_OK)
            return unpacker;
    }
    free(unpacker);
    (void)FAIL_MEMORY(problem);
    return NULL;
}

void unpacker_free(fdcd_unpacker *unpacker) {
    if (unpacker && unpacker->gzip)
        inflateEnd(&unpacker->stream);
    free(unpacker);
}

static bool read_spool(fdcd_unpacker *unpacker, uint8_t *bytes, size_t room, size_t *size,
                       fdcd_problem *problem) {
    uint64_t offset = unpacker->read;
    *size = (size_t)FDC_MIN(room, unpacker->spool->size - offset);
    unpacker->read += *size;
    return spool_read(unpacker->spool, offset, bytes, *size, problem);
}

/* Leaves no input only at the end of the upload. Zeros may pad a member, as on a tape. */
static bool refill(fdcd_unpacker *unpacker, fdcd_problem *problem) {
    z_stream *stream = &unpacker->stream;
    for (;;) {
        for (; unpacker->between_members && stream->avail_in && !*stream->next_in;
             stream->avail_in--)
            stream->next_in++;
        if (stream->avail_in || unpacker->read == unpacker->spool->size)
            return true;
        size_t size;
        if (!read_spool(unpacker, unpacker->input, INPUT_SIZE, &size, problem))
            return false;
        stream->next_in = unpacker->input;
        stream->avail_in = (uInt)size;
    }
}

static bool inflate_some(fdcd_unpacker *unpacker, fdcd_problem *problem) {
    z_stream *stream = &unpacker->stream;
    int result = inflate(stream, Z_NO_FLUSH);
    unpacker->between_members = result == Z_STREAM_END;
    if (result == Z_STREAM_END)
        result = inflateReset(stream);
    if (result == Z_MEM_ERROR)
        return FAIL_MEMORY(problem);
    return result == Z_OK ||
           FAIL(problem, PROBLEM_BAD_GZIP, "the gzip data is broken at offset %" PRIu64 ": %s",
                unpacker->read - stream->avail_in, stream->msg ? stream->msg : "it is cut short");
}

static bool unpack(fdcd_unpacker *unpacker, size_t *size, fdcd_problem *problem) {
    z_stream *stream = &unpacker->stream;
    stream->next_out = unpacker->output;
    stream->avail_out = OUTPUT_SIZE;
    while (stream->avail_out) {
        if (!refill(unpacker, problem))
            return false;
        if (unpacker->between_members && !stream->avail_in)
            break;
        if (!inflate_some(unpacker, problem))
            return false;
    }
    *size = OUTPUT_SIZE - stream->avail_out;
    return true;
}

bool unpacker_next(fdcd_unpacker *unpacker, const uint8_t **bytes, size_t *size,
                   fdcd_problem *problem) {
    *bytes = unpacker->output;
    if (!(unpacker->gzip ? unpack(unpacker, size, problem)
                         : read_spool(unpacker, unpacker->output, OUTPUT_SIZE, size, problem)))
        return false;
    unpacker->given += *size;
    return unpacker->given <= MEGABYTES(unpacker->limit_mb) ||
           FAIL(problem, PROBLEM_TOO_LARGE,
                "the unpacked size of the body is over the limit of %u MiB", unpacker->limit_mb);
}
