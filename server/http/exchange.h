/* A request and its answer, as the files of the HTTP layer share them. */
#ifndef FDCD_HTTP_EXCHANGE_H
#define FDCD_HTTP_EXCHANGE_H

#include <microhttpd.h>

#include "common/unpacker.h"
#include "connections.h"
#include "limits.h"
#include "server.h"
#include "spool.h"
#include "tally.h"

struct fdcd_server {
    fdcd_server_options options;
    struct MHD_Daemon *daemon;
    struct MHD_Response *no_memory; /* made at the start, since it cannot be when it is needed */
    fdcd_connections connections;
    fdcd_budget reader_memory, writer_memory, replay_memory, streams;
    fdcd_spool_space transfers;
    fdcd_tally tally;
    atomic_uint under_way, in_handlers;
    atomic_bool stopping, used;
};

enum {
    MAX_PATH_PARAMETERS = 4,
    MAX_HEADERS = 12
};

typedef struct {
    const char *name; /* in the route's path, after the brace */
    char *value;      /* in the exchange's copy of the path */
    size_t size;
} fdcd_path_parameter;

typedef struct {
    fdcd_request request; /* first, so that one converts to the other */
    fdcd_server *server;
    struct MHD_Connection *link;
    fdcd_connection *connection;
    int64_t started, client_checked;
    bool refused, answered_early;

    const fdcd_route *route;
    fdcd_path_parameter parameters[MAX_PATH_PARAMETERS];
    unsigned parameter_count;
    json_t *query; /* the decoded parameters; NULL if there are none */

    fdcd_spool upload;
    uint64_t received, consumed;
    fdcd_unpacking unpacking;
    fdcd_unpacker *stream;
    fdcd_budget *budget;
    uint64_t work_memory; /* taken from it */

    unsigned status;
    struct MHD_Response *response;
    fdcd_spool download;
    json_t *problem_members;
    bool member_lost; /* for want of memory */
    const char *header_names[MAX_HEADERS];
    unsigned header_count;
    fdc_buffer header_values; /* each followed by a NUL */

    char method[16];
    const char *host; /* after `scratch`, if the request line named one */
    char *scratch;    /* room for a copy of the path */
    char path[];      /* as it was sent, less any scheme and host */
} fdcd_exchange;

static inline fdcd_exchange *exchange_of(const fdcd_request *request) {
    return (fdcd_exchange *)request;
}

/* router.c: finds the route, and decodes its path parameters and the query. */
bool router_match(fdcd_exchange *exchange);
bool router_read_query(fdcd_exchange *exchange);

/* body.c: checks the announced size; takes the body in; and makes it what the route asks for. */
bool body_begin(fdcd_exchange *exchange, uint64_t announced);
bool body_receive(fdcd_exchange *exchange, const char *bytes, size_t size);
bool body_prepare(fdcd_exchange *exchange);
void body_release(fdcd_exchange *exchange);
void body_release_memory(fdcd_exchange *exchange); /* the working memory that it reserved */

/* response.c: makes `response`, or a want of memory if it is NULL, the answer. */
bool response_adopt(fdcd_request *request, unsigned status, const char *type,
                    struct MHD_Response *response);

/* Queues the handler's response if `ok`, and the problem otherwise. */
enum MHD_Result response_send(fdcd_exchange *exchange, bool ok);
void response_release(fdcd_exchange *exchange);
bool response_prepare(fdcd_server *server);
enum MHD_Result response_send_no_memory(fdcd_server *server, struct MHD_Connection *link);

/* log.c: one line in the server's log. */
void log_exchange(const fdcd_exchange *exchange, int64_t duration_us);

#endif
