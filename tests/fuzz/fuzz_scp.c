#include "core/formats/flux/scp_private.h"
#include "image_target.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    return fuzz_image("scp", bytes, size);
}

/* Whole revolutions would make each run slow, so each is cut after the first two sectors. */
void fuzz_seeds(void) {
    enum {
        TRACK_AT = SCP_HEADER_SIZE + 4 * SCP_SLOTS,
        SAMPLES = 5000
    };
    static const uint8_t weak[128] = {[9] = 1, 1, 1};
    const fdc_layout_sector sectors[] = {{.r = 1, .size = 128},
                                         {.r = 2, .size = 128, .weak = weak, .bad_data_crc = true}};
    fdc_disk *disk = sample_disk_of(sectors, FDC_COUNT(sectors));
    fdc_buffer whole = sample_export(disk, "scp", NULL), file = {0};
    size_t records = TRACK_AT + SCP_TRACK_HEADER_SIZE;
    size_t end = records + whole.data[SCP_AT_REVOLUTIONS] * SCP_REVOLUTION_SIZE;
    fdc_buffer_append(&file, whole.data, end);
    for (size_t at = records; at < end; at += SCP_REVOLUTION_SIZE) {
        fdc_put_le32(file.data + at, 0);
        fdc_put_le32(file.data + at + 4, SAMPLES);
        fdc_put_le32(file.data + at + 8, (uint32_t)file.size - TRACK_AT);
        fdc_buffer_append(&file, whole.data + TRACK_AT + fdc_get_le32(whole.data + at + 8),
                          2 * SAMPLES);
    }
    fuzz_seed_buffer(file);
    fdc_buffer_free(&whole);
    fdc_disk_free(disk);
}
