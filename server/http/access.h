/* Who may call: tokens, and the checks that keep other sites' pages out. */
#ifndef FDCD_HTTP_ACCESS_H
#define FDCD_HTTP_ACCESS_H

#include "request.h"

/* Lists have commas or spaces between their items, and may be NULL. */
typedef struct {
    const char *hosts;   /* names beside localhost and addresses; * is any */
    const char *origins; /* beside the daemon's own; * is any */
    fdc_buffer tokens;   /* empty: none is needed */
} fdcd_access;

/* Reads lines of a token and, optionally, `ro` or `rw`. A file without a token is an error. */
bool access_load_tokens(fdcd_access *access, const char *path, fdcd_problem *problem);

/* Checks Host and Origin, and gives an allowed foreign origin its CORS headers. */
bool access_check_site(const fdcd_access *access, fdcd_request *request);

/* Checks the bearer token. Only GET and HEAD count as reading. */
bool access_check_token(const fdcd_access *access, fdcd_request *request, bool reading);

#endif
