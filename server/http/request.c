/* What a handler can ask about its request. */
#include <inttypes.h>
#include <poll.h>
#include <string.h>
#include <strings.h>

#include "common/text.h"
#include "exchange.h"
#include "server/base/clock.h"

enum {
    CLIENT_CHECK_INTERVAL_US = 50000
};

const char *request_path(const fdcd_request *request, const char *name, size_t *size) {
    const fdcd_exchange *exchange = exchange_of(request);
    size_t length = strlen(name);
    for (unsigned i = 0; i < exchange->parameter_count; i++) {
        const fdcd_path_parameter *parameter = &exchange->parameters[i];
        if (strcspn(parameter->name, "*}") == length &&
            memcmp(parameter->name, name, length) == 0) {
            if (size)
                *size = parameter->size;
            return parameter->value;
        }
    }
    if (size)
        *size = 0;
    return "";
}

bool request_path_id(fdcd_request *request, const char *name, int64_t *id) {
    size_t size;
    const char *text = request_path(request, name, &size);
    return (strlen(text) == size && text_number(text, id)) ||
           FAIL(&request->problem, PROBLEM_NOT_FOUND,
                "the %s in the path must be a number from 0 up, not \"%.80s\"", name, text);
}

const char *request_header(const fdcd_request *request, const char *name) {
    if (exchange_of(request)->host && strcmp(name, "Host") == 0)
        return exchange_of(request)->host;
    return MHD_lookup_connection_value(exchange_of(request)->link, MHD_HEADER_KIND, name);
}

typedef struct {
    const char *name, *value;
    unsigned to_pass;
} header_search;

static enum MHD_Result visit_header(void *context, enum MHD_ValueKind kind, const char *name,
                                    const char *value) {
    (void)kind;
    header_search *search = context;
    if (strcasecmp(name, search->name) != 0 || search->to_pass--)
        return MHD_YES;
    search->value = value;
    return MHD_NO;
}

const char *request_header_at(const fdcd_request *request, const char *name, unsigned index) {
    header_search search = {.name = name, .to_pass = index};
    MHD_get_connection_values(exchange_of(request)->link, MHD_HEADER_KIND, visit_header, &search);
    return search.value;
}

bool request_client_gone(fdcd_request *request) {
    fdcd_exchange *exchange = exchange_of(request);
    int64_t now = clock_us();
    if (now - exchange->client_checked < CLIENT_CHECK_INTERVAL_US)
        return false;
    struct pollfd state = {.fd = exchange->connection->socket, .events = POLLRDHUP};
    if (poll(&state, 1, 0) > 0)
        return true;
    exchange->client_checked = now;
    return false;
}

const char *query_text(const fdcd_request *request, const char *name) {
    return json_string_value(json_object_get(exchange_of(request)->query, name));
}

void query_drop(fdcd_request *request, const char *name) {
    json_object_del(exchange_of(request)->query, name);
}

/* Forms and scripts send an empty value where they mean none. */
static const char *filled(const fdcd_request *request, const char *name) {
    const char *text = query_text(request, name);
    return text && *text ? text : NULL;
}

bool query_int(fdcd_request *request, const char *name, int64_t min, int64_t max, int64_t *value) {
    const char *text = filled(request, name);
    int64_t number;
    if (!text)
        return true;
    if (text_number(text, &number) && number >= min && number <= max) {
        *value = number;
        return true;
    }
    char range[TEXT_RANGE_SIZE];
    return FAIL(&request->problem, PROBLEM_BAD_REQUEST,
                "query parameter \"%s\" must be a whole number %s, not \"%.80s\"", name,
                text_range(min, max, range), text);
}

bool query_unsigned(fdcd_request *request, const char *name, unsigned min, unsigned max,
                    unsigned *value) {
    int64_t number = *value;
    bool ok = query_int(request, name, min, max, &number);
    *value = (unsigned)number;
    return ok;
}

bool query_bool(fdcd_request *request, const char *name, bool *value) {
    const char *text = query_text(request, name);
    return !text || text_bool(*text ? text : "true", value) ||
           FAIL(&request->problem, PROBLEM_BAD_REQUEST,
                "query parameter \"%s\" must be true or false, not \"%.80s\"", name, text);
}

bool query_choice(fdcd_request *request, const char *name, const char *choices, unsigned *index) {
    const char *text = filled(request, name);
    int found = text ? text_choice_index(choices, text) : -1;
    if (found >= 0)
        *index = (unsigned)found;
    char list[TEXT_LIST_SIZE];
    return !text || found >= 0 ||
           FAIL(&request->problem, PROBLEM_BAD_REQUEST,
                "query parameter \"%s\" must be one of %s; not \"%.80s\"", name,
                text_word_list(choices, list), text);
}
