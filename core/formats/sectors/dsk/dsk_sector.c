/* What a sector's status and the number of its stored bytes say of its field. */
#include <string.h>

#include "../../../media/crc.h"
#include "dsk_private.h"

enum {
    LONGEST_WHOLE = 4096, /* the next size is longer than a double-density track */
    UNREAD_SIZE = 512,    /* the most that is made up for a bad sector of which nothing is stored */
};

static void warn(const dsk_track *track, const fdc_layout_sector *sector, const char *what) {
    fdc_notes_add(track->source->warnings, "cylinder %u side %u sector %u %s", track->cylinder,
                  track->side, sector->r, what);
}

/* Marks the bytes in which the readings differ, and keeps the first. Returns whether any do. */
static bool compare_readings(fdc_layout_sector *sector, uint8_t *weak) {
    uint8_t any = 0;
    memset(weak, 0, sector->size);
    for (uint32_t copy = 1; copy < sector->stored / sector->size; copy++)
        for (uint32_t i = 0; i < sector->size; i++)
            any |= weak[i] |= sector->data[i] ^ sector->data[copy * sector->size + i];
    sector->stored = sector->size;
    return any;
}

static bool stores_its_crc(const fdc_layout_sector *sector) {
    uint16_t crc = fdc_crc_byte(sector->encoding == FDC_FM ? FDC_CRC_PRESET : FDC_CRC_AFTER_SYNC,
                                sector->deleted ? FDC_MARK_DELETED : FDC_MARK_DATA);
    return fdc_crc(crc, sector->data, sector->size + 2) == 0;
}

/* Only an exact multiple of the size is several readings. Any other excess is the CRC and gap. */
static void take_excess(dsk_track *track, fdc_layout_sector *sector) {
    uint8_t *weak = track->weak + (sector->data - track->block);
    if (!track->extended)
        sector->stored = sector->size;
    else if (sector->stored % sector->size || (!sector->bad_data_crc && stores_its_crc(sector)))
        return;
    else if (sector->bad_data_crc)
        sector->weak = compare_readings(sector, weak) ? weak : NULL;
    else if (compare_readings(sector, weak))
        warn(track, sector, "has no CRC error, but readings that differ: the first is kept");
}

/* Format Track writes fields of the size in its command, which the track's header keeps, whatever
 * N the IDs carry. */
static void shorten_bad_sector(const dsk_track *track, fdc_layout_sector *sector) {
    sector->short_field = sector->stored == dsk_size_of(track->block[DSK_TRACK_AT_N]);
    sector->open_ended = sector->stored && !sector->short_field;
    sector->size = sector->stored ? sector->stored : FDC_MIN(sector->size, (uint32_t)UNREAD_SIZE);
}

static bool is_double_density(const dsk_track *track) {
    const fdc_track *first = fdc_disk_track(track->source->disk, 0, 0);
    return track->block[DSK_TRACK_AT_RATE] != DSK_RATE_HIGH && first &&
           !fdc_is_high_density(first->length);
}

static void check_good_sector(const dsk_track *track, fdc_layout_sector *sector) {
    if (sector->n > 3 && sector->stored == 128U << (sector->n & 3)) {
        warn(track, sector, "is as long as a WD179x reads it: a uPD765 gets a CRC error");
        sector->size = sector->stored;
    } else if (sector->size > LONGEST_WHOLE &&
               (sector->stored < sector->size || is_double_density(track))) {
        warn(track, sector, "is longer than its track: it gets a CRC error");
        sector->bad_data_crc = true;
    }
}

fdc_layout_sector fdc_dsk_sector(dsk_track *track, const uint8_t *record, const uint8_t *data,
                                 uint32_t stored) {
    uint8_t st1 = record[4], st2 = record[5];
    fdc_layout_sector sector = {
        .c = record[0],
        .h = record[1],
        .r = record[2],
        .n = record[3],
        .encoding = track->block[DSK_TRACK_AT_MODE] == DSK_MODE_FM ? FDC_FM : FDC_MFM,
        .fill = track->block[DSK_TRACK_AT_FILL],
        .bad_id_crc = st1 & ~st2 & DSK_CRC_ERROR,
        .bad_data_crc = st2 & DSK_CRC_ERROR,
        .deleted = st2 & DSK_DELETED,
    };
    bool unreached = sector.bad_id_crc || (st1 & (DSK_NO_MARK | DSK_NOT_FOUND));
    if (st2 & DSK_NO_MARK || (!stored && unreached))
        return sector;
    sector.data = data;
    sector.stored = stored;
    sector.size = dsk_size_of(sector.n);
    if (!sector.bad_data_crc)
        check_good_sector(track, &sector);
    if (stored > sector.size)
        take_excess(track, &sector);
    else if (stored < sector.size && sector.bad_data_crc)
        shorten_bad_sector(track, &sector);
    return sector;
}
