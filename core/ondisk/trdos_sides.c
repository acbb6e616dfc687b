#include "trdos_sides.h"

#include <string.h>

#include "../base/bytes.h"
#include "../media/scan.h"
#include "trdos_layout.h"

/* A blank side has one filler byte, whichever it is, in all its sectors. */
static bool second_side_is_blank(const fdc_disk *disk) {
    uint8_t bytes[FDC_TRDOS_SECTOR_SIZE];
    int filler = -1;
    fdc_scan scan;
    for (unsigned cylinder = 0; cylinder < disk->cylinders; cylinder++) {
        const fdc_track *track = fdc_disk_track(disk, cylinder, 1);
        fdc_track_need(track);
        fdc_scan_track(track, &scan);
        for (unsigned i = 0; i < scan.count; i++) {
            if (!scan.sectors[i].data_crc_ok || scan.sectors[i].size != sizeof bytes)
                continue;
            fdc_sector_read(track, &scan.sectors[i], bytes, sizeof bytes);
            if (filler < 0)
                filler = bytes[0];
            if (bytes[0] != filler || memcmp(bytes, bytes + 1, sizeof bytes - 1) != 0)
                return false;
        }
    }
    return true;
}

unsigned fdc_trdos_sides(const uint8_t *system, const fdc_disk *disk) {
    unsigned cylinders, sides;
    if (!fdc_trdos_disk_shape(system[FDC_TRDOS_AT_DISK_TYPE], &cylinders, &sides))
        return disk->sides;
    if (sides >= disk->sides)
        return sides;
    unsigned free_end = system[FDC_TRDOS_AT_FREE_TRACK] * FDC_TRDOS_SECTORS +
                        system[FDC_TRDOS_AT_FREE_SECTOR] +
                        fdc_get_le16(system + FDC_TRDOS_AT_FREE_COUNT);
    unsigned one_side = FDC_MAX(cylinders, disk->cylinders) * FDC_TRDOS_SECTORS;
    return free_end > one_side && !second_side_is_blank(disk) ? 2 : 1;
}
