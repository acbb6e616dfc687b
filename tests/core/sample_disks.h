/* Disks for the tests of the image formats, and ways to compare them. They abort on failure. */
#ifndef FDCD_TESTS_SAMPLE_DISKS_H
#define FDCD_TESTS_SAMPLE_DISKS_H

#include "core/base/tasks.h"
#include "core/formats/formats.h"
#include "core/media/layout.h"
#include "core/media/scan.h"

/* What a random disk may have. */
enum {
    SAMPLE_BAD_ID = 1,
    SAMPLE_BAD_DATA = 2,
    SAMPLE_NO_DATA = 4,
    SAMPLE_DELETED = 8,
    SAMPLE_WEAK = 16,
    SAMPLE_FM = 32,
    SAMPLE_MIXED = 64,
    SAMPLE_TURNED = 128, /* any length and angle, so that fields cross the index */
    SAMPLE_EVERYTHING = 255,
};

uint32_t sample_random(uint64_t *state);
void sample_fill(uint64_t *state, uint8_t *bytes, size_t size);

/* Random IDs, duplicates among them, and random sizes and data. Some tracks are unformatted. */
fdc_disk *sample_disk(uint64_t seed, unsigned cylinders, unsigned sides, unsigned features);

/* A disk of one track, with IBM's gaps. */
fdc_disk *sample_disk_of(const fdc_layout_sector *sectors, unsigned count);

/* A TRD with a BASIC and a code file, cut after them. */
fdc_buffer sample_trd(void);

/* The file, whatever it loses. `losses` may be NULL. */
fdc_buffer sample_export(const fdc_disk *disk, const char *format, fdc_notes *losses);

/* Whether every sector of `a` is on the same track of `b`, with its ID, marks, status and firm
 * data, and no more are. With `good_only`, bad sectors count on neither. Prints what differs. */
bool sample_same_sectors(const fdc_disk *a, const fdc_disk *b, bool good_only);

/* An `fdc_task_runner` that shows any dependence on the order. */
void sample_run_backwards(fdc_task *task, void *context, unsigned count);

#endif
