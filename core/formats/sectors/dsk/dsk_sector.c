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

/* No track gives some statuses, such as No Data for an ID that is there. */
static void check_status(const dsk_track *track, const fdc_layout_sector *sector, bool has_data,
                         uint8_t st1, uint8_t st2) {
    uint8_t of_data = !has_data ? DSK_NO_MARK : sector->bad_data_crc ? DSK_CRC_ERROR : 0;
    uint8_t read1 = sector->bad_id_crc ? DSK_CRC_ERROR : of_data;
    uint8_t read2 = sector->bad_id_crc ? 0 : of_data;
    /* A read that ends at the ID says nothing of the data mark. */
    uint8_t faults = DSK_CRC_ERROR | (sector->bad_id_crc ? 0 : DSK_NO_MARK);
    if ((st1 & (faults | DSK_NOT_FOUND)) != read1 || (st2 & faults) != read2)
        fdc_notes_add(track->source->warnings,
                      "cylinder %u side %u sector %u has ST1 %02X and ST2 %02X, which no track "
                      "gives: it reads with %02X and %02X",
                      track->cylinder, track->side, sector->r, st1, st2, read1, read2);
}

/* A plain DSK has room for every sector, and fills what it does not need. */
static bool holds_data(const dsk_track *track, const uint8_t *data, uint32_t stored) {
    return stored && (track->extended || memcmp(data, data + 1, stored - 1) != 0);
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
    bool has_data = !(st2 & DSK_NO_MARK) && (stored || !unreached);
    check_status(track, &sector, has_data, st1, st2);
    if (!has_data) {
        if (holds_data(track, data, stored))
            warn(track, &sector, "has no data mark, so its stored bytes are dropped");
        return sector;
    }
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

static bool lacks_bytes(const fdc_layout_sector *sector) {
    return !sector->bad_data_crc && sector->stored < sector->size;
}

/* False if memory is short. */
static bool try_layout(const fdc_layout *layout, const fdc_layout_sector *sectors, unsigned count,
                       bool *double_density) {
    fdc_error error;
    fdc_track *laid = fdc_layout_track(layout, sectors, count, NULL, &error);
    bool tried = laid || error.code != FDC_NO_MEMORY;
    *double_density = laid && !fdc_is_high_density(laid->length);
    fdc_track_release(laid);
    return tried;
}

bool fdc_dsk_spare_filler(dsk_track *track, const fdc_layout *layout, unsigned count) {
    unsigned first = 0;
    while (first < count && !lacks_bytes(&track->sectors[first]))
        first++;
    if (first == count || fdc_is_high_density(layout->cells))
        return true;
    fdc_layout_sector cut[FDC_LAYOUT_MAX_SECTORS];
    for (unsigned i = 0; i < count; i++) {
        cut[i] = track->sectors[i];
        if (lacks_bytes(&cut[i])) {
            cut[i].bad_data_crc = true;
            shorten_bad_sector(track, &cut[i]);
        }
    }
    bool fits_filled, fits_cut;
    if (!try_layout(layout, track->sectors, count, &fits_filled) ||
        !try_layout(layout, cut, count, &fits_cut))
        return FDC_FAIL_MEMORY(track->source->error);
    for (unsigned i = first; !fits_filled && fits_cut && i < count; i++) {
        if (lacks_bytes(&track->sectors[i]))
            warn(track, &cut[i], "has no room for the bytes that it lacks: it gets a CRC error");
        track->sectors[i] = cut[i];
    }
    return true;
}
