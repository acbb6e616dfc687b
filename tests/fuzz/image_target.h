/* What the targets of the image formats share. */
#ifndef FDCD_TESTS_FUZZ_IMAGE_TARGET_H
#define FDCD_TESTS_FUZZ_IMAGE_TARGET_H

#include "harness.h"
#include "tests/core/sample_disks.h"

/* Imports the input if it is in that format, and exports its first cylinders in one that its
 * bytes choose. An export that names no loss must bring every good sector back. */
int fuzz_image(const char *format, const uint8_t *bytes, size_t size);

/* Seeds with small random disks in that format. */
void fuzz_seed_disks(const char *format);

/* Seeds with the buffer's bytes, and frees them. */
void fuzz_seed_buffer(fdc_buffer file);

#endif
