/* IPF, the Interchangeable Preservation Format: each track as it was mastered. */
#include <stdlib.h>

#include "ipf_private.h"

enum {
    INFO_ENCODER = 1,
    CAPS_ENCODER = 1, /* knows no flags */
    SPS_ENCODER = 2,
    /* The words of an IMGE record. */
    DENSITY = 2,
    START_CELL = 6,
    BLOCK_COUNT = 10,

    UNFORMATTED = 1,
    EVEN = 2,
    BLOCK_SIZE = 32,
    MFM_BLOCK = 1,
    RAW_BLOCK = 2,
    LEAST_GAP = 8, /* cells; the Society's decoder leaves a shorter one out */
    MOST_BLOCKS = 1024,
};

static const fdc_caps_kind image_record = {"IMGE", .words = 14, .cylinder = 0, .side = 1,
                                           .key = 13};

static int sniff_ipf(const uint8_t *bytes, size_t size) {
    return fdc_caps_sniff(bytes, size, false);
}

static const char *protection_of(uint32_t density) {
    static const char *const names[] = {"Copylock",  "Copylock",      "Copylock",     "Speedlock",
                                        "Speedlock", "Adam Brierley", "Adam Brierley"};
    uint32_t index = density - EVEN - 1;
    return index < FDC_COUNT(names) ? names[index] : "an unknown kind";
}

static bool read_block(const ipf_builder *build, uint32_t encoder, ipf_block *block) {
    const uint8_t *words = build->track->area + build->block * BLOCK_SIZE;
    uint32_t gap = fdc_caps_word(words, 1), coding = fdc_caps_word(words, 4);
    *block = (ipf_block){.data_cells = fdc_caps_word(words, 0),
                         .gap_cells = gap < LEAST_GAP ? 0 : gap,
                         .gap_at = fdc_caps_word(words, 2),
                         .is_mfm = coding == MFM_BLOCK,
                         .flags = encoder == SPS_ENCODER ? fdc_caps_word(words, 5) : 0,
                         .gap_byte = (uint8_t)fdc_caps_word(words, 6),
                         .data_at = fdc_caps_word(words, 7)};
    return coding == MFM_BLOCK || coding == RAW_BLOCK ||
           FDC_CAPS_FAIL(build->source, build->track, "block %u has the unknown coding %u",
                         build->block, coding);
}

static bool write_blocks(ipf_builder *build, uint32_t encoder, uint32_t blocks) {
    fdc_writer *writer = &build->writer;
    ipf_block block;
    writer->cell = build->start =
        fdc_caps_word(build->track->words, START_CELL) % writer->track->length;
    for (build->block = 0; build->block < blocks; build->block++)
        if (!read_block(build, encoder, &block) ||
            !fdc_ipf_write_block(build, &block, build->block + 1 == blocks))
            return false;
    if (build->starts_with_clock && writer->previous_bit)
        writer->track->cells[build->start / 8] &= (uint8_t) ~(0x80 >> build->start % 8);
    return true;
}

static bool read_track(fdc_source *source, const fdc_caps_track *track, uint32_t encoder) {
    uint32_t density = fdc_caps_word(track->words, DENSITY);
    uint32_t blocks = fdc_caps_word(track->words, BLOCK_COUNT);
    if (density == UNFORMATTED || !blocks)
        return true;
    if (!track->area)
        return FDC_CAPS_FAIL(source, track, "its DATA record is missing");
    if (blocks > MOST_BLOCKS || blocks > track->size / BLOCK_SIZE)
        return FDC_CAPS_FAIL(source, track, "%u blocks are more than its %u bytes hold, or than %d",
                             blocks, track->size, MOST_BLOCKS);
    ipf_builder build = {.source = source, .track = track};
    uint64_t length = 0;
    for (ipf_block block; build.block < blocks; build.block++) {
        if (!read_block(&build, encoder, &block))
            return false;
        length += (uint64_t)block.data_cells + block.gap_cells;
    }
    if (!fdc_source_check_length(source, track->cylinder, track->side, length))
        return false;
    if (length < FDC_TRACK_MIN_CELLS)
        return FDC_CAPS_FAIL(source, track, "%u cells are too few for a track", (unsigned)length);
    if (!(build.writer.track = fdc_track_new((uint32_t)length)))
        return FDC_FAIL_MEMORY(source->error);
    fdc_disk_put(source->disk, track->cylinder, track->side, build.writer.track);
    if (density != EVEN)
        fdc_notes_add(source->warnings,
                      "cylinder %u side %u varies its bit rate (%s): the cells are kept, evenly "
                      "spaced, so a protection that times them will fail",
                      track->cylinder, track->side, protection_of(density));
    return write_blocks(&build, encoder, blocks);
}

/* A file lists all that the drive could reach. The disk is as large as its formatted tracks need,
 * or as the next usual size if the file lists that. */
static void settle_cylinders(fdc_disk *disk, const fdc_caps_file *file) {
    unsigned usual = disk->cylinders <= 40 ? 40 : 80;
    for (unsigned i = 0; i < file->count && (disk->cylinders <= 40 || disk->cylinders > 44); i++)
        if (file->tracks[i].cylinder + 1 == usual)
            disk->cylinders = FDC_MAX(disk->cylinders, usual);
}

static bool read_tracks(fdc_source *source, fdc_caps_file *file) {
    if (!fdc_caps_list(source, &image_record, file))
        return false;
    if (!file->info)
        return FDC_SOURCE_FAIL(source, "it has no INFO record");
    uint32_t encoder = fdc_caps_word(file->info, INFO_ENCODER);
    if (encoder != CAPS_ENCODER && encoder != SPS_ENCODER)
        return FDC_SOURCE_FAIL(source, "its INFO record names encoder %u, not 1 or 2", encoder);
    bool done = fdc_source_shape(source, 1, 1);
    for (unsigned i = 0; done && i < file->count; i++)
        done = read_track(source, &file->tracks[i], encoder);
    if (done)
        settle_cylinders(source->disk, file);
    return done;
}

static bool read_ipf(fdc_source *source) {
    fdc_caps_file *file = calloc(1, sizeof *file);
    bool done = file ? read_tracks(source, file) : FDC_FAIL_MEMORY(source->error);
    free(file);
    return done;
}

const fdc_format fdc_format_ipf = {
    .name = "ipf",
    .title = "Interchangeable Preservation Format",
    .extensions = {"ipf"},
    .sniff = sniff_ipf,
    .read = read_ipf,
};
