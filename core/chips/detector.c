#include "detector_private.h"

#include "../base/bytes.h"
#include "../media/crc.h"

enum {
    WD_MFM_REACH = 13, /* bytes from the end of the preamble to the mark's start */
    WD_FM_REACH = 10,
    LONGEST_LOOK_BACK = WD_MFM_REACH + 4,
};

unsigned fdc_detector_lead_bytes(const fdc_channel *channel) {
    bool fm = channel->encoding == FDC_FM;
    if (channel->detector == FDC_DETECTOR_UPD765)
        return fm ? 4 : 9;
    return channel->detector == FDC_DETECTOR_IDEAL ? 0 : fm ? 2 : 4;
}

static bool opens_id(const fdc_channel *channel, uint8_t mark) {
    if (channel->detector == FDC_DETECTOR_UPD765)
        return mark == FDC_MARK_ID;
    return channel->detector == FDC_DETECTOR_IDEAL || mark > FDC_MARK_DATA;
}

/* A WD179x looks for a mark only for a while after a run of 00, or in MFM of FF, and it must have
 * seen all of that run. */
static bool follows_preamble(const fdc_channel *channel, const fdc_reader *reader,
                             const fdc_mark *mark) {
    const uint64_t mfm_zeros = UINT64_C(0xAAAAAAAA);
    bool fm = channel->encoding == FDC_FM;
    unsigned byte_cells = fdc_byte_cells(channel->encoding);
    unsigned needed = fdc_detector_lead_bytes(channel), run = 0;
    uint64_t seen = mark->start - channel->position;
    if (!fm && seen >= 64 && fdc_read_cells(reader, mark->start - 64) >> 32 == mfm_zeros &&
        fdc_read_cells(reader, mark->start - 32) >> 32 == mfm_zeros)
        return true; /* as on nearly every disk */
    size_t count = FDC_MIN(seen / byte_cells, needed + (fm ? WD_FM_REACH : WD_MFM_REACH));
    uint8_t bytes[LONGEST_LOOK_BACK];
    fdc_read_bytes(reader, channel->encoding, mark->start - count * byte_cells, bytes, count);
    for (size_t i = 0; i < count && run < needed; i++) {
        bool even = bytes[i] == 0 || (bytes[i] == 0xFF && !fm);
        run = !even ? 0 : run && bytes[i] == bytes[i - 1] ? run + 1 : 1;
    }
    return run == needed;
}

/* The VG93 presets its CRC at the first sync byte, so any beyond three spoil the field's. */
static void count_spare_syncs(const fdc_reader *reader, fdc_mark *mark) {
    uint16_t crc = FDC_CRC_AFTER_SYNC;
    for (uint64_t back = 16; back <= WD_MFM_REACH * UINT64_C(16); back += 16) {
        uint64_t cells = fdc_read_cells(reader, mark->start - back) >> 48;
        if ((cells & ~(uint64_t)FDC_VG93_BLIND_CELL) != FDC_MFM_A1)
            break;
        crc = fdc_crc_byte(crc, 0xA1);
    }
    mark->crc = fdc_crc_byte(crc, mark->byte);
}

bool fdc_detect_mark(const fdc_channel *channel, const fdc_reader *reader, uint64_t limit,
                     fdc_mark *mark) {
    bool wd = channel->detector == FDC_DETECTOR_WD179X || channel->detector == FDC_DETECTOR_VG93;
    uint64_t from = channel->position;
    if (!channel->hunts_data)
        from += (uint64_t)fdc_detector_lead_bytes(channel) * fdc_byte_cells(channel->encoding);
    for (; fdc_find_mark(reader, channel->encoding, from, limit, mark); from = mark->end) {
        if (!(channel->hunts_data || opens_id(channel, mark->byte)) ||
            (wd && !follows_preamble(channel, reader, mark)))
            continue;
        if (channel->detector == FDC_DETECTOR_VG93 && channel->encoding == FDC_MFM)
            count_spare_syncs(reader, mark);
        return true;
    }
    return false;
}
