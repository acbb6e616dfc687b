/* SCL: the files of a TR-DOS disk, without their places, its label or its free space. */
#include <string.h>

#include "../../ondisk/trdos_sides.h"
#include "grid_private.h"
#include "trd_of_files_private.h"

static const char SIGNATURE[] = "SINCLAIR";

enum {
    AT_COUNT = 8,
    HEADER_SIZE = 9,
    ENTRY_SIZE = 14,
    SUM_SIZE = 4,
    MAX_SECTORS = FDC_MAX_CYLINDERS * FDC_MAX_SIDES * FDC_TRDOS_SECTORS,
};

/* A TRD whose first file is named SINCLAIR reads as an SCL too, with sectors to spare. */
static bool could_be_trd(const uint8_t *bytes, size_t size) {
    if (size % FDC_TRDOS_SECTOR_SIZE)
        return false;
    size_t list_end = HEADER_SIZE + bytes[AT_COUNT] * ENTRY_SIZE, end = list_end;
    for (size_t at = HEADER_SIZE + ENTRY_SIZE - 1; at < FDC_MIN(list_end, size); at += ENTRY_SIZE)
        end += bytes[at] * FDC_TRDOS_SECTOR_SIZE;
    return end + SUM_SIZE + FDC_TRDOS_SECTOR_SIZE <= size &&
           fdc_get_le32(bytes + end) != fdc_byte_sum(bytes, end);
}

static int sniff_scl(const uint8_t *bytes, size_t size) {
    int sniffed = fdc_sniff_signature(bytes, size, SIGNATURE);
    return sniffed && could_be_trd(bytes, size) ? FDC_SNIFF_ODD_SIZE : sniffed;
}

static void check_sum(fdc_source *source, size_t end) {
    size_t rest = source->size - end;
    if (rest < SUM_SIZE)
        fdc_notes_add(source->warnings, "the checksum at offset %zu is missing", end);
    else if (fdc_get_le32(source->bytes + end) != fdc_byte_sum(source->bytes, end))
        fdc_notes_add(source->warnings, "the checksum at offset %zu is wrong", end);
    if (rest > SUM_SIZE)
        fdc_notes_add(source->warnings, "%zu trailing bytes after the checksum are ignored",
                      rest - SUM_SIZE);
}

static bool read_scl(fdc_source *source) {
    if (!fdc_source_at(source, 0, HEADER_SIZE, "the header"))
        return false;
    unsigned count = source->bytes[AT_COUNT];
    if (count > FDC_TRDOS_MAX_FILES)
        return FDC_SOURCE_FAIL(source, "offset %d counts %u files, and a disk holds %d", AT_COUNT,
                               count, FDC_TRDOS_MAX_FILES);
    const uint8_t *list = fdc_source_at(source, HEADER_SIZE, count * ENTRY_SIZE, "the file list");
    if (!list)
        return false;
    fdc_trdos_entry entries[FDC_TRDOS_MAX_FILES];
    size_t start = HEADER_SIZE + count * ENTRY_SIZE, size = 0;
    for (unsigned i = 0; i < count; i++) {
        uint8_t entry[FDC_TRDOS_ENTRY_SIZE] = {0};
        memcpy(entry, list + i * ENTRY_SIZE, ENTRY_SIZE);
        entries[i] = fdc_trdos_entry_parse(entry);
        size += entries[i].sectors * FDC_TRDOS_SECTOR_SIZE;
    }
    const uint8_t *data = fdc_source_at(source, start, size, "the files' content");
    if (!data)
        return false;
    check_sum(source, start + size);
    return fdc_trdos_disk_of_files(source, entries, count, data, size);
}

/* The exported tracks as a TRD holds them, which may be fewer than the file system uses. */
typedef struct {
    const uint8_t *bytes;
    unsigned system_sides;
    unsigned files_end; /* the position after the last file */
    bool listed[MAX_SECTORS];
} flat_disk;

/* Points the sink at a position's track. Returns the sector, or NULL if it is not exported. */
static const uint8_t *seek(fdc_sink *sink, const flat_disk *disk, unsigned position) {
    sink->cylinder = position / FDC_TRDOS_SECTORS / disk->system_sides;
    sink->side = position / FDC_TRDOS_SECTORS % disk->system_sides;
    if (sink->cylinder >= sink->cylinders || sink->side >= sink->sides)
        return NULL;
    size_t track = (size_t)sink->cylinder * sink->sides + sink->side;
    return disk->bytes + track * FDC_TRDOS_TRACK_SIZE +
           position % FDC_TRDOS_SECTORS * FDC_TRDOS_SECTOR_SIZE;
}

/* Returns how many files there are that are not deleted. */
static unsigned list_files(flat_disk *disk, fdc_trdos_entry *files) {
    unsigned count = 0;
    for (unsigned i = 0; i < FDC_TRDOS_MAX_FILES; i++) {
        fdc_trdos_entry entry = fdc_trdos_entry_parse(disk->bytes + i * FDC_TRDOS_ENTRY_SIZE);
        if (entry.name[0] == FDC_TRDOS_END)
            break;
        memset(disk->listed + fdc_trdos_entry_position(&entry), true, entry.sectors);
        if (entry.name[0] == FDC_TRDOS_DELETED)
            continue;
        files[count++] = entry;
        if (entry.sectors)
            disk->files_end =
                FDC_MAX(disk->files_end, fdc_trdos_entry_position(&entry) + entry.sectors);
    }
    return count;
}

static void add_content(fdc_sink *sink, const flat_disk *disk, const fdc_trdos_entry *file) {
    unsigned start = fdc_trdos_entry_position(file);
    const char *loss = NULL;
    for (unsigned position = start; position < start + file->sectors; position++) {
        const uint8_t *bytes = seek(sink, disk, position);
        if (bytes) {
            fdc_buffer_append(sink->file, bytes, FDC_TRDOS_SECTOR_SIZE);
            continue;
        }
        fdc_buffer_fill(sink->file, 0, FDC_TRDOS_SECTOR_SIZE);
        loss = sink->cylinder >= sink->cylinders ? "runs past the last cylinder"
                                                 : "has sectors on side 1, which is left out";
    }
    if (loss)
        fdc_notes_add(sink->losses, "the file at logical track %u sector %u %s", file->first_track,
                      file->first_sector, loss);
}

/* Loaders keep data in sectors that are neither free nor in any file. A first free sector that
 * lies in the catalogue or before the end of a file says nothing about what is free. */
static void check_unlisted(fdc_sink *sink, const flat_disk *disk) {
    const uint8_t *system = disk->bytes + FDC_TRDOS_SYSTEM_OFFSET;
    unsigned used =
        system[FDC_TRDOS_AT_FREE_TRACK] * FDC_TRDOS_SECTORS + system[FDC_TRDOS_AT_FREE_SECTOR];
    if (used < FDC_TRDOS_SECTORS || used < disk->files_end)
        used = MAX_SECTORS;
    for (unsigned at = FDC_TRDOS_SECTORS; at < used; at++) {
        const uint8_t *bytes = seek(sink, disk, at);
        if (bytes && !disk->listed[at] && memcmp(bytes, bytes + 1, FDC_TRDOS_SECTOR_SIZE - 1) != 0)
            fdc_sink_lose(sink, at % FDC_TRDOS_SECTORS + 1, "is in use, but by no file");
    }
}

static void write_files(fdc_sink *sink, const uint8_t *bytes, unsigned system_sides) {
    const uint8_t *system = bytes + FDC_TRDOS_SYSTEM_OFFSET;
    flat_disk disk = {.bytes = bytes, .system_sides = system_sides};
    fdc_trdos_entry files[FDC_TRDOS_MAX_FILES];
    unsigned count = list_files(&disk, files);
    if (system[FDC_TRDOS_AT_MARK] != FDC_TRDOS_MARK)
        fdc_notes_add(sink->losses, "cylinder 0 side 0 sector 9 is no TR-DOS system sector, so "
                                    "the catalogue may not cover the disk's data");
    fdc_buffer_append(sink->file, SIGNATURE, AT_COUNT);
    fdc_buffer_fill(sink->file, (uint8_t)count, 1);
    for (unsigned i = 0; i < count; i++) {
        uint8_t entry[FDC_TRDOS_ENTRY_SIZE];
        fdc_trdos_entry_build(&files[i], entry);
        fdc_buffer_append(sink->file, entry, ENTRY_SIZE);
    }
    for (unsigned i = 0; i < count; i++)
        add_content(sink, &disk, &files[i]);
    uint8_t sum[SUM_SIZE];
    fdc_put_le32(sum, fdc_byte_sum(sink->file->data, sink->file->size));
    fdc_buffer_append(sink->file, sum, sizeof sum);
    check_unlisted(sink, &disk);
}

static unsigned sides_of_file_system(const fdc_disk *disk) {
    const fdc_track *track = fdc_disk_track(disk, 0, 0);
    uint8_t system[FDC_TRDOS_SECTOR_SIZE] = {0};
    fdc_sector sector;
    if (fdc_find_sector(track, FDC_TRDOS_SYSTEM_SECTOR, &sector) && sector.has_data)
        fdc_sector_read(track, &sector, system, sizeof system);
    return fdc_trdos_sides(system, disk);
}

static bool write_scl(fdc_sink *sink) {
    fdc_buffer *file = sink->file, sectors = {0};
    unsigned system_sides = sides_of_file_system(sink->disk);
    /* A one-sided file system leaves the other side out, as the user's own cut would. */
    sink->sides = FDC_MIN(sink->sides, system_sides);
    sink->file = &sectors;
    bool done = fdc_grid_write(sink, &fdc_grid_trdos);
    sink->file = file;
    if (done)
        write_files(sink, sectors.data, system_sides);
    fdc_buffer_free(&sectors);
    return done;
}

const fdc_format fdc_format_scl = {
    .name = "scl",
    .title = "TR-DOS file archive",
    .extensions = {"scl"},
    .sniff = sniff_scl,
    .read = read_scl,
    .write = write_scl,
    .uniform = true,
};
