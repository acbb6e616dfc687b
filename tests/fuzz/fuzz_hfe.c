#include "image_target.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    return fuzz_image("hfe", bytes, size) | fuzz_image("hfe3", bytes, size);
}

void fuzz_seeds(void) {
    fuzz_seed_disks("hfe");
    fuzz_seed_disks("hfe3");
}
