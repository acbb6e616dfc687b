/* The open connections. At the limit, the one that has waited longest for its client makes room
 * for a new one, so clients that are slow or silent cannot lock the others out. One whose body
 * is on the move, in or out, goes last. */
#ifndef FDCD_HTTP_CONNECTIONS_H
#define FDCD_HTTP_CONNECTIONS_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/queue.h>

#define CONNECTION_WORKING INT64_MAX

typedef struct fdcd_connection {
    int socket;
    _Atomic int64_t waiting_since; /* by `clock_us`, or CONNECTION_WORKING inside a handler */
    atomic_bool sending;           /* an answer */
    bool dropped;
    LIST_ENTRY(fdcd_connection) link;
} fdcd_connection;

typedef struct {
    pthread_mutex_t mutex;
    unsigned count, limit;
    LIST_HEAD(, fdcd_connection) all;
} fdcd_connections;

void connections_init(fdcd_connections *connections, unsigned limit);

/* NULL if memory is short. Remove it before its socket is closed. */
fdcd_connection *connections_add(fdcd_connections *connections, int socket);
void connections_remove(fdcd_connections *connections, fdcd_connection *connection);

/* Some bytes of a request's body have arrived. */
void connection_note_upload(fdcd_connection *connection, size_t size);

unsigned connections_count(fdcd_connections *connections);

/* Reads and drops what a client is still sending, for a short while. Closing a socket with unread
 * bytes would reset it, and the client would never see why it was refused. */
void connection_linger(const fdcd_connection *connection);

#endif
