#include "core/base/bytes.h"
#include "image_target.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    return fuzz_image("td0", bytes, size);
}

static fdc_buffer header(const char *signature, uint8_t version, uint16_t crc) {
    uint8_t bytes[12] = {signature[0], signature[1], 0, 0, version, 0, 1, 0x80, 0, 1};
    fdc_put_le16(bytes + 10, crc);
    fdc_buffer file = {0};
    fdc_buffer_append(&file, bytes, sizeof bytes);
    return file;
}

void fuzz_seeds(void) {
    /* A comment, and a track with each method, a skipped sector and one without data. */
    // clang-format off
    static const uint8_t body[] = {
        0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 104, 105,
        4, 0, 0, 0x50,
        0, 0, 1, 1, 0x04, 0, 5, 0, 1, 128, 0, 0xE5, 0xE5,
        0, 0, 2, 0, 0x02, 0, 9, 0, 2, 0, 2, 7, 8, 1, 63, 1, 2,
        0, 0, 3, 2, 0x10, 0,
        0, 0, 4, 2, 0x20, 0, 0xFF};
    // clang-format on
    fdc_buffer plain = header("TD", 21, 0x0B06), lzhuf = header("td", 21, 0x6C3E),
               lzw = header("td", 11, 0x6724);
    fdc_buffer_append(&plain, body, sizeof body);
    fdc_buffer_append(&lzhuf, body, sizeof body);
    uint8_t codes[2 + 3 * sizeof body / 2 + 2] = {3 * sizeof body};
    for (unsigned i = 0; i < sizeof body; i++)
        fdc_put_le16(codes + 2 + i * 3 / 2, codes[2 + i * 3 / 2] | body[i] << i % 2 * 4);
    fdc_buffer_append(&lzw, codes, sizeof codes);
    fuzz_seed_buffer(plain);
    fuzz_seed_buffer(lzhuf);
    fuzz_seed_buffer(lzw);
}
