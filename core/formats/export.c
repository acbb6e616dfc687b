/* Writing a disk in a format, and refusing where that would lose something. */
#include <stdlib.h>

#include "format_private.h"

static bool refuse_losses(const fdc_format *format, const fdc_notes *losses, fdc_error *error) {
    char list[sizeof error->detail - 80];
    fdc_notes_join(losses, "; ", list, sizeof list);
    return FDC_FAIL(error, FDC_LOSSY, "%s cannot hold this disk: %s; lossy=true exports it anyway",
                    format->name, list);
}

/* A wide track lies under two of the narrow head's places. */
static bool write_double_stepped(fdc_sink *sink, const fdc_format *format) {
    const fdc_disk *disk = sink->disk;
    unsigned moved = FDC_MIN(sink->cylinders, disk->cylinders);
    if (2 * moved > FDC_MAX_CYLINDERS)
        return FDC_FAIL(sink->error, FDC_BAD_INPUT,
                        "double steps make %u cylinders of %u, and a disk has at most %d",
                        2 * moved, moved, FDC_MAX_CYLINDERS);
    sink->cylinders = FDC_MAX(sink->cylinders, 2 * moved);
    fdc_disk *doubled = fdc_disk_new(sink->cylinders, sink->sides);
    if (!doubled)
        return FDC_FAIL_MEMORY(sink->error);
    doubled->write_protected = disk->write_protected;
    for (unsigned cylinder = 0; cylinder < sink->cylinders; cylinder++)
        for (unsigned side = 0; side < sink->sides; side++)
            fdc_disk_put(doubled, cylinder, side,
                         fdc_track_retain(fdc_disk_track(disk, cylinder / 2, side)));
    sink->disk = doubled;
    bool done = format->write(sink);
    sink->disk = disk;
    fdc_disk_free(doubled);
    return done;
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
    if (!(options->double_step ? write_double_stepped(sink, format) : format->write(sink)))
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

bool fdc_format_keeps(const fdc_disk *disk, const fdc_format *format, bool *whole,
                      fdc_error *error) {
    fdc_buffer file = {0};
    *whole = fdc_export(disk, format, NULL, &file, NULL, error);
    fdc_buffer_free(&file);
    return *whole || error->code != FDC_NO_MEMORY;
}
