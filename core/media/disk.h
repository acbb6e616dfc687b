/* A disk: a track, or none, for each cylinder and side. A missing track is unformatted.
 *
 * media/ holds disks as bit cells, and coding, scanning and laying out their tracks.
 * May use: base. */
#ifndef FDC_MEDIA_DISK_H
#define FDC_MEDIA_DISK_H

#include "track.h"

enum {
    FDC_MAX_CYLINDERS = 255,
    FDC_MAX_SIDES = 2
};

typedef struct {
    unsigned cylinders; /* the shape grows to hold every track that is put or written */
    unsigned sides;
    bool write_protected;
    bool out_of_memory; /* a write was lost for want of memory: do not keep this disk */
    fdc_track *tracks[FDC_MAX_CYLINDERS][FDC_MAX_SIDES];
} fdc_disk;

/* An unformatted disk. NULL if memory is short or the shape is outside the limits above. */
fdc_disk *fdc_disk_new(unsigned cylinders, unsigned sides);

/* A disk that shares the tracks of `disk` until either writes to them. NULL if memory is short. */
fdc_disk *fdc_disk_copy(const fdc_disk *disk);

/* Accepts NULL. */
void fdc_disk_free(fdc_disk *disk);

/* Whether both have the same shape and the same cells. */
bool fdc_disk_equal(const fdc_disk *a, const fdc_disk *b);

/* NULL where the disk is unformatted, or has no such place. */
static inline const fdc_track *fdc_disk_track(const fdc_disk *disk, unsigned cylinder,
                                              unsigned side) {
    return cylinder < disk->cylinders && side < disk->sides ? disk->tracks[cylinder][side] : NULL;
}

/* Puts `track` (or NULL) at a place within the limits, and takes over the caller's reference. */
void fdc_disk_put(fdc_disk *disk, unsigned cylinder, unsigned side, fdc_track *track);

/* The track at a place, private to this disk and `length` cells long, ready to be changed.
 * A track of about that length is cut or extended; one of another bit rate keeps its angles.
 * NULL, with `out_of_memory` set, if memory is short. */
fdc_track *fdc_disk_writable(fdc_disk *disk, unsigned cylinder, unsigned side, uint32_t length);

/* Whether a data separator set for `nominal` cells a revolution locks onto `length` of them. */
static inline bool fdc_rate_locks(uint32_t length, uint32_t nominal) {
    return length >= nominal - nominal / 5 && length <= nominal + nominal / 4;
}

#endif
