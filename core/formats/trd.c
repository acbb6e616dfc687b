/* TRD: a TR-DOS disk's bare sectors. The size does not give the shape, and files are often cut. */
#include "grid_private.h"
#include "trdos_layout.h"

enum {
    SYSTEM_END = FDC_TRDOS_SYSTEM_OFFSET + FDC_TRDOS_AT_MARK + 1,
    FULL_SIZE = 160 * FDC_TRDOS_TRACK_SIZE,
};

static const uint8_t rom_order[] = {1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15, 8, 16};

/* The track that the ROM's FORMAT writes. */
const fdc_grid fdc_grid_trdos = {.sectors = FDC_TRDOS_SECTORS,
                                 .n = 1,
                                 .order = rom_order,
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
    /* A one-sided disk that was dumped by a two-sided drive keeps its blank side in the file. */
    if (size >= FULL_SIZE || size == 2 * typed_size)
        sides = 2;
    size_t cylinder_size = (size_t)sides * FDC_TRDOS_TRACK_SIZE;
    size_t stored = (size + cylinder_size - 1) / cylinder_size;
    cylinders = FDC_MAX(cylinders, (unsigned)FDC_MIN(stored, (size_t)UINT32_MAX));
    if (size > typed_size)
        fdc_notes_add(source->warnings,
                      "the file has %zu bytes, more than the %zu of its disk type: taken as %u "
                      "cylinders and %u sides",
                      size, typed_size, cylinders, sides);
    if (size < cylinders * cylinder_size)
        fdc_notes_add(source->warnings,
                      "the file is short: it ends at %zu bytes of %zu, and zeros fill the rest",
                      size, cylinders * cylinder_size);
    return fdc_grid_read(source, &fdc_grid_trdos, cylinders, sides, source->bytes, size);
}

static bool write_trd(fdc_sink *sink) {
    return fdc_grid_write(sink, &fdc_grid_trdos);
}

const fdc_format fdc_format_trd = {
    .name = "trd",
    .title = "TR-DOS sector image",
    .extensions = {"trd"},
    .sniff = sniff_trd,
    .read = read_trd,
    .write = write_trd,
};
