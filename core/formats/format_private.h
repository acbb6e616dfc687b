/* What each format's reader and writer is given, and the helpers that they share. */
#ifndef FDC_FORMATS_FORMAT_PRIVATE_H
#define FDC_FORMATS_FORMAT_PRIVATE_H

#include "../base/bytes.h"
#include "../base/tasks.h"
#include "../media/compare.h"
#include "../media/layout.h"
#include "formats.h"

/* What `sniff` answers. The best wins, and a fitting extension adds FDC_SNIFF_EXTENSION. */
enum {
    FDC_SNIFF_NO = 0,
    FDC_SNIFF_IF_TOLD = 1,  /* counts only if the user names the format */
    FDC_SNIFF_IF_NAMED = 2, /* or with the extension */
    FDC_SNIFF_ODD_SIZE = 3,
    FDC_SNIFF_USUAL_SIZE = 4,
    FDC_SNIFF_EXTENSION = 3,
    FDC_SNIFF_LIKELY = 6, /* some structure inside */
    FDC_SNIFF_STATED = 8, /* it gives its own shape, which beats a size with an extension */
    FDC_SNIFF_SIGNATURE = 10,
    FDC_SNIFF_PROVEN = 11, /* so much structure that a signature must be chance */
};

/* FDC_SNIFF_SIGNATURE if the bytes start with `signature`. */
int fdc_sniff_signature(const uint8_t *bytes, size_t size, const char *signature);

/* An import under way. A reader runs only on bytes that its `sniff` did not turn down. */
struct fdc_source {
    const uint8_t *bytes;
    size_t size;
    const fdc_format *format;
    fdc_disk *disk; /* set by fdc_source_shape */
    fdc_notes *warnings;
    fdc_error *error;
    fdc_layout_report laid;     /* of the track last given to fdc_source_put_sectors */
    const fdc_disk *original;   /* NULL, or what the file was just written from, to share tracks */
    fdc_task_runner *run_tasks; /* or NULL */
};

/* Fails the import with FDC_BAD_IMAGE, and is false. */
#define FDC_SOURCE_FAIL(source, ...) FDC_FAIL((source)->error, FDC_BAD_IMAGE, __VA_ARGS__)

/* The `size` bytes at `offset`. NULL, with an error that names `what`, if the file ends first. */
const uint8_t *fdc_source_at(fdc_source *source, uint64_t offset, uint64_t size, const char *what);

/* The same for a part of a track. */
const uint8_t *fdc_source_track_at(fdc_source *source, uint64_t offset, uint64_t size,
                                   unsigned cylinder, unsigned side);

/* Makes the unformatted disk, if the shape is within the limits. */
bool fdc_source_shape(fdc_source *source, unsigned cylinders, unsigned sides);

/* Lays sectors out as a track of the disk. No sectors leave it unformatted. */
bool fdc_source_put_sectors(fdc_source *source, unsigned cylinder, unsigned side,
                            const fdc_layout *layout, const fdc_layout_sector *sectors,
                            unsigned count);

/* Reads part `index` of the file, and changes nothing of the disk but tracks of its own. */
typedef bool fdc_track_reader(fdc_source *source, const void *context, unsigned index);

/* Calls `read` for each index below `count`, perhaps on several threads. The warnings and the error
 * are those of calling it in turn until it fails. */
bool fdc_source_read_tracks(fdc_source *source, fdc_track_reader *read, const void *context,
                            unsigned count);

/* An export under way. A writer stores what its format can hold, and need not check `file` for
 * failed allocations. The losses come from reading the file back. */
struct fdc_sink {
    const fdc_disk *disk;
    unsigned cylinders, sides; /* what to write; a writer may lower the cylinders to its limit */
    bool shape_asked;          /* the user gave the sides */
    bool gaps_count;           /* data in a gap can be a loss */
    bool hasty;                /* only whether there is a loss matters, and not the file */
    fdc_buffer *file;
    fdc_notes *losses;
    fdc_error *error;
    fdc_task_runner *run_tasks; /* or NULL */
    fdc_scan scan;              /* of the track last given to fdc_sink_track */
    unsigned cylinder, side;
};

/* Scans a track into `sink->scan`, and returns it. */
const fdc_track *fdc_sink_track(fdc_sink *sink, unsigned cylinder, unsigned side);

/* Notes a loss at a sector of the sink's track. */
void fdc_sink_lose(fdc_sink *sink, unsigned r, const char *format, ...) FDC_PRINTF(3, 4);

/* Notes a difference on the sink's track as a loss. For fdc_comparison, with the sink. */
void fdc_sink_note_difference(void *context, const fdc_difference *difference);

/* How many bytes to store of the scan's sector `index`, of which a controller reads `size`: all,
 * but none past the ID of the sector `until`. From that ID an import can tell where they meet. */
uint32_t fdc_sink_stored_size(const fdc_sink *sink, unsigned index, uint32_t size, unsigned until);

/* Adds the first `size` bytes of a sector of the scanned track to the file. */
void fdc_sink_add_data(fdc_sink *sink, const fdc_sector *sector, uint32_t size);

/* Overwrites a number that was added to the file earlier. */
void fdc_sink_patch16(fdc_sink *sink, size_t offset, uint32_t value);
void fdc_sink_patch32(fdc_sink *sink, size_t offset, uint32_t value);

static inline fdc_encoding fdc_main_encoding(const fdc_scan *scan) {
    return scan->has_fm && !scan->has_mfm ? FDC_FM : FDC_MFM;
}

#endif
