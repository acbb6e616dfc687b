/* The HTTP server: libmicrohttpd with a thread for each connection, so that long work or a slow
 * client holds up nobody else. */
#ifndef FDCD_HTTP_SERVER_H
#define FDCD_HTTP_SERVER_H

#include "access.h"
#include "server/base/line_writer.h"

typedef struct fdcd_server fdcd_server;

/* All that it points to must outlive the server. */
typedef struct {
    int listener;                    /* `server_stop` closes it */
    const fdcd_route *const *routes; /* tables, then NULL; the first match wins */
    bool (*serve)(fdcd_request *request, const fdcd_route *route); /* calls its handler */
    fdcd_app *app;
    const fdcd_access *access;
    const char *tls_certificate, *tls_key; /* PEM text, or NULL */
    const char *temporary_prefix;
    unsigned max_connections, idle_timeout_s;
    fdcd_line_writer *log; /* for a line about each request, or NULL */
} fdcd_server_options;

/* NULL on failure. */
fdcd_server *server_start(const fdcd_server_options *options, fdcd_problem *problem);

/* Takes no new requests, lets those under way finish, and frees the server. */
void server_stop(fdcd_server *server);

/* Whether no request is under way, and none has begun since the last call. */
bool server_was_idle(fdcd_server *server);

/* Appends the metrics of the server that a request came to. */
void server_print_metrics(fdcd_request *request, fdc_buffer *text);

#endif
