#include "image_target.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    return fuzz_image("img", bytes, size);
}

void fuzz_seeds(void) {
    /* A boot sector that states two cylinders of nine sectors, and the smallest disk without one.
     */
    static const uint8_t stated[2 * 9 * 512] = {[12] = 2, [19] = 18, [24] = 9, [26] = 1};
    static const uint8_t blank[40 * 8 * 512];
    fuzz_seed(stated, sizeof stated);
    fuzz_seed(blank, sizeof blank);
}
