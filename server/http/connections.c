#include "connections.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/socket.h>

#include "server/base/clock.h"

enum {
    TRANSFER_CREDIT_MS = 2000, /* a transfer counts as waiting only after a pause this long */
    SMALLEST_PROGRESS = 512,   /* a trickle earns no credit */
    LINGER_MS = 5000,
    LINGER_SILENCE_MS = 1000
};

void connections_init(fdcd_connections *connections, unsigned limit) {
    *connections = (fdcd_connections){.limit = limit};
    pthread_mutex_init(&connections->mutex, NULL);
}

void connection_note_upload(fdcd_connection *connection, size_t size) {
    if (size >= SMALLEST_PROGRESS)
        connection->waiting_since = clock_after_ms(TRANSFER_CREDIT_MS);
}

/* The library does not tell how an answer is getting on, but the kernel does. */
static int64_t waiting_since(const fdcd_connection *connection) {
    struct tcp_info state;
    socklen_t size = sizeof state;
    if (connection->sending &&
        getsockopt(connection->socket, IPPROTO_TCP, TCP_INFO, &state, &size) == 0)
        return clock_after_ms(TRANSFER_CREDIT_MS - (int64_t)state.tcpi_last_data_sent);
    return connection->waiting_since;
}

static void drop_longest_waiting(fdcd_connections *connections) {
    fdcd_connection *oldest = NULL;
    int64_t earliest = CONNECTION_WORKING;
    for (fdcd_connection *each = LIST_FIRST(&connections->all); each;
         each = LIST_NEXT(each, link)) {
        int64_t since = waiting_since(each);
        if (!each->dropped && since < earliest) {
            earliest = since;
            oldest = each;
        }
    }
    if (oldest) {
        oldest->dropped = true;
        connections->count--;
        shutdown(oldest->socket, SHUT_RDWR);
    }
}

fdcd_connection *connections_add(fdcd_connections *connections, int socket) {
    fdcd_connection *connection = calloc(1, sizeof *connection);
    if (!connection)
        return NULL;
    connection->socket = socket;
    connection->waiting_since = clock_us();
    pthread_mutex_lock(&connections->mutex);
    if (connections->count >= connections->limit)
        drop_longest_waiting(connections);
    LIST_INSERT_HEAD(&connections->all, connection, link);
    connections->count++;
    pthread_mutex_unlock(&connections->mutex);
    return connection;
}

void connections_remove(fdcd_connections *connections, fdcd_connection *connection) {
    if (!connection)
        return;
    pthread_mutex_lock(&connections->mutex);
    LIST_REMOVE(connection, link);
    connections->count -= !connection->dropped;
    pthread_mutex_unlock(&connections->mutex);
    free(connection);
}

unsigned connections_count(fdcd_connections *connections) {
    pthread_mutex_lock(&connections->mutex);
    unsigned count = connections->count;
    pthread_mutex_unlock(&connections->mutex);
    return count;
}

void connection_linger(const fdcd_connection *connection) {
    char dropped[32 << 10];
    struct pollfd readable = {.fd = connection->socket, .events = POLLIN};
    shutdown(connection->socket, SHUT_WR);
    for (int64_t deadline = clock_after_ms(LINGER_MS); clock_us() < deadline;)
        if (poll(&readable, 1, LINGER_SILENCE_MS) <= 0 ||
            recv(connection->socket, dropped, sizeof dropped, MSG_DONTWAIT) <= 0)
            break;
}
