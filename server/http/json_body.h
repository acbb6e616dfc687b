/* Parsing a JSON body within limits. */
#ifndef FDCD_HTTP_JSON_BODY_H
#define FDCD_HTTP_JSON_BODY_H

#include "common/problem.h"
#include "core/base/buffer.h"

/* The most memory that parsing a body of this size can take, the text included. */
uint64_t json_body_memory(uint64_t size);

/* An object, which is {} for a blank text, or NULL on failure. May recode `text`. */
json_t *json_body_parse(fdc_buffer *text, fdcd_problem *problem);

#endif
