/* Writes a target's seeds into the folder that FUZZ_SEEDS names, before libFuzzer reads it. */
#include "harness.h"

#include <stdio.h>
#include <stdlib.h>

void fuzz_seed(const void *bytes, size_t size) {
    static unsigned count;
    char path[4096];
    snprintf(path, sizeof path, "%s/seed-%u", getenv("FUZZ_SEEDS"), count++);
    FILE *file = fopen(path, "wb");
    if (!file || fwrite(bytes, 1, size, file) != size || fclose(file) != 0) {
        perror(path);
        exit(EXIT_FAILURE);
    }
}

int LLVMFuzzerInitialize(int *argc, char ***argv) {
    (void)argc, (void)argv;
    if (getenv("FUZZ_SEEDS"))
        fuzz_seeds();
    return 0;
}
