/* Bytes that grow. A zeroed buffer is empty. A failed allocation sets `failed` and drops all
 * later additions, so a writer checks once, at its end. */
#ifndef FDC_BASE_BUFFER_H
#define FDC_BASE_BUFFER_H

#include <stddef.h>
#include <stdint.h>

#include "error.h"

typedef struct {
    uint8_t *data;
    size_t size;
    size_t capacity;
    bool failed;
} fdc_buffer;

/* Makes room for `extra` more bytes without adding them. */
bool fdc_buffer_reserve(fdc_buffer *buffer, size_t extra);

/* Adds `size` undefined bytes. Returns their address, or NULL. */
uint8_t *fdc_buffer_extend(fdc_buffer *buffer, size_t size);

void fdc_buffer_append(fdc_buffer *buffer, const void *bytes, size_t size);
void fdc_buffer_fill(fdc_buffer *buffer, uint8_t byte, size_t count);

/* Adds text, followed by a NUL that `size` does not count. */
void fdc_buffer_printf(fdc_buffer *buffer, const char *format, ...) FDC_PRINTF(2, 3);

/* Leaves the buffer empty and usable. */
void fdc_buffer_free(fdc_buffer *buffer);

#endif
