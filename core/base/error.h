/* Why a call failed: a code for programs, and a sentence that names the cause and the place.
 *
 * base/ holds errors, buffers, byte order and lists of sentences.
 * May use: nothing. */
#ifndef FDC_BASE_ERROR_H
#define FDC_BASE_ERROR_H

#include <stdbool.h>

#if defined(__GNUC__)
#define FDC_PRINTF(text, first) __attribute__((format(printf, text, first)))
#else
#define FDC_PRINTF(text, first)
#endif

typedef enum {
    FDC_OK,
    FDC_NO_MEMORY,
    FDC_BAD_INPUT,
    FDC_LIMIT,
    FDC_CANCELLED,
    FDC_UNKNOWN_FORMAT,
    FDC_BAD_IMAGE,
    FDC_BAD_TRACE,
    FDC_LOSSY,
    FDC_DOES_NOT_FIT,
    FDC_NOT_READY,
    FDC_WRITE_PROTECTED,
    FDC_WRITE_FAULT,
    FDC_SECTOR_NOT_FOUND,
    FDC_CRC_ERROR,
    FDC_NO_FILESYSTEM,
    FDC_BAD_CATALOGUE,
    FDC_FILE_NOT_FOUND,
    FDC_FILE_EXISTS,
    FDC_FILE_TOO_LARGE,
    FDC_DISK_FULL,
    FDC_CATALOGUE_FULL,
} fdc_error_code;

typedef struct {
    fdc_error_code code;
    char detail[640];
} fdc_error;

/* Fills `error`, cutting a text that is too long. */
void fdc_error_set(fdc_error *error, fdc_error_code code, const char *format, ...) FDC_PRINTF(3, 4);

/* Fills `error` and is false, for `return FDC_FAIL(error, code, format, ...)`. */
#define FDC_FAIL(...) (fdc_error_set(__VA_ARGS__), false)
#define FDC_FAIL_MEMORY(error) FDC_FAIL(error, FDC_NO_MEMORY, "out of memory")

#endif
