#include "image_target.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    return fuzz_image("dsk", bytes, size) | fuzz_image("edsk", bytes, size);
}

void fuzz_seeds(void) {
    fuzz_seed_disks("dsk");
    fuzz_seed_disks("edsk");
    /* Sectors that are read over the next one, and over the index. */
    fdc_layout_sector sectors[] = {{.r = 1, .n = 2, .size = 128, .bad_data_crc = true},
                                   {.r = 2, .n = 1, .size = 256},
                                   {.r = 3, .n = 6, .size = 128, .bad_data_crc = true}};
    fdc_disk *disk = sample_disk_of(sectors, 3);
    fuzz_seed_buffer(sample_export(disk, "edsk", NULL));
    fdc_disk_free(disk);
}
