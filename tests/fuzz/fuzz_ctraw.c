#include "caps_seed.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    return fuzz_image("ctraw", bytes, size);
}

/* Three short revolutions: one whole, one copied with a shift, and one with bytes of its own. */
void fuzz_seeds(void) {
    static const uint8_t sizes[] = {3, 0x05, 0x00, 0x04, 0xFF, 0x05, 0x00};
    static const uint8_t shifted[] = {0xB4, 0xFF, 0, 0};
    static const uint8_t changed[] = {0x84, 0x00, 0, 0, 0x00, 0x02, 0x12, 0x49, 0x80, 0xFE, 4, 2};
    const fdc_layout_sector sectors[] = {{.r = 1, .size = 128},
                                         {.r = 2, .size = 128, .bad_data_crc = true}};
    fdc_disk *disk = sample_disk_of(sectors, FDC_COUNT(sectors));
    fdc_buffer file = {0}, area = {0};
    add_words(&area, (uint32_t[8]){0, 0, fdc_get_be32((const uint8_t *)"PACK")}, 8);
    fdc_buffer_append(&area, sizes, sizeof sizes);
    fdc_buffer_append(&area, disk->tracks[0][0]->cells, 0x500);
    fdc_buffer_append(&area, shifted, sizeof shifted);
    fdc_buffer_append(&area, changed, sizeof changed);
    add_record(&file, "CAPS", NULL, 0);
    add_data_record(&file, 1, &area);
    add_record(&file, "TRCK", (uint32_t[]){0, 0, 0, 1}, 4);
    fuzz_seed_buffer(file);
    fdc_disk_free(disk);
}
