#include "writer.h"

#include <string.h>

#include "../base/bytes.h"
#include "crc.h"

void fdc_write_cells(fdc_writer *writer, uint32_t cells) {
    unsigned count = fdc_byte_cells(writer->encoding);
    fdc_track_put(writer->track, writer->cell, cells, count);
    writer->cell += count;
    writer->previous_bit = cells & 1;
    writer->crc = fdc_crc_byte(writer->crc, fdc_decode_byte(writer->encoding, cells));
}

void fdc_write_bytes(fdc_writer *writer, const uint8_t *bytes, size_t count) {
    fdc_track *track = writer->track;
    bool plain = writer->encoding == FDC_MFM && !track->weak;
    while (count) {
        uint32_t cell = writer->cell % track->length;
        size_t run = plain ? FDC_MIN(count, (track->length - cell) / 16) : 0;
        if (run) {
            fdc_mfm_encode(track->cells, cell, bytes, run, writer->previous_bit);
            writer->cell += (uint32_t)run * 16;
            writer->previous_bit = bytes[run - 1] & 1;
            writer->crc = fdc_crc(writer->crc, bytes, run);
        } else {
            fdc_write_cells(writer,
                            fdc_encode_byte(writer->encoding, *bytes, writer->previous_bit));
            run = 1;
        }
        bytes += run;
        count -= run;
    }
}

void fdc_write_repeat(fdc_writer *writer, uint8_t byte, size_t count) {
    uint8_t block[128];
    memset(block, byte, sizeof block);
    while (count) {
        size_t part = FDC_MIN(count, sizeof block);
        fdc_write_bytes(writer, block, part);
        count -= part;
    }
}

void fdc_write_mark(fdc_writer *writer, uint8_t mark) {
    bool index = mark == FDC_MARK_INDEX;
    writer->crc = FDC_CRC_PRESET;
    if (writer->encoding == FDC_FM) {
        fdc_write_cells(writer, fdc_fm_cells(mark, index ? FDC_FM_INDEX_CLOCK : FDC_FM_MARK_CLOCK));
        return;
    }
    uint32_t sync = index ? FDC_MFM_C2 : FDC_MFM_A1;
    fdc_track_put(writer->track, writer->cell, sync << 16 | sync, 32);
    fdc_track_put(writer->track, writer->cell + 32, sync << 16 | fdc_mfm_cells(mark, sync & 1), 32);
    writer->cell += 64;
    writer->previous_bit = mark & 1;
    writer->crc =
        fdc_crc_byte(index ? fdc_crc(FDC_CRC_PRESET, (const uint8_t[]){0xC2, 0xC2, 0xC2}, 3)
                           : FDC_CRC_AFTER_SYNC,
                     mark);
}

void fdc_write_crc(fdc_writer *writer, bool right) {
    uint8_t bytes[2];
    fdc_put_be16(bytes, right ? writer->crc : writer->crc ^ 0xFFFFU);
    fdc_write_bytes(writer, bytes, sizeof bytes);
}

void fdc_write_gap_to_index(fdc_writer *writer) {
    uint32_t length = writer->track->length;
    if (writer->cell >= length)
        return;
    unsigned byte_cells = fdc_byte_cells(writer->encoding);
    uint8_t gap = fdc_gap_byte(writer->encoding);
    fdc_write_repeat(writer, gap, (length - writer->cell) / byte_cells);
    unsigned rest = length - writer->cell;
    uint64_t cells = fdc_encode_byte(writer->encoding, gap, writer->previous_bit);
    fdc_track_put(writer->track, writer->cell, (uint32_t)(cells >> (byte_cells - rest)), rest);
    writer->cell = length;
}
