/* Looks on the disk for what the recording's controller read, the likeliest place first. */
#include <string.h>

#include "judge_private.h"

enum {
    NEAR_CYLINDERS = 2,
    EVENTS_A_SCAN = 200,    /* about its cost, for the limit on one call's work */
    MOST_FAR_SEARCHES = 32, /* that fail, in one replay */
    LEAST_TELLING_CHANGES = 6
};

typedef struct {
    fdc_replay *replay;
    const fdc_disk *disk;
    replay_bytes bytes;
    replay_place *there;
    fdc_sector *found;
} search;

typedef bool sector_test(const search *wanted, const fdc_sector *sector, unsigned side);

/* A blank sector could be from anywhere. */
bool fdc_bytes_are_telling(replay_bytes bytes) {
    unsigned changes = 0;
    for (size_t i = 1; i < bytes.count; i++)
        changes += bytes.bytes[i] != bytes.bytes[i - 1];
    return changes >= LEAST_TELLING_CHANGES;
}

static bool on_track(const search *wanted, sector_test *test, unsigned cylinder, unsigned side) {
    const fdc_track *track = fdc_disk_track(wanted->disk, cylinder, side);
    if (!track)
        return false;
    fdc_host *host = wanted->replay->host;
    host->budget -= FDC_MIN(host->budget, (uint64_t)EVENTS_A_SCAN);
    const fdc_scan *scan = replay_scan(wanted->replay, track);
    for (unsigned i = 0; i < scan->count; i++) {
        if (test(wanted, &scan->sectors[i], side)) {
            *wanted->found = scan->sectors[i];
            *wanted->there = (replay_place){(uint8_t)cylinder, (uint8_t)side, scan->sectors[i].r};
            return true;
        }
    }
    return false;
}

static bool on_cylinder(const search *wanted, sector_test *test, unsigned cylinder) {
    unsigned side = replay_here(wanted->replay).side;
    return on_track(wanted, test, cylinder, side) || on_track(wanted, test, cylinder, !side);
}

bool fdc_locate_is_spent(const fdc_replay *replay) {
    return replay->far_searches >= MOST_FAR_SEARCHES;
}

static bool anywhere(const search *wanted, sector_test *test, unsigned likely) {
    fdc_replay *replay = wanted->replay;
    unsigned here = replay_here(replay).cylinder;
    if (on_cylinder(wanted, test, here) || (likely != here && on_cylinder(wanted, test, likely)))
        return true;
    unsigned reach = fdc_locate_is_spent(replay) ? NEAR_CYLINDERS : FDC_MAX_CYLINDERS;
    for (unsigned away = 1; away <= reach; away++)
        if ((away <= here && on_cylinder(wanted, test, here - away)) ||
            on_cylinder(wanted, test, here + away))
            return true;
    replay->far_searches++;
    return false;
}

/* The CRC is left out, as it may be wrong for a reason of its own. */
static bool has_id(const search *wanted, const fdc_sector *sector, unsigned side) {
    uint8_t id[ID_BYTES];
    replay_id_bytes(sector, id);
    size_t count = FDC_MIN(wanted->bytes.count, (size_t)ID_FIELDS);
    if (wanted->replay->stored < STORED_SECTORS && count > ID_H &&
        wanted->bytes.bytes[ID_H] == side)
        id[ID_H] = (uint8_t)side;
    return !memcmp(id, wanted->bytes.bytes, count);
}

bool fdc_locate_id(fdc_replay *replay, replay_bytes id, replay_place *there, fdc_sector *sector) {
    search wanted = {replay, replay_drive(replay)->unit.disk, id, there, sector};
    return anywhere(&wanted, has_id, id.bytes[ID_C]);
}

static bool has_data(const search *wanted, const fdc_sector *sector, unsigned side) {
    (void)side;
    uint8_t data[FDC_MAX_SECTOR_SIZE];
    size_t count = FDC_MIN(FDC_MIN(wanted->bytes.count, (size_t)sector->size), sizeof data);
    if (!count || !sector->has_data)
        return !count;
    fdc_sector_read(wanted->replay->scanned, sector, data, count);
    return !memcmp(data, wanted->bytes.bytes, count);
}

static bool has_telling_data(const search *wanted, const fdc_sector *sector, unsigned side) {
    size_t count = FDC_MIN(wanted->bytes.count, (size_t)sector->size);
    return has_data(wanted, sector, side) &&
           fdc_bytes_are_telling((replay_bytes){wanted->bytes.bytes, count});
}

static bool has_number(const search *wanted, const fdc_sector *sector, unsigned side) {
    return sector->r == wanted->replay->exchange.id[ID_R] && has_data(wanted, sector, side);
}

static bool is_asked_for(const search *wanted, const fdc_sector *sector, unsigned side) {
    return sector->c == wanted->replay->exchange.id[ID_C] && has_number(wanted, sector, side);
}

/* With no bytes in `data`, as for a write, the ID alone decides. */
bool fdc_locate_sector(fdc_replay *replay, const fdc_disk *disk, replay_bytes data,
                       replay_place *there, fdc_sector *sector) {
    search wanted = {replay, disk, data, there, sector};
    replay_place here = replay_here(replay);
    unsigned asked = replay->exchange.id[ID_C];
    bool telling = fdc_bytes_are_telling(data);
    bool head_known = !replay->moves.unconfirmed && !(replay->doubts & PART_HEAD);
    return on_track(&wanted, is_asked_for, here.cylinder, here.side) ||
           ((head_known || telling) && on_track(&wanted, has_number, here.cylinder, here.side)) ||
           anywhere(&wanted, is_asked_for, asked) ||
           on_track(&wanted, has_number, here.cylinder, here.side) ||
           (telling && anywhere(&wanted, has_telling_data, asked));
}
