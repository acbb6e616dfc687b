/* A 40-cylinder disk as an 80-cylinder drive sees it: the IDs count half as fast as the head. The
 * cylinders between are blank, or echo a neighbour, or hold what is left of an older format. */
#include <stdlib.h>
#include <string.h>

#include "format_private.h"
#include "import.h"

enum {
    SURELY_STRAIGHT = 3, /* tracks in their own place, before any that is not */
    ODDITY_SHARE = 8,    /* a protection may give one track in so many other IDs */
};

typedef struct {
    const fdc_disk *disk;
    fdc_scan scan, neighbours[2];
    uint8_t bytes[2][FDC_MAX_SECTOR_SIZE];
    unsigned halved, straight, other; /* tracks on even cylinders, by what their IDs say */
    unsigned rivals; /* tracks between that have sectors of their own, and are no leftovers */
    unsigned leftovers;
    uint16_t own[FDC_MAX_CYLINDERS][FDC_MAX_SIDES]; /* how many such sectors */
} survey;

static unsigned count_ids(const fdc_scan *scan, int c) {
    unsigned count = 0;
    for (unsigned i = 0; i < scan->count; i++)
        count += scan->sectors[i].id_crc_ok && (c < 0 || scan->sectors[i].c == c);
    return count;
}

static bool mostly_says(const fdc_scan *scan, unsigned c) {
    return 2 * count_ids(scan, (int)c) > count_ids(scan, -1);
}

static void survey_even(survey *seen) {
    const fdc_disk *disk = seen->disk;
    for (unsigned cylinder = 2; cylinder < disk->cylinders; cylinder += 2) {
        for (unsigned side = 0; side < disk->sides; side++) {
            fdc_scan_track(fdc_disk_track(disk, cylinder, side), &seen->scan);
            if (mostly_says(&seen->scan, cylinder / 2))
                seen->halved++;
            else if (mostly_says(&seen->scan, cylinder))
                seen->straight++;
            else if (count_ids(&seen->scan, -1))
                seen->other++;
        }
        if (!seen->halved && seen->straight >= SURELY_STRAIGHT)
            return;
    }
}

/* Whether `twin` of `other` is a good sector with the ID and data of the good `sector`. */
static bool is_echo(survey *seen, const fdc_track *track, const fdc_sector *sector,
                    const fdc_track *other, const fdc_sector *twin) {
    if (!twin->id_crc_ok || !twin->data_crc_ok || twin->id_crc != sector->id_crc ||
        twin->data_crc != sector->data_crc || twin->size != sector->size)
        return false;
    fdc_sector_read(track, sector, seen->bytes[0], sector->size);
    fdc_sector_read(other, twin, seen->bytes[1], sector->size);
    return memcmp(seen->bytes[0], seen->bytes[1], sector->size) == 0;
}

/* The good sectors of a track that neither neighbour has. Leaves the track in `seen->scan`. */
static unsigned count_own_sectors(survey *seen, unsigned cylinder, unsigned side) {
    const fdc_track *track = fdc_disk_track(seen->disk, cylinder, side);
    const fdc_track *beside[] = {fdc_disk_track(seen->disk, cylinder - 1, side),
                                 fdc_disk_track(seen->disk, cylinder + 1, side)};
    fdc_scan_track(track, &seen->scan);
    for (unsigned k = 0; seen->scan.count && k < 2; k++)
        fdc_scan_track(beside[k], &seen->neighbours[k]);
    unsigned own = 0;
    for (unsigned i = 0; i < seen->scan.count; i++) {
        const fdc_sector *sector = &seen->scan.sectors[i];
        bool alone = sector->id_crc_ok && sector->data_crc_ok;
        for (unsigned k = 0; k < 2; k++)
            for (unsigned j = 0; alone && j < seen->neighbours[k].count; j++)
                alone = !is_echo(seen, track, sector, beside[k], &seen->neighbours[k].sectors[j]);
        own += alone;
    }
    return own;
}

static void survey_odd(survey *seen) {
    for (unsigned cylinder = 1; cylinder < seen->disk->cylinders; cylinder += 2) {
        for (unsigned side = 0; side < seen->disk->sides; side++) {
            seen->own[cylinder][side] = (uint16_t)count_own_sectors(seen, cylinder, side);
            if (seen->own[cylinder][side])
                ++*(mostly_says(&seen->scan, cylinder) ? &seen->leftovers : &seen->rivals);
        }
    }
}

/* Whatever the IDs say, tracks that come in equal pairs, and only in pairs, were made so. */
static bool comes_in_pairs(const fdc_disk *disk) {
    bool varies = false;
    for (unsigned cylinder = 0; cylinder < disk->cylinders; cylinder += 2) {
        for (unsigned side = 0; side < disk->sides; side++) {
            const fdc_track *track = fdc_disk_track(disk, cylinder, side);
            const fdc_track *before = cylinder ? fdc_disk_track(disk, cylinder - 1, side) : NULL;
            if (!fdc_track_equal(track, fdc_disk_track(disk, cylinder + 1, side)))
                return false;
            varies |= track && before && !fdc_track_equal(track, before);
        }
    }
    return varies;
}

static void drop_odd_cylinders(const survey *seen, fdc_disk *disk, fdc_notes *warnings) {
    fdc_notes_add(warnings,
                  "the disk's tracks lie on every other cylinder: those between are dropped");
    for (unsigned cylinder = 1; cylinder < disk->cylinders; cylinder++) {
        for (unsigned side = 0; side < disk->sides; side++) {
            if (seen->own[cylinder][side])
                fdc_notes_add(warnings,
                              "the file's cylinder %u side %u is dropped with %u good sectors "
                              "that its neighbours lack",
                              cylinder, side, seen->own[cylinder][side]);
            if (cylinder % 2 == 0)
                disk->tracks[cylinder / 2][side] = disk->tracks[cylinder][side];
            else
                fdc_track_release(disk->tracks[cylinder][side]);
            disk->tracks[cylinder][side] = NULL;
        }
    }
    disk->cylinders = (disk->cylinders + 1) / 2;
}

bool fdc_undo_double_step(fdc_disk *disk, fdc_notes *warnings, fdc_error *error) {
    survey *seen = calloc(1, sizeof *seen);
    if (!seen)
        return FDC_FAIL_MEMORY(error);
    seen->disk = disk;
    survey_even(seen);
    unsigned oddities = seen->halved / ODDITY_SHARE;
    if (comes_in_pairs(disk)) {
        drop_odd_cylinders(seen, disk, warnings);
    } else if (seen->halved > seen->straight + seen->other) {
        survey_odd(seen);
        if (seen->rivals <= oddities && (oddities || !seen->leftovers))
            drop_odd_cylinders(seen, disk, warnings);
        else if (seen->halved > 1)
            fdc_notes_add(warnings,
                          "the IDs count half as fast as the cylinders, as on a double-stepped "
                          "disk, but the cylinders between hold other data: all are kept");
    }
    free(seen);
    return true;
}
