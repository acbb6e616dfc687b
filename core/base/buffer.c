#include "buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    SMALLEST_CAPACITY = 256
};

bool fdc_buffer_reserve(fdc_buffer *buffer, size_t extra) {
    if (buffer->failed)
        return false;
    if (buffer->data && extra <= buffer->capacity - buffer->size)
        return true;
    size_t capacity = buffer->data ? buffer->capacity + buffer->capacity / 2 : SMALLEST_CAPACITY;
    if (capacity < buffer->size + extra)
        capacity = buffer->size + extra;
    uint8_t *data = extra < SIZE_MAX / 4 ? realloc(buffer->data, capacity) : NULL;
    if (!data) {
        buffer->failed = true;
        return false;
    }
    buffer->data = data;
    buffer->capacity = capacity;
    return true;
}

uint8_t *fdc_buffer_extend(fdc_buffer *buffer, size_t size) {
    if (!fdc_buffer_reserve(buffer, size))
        return NULL;
    buffer->size += size;
    return buffer->data + buffer->size - size;
}

void fdc_buffer_append(fdc_buffer *buffer, const void *bytes, size_t size) {
    uint8_t *end = fdc_buffer_extend(buffer, size);
    if (end && size)
        memcpy(end, bytes, size);
}

void fdc_buffer_fill(fdc_buffer *buffer, uint8_t byte, size_t count) {
    uint8_t *end = fdc_buffer_extend(buffer, count);
    if (end)
        memset(end, byte, count);
}

void fdc_buffer_printf(fdc_buffer *buffer, const char *format, ...) {
    size_t needed = 128;
    while (fdc_buffer_reserve(buffer, needed)) {
        size_t room = buffer->capacity - buffer->size;
        va_list arguments;
        va_start(arguments, format);
        int length = vsnprintf((char *)buffer->data + buffer->size, room, format, arguments);
        va_end(arguments);
        if (length < 0) {
            buffer->failed = true;
        } else if ((size_t)length < room) {
            buffer->size += (size_t)length;
            return;
        }
        needed = (size_t)length + 1;
    }
}

void fdc_buffer_free(fdc_buffer *buffer) {
    free(buffer->data);
    *buffer = (fdc_buffer){0};
}
