/* From a user's file, or a set of files, to a disk. Gzip has come off already. */
#ifndef FDCD_COMMON_IMAGE_FILE_H
#define FDCD_COMMON_IMAGE_FILE_H

#include "core/formats/formats.h"
#include "problem.h"

enum {
    IMAGE_FILE_NAME_SIZE = 1024,
    IMAGE_FILE_TRACK_LIMIT_MB = 4, /* on each file of a set */
};

/* Each may be NULL. */
typedef struct {
    const char *name;         /* the file's, with or without .gz or .zip at its end */
    const fdc_format *format; /* what the user says it is */
    const char *entry;        /* which of a ZIP's files, with or without its folders */
} fdcd_image_hints;

/* It starts zeroed, and needs `image_file_free` whether the reading succeeds or not. */
typedef struct {
    fdc_disk *disk; /* a caller that takes it over sets this to NULL */
    const fdc_format *format;
    fdc_notes warnings;
    char entry[256];   /* the ZIP's file that was read, without its folders; or empty */
    fdc_notes choices; /* after a failure to choose among several: the names to choose from */
} fdcd_image_file;

/* Reads an image file, or a ZIP with one or with a set of streams. */
bool image_file_read(const uint8_t *bytes, size_t size, const fdcd_image_hints *hints,
                     fdcd_image_file *image, fdcd_problem *problem);

/* The files of a folder. */
typedef struct {
    const char *const *names; /* in any order; those that are no tracks are passed over */
    unsigned count;
    /* Fills the empty buffer with the file that has `names[index]`, or fills the problem. */
    bool (*load)(void *context, unsigned index, fdc_buffer *content, fdcd_problem *problem);
    void *context;
} fdcd_file_set;

/* Whether the name is that of one track of a disk, as KryoFlux's `track00.0.raw` is. */
bool image_file_is_track(const char *name);

/* Reads a disk that comes as one file a track. Where the names show several disks, `hints->entry`
 * is the name of any file of the one to read. */
bool image_file_read_set(const fdcd_file_set *files, const fdcd_image_hints *hints,
                         fdcd_image_file *image, fdcd_problem *problem);

void image_file_free(fdcd_image_file *image);

const char *without_folders(const char *path);

/* Copies a file's name, which may be NULL, without the extension of a wrapper around the image. */
void strip_wrapper(const char *name, char bare[IMAGE_FILE_NAME_SIZE]);

#endif
