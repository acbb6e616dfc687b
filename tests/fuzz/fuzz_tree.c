/* FAT12 and the MGT file system. The input's first byte says whether a track has 9 or 10 sectors.
 * Patches to a blank disk follow: a sector's number, half an offset, a length, and the bytes. */
#include "catalogue.h"
#include "core/media/layout.h"
#include "harness.h"

enum {
    TRACKS = 12,
    SECTOR = 512,
    MOST_SECTORS = 10
};

static fdc_disk *patched_disk(const uint8_t *bytes, size_t size) {
    static uint8_t data[TRACKS * MOST_SECTORS + 1][SECTOR];
    unsigned count = size && bytes[0] & 1 ? 9 : MOST_SECTORS;
    memset(data, 0, sizeof data);
    for (size_t at = 1; at + 3 < size; at += 3 + (size_t)bytes[at + 2])
        memcpy((uint8_t *)data + bytes[at] % (TRACKS * count) * SECTOR + 2 * bytes[at + 1],
               bytes + at + 3, FDC_MIN(bytes[at + 2], size - at - 3));
    fdc_disk *disk = fdc_disk_new(TRACKS / 2, 2);
    fdc_layout layout = fdc_layout_ibm(FDC_MFM, 24);
    fdc_error error;
    require(disk);
    layout.separate = true;
    for (unsigned track = 0; track < TRACKS; track++) {
        fdc_layout_sector sectors[MOST_SECTORS];
        for (unsigned i = 0; i < count; i++)
            sectors[i] = (fdc_layout_sector){.c = track / 2,
                                             .h = track % 2,
                                             .r = i + 1,
                                             .n = 2,
                                             .encoding = FDC_MFM,
                                             .size = SECTOR,
                                             .stored = SECTOR,
                                             .data = data[track * count + i],
                                             .bad_data_crc = data[track * count + i][500] == 0xBD};
        fdc_disk_put(disk, track / 2, track % 2,
                     fdc_layout_track(&layout, sectors, count, NULL, &error));
    }
    return disk;
}

static void fetch_all(fdc_fs *fs) {
    const fdc_catalogue *catalogue = fdc_fs_catalogue(fs);
    fdc_remarks faults = {0};
    fdc_error error;
    fdc_fs_check(fs, &faults);
    fdc_remarks_free(&faults);
    for (unsigned i = 0; i < catalogue->count && catalogue->files[i].long_name; i++) {
        const fdc_file *file = &catalogue->files[i];
        const char *path = file->long_name->path;
        fdc_buffer bytes = {0};
        require(strlen(path) <= FDC_PATH_MAX);
        require(path[0] == '@' || fdc_fs_find(fs, path, strlen(path), 0, &error));
        if (i < 2 * FILES_WATCHED && fdc_fs_read(fs, file, FDC_READ_CONTENT, &bytes, &error))
            require(!file->fault && bytes.size == file->size &&
                    file->size <= file->sectors * SECTOR);
        fdc_buffer_free(&bytes);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    fdc_error error;
    fdc_disk *disk = patched_disk(bytes, size);
    fdc_fs *fs = fdc_fs_view(disk, &error);
    if (fs)
        fetch_all(fs);
    fdc_fs_free(fs);
    fdc_disk_free(disk);
    return 0;
}

#define SEED(text) fuzz_seed(text, sizeof(text) - 1)

/* Clusters 2 and 3 are a file's, and 4 is a folder's. */
#define TABLE(sector, media) sector "\x00\x08" media "\xFF\xFF\x03\xF0\xFF\xFF\x0F"
#define ENTRY(name, attributes, cluster, size)                                                     \
    name attributes "\0\0\0\0\0\0\0\0\0\0\0\0\0\0" cluster "\0" size "\0\0"
#define ROOT                                                                                       \
    "\x00\x60"                                                                                     \
    "\x41n\0a\0m\0e\0\0\0\x0F\0\x1C\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0" ENTRY(                    \
        "AAAAAAAAAAA", " ", "\x02", "\x01\x04") ENTRY("FOLDER     ", "\x10", "\x04", "\0\0")
#define FOLDER                                                                                     \
    "\x00\x40" ENTRY(".          ", "\x10", "\x04", "\0\0")                                        \
        ENTRY("INNER   TXT", " ", "\x03", "\x09\0")

void fuzz_seeds(void) {
    SEED("\x00"
         "\x00\x05\x12\0\0\x02\x02\x01\0\x02\x10\0\x78\0\xF9\x01\0\x0A\0\x02\0" TABLE(
             "\x01", "\xF9") TABLE("\x02", "\xF9") "\x03" ROOT "\x08" FOLDER);
    SEED("\x01" TABLE("\x01", "\xFD") TABLE("\x03", "\xFD") "\x05" ROOT "\x10" FOLDER);
    /* A file of two sectors in a MasterDOS folder, and a UNI-DOS folder with a file. */
    SEED("\x00"
         "\x00\x00\x10\x04"
         "game      \x00\x02\x04\x01\x03"
         "\x00\x69\x04\0\x03\x58\x02"
         "\x00\x7F\x01\x05"
         "\x50\xFF\x02\x04\x02"
         "\x00\x80\x0B\x15outer     "
         "\x00\xFD\x01\x05"
         "\x01\x00\x10\x0Cunidos    \x00\x01\x04\x03\x04"
         "\x52\x00\x10\x13inner     \x00\x01\x04\x04\x08");
}
