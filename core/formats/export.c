/* Writing a disk in a format, reading it back to see what is lost, and refusing if anything is. */
#include <stdlib.h>

#include "format_private.h"
#include "gap_data.h"
#include "side_by_side.h"

enum {
    USUAL_MOST_CYLINDERS = 84 /* every format that lists its tracks holds so many */
};

static void compare_tracks(fdc_sink *sink, const fdc_disk *written, unsigned cylinders) {
    fdc_comparison comparison = {.found = fdc_sink_note_difference, .context = sink};
    for (unsigned i = 0; i < cylinders * sink->sides; i++) {
        unsigned cylinder = sink->cylinder = i / sink->sides, side = sink->side = i % sink->sides;
        if (cylinder < sink->cylinders)
            fdc_compare_tracks(fdc_disk_track(sink->disk, cylinder, side),
                               fdc_disk_track(written, cylinder, side), &comparison);
        else if (fdc_sink_track(sink, cylinder, side) && sink->scan.count)
            fdc_notes_add(sink->losses,
                          "cylinder %u side %u has %u sectors, past the format's %u cylinders",
                          cylinder, side, sink->scan.count, sink->cylinders);
    }
}

/* `written` is NULL for a format that has no gaps. */
static void compare_gaps(fdc_sink *sink, const fdc_disk *written) {
    if (!sink->gaps_count || (sink->hasty && sink->losses->count))
        return;
    for (unsigned i = 0; i < sink->cylinders * sink->sides; i++) {
        const fdc_track *track = fdc_sink_track(sink, i / sink->sides, i % sink->sides);
        const fdc_track *result =
            written ? fdc_disk_track(written, sink->cylinder, sink->side) : NULL;
        for (unsigned k = 0; k < sink->scan.count; k++)
            if (fdc_gap_data_is_lost(track, &sink->scan, k, result))
                fdc_sink_lose(sink, sink->scan.sectors[k].r, "has data in the gap that follows");
    }
}

static bool read_back(fdc_sink *sink, const fdc_format *format, unsigned cylinders) {
    fdc_notes warnings = {0};
    fdc_error cause;
    fdc_source source = {.bytes = sink->file->data,
                         .size = sink->file->size,
                         .format = format,
                         .warnings = &warnings,
                         .error = &cause,
                         .original = sink->disk};
    bool readable = format->read(&source), enough_memory = readable || cause.code != FDC_NO_MEMORY;
    if (readable) {
        compare_tracks(sink, source.disk, cylinders);
        compare_gaps(sink, source.disk);
    } else if (enough_memory) {
        fdc_notes_add(sink->losses, "an import would refuse the file: %s", cause.detail);
    }
    fdc_disk_free(source.disk);
    fdc_notes_free(&warnings);
    return enough_memory || FDC_FAIL_MEMORY(sink->error);
}

static bool write_and_compare(fdc_sink *sink, const fdc_format *format) {
    unsigned cylinders = sink->cylinders;
    if (!format->write(sink))
        return false;
    if (sink->file->failed)
        return FDC_FAIL_MEMORY(sink->error);
    if (format->uniform)
        compare_gaps(sink, NULL);
    return (format->uniform || read_back(sink, format, cylinders)) &&
           (!sink->losses->text.failed || FDC_FAIL_MEMORY(sink->error));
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
    bool done = write_and_compare(sink, format);
    sink->disk = disk;
    fdc_disk_free(doubled);
    return done;
}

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
    sink->gaps_count = options->gaps_count;
    if (!(options->double_step ? write_double_stepped : write_and_compare)(sink, format))
        return false;
    return options->lossy || !sink->losses->count ||
           refuse_losses(format, sink->losses, sink->error);
}

bool fdc_export_with(fdc_task_runner *run_tasks, const fdc_disk *disk, const fdc_format *format,
                     const fdc_export_options *options, fdc_buffer *file, fdc_notes *losses,
                     fdc_error *error) {
    fdc_notes unwanted = {0};
    fdc_sink *sink = malloc(sizeof *sink);
    if (!sink)
        return FDC_FAIL_MEMORY(error);
    *sink = (fdc_sink){.disk = disk,
                       .file = file,
                       .losses = losses ? losses : &unwanted,
                       .error = error,
                       .run_tasks = run_tasks};
    bool done = write_sink(sink, format, options ? options : &(fdc_export_options){0});
    free(sink);
    fdc_notes_free(&unwanted);
    return done;
}

bool fdc_export(const fdc_disk *disk, const fdc_format *format, const fdc_export_options *options,
                fdc_buffer *file, fdc_notes *losses, fdc_error *error) {
    return fdc_export_with(NULL, disk, format, options, file, losses, error);
}

/* Plain tracks of one kind fare alike in every format that lists its tracks. 0 for any other. */
static uint64_t kind_of_track(const fdc_track *track, fdc_scan *scan) {
    if (!track)
        return 1;
    fdc_scan_track(track, scan);
    if (!fdc_track_is_plain(track, scan))
        return 0;
    uint64_t kind = 1 + (track->length + 2500) / 5000;
    for (const fdc_sector *sector = scan->sectors; sector < scan->sectors + scan->count; sector++) {
        if (fdc_sector_payload_cell(sector) + 16 * (sector->size + 2) > track->length ||
            fdc_gap_data_cells(track, scan, (unsigned)(sector - scan->sectors)))
            return 0;
        kind = kind * 1000003 + sector->n;
    }
    return kind << 1 | 1;
}

/* The disk without the cylinders that are like the one before them. NULL if memory is short. */
static fdc_disk *sample_of(const fdc_disk *disk, fdc_scan *scan) {
    if (disk->cylinders > USUAL_MOST_CYLINDERS)
        return fdc_disk_copy(disk);
    fdc_disk *sample = fdc_disk_new(1, disk->sides);
    uint64_t kinds[FDC_MAX_SIDES] = {0};
    for (unsigned cylinder = 0, kept = 0; sample && cylinder < disk->cylinders; cylinder++) {
        bool differs = false;
        for (unsigned side = 0; side < disk->sides; side++) {
            uint64_t kind = kind_of_track(disk->tracks[cylinder][side], scan);
            differs |= !kind || kind != kinds[side];
            kinds[side] = kind;
        }
        for (unsigned side = 0; differs && side < disk->sides; side++)
            fdc_disk_put(sample, kept, side, fdc_track_retain(disk->tracks[cylinder][side]));
        kept += differs;
    }
    return sample;
}

static bool has_gap_data(const fdc_disk *disk, fdc_scan *scan) {
    for (unsigned i = 0; i < disk->cylinders * disk->sides; i++) {
        const fdc_track *track = fdc_disk_track(disk, i / disk->sides, i % disk->sides);
        fdc_scan_track(track, scan);
        for (unsigned k = 0; k < scan->count; k++)
            if (fdc_gap_data_cells(track, scan, k))
                return true;
    }
    return false;
}

bool fdc_formats_keeping(const fdc_disk *disk, uint64_t *formats, fdc_error *error) {
    fdc_sink *sink = malloc(sizeof *sink);
    fdc_disk *sample = sink ? sample_of(disk, &sink->scan) : NULL;
    bool done = sample || FDC_FAIL_MEMORY(error);
    fdc_export_options options = {.gaps_count = done && has_gap_data(sample, &sink->scan)};
    fdc_buffer file = {0};
    const fdc_format *format;
    *formats = 0;
    for (unsigned i = 0; done && (format = fdc_format_at(i)); i++) {
        fdc_notes losses = {0};
        file.size = 0;
        *sink = (fdc_sink){.disk = format->uniform ? disk : sample,
                           .hasty = true,
                           .file = &file,
                           .losses = &losses,
                           .error = error};
        if (write_sink(sink, format, &options))
            *formats |= UINT64_C(1) << i;
        else
            done = error->code != FDC_NO_MEMORY;
        fdc_notes_free(&losses);
    }
    fdc_buffer_free(&file);
    fdc_disk_free(sample);
    free(sink);
    return done;
}
