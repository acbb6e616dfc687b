#include "error.h"

#include <stdarg.h>
#include <stdio.h>

void fdc_error_set(fdc_error *error, fdc_error_code code, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    error->code = code;
    vsnprintf(error->detail, sizeof error->detail, format, arguments);
    va_end(arguments);
}
