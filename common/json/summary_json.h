/* A disk's summary as JSON. */
#ifndef FDCD_COMMON_JSON_SUMMARY_JSON_H
#define FDCD_COMMON_JSON_SUMMARY_JSON_H

#include <jansson.h>

#include "core/survey/summary.h"

/* NULL if memory is short. */
json_t *summary_json(const fdc_summary *summary);

#endif
