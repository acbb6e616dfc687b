/* Lays bytes, marks and CRCs down on a private track, round the ring. Start one with
 * `fdc_writer writer = {.track = track, .cell = 0, .encoding = FDC_MFM}`. */
#ifndef FDC_MEDIA_WRITER_H
#define FDC_MEDIA_WRITER_H

#include "codec.h"
#include "track.h"

typedef struct {
    fdc_track *track;
    uint32_t cell; /* where the next cell goes; it counts on past the index */
    fdc_encoding encoding;
    uint16_t crc;      /* of all since the last address mark */
    bool previous_bit; /* MFM's next clock depends on it */
} fdc_writer;

void fdc_write_bytes(fdc_writer *writer, const uint8_t *bytes, size_t count);
void fdc_write_repeat(fdc_writer *writer, uint8_t byte, size_t count);

/* One byte's worth of cells as they are, for bytes with missing clocks. */
void fdc_write_cells(fdc_writer *writer, uint32_t cells);

/* An index, ID or data mark with its sync bytes, without the zeros before it. Presets the CRC. */
void fdc_write_mark(fdc_writer *writer, uint8_t mark);

/* The two CRC bytes, right or deliberately wrong. */
void fdc_write_crc(fdc_writer *writer, bool right);

/* Gap bytes from here to the index, the last one cut to fit. Nothing if the index has passed. */
void fdc_write_gap_to_index(fdc_writer *writer);

#endif
