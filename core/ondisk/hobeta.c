#include "hobeta.h"

#include <string.h>

#include "../base/bytes.h"

enum {
    ENTRY_PART = FDC_HOBETA_AT_LOW_COUNT,
    AT_SECTORS = 14,
    AT_CHECKSUM = FDC_HOBETA_AT_CHECKSUM,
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
