#include "hobeta.h"

#include <string.h>

#include "trdos_disk_private.h"

enum {
    ENTRY_PART = 13,
    AT_SECTORS = 14,
    AT_CHECKSUM = 15,
};

static uint16_t checksum(const uint8_t *header) {
    return (uint16_t)(257 * fdc_byte_sum(header, AT_CHECKSUM) + 105);
}

bool fdc_hobeta_parse(const uint8_t *bytes, size_t size, fdc_hobeta *file, fdc_error *error) {
    if (size < FDC_HOBETA_HEADER_SIZE)
        return FDC_FAIL(error, FDC_BAD_IMAGE, "a Hobeta header has %d bytes, and the file only %zu",
                        FDC_HOBETA_HEADER_SIZE, size);
    uint8_t entry[FDC_TRDOS_ENTRY_SIZE] = {0};
    memcpy(entry, bytes, ENTRY_PART);
    /* Some tools put the count in the low byte. */
    entry[ENTRY_PART] = bytes[AT_SECTORS] ? bytes[AT_SECTORS] : bytes[ENTRY_PART];
    size_t stored = size - FDC_HOBETA_HEADER_SIZE;
    size_t whole = (size_t)entry[ENTRY_PART] * FDC_TRDOS_SECTOR_SIZE;
    *file = (fdc_hobeta){.entry = fdc_trdos_entry_parse(entry),
                         .data = bytes + FDC_HOBETA_HEADER_SIZE,
                         .size = FDC_MIN(stored, whole),
                         .trailing = stored > whole ? stored - whole : 0,
                         .checksum_ok = checksum(bytes) == fdc_get_le16(bytes + AT_CHECKSUM)};
    if (!file->checksum_ok && (stored != whole || !whole))
        return FDC_FAIL(error, FDC_BAD_IMAGE,
                        "this is no Hobeta file: the checksum at offset %d is wrong, and the "
                        "header's %u sectors do not match the %zu bytes after it",
                        AT_CHECKSUM, file->entry.sectors, stored);
    if (stored + FDC_TRDOS_SECTOR_SIZE <= whole)
        return FDC_FAIL(error, FDC_BAD_IMAGE,
                        "the Hobeta header promises %u sectors, but the file ends at offset %zu",
                        file->entry.sectors, size);
    return true;
}

void fdc_hobeta_build(const fdc_trdos_entry *entry, const uint8_t *data, fdc_buffer *out) {
    uint8_t header[FDC_HOBETA_HEADER_SIZE];
    fdc_trdos_entry_build(entry, header);
    header[ENTRY_PART] = 0;
    header[AT_SECTORS] = entry->sectors;
    fdc_put_le16(header + AT_CHECKSUM, checksum(header));
    fdc_buffer_append(out, header, sizeof header);
    fdc_buffer_append(out, data, (size_t)entry->sectors * FDC_TRDOS_SECTOR_SIZE);
}

/* The checksum is all the signature there is. */
static int sniff_hobeta(const uint8_t *bytes, size_t size) {
    fdc_hobeta file;
    fdc_error error;
    if (!fdc_hobeta_parse(bytes, size, &file, &error))
        return FDC_SNIFF_IF_NAMED;
    if (file.checksum_ok)
        return file.trailing < FDC_TRDOS_SECTOR_SIZE ? FDC_SNIFF_SIGNATURE - 1 : FDC_SNIFF_ODD_SIZE;
    return bytes[ENTRY_PART] ? FDC_SNIFF_IF_NAMED : FDC_SNIFF_LIKELY;
}

static bool read_hobeta(fdc_source *source) {
    fdc_hobeta file;
    if (!fdc_hobeta_parse(source->bytes, source->size, &file, source->error))
        return false;
    if (!file.checksum_ok)
        fdc_notes_add(source->warnings, "the header's checksum at offset %d is wrong", AT_CHECKSUM);
    if (file.trailing)
        fdc_notes_add(source->warnings, "%zu trailing bytes after the last sector are ignored",
                      file.trailing);
    if (file.size % FDC_TRDOS_SECTOR_SIZE)
        fdc_notes_add(source->warnings, "the last sector is short, and zeros fill the rest");
    return fdc_trdos_disk_of_files(source, &file.entry, 1, file.data, file.size);
}

const fdc_format fdc_format_hobeta = {
    .name = "hobeta",
    .title = "Hobeta file",
    .extensions = {"$c", "$b", "$d", "$?"},
    .sniff = sniff_hobeta,
    .read = read_hobeta,
};
