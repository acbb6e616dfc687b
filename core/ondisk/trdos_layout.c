#include "trdos_layout.h"

#include <string.h>

#include "../base/bytes.h"

enum {
    TYPE_80X2 = 0x16, /* then 40x2, 80x1, 40x1 */
    TYPE_40X1 = 0x19,
};

fdc_trdos_entry fdc_trdos_entry_parse(const uint8_t *bytes) {
    fdc_trdos_entry entry = {.type = bytes[8],
                             .start = fdc_get_le16(bytes + 9),
                             .length = fdc_get_le16(bytes + 11),
                             .sectors = bytes[13],
                             .first_sector = bytes[14],
                             .first_track = bytes[15]};
    memcpy(entry.name, bytes, sizeof entry.name);
    return entry;
}

void fdc_trdos_entry_build(const fdc_trdos_entry *entry, uint8_t *bytes) {
    memcpy(bytes, entry->name, sizeof entry->name);
    bytes[8] = entry->type;
    fdc_put_le16(bytes + 9, entry->start);
    fdc_put_le16(bytes + 11, entry->length);
    bytes[13] = entry->sectors;
    bytes[14] = entry->first_sector;
    bytes[15] = entry->first_track;
}

uint8_t fdc_trdos_disk_type(unsigned cylinders, unsigned sides) {
    return TYPE_80X2 + (cylinders < 80) + 2 * (sides == 1);
}

bool fdc_trdos_disk_shape(uint8_t type, unsigned *cylinders, unsigned *sides) {
    bool known = type >= TYPE_80X2 && type <= TYPE_40X1;
    unsigned index = known ? type - TYPE_80X2 : 0;
    *cylinders = index & 1 ? 40 : 80;
    *sides = index & 2 ? 1 : 2;
    return known;
}

void fdc_trdos_blank_system_sector(uint8_t *sector, unsigned cylinders, unsigned sides,
                                   const uint8_t *label) {
    memset(sector, 0, FDC_TRDOS_SECTOR_SIZE);
    sector[FDC_TRDOS_AT_FREE_TRACK] = 1;
    sector[FDC_TRDOS_AT_DISK_TYPE] = fdc_trdos_disk_type(cylinders, sides);
    fdc_put_le16(sector + FDC_TRDOS_AT_FREE_COUNT, (cylinders * sides - 1) * FDC_TRDOS_SECTORS);
    sector[FDC_TRDOS_AT_MARK] = FDC_TRDOS_MARK;
    memset(sector + FDC_TRDOS_AT_SPACES, ' ', 9);
    memcpy(sector + FDC_TRDOS_AT_LABEL, label, FDC_TRDOS_NAME_SIZE);
}
