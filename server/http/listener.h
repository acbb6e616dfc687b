/* The listening socket. */
#ifndef FDCD_HTTP_LISTENER_H
#define FDCD_HTTP_LISTENER_H

#include <sys/socket.h>

#include "common/problem.h"

enum {
    ADDRESS_TEXT_SIZE = 80
};

/* Listens at HOST:PORT, [IPV6]:PORT, :PORT (every interface) or PORT (loopback).
 * With `loopback_only` it refuses any other address. Returns the socket, or -1. */
int listener_open(const char *address, bool loopback_only, fdcd_problem *problem);

/* The socket's own address as HOST:PORT. */
void listener_address(int socket, char text[ADDRESS_TEXT_SIZE]);

void address_text(const struct sockaddr *address, char text[ADDRESS_TEXT_SIZE]);

#endif
