#include <stdlib.h>

#include "core/formats/cells/cells_private.h"
#include "core/formats/flux/kryoflux.h"
#include "image_target.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    fdc_disk *disk = fdc_disk_new(1, 1);
    fdc_notes warnings = {0};
    fdc_error error = {0};
    if (!fdc_kryoflux_read_track(bytes, size, disk, 0, 0, &warnings, &error) &&
        (!error.code || !*error.detail))
        abort();
    fdc_notes_free(&warnings);
    fdc_disk_free(disk);
    return 0;
}

static void add_index(fdc_buffer *file, uint32_t position) {
    uint8_t block[16] = {0x0D, 2, 12};
    fdc_put_le32(block + 4, position);
    fdc_buffer_append(file, block, sizeof block);
}

/* Two revolutions, each cut after a sector so that a run is quick. */
static void seed(bool bad) {
    static const char start[] =
        "\x0D\x04\x0C\0sck=24000000\x0B\x0C\x01\x02\x08\x09\0\x0A\0\0\x01\x20";
    fdc_disk *disk =
        sample_disk_of(&(fdc_layout_sector){.r = 1, .size = 128, .bad_data_crc = bad}, 1);
    fdc_buffer file = {0};
    fdc_buffer_append(&file, start, sizeof start - 1);
    uint32_t position = 12;
    for (unsigned turn = 0; turn < 2; turn++) {
        add_index(&file, position);
        for (uint32_t cell = 2000, last = cell; cell < 5500; cell++) {
            if (!fdc_cell_at(disk->tracks[0][0]->cells, cell))
                continue;
            fdc_buffer_fill(&file, (uint8_t)(48 * FDC_MAX(cell - last, 2U)), 1);
            position++;
            last = cell;
        }
    }
    add_index(&file, position);
    fdc_buffer_fill(&file, 0x0D, 7);
    fuzz_seed_buffer(file);
    fdc_disk_free(disk);
}

void fuzz_seeds(void) {
    seed(false);
    seed(true);
}
