/* The request log: time, client, method, path, status, duration, and the code of a problem. */
#include <stdio.h>

#include "common/text.h"
#include "exchange.h"
#include "listener.h"
#include "server/base/clock.h"

/* Copies as much as fits, with every byte that could forge a line or a field percent-encoded. */
static const char *escaped(const char *text, char *out, size_t size, bool spaces) {
    size_t at = 0;
    for (; *text && at + 4 <= size; text++) {
        unsigned char byte = (unsigned char)*text;
        if (byte > '~' || byte < ' ' || (byte == ' ' && !spaces))
            at += (size_t)snprintf(out + at, 4, "%%%02X", byte);
        else
            out[at++] = (char)byte;
    }
    out[at] = '\0';
    return out;
}

void log_exchange(const fdcd_exchange *exchange, int64_t duration_us) {
    const fdcd_problem *problem = &exchange->request.problem;
    const union MHD_ConnectionInfo *peer =
        MHD_get_connection_info(exchange->link, MHD_CONNECTION_INFO_CLIENT_ADDRESS);
    char time[TEXT_TIME_SIZE], client[ADDRESS_TEXT_SIZE], method[48], path[512], detail[512];
    char line[1400];
    text_time(clock_unix_ms(), time);
    address_text(peer->client_addr, client);
    /* The operator needs the detail only where the fault is the daemon's. */
    bool failed = exchange->status >= 400, ours = exchange->status >= 500;
    int size =
        snprintf(line, sizeof line, "%s %s %s %s %u %lld.%03ums%s%s%s%s\n", time, client,
                 escaped(exchange->method, method, sizeof method, false),
                 escaped(exchange->path, path, sizeof path, false), exchange->status,
                 (long long)(duration_us / 1000), (unsigned)(duration_us % 1000), failed ? " " : "",
                 failed ? problem_code(problem->kind) : "", ours ? ": " : "",
                 escaped(ours ? problem->detail : "", detail, sizeof detail, true));
    line_writer_add(exchange->server->options.log, line, (size_t)size);
}
