#include "image_target.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    return fuzz_image(size % 2 ? "d40" : "d80", bytes, size);
}

void fuzz_seeds(void) {
    static const uint8_t file[2 * 3 * 512] = {[177] = 0x10, 1, 3, [204] = 'S', 'D', 'O', 'S'};
    fuzz_seed(file, sizeof file);
    fuzz_seed(file, 257);
}
