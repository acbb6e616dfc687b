#include "core/ondisk/hobeta.h"
#include "image_target.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    return fuzz_image("hobeta", bytes, size);
}

void fuzz_seeds(void) {
    fdc_buffer trd = sample_trd(), file = {0};
    fdc_trdos_entry entry = fdc_trdos_entry_parse(trd.data);
    fdc_hobeta_build(&entry, trd.data + FDC_TRDOS_TRACK_SIZE, &file);
    fuzz_seed_buffer(file);
    fdc_buffer_free(&trd);
}
