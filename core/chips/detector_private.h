/* Which of a track's address marks a chip sees. */
#ifndef FDC_CHIPS_DETECTOR_PRIVATE_H
#define FDC_CHIPS_DETECTOR_PRIVATE_H

#include "channel.h"

enum {
    FDC_PLAIN_A1_CLOCK = 0x0020, /* what 44A9 has more than 4489 */
    FDC_VG93_BLIND_CELL = 0x2000
};

/* The cells of a mark's three sync bytes that the detector does not look at. */
static inline uint64_t fdc_detector_loose_cells(fdc_detector detector) {
    if (detector == FDC_DETECTOR_UPD765) /* the first byte alone needs its missing clock */
        return FDC_PLAIN_A1_CLOCK * UINT64_C(0x10001);
    return detector == FDC_DETECTOR_VG93 ? FDC_VG93_BLIND_CELL * UINT64_C(0x100010001) : 0;
}

/* How many bytes must pass between the start of a search for an ID and its mark. */
unsigned fdc_detector_lead_bytes(const fdc_channel *channel);

/* The first mark that the channel's hunt sees from its position on, and before `limit`. */
bool fdc_detect_mark(const fdc_channel *channel, const fdc_reader *reader, uint64_t limit,
                     fdc_mark *mark);

#endif
