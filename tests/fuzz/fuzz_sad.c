#include "image_target.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    return fuzz_image("sad", bytes, size);
}

void fuzz_seeds(void) {
    fuzz_seed_disks("sad");
}
