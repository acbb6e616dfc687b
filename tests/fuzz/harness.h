/* A target, tests/fuzz/fuzz_NAME.c, defines the first two functions. It may call the core, the
 * server, the fixtures in tests/core and the other files here. */
#ifndef FDCD_TESTS_FUZZ_HARNESS_H
#define FDCD_TESTS_FUZZ_HARNESS_H

#include <stddef.h>
#include <stdint.h>

/* Tries one input, aborts on a fault, and returns 0. */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

/* Calls `fuzz_seed` with each input to start from. The largest also bounds the inputs' size. */
void fuzz_seeds(void);

void fuzz_seed(const void *bytes, size_t size);

#endif
