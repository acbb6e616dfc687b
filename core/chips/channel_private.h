/* Writing a run of bytes straight onto the track, for the chips' block transfers. */
#ifndef FDC_CHIPS_CHANNEL_PRIVATE_H
#define FDC_CHIPS_CHANNEL_PRIVATE_H

#include "../media/writer.h"
#include "channel.h"

/* Empties the queue, and gives a writer at the position. Its track is NULL where the drive passes
 * no write current. */
fdc_writer fdc_channel_begin_run(fdc_channel *channel, fdc_cable *cable);

/* Moves the position on by the `count` bytes that the writer has written. */
void fdc_channel_end_run(fdc_channel *channel, const fdc_writer *writer, size_t count);

#endif
