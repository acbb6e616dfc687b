/* The list of formats, and their names in requests. */
#include "transfer.h"

#include <string.h>

bool query_format(fdcd_request *request, bool export, const fdc_format **format) {
    const char *name = query_text(request, "format");
    name = name ? name : "";
    *format = fdc_format_named(name);
    if (export ? *format && (*format)->write : *format || !*name)
        return true;
    fdc_notes names = {0};
    for (unsigned i = 0; fdc_format_at(i); i++)
        if (!export || fdc_format_at(i)->write)
            fdc_notes_add(&names, "%s", fdc_format_at(i)->name);
    char list[TEXT_LIST_SIZE];
    fdc_notes_join(&names, ", ", list, sizeof list);
    fdc_notes_free(&names);
    return FAIL(&request->problem, PROBLEM_BAD_REQUEST,
                "\"format\" is \"%.40s\", but an %s takes one of: %s", name,
                export ? "export" : "import", list);
}

static json_t *format_json(const fdc_format *format) {
    json_t *extensions = json_array();
    for (const char *const *extension = format->extensions; *extension; extension++)
        if (!strchr(*extension, '?'))
            append_item(&extensions, json_string(*extension));
    return json_pack("{ss ss so sb sb}", "name", format->name, "title", format->title, "extensions",
                     extensions, "reads", format->read != NULL, "writes", format->write != NULL);
}

static bool list_formats(fdcd_request *request) {
    json_t *items = json_array();
    for (unsigned i = 0; fdc_format_at(i); i++)
        append_item(&items, format_json(fdc_format_at(i)));
    return api_respond_list(request, items, 0);
}

const fdcd_route transfer_routes[] = {
    {"GET", "/v1/formats", list_formats, .query = NULL},
    {0},
};
