/* What import and export share. */
#ifndef FDCD_API_TRANSFER_H
#define FDCD_API_TRANSFER_H

#include "api.h"
#include "core/formats/formats.h"

/* Reads `?format=`, which an export needs, and an import may leave empty. */
bool query_format(fdcd_request *request, bool export, const fdc_format **format);

/* Copies a file's name without the extension of a wrapper around the image. */
void strip_wrapper(const char *name, char bare[STORE_NAME_SIZE]);

#endif
