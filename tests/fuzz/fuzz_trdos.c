/* The input is the end of a TR-DOS system sector, then the catalogue. */
#include "catalogue.h"
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    dos_rig rig;
    fdc_disk *disk = start_on_blank(&rig, FDC_BOARD_BETA128);
    const uint8_t *input = bytes;
    size_t left = size;
    overwrite(&rig, (fdc_place){0, 0, 9}, 0xE1, 7, &input, &left);
    for (unsigned sector = 1; sector <= 8; sector++)
        overwrite(&rig, (fdc_place){0, 0, sector}, 0, 256, &input, &left);
    exercise(&rig, bytes, size);
    fdc_disk_free(disk);
    return 0;
}

void fuzz_seeds(void) {
    static const uint8_t files[7 + 8 * 256] = "\x06\x03\x16\x04\xCA\x00\x10"
                                              "boot    B\x03\x01\x86\x00\x02\x00\x01"
                                              "\x01one    C\x00\x80\x00\x04\x04\x02\x01"
                                              "log     #\x00\x20\x00\x10\x10\x06\x01"
                                              "log     #\x01\x20\x10\x00\x10\x06\x02";
    fuzz_seed(files, 7 + 4 * 16);
    fuzz_seed(files, sizeof files);
}
