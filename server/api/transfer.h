/* What import and export share. */
#ifndef FDCD_API_TRANSFER_H
#define FDCD_API_TRANSFER_H

#include "api.h"
#include "common/image_file.h"

/* Reads `?format=`, which an export needs, and an import may leave empty. */
bool query_format(fdcd_request *request, bool export, const fdc_format **format);

#endif
