#include "listener.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "common/text.h"

static bool resolve(const char *address, struct addrinfo **found, fdcd_problem *problem) {
    const char *colon = strrchr(address, ':'), *port = colon ? colon + 1 : address;
    int64_t number;
    if (!text_number(port, &number) || number > UINT16_MAX)
        return FAIL(problem, PROBLEM_BAD_REQUEST,
                    "--listen takes HOST:PORT, such as 127.0.0.1:1793, not \"%s\"", address);
    char host[256] = "127.0.0.1";
    int length = colon ? (int)(colon - address) : 0, brackets = length > 2 && *address == '[';
    if (colon)
        snprintf(host, sizeof host, "%.*s", length - 2 * brackets, address + brackets);
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_PASSIVE | AI_NUMERICSERV};
    int result = getaddrinfo(*host ? host : NULL, port, &hints, found);
    return result == 0 || FAIL(problem, PROBLEM_BAD_REQUEST, "cannot listen on %s: %s", address,
                               gai_strerror(result));
}

static bool is_loopback(const struct sockaddr *address) {
    if (address->sa_family == AF_INET)
        return ntohl(((const struct sockaddr_in *)address)->sin_addr.s_addr) >> 24 ==
               IN_LOOPBACKNET;
    return IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)address)->sin6_addr);
}

/* Where a name has both, IPv4: every client that tries the name falls back to it. */
static const struct addrinfo *choose(const struct addrinfo *found) {
    for (const struct addrinfo *each = found; each; each = each->ai_next)
        if (each->ai_family == AF_INET)
            return each;
    return found;
}

static int listen_at(const struct addrinfo *place, const char *address, fdcd_problem *problem) {
    int on = 1;
    int listener = socket(place->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener >= 0 && setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
        setsockopt(listener, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on) == 0 &&
        bind(listener, place->ai_addr, place->ai_addrlen) == 0 && listen(listener, SOMAXCONN) == 0)
        return listener;
    problem_set(problem, PROBLEM_BUSY, "cannot listen on %s: %s; choose another --listen", address,
                strerror(errno));
    if (listener >= 0)
        close(listener);
    return -1;
}

int listener_open(const char *address, bool loopback_only, fdcd_problem *problem) {
    struct addrinfo *found;
    if (!resolve(address, &found, problem))
        return -1;
    const struct addrinfo *place = choose(found);
    bool allowed = !loopback_only || is_loopback(place->ai_addr) ||
                   FAIL(problem, PROBLEM_UNAUTHORIZED,
                        "%s is not a loopback address, so it needs --token-file", address);
    int listener = allowed ? listen_at(place, address, problem) : -1;
    freeaddrinfo(found);
    return listener;
}

void address_text(const struct sockaddr *address, char text[ADDRESS_TEXT_SIZE]) {
    char host[INET6_ADDRSTRLEN] = "", port[8] = "";
    bool v6 = address->sa_family == AF_INET6;
    getnameinfo(address, v6 ? sizeof(struct sockaddr_in6) : sizeof(struct sockaddr_in), host,
                sizeof host, port, sizeof port, NI_NUMERICHOST | NI_NUMERICSERV);
    snprintf(text, ADDRESS_TEXT_SIZE, v6 ? "[%s]:%s" : "%s:%s", host, port);
}

void listener_address(int socket, char text[ADDRESS_TEXT_SIZE]) {
    struct sockaddr_storage address = {0};
    socklen_t size = sizeof address;
    getsockname(socket, (struct sockaddr *)&address, &size);
    address_text((struct sockaddr *)&address, text);
}
