#include "image_target.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    return fuzz_image("opd", bytes, size);
}

void fuzz_seeds(void) {
    static const uint8_t one_side[2 * 18 * 256] = {0x18, 5, 2, 18, 0x40};
    static const uint8_t two_sides[2 * 1024] = {0x18, 5, 1, 1, 0xD0};
    fuzz_seed(one_side, sizeof one_side);
    fuzz_seed(two_sides, sizeof two_sides);
}
