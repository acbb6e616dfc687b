/* The files that are built into the program: the web page and the API's description. */
#include <string.h>

#include "api.h"
#include "core/base/bytes.h"
#include "server/base/embedded.h"

#define PAGE_POLICY                                                                                \
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob: data:; "        \
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

static const char *type_of(const char *path) {
    static const char *const types[][2] = {
        {".html", "text/html; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".json", TYPE_JSON},
        {".svg", "image/svg+xml"},
        {".png", "image/png"},
        {".ico", "image/x-icon"},
    };
    const char *extension = strrchr(path, '.');
    for (size_t i = 0; extension && i < FDC_COUNT(types); i++)
        if (strcmp(extension, types[i][0]) == 0)
            return types[i][1];
    return TYPE_BYTES;
}

static bool serve(fdcd_request *request, const char *folder, const char *name) {
    size_t size = strlen(folder);
    for (const fdcd_embedded_file *file = embedded_files; file->path; file++) {
        if (strncmp(file->path, folder, size) == 0 && strcmp(file->path + size, name) == 0) {
            respond_header(request, "Content-Security-Policy", PAGE_POLICY);
            respond_header(request, "Referrer-Policy", "same-origin");
            return respond_static(request, type_of(name), file->bytes, file->size);
        }
    }
    return FAIL(&request->problem, PROBLEM_NOT_FOUND,
                "there is nothing at /%.200s; /v1/openapi.json lists the calls", name);
}

static bool get_openapi(fdcd_request *request) {
    return serve(request, "schema/", "openapi.json");
}

static bool get_index(fdcd_request *request) {
    return serve(request, "web/", "index.html");
}

static bool get_file(fdcd_request *request) {
    return serve(request, "web/", request_path(request, "file", NULL));
}

const fdcd_route page_routes[] = {
    {"GET", "/v1/openapi.json", get_openapi, .public = true},
    {"GET", "/", get_index, .public = true},
    {"GET", "/{file*}", get_file, .public = true},
    {0},
};
