#include <stdio.h>

#include "format_private.h"

const uint8_t *fdc_source_at(fdc_source *source, uint64_t offset, uint64_t size, const char *what) {
    if (offset <= source->size && size <= source->size - offset)
        return source->bytes + offset;
    fdc_error_set(source->error, FDC_BAD_IMAGE,
                  "%s needs %llu bytes at offset %llu, but the file ends at %zu", what,
                  (unsigned long long)size, (unsigned long long)offset, source->size);
    return NULL;
}

const uint8_t *fdc_source_track_at(fdc_source *source, uint64_t offset, uint64_t size,
                                   unsigned cylinder, unsigned side) {
    char what[48] = "";
    if (offset + size > source->size)
        snprintf(what, sizeof what, "cylinder %u side %u", cylinder, side);
    return fdc_source_at(source, offset, size, what);
}

bool fdc_source_shape(fdc_source *source, unsigned cylinders, unsigned sides) {
    if (cylinders > FDC_MAX_CYLINDERS)
        return FDC_FAIL(source->error, FDC_LIMIT, "it has %u cylinders, and the limit is %d",
                        cylinders, FDC_MAX_CYLINDERS);
    if (!cylinders || !sides || sides > FDC_MAX_SIDES)
        return FDC_SOURCE_FAIL(source, "the header says %u cylinders and %u sides", cylinders,
                               sides);
    source->disk = fdc_disk_new(cylinders, sides);
    return source->disk || FDC_FAIL_MEMORY(source->error);
}

/* A disk that is high density throughout is nothing to warn of. */
static void warn_of_length(fdc_source *source, unsigned cylinder, unsigned side,
                           const fdc_layout *layout, uint32_t length) {
    const fdc_track *first = fdc_disk_track(source->disk, 0, 0);
    if (source->laid.misplaced)
        fdc_notes_add(
            source->warnings,
            "cylinder %u side %u cannot have its sectors at the places that the file gives",
            cylinder, side);
    if (source->laid.grown)
        fdc_notes_add(source->warnings,
                      "cylinder %u side %u is crowded: it became a long track of %u bytes",
                      cylinder, side, length / 16);
    if (fdc_is_high_density(length) && !fdc_is_high_density(layout->cells) && first &&
        !fdc_is_high_density(first->length))
        fdc_notes_add(source->warnings, "cylinder %u side %u fits only at high density", cylinder,
                      side);
}

static void warn_of_sector(fdc_source *source, unsigned cylinder, unsigned side,
                           const fdc_layout_sector *sector, const fdc_layout_outcome *outcome) {
    if (outcome->kept < sector->stored)
        fdc_notes_add(source->warnings,
                      "cylinder %u side %u sector %u keeps only the first %u of its %u stored "
                      "bytes: the rest would contradict a CRC or the sectors after it",
                      cylinder, side, sector->r, outcome->kept, sector->stored);
    if (outcome->wrong_status)
        fdc_notes_add(source->warnings,
                      "cylinder %u side %u sector %u loses its CRC error: the sectors that it runs "
                      "over give it a right CRC",
                      cylinder, side, sector->r);
}

bool fdc_source_put_sectors(fdc_source *source, unsigned cylinder, unsigned side,
                            const fdc_layout *layout, const fdc_layout_sector *sectors,
                            unsigned count) {
    fdc_track *track = NULL;
    fdc_error cause;
    if (count && !(track = fdc_layout_and_report(layout, sectors, count, &source->laid, &cause)))
        return FDC_FAIL(source->error, cause.code == FDC_NO_MEMORY ? cause.code : FDC_BAD_IMAGE,
                        "cylinder %u side %u: %s", cylinder, side, cause.detail);
    if (track)
        warn_of_length(source, cylinder, side, layout, track->length);
    for (unsigned i = 0; i < count; i++)
        warn_of_sector(source, cylinder, side, &sectors[i], &source->laid.sectors[i]);
    fdc_disk_put(source->disk, cylinder, side, track);
    return true;
}
