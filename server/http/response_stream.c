/* Answers that are made as the client takes them. */
#include <stdlib.h>
#include <string.h>

#include "core/base/bytes.h"
#include "exchange.h"

enum {
    STREAM_BLOCK_SIZE = 32 << 10,
    PIECE_ROOM = 256 << 10, /* taken while a want of memory can still be answered */
};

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

/* The library would send the last chunk of a body of unknown size even for HEAD. */
static bool measure(fdcd_request *request, stream *source, uint64_t *size) {
    if (strcmp(exchange_of(request)->method, "HEAD") != 0)
        return true;
    for (*size = 0; !source->ended; *size += source->piece.size) {
        source->piece.size = 0;
        source->ended = !source->produce(source->context, &source->piece);
        if (source->piece.failed)
            return FAIL_MEMORY(&request->problem);
        if (request_client_gone(request))
            return FAIL(&request->problem, PROBLEM_CANCELLED, "the client went away");
    }
    return true;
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
    uint64_t size = MHD_SIZE_UNKNOWN;
    if (!(fdc_buffer_reserve(&source->piece, PIECE_ROOM) || FAIL_MEMORY(&request->problem)) ||
        !measure(request, source, &size)) {
        free_stream(source);
        return false;
    }
    struct MHD_Response *response = MHD_create_response_from_callback(
        size, STREAM_BLOCK_SIZE, read_stream, source, free_stream);
    if (!response)
        free_stream(source);
    return response_adopt(request, 200, type, response);
}
