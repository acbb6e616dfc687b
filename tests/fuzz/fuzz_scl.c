#include "image_target.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    return fuzz_image("scl", bytes, size);
}

void fuzz_seeds(void) {
    fdc_buffer trd = sample_trd();
    fdc_error error;
    fdc_disk *disk = fdc_import(trd.data, trd.size, NULL, NULL, NULL, &error);
    fuzz_seed_buffer(sample_export(disk, "scl", NULL));
    fdc_disk_free(disk);
    fdc_buffer_free(&trd);
}
