/* Disk image files, in and out. One table lists the formats; each lives in a file of its own.
 *
 * formats/ holds the table of formats, and what their readers and writers share.
 * May use: ondisk. */
#ifndef FDC_FORMATS_FORMATS_H
#define FDC_FORMATS_FORMATS_H

#include "../base/sentence_list.h"
#include "../media/disk.h"

typedef struct fdc_source fdc_source;
typedef struct fdc_sink fdc_sink;

typedef struct {
    const char *name;
    const char *title;
    const char *extensions[5]; /* lower case, the usual one first, then NULL; ? is any letter */
    /* For fdc_import and fdc_export to call. `read` or `write` is NULL where it cannot. */
    int (*sniff)(const uint8_t *bytes, size_t size);
    bool (*read)(fdc_source *source);
    bool (*write)(fdc_sink *sink);
    bool uniform; /* every track has the same sectors, and `write` itself compares the result */
} fdc_format;

/* The formats in turn; NULL past the last. */
const fdc_format *fdc_format_at(unsigned index);

/* By its name in any letter case. NULL if there is none. */
const fdc_format *fdc_format_named(const char *name);

/* The first format that uses the extension of a file's name, which may be NULL; or NULL. */
const fdc_format *fdc_format_of_extension(const char *name);

/* Both may be NULL. */
typedef struct {
    const char *name;         /* the file's name, whose extension settles what is ambiguous */
    const fdc_format *format; /* the same, but stronger: only a signature overrules it */
} fdc_import_hints;

/* The format that the bytes are in, or NULL. `hints` may be NULL. */
const fdc_format *fdc_identify(const uint8_t *bytes, size_t size, const fdc_import_hints *hints);

/* The disk in an image file, or NULL with FDC_UNKNOWN_FORMAT, FDC_BAD_IMAGE, FDC_LIMIT or
 * FDC_NO_MEMORY. Sets `*format`, and fills the empty list `warnings` with what was guessed or
 * repaired; the caller frees it either way. `hints`, `format` and `warnings` may be NULL. */
fdc_disk *fdc_import(const uint8_t *bytes, size_t size, const fdc_import_hints *hints,
                     const fdc_format **format, fdc_notes *warnings, fdc_error *error);

typedef struct {
    unsigned cylinders, sides; /* 0: the disk's own. A cut is a loss only to an SCL's files. */
    bool lossy;                /* write the file even if it loses something */
    /* Cylinder c goes to 2c and 2c + 1, as an 80-track drive sees a 40-track disk. `cylinders`
     * cuts the disk before that, or pads the file after it. */
    bool double_step;
    bool gaps_count; /* data in a gap is a loss too, if the format drops it */
} fdc_export_options;

/* Fills the empty buffer `file`, and adds the sectors, data and error marks that the format cannot
 * hold to `losses`; the caller frees both either way. Fails with FDC_LOSSY if there are any and
 * the options do not allow it, FDC_BAD_INPUT, FDC_LIMIT or FDC_NO_MEMORY.
 * `options` and `losses` may be NULL. */
bool fdc_export(const fdc_disk *disk, const fdc_format *format, const fdc_export_options *options,
                fdc_buffer *file, fdc_notes *losses, fdc_error *error);

/* Sets bit k of `*formats` if fdc_format_at(k) can be written, lists no loss for the disk even
 * with `gaps_count`, and is imported with the same IDs. Far quicker than as many exports. Fails
 * only with FDC_NO_MEMORY. */
bool fdc_formats_keeping(const fdc_disk *disk, uint64_t *formats, fdc_error *error);

#endif
