/* Which of a track's address marks a chip sees. */
#ifndef FDC_CHIPS_DETECTOR_PRIVATE_H
#define FDC_CHIPS_DETECTOR_PRIVATE_H

#include "channel.h"

/* The cells of its three sync bytes that the detector does not look at. */
uint64_t fdc_detector_loose_cells(fdc_detector detector);

/* How many bytes must pass between the start of a search for an ID and its mark. */
unsigned fdc_detector_lead_bytes(const fdc_channel *channel);

/* The first mark that the channel's hunt sees from its position on, and before `limit`. */
bool fdc_detect_mark(const fdc_channel *channel, const fdc_reader *reader, uint64_t limit,
                     fdc_mark *mark);

#endif
