/* Writing a disk in a format, and refusing where that would lose something. */
#include <stdlib.h>

#include "format_private.h"

static bool refuse_losses(const fdc_format *format, const fdc_notes *losses, fdc_error *error) {
    char list[sizeof error->detail - 80];
    fdc_notes_join(losses, "; ", list, sizeof list);
    return FDC_FAIL(error, FDC_LOSSY, "%s cannot hold this disk: %s; lossy=true exports it anyway",
                    format->name, list);
}

static bool write_sink(fdc_sink *sink, const fdc_format *format,
                       const fdc_export_options *options) {
    if (!format->write)
        return FDC_FAIL(sink->error, FDC_BAD_INPUT, "format %s can be imported but not exported",
                        format->name);
    if (options->cylinders > FDC_MAX_CYLINDERS || options->sides > FDC_MAX_SIDES)
        return FDC_FAIL(sink->error, FDC_BAD_INPUT, "a disk has at most %d cylinders and %d sides",
                        FDC_MAX_CYLINDERS, FDC_MAX_SIDES);
    sink->cylinders = options->cylinders ? options->cylinders : sink->disk->cylinders;
    sink->sides = options->sides ? options->sides : sink->disk->sides;
    sink->shape_asked = options->sides;
    if (!format->write(sink))
        return false;
    if (sink->file->failed || sink->losses->text.failed)
        return FDC_FAIL_MEMORY(sink->error);
    return options->lossy || !sink->losses->count ||
           refuse_losses(format, sink->losses, sink->error);
}

bool fdc_export(const fdc_disk *disk, const fdc_format *format, const fdc_export_options *options,
                fdc_buffer *file, fdc_notes *losses, fdc_error *error) {
    fdc_notes unwanted = {0};
    fdc_sink *sink = malloc(sizeof *sink);
    if (!sink)
        return FDC_FAIL_MEMORY(error);
    *sink = (fdc_sink){
        .disk = disk, .file = file, .losses = losses ? losses : &unwanted, .error = error};
    bool done = write_sink(sink, format, options ? options : &(fdc_export_options){0});
    free(sink);
    fdc_notes_free(&unwanted);
    return done;
}
