/* The file that makes a disk start: it loads a screen and code, and calls the code.
 *
 * fs/loader/ holds the loaders of TR-DOS, the +3 and the CPC, in BASIC and in machine code.
 * May use: fs/basic. */
#ifndef FDC_FS_LOADER_LOADER_H
#define FDC_FS_LOADER_LOADER_H

#include "../fs.h"

enum {
    FDC_LOADER_MAX_FILES = 32
};

typedef struct {
    const unsigned *files; /* the `index` of each, in the order of loading */
    unsigned count;
    int32_t run;  /* FDC_FS_UNSET: the entry or start of the last file that is no screen */
    bool replace; /* a loader that the disk has already */
} fdc_loader_request;

typedef struct {
    unsigned index; /* of the file that was written */
    unsigned run;
    bool machine_code;       /* BASIC could not load the files where they lie */
    const char *starts_with; /* what to type or choose on the machine: RUN, Loader or RUN"DISC */
} fdc_loader;

/* Whether a loader can take this file: it is code with a load address, not BASIC or an array. */
bool fdc_loader_can_load(fdc_fs *fs, const fdc_file *file);

/* Fails with FDC_DOES_NOT_FIT and the reason where the files cannot be loaded as they are. */
bool fdc_loader_write(fdc_fs *fs, const fdc_loader_request *request, fdc_loader *loader,
                      fdc_notes *warnings, fdc_error *error);

#endif
