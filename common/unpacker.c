#include "unpacker.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum {
    INPUT_SIZE = 64 << 10,
    OUTPUT_SIZE = 256 << 10,
    GZIP_WINDOW_BITS = 16 + MAX_WBITS,
};

struct fdcd_unpacker {
    fdcd_source *source;
    void *context;
    unsigned limit_mb;
    uint64_t read, given;
    bool gzip, between_members, drained;
    z_stream stream; /* its input is what has been read and not used, also without gzip */
    uint8_t input[INPUT_SIZE], output[OUTPUT_SIZE];
};

bool unpacker_sees_gzip(const uint8_t *bytes, size_t size) {
    enum {
        RESERVED_FLAGS = 0xE0
    };
    return size >= 4 && memcmp(bytes, "\x1F\x8B\x08", 3) == 0 && !(bytes[3] & RESERVED_FLAGS);
}

/* Leaves no input only at the end of the upload. Zeros may pad a member, as on a tape. */
static bool refill(fdcd_unpacker *unpacker, fdcd_problem *problem) {
    z_stream *stream = &unpacker->stream;
    for (;;) {
        for (; unpacker->between_members && stream->avail_in && !*stream->next_in;
             stream->avail_in--)
            stream->next_in++;
        if (stream->avail_in || unpacker->drained)
            return true;
        size_t size;
        if (!unpacker->source(unpacker->context, unpacker->input, INPUT_SIZE, &size, problem))
            return false;
        unpacker->read += size;
        unpacker->drained = size < INPUT_SIZE;
        stream->next_in = unpacker->input;
        stream->avail_in = (uInt)size;
    }
}

static bool start(fdcd_unpacker *unpacker, fdcd_unpacking unpacking, fdcd_problem *problem) {
    z_stream *stream = &unpacker->stream;
    if (!refill(unpacker, problem))
        return false;
    unpacker->gzip = unpacking == UNPACK_IF_GZIP
                         ? unpacker_sees_gzip(stream->next_in, stream->avail_in)
                         : unpacking == UNPACK_ALWAYS;
    return !unpacker->gzip || inflateInit2(stream, GZIP_WINDOW_BITS) == Z_OK ||
           FAIL_MEMORY(problem);
}

fdcd_unpacker *unpacker_new(fdcd_source *source, void *context, fdcd_unpacking unpacking,
                            unsigned limit_mb, fdcd_problem *problem) {
    fdcd_unpacker *unpacker = malloc(sizeof *unpacker);
    if (!unpacker) {
        (void)FAIL_MEMORY(problem);
        return NULL;
    }
    memset(unpacker, 0, offsetof(fdcd_unpacker, input));
    unpacker->source = source;
    unpacker->context = context;
    unpacker->limit_mb = limit_mb;
    if (start(unpacker, unpacking, problem))
        return unpacker;
    free(unpacker);
    return NULL;
}

void unpacker_free(fdcd_unpacker *unpacker) {
    if (unpacker && unpacker->gzip)
        inflateEnd(&unpacker->stream);
    free(unpacker);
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

static bool pass_on(fdcd_unpacker *unpacker, size_t *size, fdcd_problem *problem) {
    if (!refill(unpacker, problem))
        return false;
    *size = unpacker->stream.avail_in;
    unpacker->stream.avail_in = 0;
    return true;
}

bool unpacker_next(fdcd_unpacker *unpacker, const uint8_t **bytes, size_t *size,
                   fdcd_problem *problem) {
    *bytes = unpacker->gzip ? unpacker->output : unpacker->input;
    if (!(unpacker->gzip ? unpack : pass_on)(unpacker, size, problem))
        return false;
    unpacker->given += *size;
    return unpacker->given <= (uint64_t)unpacker->limit_mb << 20 ||
           FAIL(problem, PROBLEM_TOO_LARGE, "the unpacked size is over the limit of %u MiB",
                unpacker->limit_mb);
}
