/* TRD: a TR-DOS disk's bare sectors. The size does not give the shape, and files are often cut. */
#include "../../ondisk/trdos_layout.h"
#include "../../ondisk/trdos_sides.h"
#include "grid_private.h"

enum {
    SYSTEM_END = FDC_TRDOS_SYSTEM_OFFSET + FDC_TRDOS_AT_MARK + 1,
    FULL_SIZE = 160 * FDC_TRDOS_TRACK_SIZE,
};

/* The track that the ROM's FORMAT writes. */
const fdc_grid fdc_grid_trdos = {.sectors = FDC_TRDOS_SECTORS,
                                 .first = 1,
                                 .n = 1,
                                 .interleave = 2,
                                 .any_head = true,
                                 .layout = {.gap1 = 10, .gap3 = 70}};

static uint8_t system_byte(const uint8_t *bytes, size_t size, unsigned at) {
    return FDC_TRDOS_SYSTEM_OFFSET + at < size ? bytes[FDC_TRDOS_SYSTEM_OFFSET + at] : 0;
}

/* Whether the bytes could start a catalogue: each file starts at a sector that exists. */
static bool starts_like_catalogue(const uint8_t *bytes, size_t size) {
    size_t end = FDC_MIN(size, (size_t)FDC_TRDOS_SYSTEM_OFFSET);
    for (size_t at = 0; at + FDC_TRDOS_ENTRY_SIZE <= end; at += FDC_TRDOS_ENTRY_SIZE) {
        if (bytes[at] == FDC_TRDOS_END)
            return true;
        if (fdc_trdos_entry_parse(bytes + at).first_sector >= FDC_TRDOS_SECTORS)
            return false;
    }
    return size >= FDC_TRDOS_ENTRY_SIZE || bytes[0] == FDC_TRDOS_END;
}

static int sniff_trd(const uint8_t *bytes, size_t size) {
    unsigned cylinders, sides;
    bool typed =
        fdc_trdos_disk_shape(system_byte(bytes, size, FDC_TRDOS_AT_DISK_TYPE), &cylinders, &sides);
    bool marked = system_byte(bytes, size, FDC_TRDOS_AT_MARK) == FDC_TRDOS_MARK;
    bool catalogued = starts_like_catalogue(bytes, size);
    bool whole_sectors = size % FDC_TRDOS_SECTOR_SIZE == 0;
    if (marked && typed)
        return catalogued ? FDC_SNIFF_PROVEN : FDC_SNIFF_LIKELY;
    if (marked && catalogued && bytes[FDC_TRDOS_SYSTEM_OFFSET] == FDC_TRDOS_END)
        return FDC_SNIFF_LIKELY;
    if (size == FULL_SIZE || size == FULL_SIZE / 2 || size == FULL_SIZE / 4)
        return FDC_SNIFF_USUAL_SIZE;
    if (size > FULL_SIZE && size <= 256 * FDC_TRDOS_TRACK_SIZE && catalogued &&
        size % (2 * FDC_TRDOS_TRACK_SIZE) == 0)
        return FDC_SNIFF_ODD_SIZE;
    return catalogued || (whole_sectors && size >= SYSTEM_END) ? FDC_SNIFF_IF_NAMED
                                                               : FDC_SNIFF_IF_TOLD;
}

/* The disk type's shape, or a larger one if the size calls for it. */
static void shape_of_file(const uint8_t *bytes, size_t size, unsigned *cylinders, unsigned *sides) {
    fdc_trdos_disk_shape(system_byte(bytes, size, FDC_TRDOS_AT_DISK_TYPE), cylinders, sides);
    size_t tracks = (size + FDC_TRDOS_TRACK_SIZE - 1) / FDC_TRDOS_TRACK_SIZE;
    /* A one-sided disk that was dumped by a two-sided drive keeps its blank side in the file. */
    if (tracks >= 2 * (size_t)*cylinders)
        *sides = 2;
    size_t stored = (tracks + *sides - 1) / *sides;
    *cylinders = FDC_MAX(*cylinders, (unsigned)FDC_MIN(stored, (size_t)UINT32_MAX));
}

static void warn_of_second_side(fdc_source *source, uint8_t type) {
    bool both = fdc_trdos_sides(source->bytes + FDC_TRDOS_SYSTEM_OFFSET, source->disk) == 2;
    fdc_notes_add(source->warnings, "disk type 0x%02X has one side%s", type,
                  both ? ", but the free space and the data on side 1 need two: the file system "
                         "is taken as two-sided"
                       : ": the file system is taken as one-sided, on side 0");
}

static bool read_trd(fdc_source *source) {
    size_t size = source->size;
    uint8_t type = system_byte(source->bytes, size, FDC_TRDOS_AT_DISK_TYPE);
    unsigned cylinders, sides;
    if (!fdc_trdos_disk_shape(type, &cylinders, &sides))
        fdc_notes_add(source->warnings,
                      "the system sector gives no known disk type (offset 0x8E3 is 0x%02X): taken "
                      "as two-sided, with at least 80 cylinders",
                      type);
    size_t typed_size = (size_t)cylinders * sides * FDC_TRDOS_TRACK_SIZE;
    unsigned typed_sides = sides;
    shape_of_file(source->bytes, size, &cylinders, &sides);
    size_t whole_size = (size_t)cylinders * sides * FDC_TRDOS_TRACK_SIZE;
    if (size > typed_size)
        fdc_notes_add(source->warnings,
                      "the file has %zu bytes, more than the %zu of its disk type: taken as %u "
                      "cylinders and %u sides",
                      size, typed_size, cylinders, sides);
    if (size < whole_size)
        fdc_notes_add(source->warnings,
                      "the file is short: it ends at %zu bytes of %zu, and zeros fill the rest",
                      size, whole_size);
    if (!fdc_grid_read(source, &fdc_grid_trdos, cylinders, sides, source->bytes, size))
        return false;
    if (sides > typed_sides)
        warn_of_second_side(source, type);
    return true;
}

static bool write_trd(fdc_sink *sink) {
    if (!fdc_grid_write(sink, &fdc_grid_trdos))
        return false;
    unsigned cylinders, sides;
    shape_of_file(sink->file->data, sink->file->size, &cylinders, &sides);
    fdc_grid_check_import(sink, &fdc_grid_trdos, &fdc_grid_trdos, cylinders, sides);
    return true;
}

const fdc_format fdc_format_trd = {
    .name = "trd",
    .title = "TR-DOS sector image",
    .extensions = {"trd"},
    .sniff = sniff_trd,
    .read = read_trd,
    .write = write_trd,
    .uniform = true,
};
