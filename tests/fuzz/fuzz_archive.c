#include <stdlib.h>
#include <zip.h>

#include "common/archive.h"
#include "image_target.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    fdcd_image_file image = {0};
    fdcd_image_hints hints = {.entry = size % 4 ? NULL : "B.TRD"};
    fdcd_problem problem = {0};
    if (archive_is_zip(bytes, size) && !image_file_read(bytes, size, &hints, &image, &problem) &&
        !problem.kind)
        abort();
    image_file_free(&image);
    return 0;
}

static void seed_zip(const char *const *names, zip_int32_t method) {
    fdc_buffer trd = sample_trd();
    zip_source_t *memory = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_t *zip = zip_open_from_source(memory, ZIP_TRUNCATE, NULL);
    zip_source_keep(memory);
    for (zip_uint64_t i = 0; names[i]; i++) {
        zip_file_add(zip, names[i], zip_source_buffer(zip, trd.data, 2304 >> i, 0), 0);
        zip_set_file_compression(zip, i, method, 0);
        zip_file_set_mtime(zip, i, 1000000000, 0);
    }
    uint8_t bytes[16384];
    if (zip_close(zip) != 0 || zip_source_open(memory) != 0)
        abort();
    fuzz_seed(bytes, (size_t)zip_source_read(memory, bytes, sizeof bytes));
    zip_source_free(memory);
    fdc_buffer_free(&trd);
}

void fuzz_seeds(void) {
    seed_zip((const char *[]){"a.trd", NULL}, ZIP_CM_DEFLATE);
    seed_zip((const char *[]){"a.trd", "disks/b.trd", "._a.trd", NULL}, ZIP_CM_DEFLATE);
    seed_zip((const char *[]){"a/t00.0.raw", "a/t02.1.raw", "b/t00.0.raw", NULL}, ZIP_CM_STORE);
    seed_zip((const char *[]){"disk", "readme", NULL}, ZIP_CM_STORE);
}
