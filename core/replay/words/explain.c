#include "words.h"

const char *fdc_explain_silence(const fdc_board *board, const fdc_channel *channel) {
    const fdc_drive *drive = fdc_cable_drive(&board->cable);
    const fdc_track *track = fdc_cable_track(&board->cable);
    if (!drive->unit.disk)
        return "the selected unit has no disk";
    fdc_scan scan;
    fdc_scan_track(track, &scan);
    if (!scan.count)
        return "the track is unformatted";
    if (channel->encoding == FDC_FM && !scan.has_fm)
        return "FM is selected and the track is MFM";
    if (channel->encoding == FDC_MFM && !scan.has_mfm)
        return "MFM is selected and the track is FM";
    return channel->locked ? "the track's marks cannot be read" : "the track has another bit rate";
}
