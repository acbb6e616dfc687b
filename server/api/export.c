/* Export of image files. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "common/crew.h"
#include "core/formats/side_by_side.h"
#include "transfer.h"

static void name_download(fdcd_request *request, const fdcd_image *image,
                          const fdc_format *format) {
    char stem[STORE_NAME_SIZE], name[STORE_NAME_SIZE + 16];
    strip_wrapper(image->name, stem);
    if (fdc_format_of_extension(stem))
        *strrchr(stem, '.') = '\0';
    if (!*stem)
        snprintf(stem, sizeof stem, "image-%" PRId64, image->id);
    snprintf(name, sizeof name, "%s.%s", stem, format->extensions[0]);
    respond_filename(request, name);
}

static bool export_image(fdcd_request *request) {
    const fdc_format *format;
    fdc_export_options options = {0};
    bool check = false;
    fdcd_image image;
    if (!query_format(request, true, &format) ||
        !query_unsigned(request, "cylinders", 1, FDC_MAX_CYLINDERS, &options.cylinders) ||
        !query_unsigned(request, "sides", 1, FDC_MAX_SIDES, &options.sides) ||
        !query_bool(request, "double_step", &options.double_step) ||
        !query_bool(request, "lossy", &options.lossy) || !query_bool(request, "check", &check))
        return false;
    options.lossy |= check;
    fdc_notes losses = {0};
    fdc_disk *disk =
        options.lossy ? api_rescue_disk(request, &image, &losses) : api_load_disk(request, &image);
    if (!disk)
        return false;
    fdc_buffer file = {0};
    fdc_error error;
    bool ok = fdc_export_with(crew_run, disk, format, &options, &file, &losses, &error);
    fdc_disk_free(disk);
    if (!ok) {
        problem_from_core(&request->problem, &error);
        if (error.code == FDC_LOSSY)
            respond_problem_member(request, "losses", notes_json(&losses));
    } else if (check) {
        ok = respond_json(request, 200, json_pack("{so}", "losses", notes_json(&losses)));
    } else {
        name_download(request, &image, format);
        ok = respond_buffer(request, 200, TYPE_BYTES, &file);
    }
    fdc_buffer_free(&file);
    fdc_notes_free(&losses);
    return ok;
}

const fdcd_route export_routes[] = {
    {"GET", "/v1/images/{id}/export", export_image,
     .query = "format cylinders sides double_step lossy check version", .memory_mb = 32},
    {0},
};
