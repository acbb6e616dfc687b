/* The input is a +3DOS disk specification, then the directory and the first block. */
#include "catalogue.h"
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    dos_rig rig;
    fdc_disk *disk = start_on_blank(&rig, FDC_BOARD_PLUS3);
    const uint8_t *input = bytes;
    size_t left = size;
    if (size && bytes[0] <= 3)
        overwrite(&rig, (fdc_place){0, 0, 1}, 0, 8, &input, &left);
    for (unsigned sector = 1; sector <= 6; sector++)
        overwrite(&rig, (fdc_place){1, 0, sector}, 0, 512, &input, &left);
    exercise(&rig, bytes, size);
    fdc_disk_free(disk);
    return 0;
}

void fuzz_seeds(void) {
    static const uint8_t files[8 + 6 * 512] = "\x00\x00\x08\x09\x02\x01\x03\x02"
                                              "\x00"
                                              "GAME    BIN\x00\x10\x00\x10\x02\x09";
    fuzz_seed(files, 8 + 32);
    fuzz_seed(files, sizeof files);
    fuzz_seed("\x20LABEL      \x01", 13);
}
