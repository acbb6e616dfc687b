#include "disk.h"

#include <stdlib.h>

#include "../base/bytes.h"

fdc_disk *fdc_disk_new(unsigned cylinders, unsigned sides) {
    if (!cylinders || cylinders > FDC_MAX_CYLINDERS || !sides || sides > FDC_MAX_SIDES)
        return NULL;
    fdc_disk *disk = calloc(1, sizeof *disk);
    if (disk) {
        disk->cylinders = cylinders;
        disk->sides = sides;
    }
    return disk;
}

fdc_disk *fdc_disk_copy(const fdc_disk *disk) {
    fdc_disk *copy = malloc(sizeof *copy);
    if (!copy)
        return NULL;
    *copy = *disk;
    for (unsigned cylinder = 0; cylinder < FDC_MAX_CYLINDERS; cylinder++)
        for (unsigned side = 0; side < FDC_MAX_SIDES; side++)
            fdc_track_retain(disk->tracks[cylinder][side]);
    return copy;
}

void fdc_disk_free(fdc_disk *disk) {
    for (unsigned cylinder = 0; disk && cylinder < FDC_MAX_CYLINDERS; cylinder++)
        for (unsigned side = 0; side < FDC_MAX_SIDES; side++)
            fdc_track_release(disk->tracks[cylinder][side]);
    free(disk);
}

bool fdc_disk_equal(const fdc_disk *a, const fdc_disk *b) {
    if (a->cylinders != b->cylinders || a->sides != b->sides)
        return false;
    for (unsigned cylinder = 0; cylinder < a->cylinders; cylinder++)
        for (unsigned side = 0; side < a->sides; side++)
            if (!fdc_track_equal(a->tracks[cylinder][side], b->tracks[cylinder][side]))
                return false;
    return true;
}

void fdc_disk_put(fdc_disk *disk, unsigned cylinder, unsigned side, fdc_track *track) {
    fdc_track_release(disk->tracks[cylinder][side]);
    disk->tracks[cylinder][side] = track;
    /* Not written unless they grow, so that threads can fill a disk's places side by side. */
    if (cylinder >= disk->cylinders)
        disk->cylinders = cylinder + 1;
    if (side >= disk->sides)
        disk->sides = side + 1;
}

static fdc_track *resample(const fdc_track *track, uint32_t length) {
    fdc_track *copy = fdc_track_new(length);
    for (uint32_t cell = 0; copy && cell < track->length; cell++)
        if (track->cells[cell / 8] & 0x80 >> cell % 8)
            fdc_track_put(copy, (uint32_t)((uint64_t)cell * length / track->length), 1, 1);
    return copy;
}

/* Apart, since `fdc_disk_writable` runs for each byte and this once a track. */
__attribute__((noinline)) static fdc_track *make_private(fdc_disk *disk, unsigned cylinder,
                                                         unsigned side, uint32_t length) {
    fdc_track *track = disk->tracks[cylinder][side];
    if (!track)
        track = fdc_track_new(length);
    else if (fdc_rate_locks(track->length, length))
        track = fdc_track_copy(track, length);
    else
        track = resample(track, length);
    if (track)
        fdc_disk_put(disk, cylinder, side, track);
    else
        disk->out_of_memory = true;
    return track;
}

fdc_track *fdc_disk_writable(fdc_disk *disk, unsigned cylinder, unsigned side, uint32_t length) {
    fdc_track *track = disk->tracks[cylinder][side];
    if (track && track->length == length &&
        __atomic_load_n(&track->references, __ATOMIC_ACQUIRE) == 1) {
        track->origin = 0;
        return track;
    }
    return make_private(disk, cylinder, side, length);
}
