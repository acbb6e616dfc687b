/* What `verify` and `copy` have found, as JSON. NULL if memory is short. */
#ifndef FDCD_COMMON_JSON_VERIFY_JSON_H
#define FDCD_COMMON_JSON_VERIFY_JSON_H

#include <jansson.h>

#include "core/fs/verify.h"

json_t *verify_json(const fdc_verify_report *report);

/* An array of remarks that are each about a sector. */
json_t *sector_remarks_json(const fdc_remarks *remarks);

#endif
