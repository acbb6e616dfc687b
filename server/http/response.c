/* Answers: bodies, headers and problems. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/text.h"
#include "core/base/bytes.h"
#include "exchange.h"
#include "server/base/memory.h"

#define TYPE_PROBLEM "application/problem+json"

enum {
    LONGEST_HEADER = 4096,
    LONGEST_FILENAME = 255,
    LONGEST_EXTENSION = 16,
};

static void drop_response(fdcd_exchange *exchange) {
    if (exchange->response)
        MHD_destroy_response(exchange->response);
    exchange->response = NULL;
}

static bool add_header(fdcd_exchange *exchange, const char *name, const char *value) {
    while (MHD_add_response_header(exchange->response, name, value) != MHD_YES)
        if (!memory_await())
            return false;
    return true;
}

bool response_adopt(fdcd_request *request, unsigned status, const char *type,
                    struct MHD_Response *response) {
    fdcd_exchange *exchange = exchange_of(request);
    drop_response(exchange);
    exchange->status = status;
    exchange->response = response;
    return (response && (!type || add_header(exchange, "Content-Type", type))) ||
           FAIL_MEMORY(&request->problem);
}

static bool adopt_bytes(fdcd_request *request, unsigned status, const char *type, const void *bytes,
                        size_t size) {
    struct MHD_Response *response;
    do
        response = MHD_create_response_from_buffer(size, (void *)bytes, MHD_RESPMEM_PERSISTENT);
    while (!response && memory_await());
    return response_adopt(request, status, type, response);
}

static bool adopt_file(fdcd_request *request, unsigned status, const char *type,
                       fdcd_spool *spool) {
    struct MHD_Response *response;
    do
        response = MHD_create_response_from_fd64(spool->size, spool->file);
    while (!response && memory_await());
    spool->file_given = response;
    return response_adopt(request, status, type, response);
}

bool respond_static(fdcd_request *request, const char *type, const void *bytes, size_t size) {
    return adopt_bytes(request, 200, type, bytes, size);
}

bool respond_empty(fdcd_request *request, unsigned status) {
    return adopt_bytes(request, status, NULL, "", 0);
}

bool respond_buffer(fdcd_request *request, unsigned status, const char *type, fdc_buffer *buffer) {
    fdcd_spool *download = &exchange_of(request)->download;
    spool_clear(download);
    if (!spool_adopt(download, buffer, &request->problem))
        return false;
    return download->in_file
               ? adopt_file(request, status, type, download)
               : adopt_bytes(request, status, type, download->memory.data, download->memory.size);
}

static bool respond_json_as(fdcd_request *request, unsigned status, const char *type,
                            json_t *json) {
    fdc_buffer text = {0};
    do {
        fdc_buffer_free(&text);
        text_append_json(&text, json);
        fdc_buffer_append(&text, "\n", 1);
    } while (text.failed && json && memory_await());
    json_decref(json);
    return respond_buffer(request, status, type, &text);
}

bool respond_json(fdcd_request *request, unsigned status, json_t *json) {
    return respond_json_as(request, status, TYPE_JSON, json);
}

bool respond_json_with(fdcd_request *request, unsigned status, json_t *json, const char *name,
                       const char *value) {
    fdc_buffer text = {0};
    value = value ? value : "null";
    do {
        fdc_buffer_free(&text);
        text_append_json(&text, json);
        if (!text.failed)
            text.size--;
        fdc_buffer_printf(&text, ", \"%s\": ", name);
        fdc_buffer_append(&text, value, strlen(value));
        fdc_buffer_append(&text, "}\n", 2);
    } while (text.failed && json && memory_await());
    json_decref(json);
    return respond_buffer(request, status, TYPE_JSON, &text);
}

void respond_header(fdcd_request *request, const char *name, const char *format, ...) {
    fdcd_exchange *exchange = exchange_of(request);
    char value[LONGEST_HEADER];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(value, sizeof value, format, arguments);
    va_end(arguments);
    for (char *at = value; *at; at++)
        if (*at < ' ' || *at > '~')
            *at = '?';
    if (!*value || exchange->header_count == MAX_HEADERS)
        return;
    fdc_buffer *values = &exchange->header_values;
    if (values->failed)
        return;
    do {
        values->failed = false;
        fdc_buffer_append(values, value, strlen(value) + 1);
    } while (values->failed && memory_await());
    if (!values->failed)
        exchange->header_names[exchange->header_count++] = name;
}

const char *response_header(const fdcd_request *request, const char *name) {
    const fdcd_exchange *exchange = exchange_of(request);
    const char *value = (const char *)exchange->header_values.data;
    for (unsigned i = 0; i < exchange->header_count; i++, value += strlen(value) + 1)
        if (strcmp(exchange->header_names[i], name) == 0)
            return value;
    return "";
}

bool response_copy(fdcd_request *request, unsigned *status, fdc_buffer *body,
                   fdcd_problem *problem) {
    const fdcd_exchange *exchange = exchange_of(request);
    size_t size = (size_t)exchange->download.size;
    *status = exchange->status;
    return (fdc_buffer_extend(body, size) || FAIL_MEMORY(problem)) &&
           spool_read(&exchange->download, 0, body->data, size, problem);
}

/* Cuts the stem of a long name between two characters, so that its extension stays. */
static void shorten(const char *name, char cut[LONGEST_FILENAME + 1]) {
    size_t size = strlen(name);
    const char *extension = strrchr(name, '.');
    if (!extension || strlen(extension) > LONGEST_EXTENSION)
        extension = name + size;
    size_t stem = FDC_MIN((size_t)(extension - name), LONGEST_FILENAME - strlen(extension));
    while (stem && (name[stem] & 0xC0) == 0x80)
        stem--;
    snprintf(cut, LONGEST_FILENAME + 1, "%.*s%s", (int)stem, name, extension);
}

/* RFC 6266: a plain name for every client, and the exact one for those that read it. */
void respond_filename(fdcd_request *request, const char *name) {
    char cut[LONGEST_FILENAME + 1], plain[sizeof cut], exact[3 * sizeof cut];
    size_t size = 0, exact_size = 0;
    shorten(name, cut);
    for (; cut[size]; size++) {
        unsigned char byte = (unsigned char)cut[size];
        bool unsafe = byte < ' ' || strchr("/\\", byte);
        plain[size] = (char)(unsafe || byte > '~' || strchr("\"%;", byte) ? '_' : byte);
        exact_size += (size_t)snprintf(exact + exact_size, 4, "%%%02X", unsafe ? '_' : byte);
    }
    plain[size] = exact[exact_size] = '\0';
    bool differs = strcmp(plain, cut) != 0 && text_is_utf8(cut);
    respond_header(request, "Content-Disposition", "attachment; filename=\"%s\"%s%s", plain,
                   differs ? "; filename*=UTF-8''" : "", differs ? exact : "");
}

void respond_problem_member(fdcd_request *request, const char *name, json_t *value) {
    fdcd_exchange *exchange = exchange_of(request);
    if (!exchange->problem_members)
        exchange->problem_members = json_object();
    if (json_object_set_new(exchange->problem_members, name, value) != 0)
        exchange->member_lost = true;
}

bool response_prepare(fdcd_server *server) {
    static const char text[] =
        "{\"status\": 503, \"title\": \"Out of memory\", \"code\": \"out_of_memory\", "
        "\"detail\": \"the daemon is out of memory; try again\"}\n";
    struct MHD_Response *response =
        MHD_create_response_from_buffer(sizeof text - 1, (void *)text, MHD_RESPMEM_PERSISTENT);
    if (response && MHD_add_response_header(response, "Content-Type", TYPE_PROBLEM) == MHD_YES &&
        MHD_add_response_header(response, "Retry-After", "1") == MHD_YES)
        server->no_memory = response;
    else if (response)
        MHD_destroy_response(response);
    return server->no_memory;
}

enum MHD_Result response_send_no_memory(fdcd_server *server, struct MHD_Connection *link) {
    return MHD_queue_response(link, 503, server->no_memory);
}

static bool respond_problem(fdcd_exchange *exchange) {
    fdcd_request *request = &exchange->request;
    json_t *json = problem_json(&request->problem);
    if (exchange->member_lost ||
        (exchange->problem_members && json_object_update(json, exchange->problem_members) != 0)) {
        json_decref(json);
        json = NULL;
    }
    unsigned status = problem_status(request->problem.kind);
    bool passing = status == 503 || request->problem.kind == PROBLEM_BUSY;
    return respond_json_as(request, status, TYPE_PROBLEM, json) &&
           (!passing || add_header(exchange, "Retry-After", "1")) &&
           (status != 401 || add_header(exchange, "WWW-Authenticate", "Bearer realm=\"fdcd\""));
}

static bool add_headers(fdcd_exchange *exchange, bool ok) {
    bool added = add_header(exchange, "X-Content-Type-Options", "nosniff") &&
                 add_header(exchange, "Cache-Control", "no-cache");
    const char *value = (const char *)exchange->header_values.data;
    for (unsigned i = 0; i < exchange->header_count; i++, value += strlen(value) + 1)
        if (ok || strcmp(exchange->header_names[i], "Content-Disposition") != 0)
            added = added && add_header(exchange, exchange->header_names[i], value);
    return added;
}

enum MHD_Result response_send(fdcd_exchange *exchange, bool ok) {
    ok = ok && exchange->response &&
         ((!exchange->header_values.failed && add_headers(exchange, true)) ||
          FAIL_MEMORY(&exchange->request.problem));
    if (ok || (respond_problem(exchange) && add_headers(exchange, false)))
        return MHD_queue_response(exchange->link, exchange->status, exchange->response);
    (void)FAIL_MEMORY(&exchange->request.problem);
    exchange->status = 503;
    return response_send_no_memory(exchange->server, exchange->link);
}

void response_release(fdcd_exchange *exchange) {
    drop_response(exchange);
    spool_clear(&exchange->download);
    json_decref(exchange->problem_members);
    fdc_buffer_free(&exchange->header_values);
}
