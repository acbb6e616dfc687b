/* What TR-DOS keeps on a disk's first track: the catalogue in sectors 1 to 8, and the system
 * sector, 9. A logical track is cylinder x sides + side; the catalogue counts sectors from 0.
 *
 * ondisk/ holds what TR-DOS stores on a disk and in Hobeta files, for both image formats and file
 * systems.
 * May use: media. */
#ifndef FDC_ONDISK_TRDOS_LAYOUT_H
#define FDC_ONDISK_TRDOS_LAYOUT_H

#include <stdbool.h>
#include <stdint.h>

enum {
    FDC_TRDOS_SECTOR_SIZE = 256,
    FDC_TRDOS_SECTORS = 16,
    FDC_TRDOS_TRACK_SIZE = FDC_TRDOS_SECTORS * FDC_TRDOS_SECTOR_SIZE,
    FDC_TRDOS_SYSTEM_SECTOR = 9,
    FDC_TRDOS_SYSTEM_OFFSET = 0x800, /* from the start of the catalogue */
    FDC_TRDOS_MAX_FILES = 128,
    FDC_TRDOS_MAX_FILE_SECTORS = 255,
    FDC_TRDOS_ENTRY_SIZE = 16,
    FDC_TRDOS_NAME_SIZE = 8, /* of a label too */
    FDC_TRDOS_END = 0x00,    /* first bytes of a name */
    FDC_TRDOS_DELETED = 0x01,
    FDC_TRDOS_MARK = 0x10,
};

/* Offsets in the system sector. */
enum {
    FDC_TRDOS_AT_FREE_SECTOR = 0xE1,
    FDC_TRDOS_AT_FREE_TRACK = 0xE2,
    FDC_TRDOS_AT_DISK_TYPE = 0xE3,
    FDC_TRDOS_AT_FILE_COUNT = 0xE4, /* deleted ones too */
    FDC_TRDOS_AT_FREE_COUNT = 0xE5, /* two bytes */
    FDC_TRDOS_AT_MARK = 0xE7,
    FDC_TRDOS_AT_SPACES = 0xEA, /* nine */
    FDC_TRDOS_AT_DELETED_COUNT = 0xF4,
    FDC_TRDOS_AT_LABEL = 0xF5,
};

typedef struct {
    uint8_t name[FDC_TRDOS_NAME_SIZE];
    uint8_t type;
    uint8_t sectors;
    uint8_t first_sector;
    uint8_t first_track;
    uint16_t start;  /* bytes 9-10: an address, or a BASIC program's length with its variables */
    uint16_t length; /* bytes 11-12 */
} fdc_trdos_entry;

/* From and to an entry's 16 bytes. */
fdc_trdos_entry fdc_trdos_entry_parse(const uint8_t *bytes);
void fdc_trdos_entry_build(const fdc_trdos_entry *entry, uint8_t *bytes);

/* Where a file starts, in sectors from the start of the disk. */
static inline unsigned fdc_trdos_entry_position(const fdc_trdos_entry *entry) {
    return entry->first_track * FDC_TRDOS_SECTORS + entry->first_sector;
}

/* The disk type byte. Under 80 cylinders count as 40. */
uint8_t fdc_trdos_disk_type(unsigned cylinders, unsigned sides);

/* The shape that a disk type stands for. False, with 80 x 2, for an unknown one. */
bool fdc_trdos_disk_shape(uint8_t type, unsigned *cylinders, unsigned *sides);

/* Fills the 256 bytes of an empty disk's system sector. `label` is 8 bytes. */
void fdc_trdos_blank_system_sector(uint8_t *sector, unsigned cylinders, unsigned sides,
                                   const uint8_t *label);

#endif
