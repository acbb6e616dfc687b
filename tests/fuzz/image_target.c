#include "image_target.h"

#include <stdio.h>
#include <stdlib.h>

#include "core/formats/format_private.h"

enum {
    KEPT_CYLINDERS = 2
};

/* Counts round the formats that can be written. */
static const fdc_format *writer_number(unsigned number) {
    for (unsigned i = 0;; i = fdc_format_at(i + 1) ? i + 1 : 0)
        if (fdc_format_at(i)->write && !number--)
            return fdc_format_at(i);
}

static void export_and_compare(fdc_disk *disk, const fdc_format *output) {
    for (unsigned i = KEPT_CYLINDERS * disk->sides; i < disk->cylinders * disk->sides; i++)
        fdc_disk_put(disk, i / disk->sides, i % disk->sides, NULL);
    disk->cylinders = FDC_MIN(disk->cylinders, (unsigned)KEPT_CYLINDERS);
    fdc_notes losses = {0};
    fdc_buffer file = sample_export(disk, output->name, &losses);
    if (!output->uniform && !losses.count) {
        fdc_error error = {0};
        fdc_disk *again = fdc_import(file.data, file.size, NULL, NULL, NULL, &error);
        if (!again || !sample_same_sectors(disk, again, true)) {
            fprintf(stderr, "%s lost a sector and did not say so. %s\n", output->name,
                    error.detail);
            abort();
        }
        fdc_disk_free(again);
    }
    fdc_buffer_free(&file);
    fdc_notes_free(&losses);
}

int fuzz_image(const char *format, const uint8_t *bytes, size_t size) {
    fdc_import_hints hints = {.format = fdc_format_named(format)};
    if (fdc_identify(bytes, size, &hints) != hints.format)
        return 0;
    fdc_error error = {0};
    fdc_disk *disk = fdc_import(bytes, size, &hints, NULL, NULL, &error);
    if (disk)
        export_and_compare(disk, writer_number(fdc_byte_sum(bytes, FDC_MIN(size, 4096U)) % 256));
    else if (!error.code || !*error.detail)
        abort();
    fdc_disk_free(disk);
    return 0;
}

void fuzz_seed_buffer(fdc_buffer file) {
    fuzz_seed(file.data, file.size);
    fdc_buffer_free(&file);
}

void fuzz_seed_disks(const char *format) {
    static const unsigned features[] = {0, SAMPLE_FM, SAMPLE_EVERYTHING & ~SAMPLE_WEAK,
                                        SAMPLE_EVERYTHING};
    for (unsigned i = 0; i < FDC_COUNT(features); i++) {
        fdc_disk *disk = sample_disk(i, 1 + (i == 0), 1 + (i == 1), features[i]);
        fuzz_seed_buffer(sample_export(disk, format, NULL));
        fdc_disk_free(disk);
    }
}
