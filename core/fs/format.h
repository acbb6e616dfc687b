/* The FORMAT commands of TR-DOS and +3DOS. */
#ifndef FDC_FS_FORMAT_H
#define FDC_FS_FORMAT_H

#include "fs.h"

enum {
    FDC_FORMAT_MAX_CYLINDERS = 128 /* TR-DOS counts logical tracks in one byte */
};

typedef struct {
    unsigned cylinders, sides;
    uint8_t label[FDC_FS_MAX_LABEL];
    size_t label_size; /* without padding */
    bool turbo;        /* TR-DOS: sectors in number order, instead of every other place */
    bool verify;
} fdc_format_request;

/* Each grows the disk to the shape that it formats, and gives the new disk's `free_sectors`. */
bool fdc_trdos_format(fdc_driver *driver, const fdc_format_request *request, unsigned *free_sectors,
                      fdc_error *error);
bool fdc_plus3dos_format(fdc_driver *driver, const fdc_format_request *request,
                         unsigned *free_sectors, fdc_error *error);

#endif
