#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "common/text.h"
#include "exchange.h"
#include "server/base/clock.h"
#include "server/base/memory.h"

enum {
    THREAD_STACK_SIZE = 2 << 20,
    CONNECTION_MEMORY = 32 << 10, /* for headers; any more is mapped anew for each connection */
    SPARE_CONNECTIONS = 64,       /* for those that are being dropped */
    DISCARDED_BODY = 64 << 10,    /* a refused body up to this size keeps its connection open */
    STOP_GRACE_MS = 5000,         /* for transfers; handlers get all the time they need */
};

/* NULL if memory was short when it opened. */
static fdcd_connection *connection_of(struct MHD_Connection *link) {
    return MHD_get_connection_info(link, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

/* A target may be a whole URL, whose host then stands for the Host header (RFC 9112 3.2.2). The
 * path, its copy and the host share the room of two targets. */
static void read_target(fdcd_exchange *exchange, const char *target) {
    const char *host = strncasecmp(target, "http://", 7) == 0    ? target + 7
                       : strncasecmp(target, "https://", 8) == 0 ? target + 8
                                                                 : NULL;
    size_t host_size = host ? strcspn(host, "/") : 0;
    const char *path = !host ? target : host[host_size] ? host + host_size : "/";
    size_t size = strlen(path) + 1;
    memcpy(exchange->path, path, size);
    exchange->scratch = memcpy(exchange->path + size, path, size);
    if (host)
        exchange->host = memcpy(exchange->scratch + size, host, host_size);
}

static fdcd_exchange *new_exchange(fdcd_server *server, struct MHD_Connection *link,
                                   const char *method, const char *target) {
    fdcd_connection *connection = connection_of(link);
    size_t size = strlen(target) + 1;
    fdcd_exchange *exchange = connection ? calloc(1, sizeof *exchange + 2 * size) : NULL;
    if (!exchange)
        return NULL;
    exchange->request.app = server->options.app;
    exchange->server = server;
    exchange->link = link;
    exchange->connection = connection;
    exchange->upload.space = exchange->download.space = &server->transfers;
    connection->waiting_since = exchange->started = clock_us();
    snprintf(exchange->method, sizeof exchange->method, "%s", method);
    read_target(exchange, target);
    memory_insist(false);
    server->under_way++;
    server->used = true;
    return exchange;
}

static bool answer_preflight(fdcd_request *request) {
    respond_header(request, "Access-Control-Allow-Methods", "GET, POST, PUT, PATCH, DELETE");
    respond_header(request, "Access-Control-Allow-Headers", "Authorization, *");
    respond_header(request, "Access-Control-Max-Age", "600");
    return respond_empty(request, 204);
}

/* Decides on the headers alone. Without a token, a stranger does not learn which paths exist. */
static bool admit(fdcd_exchange *exchange, uint64_t announced) {
    static const fdcd_route preflight = {"OPTIONS", "*", answer_preflight, .public = true};
    fdcd_request *request = &exchange->request;
    const fdcd_access *access = exchange->server->options.access;
    if (exchange->server->stopping)
        return FAIL(&request->problem, PROBLEM_OVERLOADED, "the daemon is stopping");
    if (!access_check_site(access, request))
        return false;
    if (strcmp(exchange->method, "OPTIONS") == 0 &&
        request_header(request, "Access-Control-Request-Method"))
        exchange->route = &preflight;
    bool routed = exchange->route || router_match(exchange);
    bool reading = text_word_index("GET HEAD", exchange->method) >= 0;
    return ((routed && exchange->route->public) || access_check_token(access, request, reading)) &&
           routed && router_read_query(exchange) && body_begin(exchange, announced);
}

/* An answer that is queued before the body has been read ends the connection. */
static enum MHD_Result on_headers(fdcd_exchange *exchange) {
    const char *length = request_header(&exchange->request, "Content-Length");
    uint64_t announced = length ? strtoull(length, NULL, 10) : 0;
    exchange->refused = !admit(exchange, announced);
    exchange->answered_early =
        exchange->refused &&
        (announced > DISCARDED_BODY || request_header(&exchange->request, "Transfer-Encoding") ||
         request_header_at(&exchange->request, "Content-Length", 1));
    return exchange->answered_early ? response_send(exchange, false) : MHD_YES;
}

/* The library cannot answer in mid-body, so the rest of a refused one is read and dropped. */
static enum MHD_Result on_body(fdcd_exchange *exchange, const char *bytes, size_t size) {
    exchange->received += size;
    connection_note_upload(exchange->connection, size);
    if (!exchange->refused && !body_receive(exchange, bytes, size)) {
        exchange->refused = true;
        body_release(exchange);
    }
    return exchange->received <= 2 * MEGABYTES(LIMIT_STREAM_MB) ? MHD_YES : MHD_NO;
}

static enum MHD_Result on_request(fdcd_exchange *exchange) {
    exchange->server->in_handlers++;
    exchange->connection->waiting_since = CONNECTION_WORKING;
    exchange->client_checked = clock_us();
    bool ok = !exchange->refused && body_prepare(exchange) &&
              exchange->server->options.serve(&exchange->request, exchange->route);
    body_release(exchange);
    if (!exchange->download.overdrawn)
        body_release_memory(exchange);
    exchange->connection->sending = true;
    exchange->connection->waiting_since = clock_us();
    exchange->server->in_handlers--;
    /* Setting the timeout anew restarts it, so that the handler's time is not the client's. */
    MHD_set_connection_option(exchange->link, MHD_CONNECTION_OPTION_TIMEOUT, 0U);
    MHD_set_connection_option(exchange->link, MHD_CONNECTION_OPTION_TIMEOUT,
                              exchange->server->options.idle_timeout_s);
    return response_send(exchange, ok);
}

static enum MHD_Result on_progress(void *server, struct MHD_Connection *link, const char *path,
                                   const char *method, const char *version, const char *bytes,
                                   size_t *size, void **slot) {
    (void)version;
    if (!*slot) {
        *slot = new_exchange(server, link, method, path);
        return *slot ? on_headers(*slot) : response_send_no_memory(server, link);
    }
    fdcd_exchange *exchange = *slot;
    size_t taken = *size;
    *size = 0;
    if (exchange->status)
        return MHD_YES;
    return taken ? on_body(exchange, bytes, taken) : on_request(exchange);
}

static void on_completed(void *context, struct MHD_Connection *link, void **slot,
                         enum MHD_RequestTerminationCode reason) {
    (void)reason;
    fdcd_server *server = context;
    fdcd_exchange *exchange = *slot;
    if (!exchange) { /* There was no memory for one, so it was answered early. */
        if (connection_of(link))
            connection_linger(connection_of(link));
        return;
    }
    if (!exchange->status) {
        exchange->request.problem.kind = PROBLEM_CANCELLED;
        exchange->status = problem_status(PROBLEM_CANCELLED);
    }
    int64_t duration = clock_us() - exchange->started;
    tally_add(&server->tally, exchange->route, exchange->status, duration);
    if (server->options.log)
        log_exchange(exchange, duration);
    body_release(exchange);
    response_release(exchange);
    body_release_memory(exchange);
    exchange->connection->sending = false;
    exchange->connection->waiting_since = exchange->started + duration;
    json_decref(exchange->query);
    server->under_way--;
    if (exchange->answered_early)
        connection_linger(exchange->connection);
    free(exchange);
    *slot = NULL;
}

static void on_connection(void *context, struct MHD_Connection *link, void **slot,
                          enum MHD_ConnectionNotificationCode event) {
    fdcd_server *server = context;
    if (event == MHD_CONNECTION_NOTIFY_STARTED)
        *slot = connections_add(
            &server->connections,
            MHD_get_connection_info(link, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd);
    else
        connections_remove(&server->connections, *slot);
}

static size_t leave_encoded(void *context, struct MHD_Connection *link, char *text) {
    (void)context;
    (void)link;
    return strlen(text);
}

static struct MHD_Daemon *start_daemon(fdcd_server *server) {
    const fdcd_server_options *options = &server->options;
    unsigned flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC;
    struct MHD_OptionItem tls[] = {
        {MHD_OPTION_HTTPS_MEM_CERT, 0, (void *)options->tls_certificate},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, (void *)options->tls_key},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
        {MHD_OPTION_END, 0, NULL}};
    struct MHD_OptionItem settings[] = {
        {MHD_OPTION_LISTEN_SOCKET, options->listener, NULL},
        {MHD_OPTION_CONNECTION_LIMIT, options->max_connections + SPARE_CONNECTIONS, NULL},
        {MHD_OPTION_CONNECTION_TIMEOUT, options->idle_timeout_s, NULL},
        {MHD_OPTION_CONNECTION_MEMORY_LIMIT, CONNECTION_MEMORY, NULL},
        {MHD_OPTION_THREAD_STACK_SIZE, THREAD_STACK_SIZE, NULL},
        {MHD_OPTION_SIGPIPE_HANDLED_BY_APP, 1, NULL},
        {options->tls_key ? MHD_OPTION_ARRAY : MHD_OPTION_END, 0, tls},
        {MHD_OPTION_END, 0, NULL}};
    return MHD_start_daemon(flags | (options->tls_key ? MHD_USE_TLS : 0), 0, NULL, NULL,
                            on_progress, server, MHD_OPTION_ARRAY, settings,
                            MHD_OPTION_NOTIFY_COMPLETED, on_completed, server,
                            MHD_OPTION_NOTIFY_CONNECTION, on_connection, server,
                            MHD_OPTION_UNESCAPE_CALLBACK, leave_encoded, NULL, MHD_OPTION_END);
}

fdcd_server *server_start(const fdcd_server_options *options, fdcd_problem *problem) {
    fdcd_server *server = calloc(1, sizeof *server);
    if (!server || !response_prepare(server)) {
        free(server);
        (void)FAIL_MEMORY(problem);
        return NULL;
    }
    server->options = *options;
    server->transfers.prefix = options->temporary_prefix;
    budget_init(&server->transfers.budget, MEGABYTES(MEMORY_FOR_TRANSFERS_MB));
    budget_init(&server->reader_memory, MEGABYTES(MEMORY_FOR_READERS_MB));
    budget_init(&server->writer_memory, MEGABYTES(MEMORY_FOR_WRITERS_MB));
    budget_init(&server->replay_memory, MEGABYTES(MEMORY_FOR_REPLAYS_MB));
    budget_init(&server->streams, LIMIT_STREAMS);
    connections_init(&server->connections, options->max_connections);
    tally_init(&server->tally);
    server->daemon = start_daemon(server);
    if (server->daemon)
        return server;
    problem_set(problem, PROBLEM_BAD_REQUEST, "cannot start the HTTP server%s",
                options->tls_key ? "; --tls-cert and --tls-key must be a matching pair in PEM form"
                                 : "");
    MHD_destroy_response(server->no_memory);
    free(server);
    return NULL;
}

void server_stop(fdcd_server *server) {
    server->stopping = true;
    int listener = MHD_quiesce_daemon(server->daemon);
    shutdown(listener, SHUT_RDWR);
    for (int64_t deadline = clock_after_ms(STOP_GRACE_MS);
         server->under_way && clock_us() < deadline; usleep(2000))
        if (server->in_handlers)
            deadline = clock_after_ms(STOP_GRACE_MS);
    MHD_stop_daemon(server->daemon);
    MHD_destroy_response(server->no_memory);
    close(listener);
    free(server);
}

bool server_was_idle(fdcd_server *server) {
    return !atomic_exchange(&server->used, server->under_way != 0) && !server->under_way;
}

void server_print_metrics(fdcd_request *request, fdc_buffer *text) {
    fdcd_server *server = exchange_of(request)->server;
    tally_print(&server->tally, text);
    tally_print_gauge(text, "fdcd_http_connections", "Open connections.",
                      connections_count(&server->connections));
}
