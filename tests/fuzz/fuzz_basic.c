/* The input is a file of the host, of each kind in turn: BASIC as text and in tokens, a TAP, and a
 * list of addresses and lengths to write a loader for. */
#include <stdio.h>

#include "catalogue.h"
#include "core/fs/host/host_files.h"
#include "core/fs/loader/loader.h"
#include "harness.h"

static bool put(fdc_fs *fs, const char *path, const uint8_t *bytes, size_t size, int32_t start,
                fdc_file_list *added) {
    fdc_notes warnings = {0};
    fdc_new_file file = fdc_new_file_default();
    fdc_error error;
    file.content = bytes;
    file.size = size;
    file.start = start;
    file.warnings = &warnings;
    bool ok = fdc_fs_put_host_file(fs, path, &file, added, &error);
    fdc_notes_free(&warnings);
    return ok;
}

static void write_loader(fdc_fs *fs, const uint8_t *bytes, size_t size) {
    static const uint8_t zeros[4096];
    fdc_file_list added = {0};
    fdc_loader loader;
    fdc_error error;
    for (size_t at = 0; at + 4 <= size && added.count < 6; at += 4) {
        char path[32];
        snprintf(path, sizeof path, "%zu.bin", at);
        if (!put(fs, path, zeros, fdc_get_le16(bytes + at + 2) % sizeof zeros,
                 fdc_get_le16(bytes + at), &added))
            return;
    }
    fdc_loader_request request = {added.index, added.count, FDC_FS_UNSET, false};
    if (fdc_loader_write(fs, &request, &loader, NULL, &error))
        require(fdc_fs_at(fs, loader.index));
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    if (!size)
        return 0;
    dos_rig rig;
    fdc_disk *disk = start_on_blank(&rig, FDC_BOARD_BETA128);
    fdc_fs *fs = fdc_fs_mount(&rig.driver, &rig.error);
    fdc_file_list added = {0};
    fdc_buffer text = {0};
    require(fs);
    if (bytes[0] == 'L')
        write_loader(fs, bytes + 1, size - 1);
    else if (put(fs, bytes[0] == 'T' ? "a.tap" : "a.bas", bytes + 1, size - 1, FDC_FS_UNSET,
                 &added) &&
             fdc_fs_read(fs, fdc_fs_at(fs, added.index[0]), FDC_READ_TEXT, &text, &rig.error))
        put(fs, "again.bas", text.data, text.size, FDC_FS_UNSET, &added);
    fdc_buffer_free(&text);
    fdc_fs_free(fs);
    fdc_disk_free(disk);
    return 0;
}

void fuzz_seeds(void) {
    static const char text[] = "B10 DEF FN f(a$)=VAL a$(1 TO )*1.5e3: IF NOT BIN 1 THEN PRINT AT "
                               "0\\{=2},1;\"\\a\\':\\{16}\";USR 1: REM : LOAD \"a\"\n";
    static const char tape[] = "T\x13\0\0\0          \x05\0\0\0\x05\0\0\x07\0\xff\0\1\1\0\xef\x10";
    fuzz_seed(text, sizeof text - 1);
    fuzz_seed(tape, sizeof tape - 1);
    fuzz_seed("B\0\x0a\x09\0\xec"
              "1\x0e\0\0\2\0\0\r",
              14);
    fuzz_seed("L\0\x5b\xff\x0f\0\x80\1\1", 9);
}
