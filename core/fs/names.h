/* Names on a disk are bytes. Their text form has one character for each byte, so it can be turned
 * back: ASCII as it is, control codes as Unicode's control pictures, and the upper half as code
 * page 866, which holds the Cyrillic of most TR-DOS disks. */
#ifndef FDC_FS_NAMES_H
#define FDC_FS_NAMES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    FDC_NAME_MAX = 12 /* bytes of the longest name, its dot included */
};

typedef struct {
    char text[3 * FDC_NAME_MAX + 1]; /* UTF-8 */
} fdc_name_text;

/* The text of at most FDC_NAME_MAX bytes. */
fdc_name_text fdc_name_to_text(const uint8_t *bytes, size_t count);

/* `count` without the trailing spaces. */
size_t fdc_name_trim(const uint8_t *bytes, size_t count);

/* Turns `length` bytes of text back, storing at most `capacity`, and gives the full `count`.
 * What is not UTF-8 is taken as the bytes themselves. False for a character that has no byte. */
bool fdc_name_from_text(const char *text, size_t length, uint8_t *bytes, size_t capacity,
                        size_t *count);

#endif
