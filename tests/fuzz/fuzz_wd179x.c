#include "harness.h"
#include "tests/core/random_host.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    random_host_check(FDC_BOARD_BETA128, bytes, size, size % 16 == 0);
    return 0;
}

void fuzz_seeds(void) {
    random_host_programs(fuzz_seed);
}
