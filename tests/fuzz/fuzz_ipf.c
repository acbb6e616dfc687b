#include "caps_seed.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    return fuzz_image("ipf", bytes, size);
}

/* Two blocks that share their streams: an ID, and a data mark with weak bytes. */
static void seed(uint32_t encoder, uint32_t flags) {
    static const uint8_t gaps[] = "\x21\x40\x22\x08\x4E\0"
                                  "\x22\x08\x4E\x21\x60\x22\x08\0\0";
    static const uint8_t data[] =
        "\x21\x06\x44\x89\x44\x89\x44\x89\x22\x07\xFE\0\0\x01\x02\xCA\x6F"
        "\x23\x02\x4E\0\x21\x06\x44\x89\x44\x89\x44\x89\x22\x01\xFB\x25\x80";
    fdc_buffer file = {0}, area = {0};
    add_record(&file, "CAPS", NULL, 0);
    add_record(&file, "INFO", (uint32_t[]){1, encoder}, 2);
    add_record(&file, "IMGE", (uint32_t[14]){[2] = 2, [6] = 77, [10] = 2, [13] = 1}, 14);
    add_record(&file, "IMGE", (uint32_t[14]){2, 1, 1, [13] = 2}, 14);
    for (uint32_t gap = 300; gap < 1000; gap *= 3)
        add_words(&area, (uint32_t[]){16 * 144, gap, 64, 1, 1, flags, 0x4E, 64 + sizeof gaps}, 8);
    fdc_buffer_append(&area, gaps, sizeof gaps);
    fdc_buffer_append(&area, data, sizeof data);
    add_data_record(&file, 1, &area);
    fuzz_seed_buffer(file);
}

void fuzz_seeds(void) {
    seed(1, 0);
    for (uint32_t flags = 0; flags < 4; flags++)
        seed(2, flags);
}
