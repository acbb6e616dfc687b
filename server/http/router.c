/* From a URL to a route and its parameters. The library is told not to decode URLs, because a file
 * name may hold an encoded slash or NUL. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/text.h"
#include "exchange.h"

/* Decodes in place, ends with a NUL, and returns the size. A stray % stands for itself. */
static size_t percent_decode(char *text, size_t size) {
    size_t out = 0;
    for (size_t at = 0; at < size; at++) {
        int high = text[at] == '%' && at + 2 < size ? text_hex_digit(text[at + 1]) : -1;
        int low = high < 0 ? -1 : text_hex_digit(text[at + 2]);
        text[out++] = low < 0 ? text[at] : (char)(high << 4 | low);
        at += low < 0 ? 0 : 2;
    }
    text[out] = '\0';
    return out;
}

/* A route that matches any path does not make a path exist, and leaves the API's alone. */
static bool applies(const fdcd_route *route, const char *method, const char *path) {
    if (strncmp(route->path, "/{", 2) == 0 && (!method || strncmp(path, "/v1/", 4) == 0))
        return false;
    return !method || strcmp(method, route->method) == 0;
}

/* One slash at the end of the path does not count. */
static bool path_matches(fdcd_exchange *exchange, const char *pattern) {
    char *path = exchange->scratch;
    exchange->parameter_count = 0;
    while (*pattern) {
        if (*pattern != '{') {
            if (*pattern++ != *path++)
                return false;
            continue;
        }
        const char *end = strchr(pattern, '}');
        size_t size = end[-1] == '*' ? strlen(path) : strcspn(path, "/");
        if (!size || exchange->parameter_count == MAX_PATH_PARAMETERS)
            return false;
        exchange->parameters[exchange->parameter_count++] =
            (fdcd_path_parameter){pattern + 1, path, size};
        path += size;
        pattern = end + 1;
    }
    return !*path || strcmp(path, "/") == 0;
}

/* With a `method` of NULL, lists in `allowed` the methods that the path has. */
static const fdcd_route *search(fdcd_exchange *exchange, const char *method, fdc_buffer *allowed) {
    for (const fdcd_route *const *table = exchange->server->options.routes; *table; table++) {
        for (const fdcd_route *route = *table; route->method; route++) {
            if (!applies(route, method, exchange->path) || !path_matches(exchange, route->path))
                continue;
            if (method)
                return route;
            if (!allowed->size || !strstr((char *)allowed->data, route->method))
                fdc_buffer_printf(allowed, "%s%s", allowed->size ? ", " : "", route->method);
        }
    }
    return NULL;
}

static void explain_miss(fdcd_exchange *exchange) {
    fdcd_problem *problem = &exchange->request.problem;
    fdc_buffer allowed = {0};
    search(exchange, NULL, &allowed);
    if (allowed.failed) {
        (void)FAIL_MEMORY(problem);
    } else if (allowed.size) {
        respond_header(&exchange->request, "Allow", "%s", (char *)allowed.data);
        problem_set(problem, PROBLEM_BAD_METHOD, "%.200s takes %s, not %s", exchange->path,
                    (char *)allowed.data, exchange->method);
    } else {
        problem_set(problem, PROBLEM_NOT_FOUND,
                    "there is nothing at %.200s; /v1/openapi.json lists the calls", exchange->path);
    }
    fdc_buffer_free(&allowed);
}

bool router_match(fdcd_exchange *exchange) {
    const char *method = strcmp(exchange->method, "HEAD") == 0 ? "GET" : exchange->method;
    exchange->route = search(exchange, method, NULL);
    if (!exchange->route) {
        explain_miss(exchange);
        return false;
    }
    for (unsigned i = 0; i < exchange->parameter_count; i++) {
        fdcd_path_parameter *parameter = &exchange->parameters[i];
        parameter->size = percent_decode(parameter->value, parameter->size);
    }
    return true;
}

/* A client that pages every list may page one that comes whole. */
static bool takes_parameter(const fdcd_route *route, const char *name) {
    return text_word_index(route->query, name) >= 0 ||
           (strcmp(route->method, "GET") == 0 && text_word_index("limit after", name) >= 0);
}

static bool add_parameter(fdcd_exchange *exchange, const char *name, char *value) {
    fdcd_problem *problem = &exchange->request.problem;
    const char *known = exchange->route->query;
    char list[TEXT_LIST_SIZE];
    if (!takes_parameter(exchange->route, name))
        return FAIL(problem, PROBLEM_UNKNOWN_FIELD,
                    "unknown query parameter \"%.80s\"; this call takes %s", name,
                    known && *known ? text_word_list(known, list) : "none");
    size_t size = percent_decode(value, strlen(value));
    if (size != strlen(value))
        return FAIL(problem, PROBLEM_BAD_REQUEST, "query parameter \"%s\" holds a NUL", name);
    if (!exchange->query)
        exchange->query = json_object();
    return json_object_set_new(exchange->query, name, json_string_nocheck(value)) == 0 ||
           FAIL_MEMORY(problem);
}

static enum MHD_Result visit_parameter(void *context, enum MHD_ValueKind kind, const char *name,
                                       const char *value) {
    (void)kind;
    fdcd_exchange *exchange = context;
    if (!*name)
        return MHD_YES;
    char *copy = strdup(value ? value : "");
    bool ok = copy ? add_parameter(exchange, name, copy) : FAIL_MEMORY(&exchange->request.problem);
    free(copy);
    return ok ? MHD_YES : MHD_NO;
}

/* Links to the page pick up parameters on their travels, so public routes ignore them. */
bool router_read_query(fdcd_exchange *exchange) {
    if (!exchange->route->public)
        MHD_get_connection_values(exchange->link, MHD_GET_ARGUMENT_KIND, visit_parameter, exchange);
    return exchange->request.problem.kind == PROBLEM_NONE;
}
