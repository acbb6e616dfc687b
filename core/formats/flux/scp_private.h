/* SCP, of SuperCard Pro and Greaseweazle: the times between flux changes, for some revolutions. */
#ifndef FDC_FORMATS_SCP_PRIVATE_H
#define FDC_FORMATS_SCP_PRIVATE_H

#include "flux_private.h"

enum {
    SCP_AT_VERSION = 3,
    SCP_AT_DISK_TYPE = 4,
    SCP_AT_REVOLUTIONS = 5,
    SCP_AT_LAST_SLOT = 7,
    SCP_AT_FLAGS = 8,
    SCP_AT_SAMPLE_BITS = 9,
    SCP_AT_SIDES = 10, /* 0 for both, or else the side + 1 */
    SCP_AT_RESOLUTION = 11,
    SCP_AT_SUM = 12,
    SCP_HEADER_SIZE = 16,
    SCP_SLOTS = 168,
    SCP_STARTS_AT_INDEX = 0x01,
    SCP_96_TPI = 0x02,
    SCP_360_RPM = 0x04,
    SCP_TRACK_HEADER_SIZE = 4,
    SCP_REVOLUTION_SIZE = 12, /* its ticks, its count of samples, and their offset in the track */
    SCP_TICK_NS = 25,
    SCP_CARRY = 0x10000, /* what a sample of 0 adds to the next */
};

bool fdc_scp_write(fdc_sink *sink);

#endif
