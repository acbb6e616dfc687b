/* What can be unusual about any sector or track. */
#include "signs_private.h"

#include "../base/bytes.h"
#include "../media/compare.h"
#include "../media/reader.h"

enum {
    LENGTH_PERCENT = 3, /* drives differ by one or two */
    /* A gap has a few odd bytes anyway: where writes began and ended, and the index mark. */
    LEAST_GAP_DATA = 14,
    USUAL_CYLINDERS = 80,
};

/* The cell after the sector's last CRC, which may lie past the index. */
static uint32_t end_cell(const fdc_sector *sector) {
    unsigned byte_cells = fdc_byte_cells(sector->encoding);
    if (!sector->has_data)
        return sector->id_cell + (fdc_mark_bytes(sector->encoding) + 6) * byte_cells;
    return fdc_sector_payload_cell(sector) + (sector->size + 2) * byte_cells;
}

static bool is_last(const fdc_sector_site *at) {
    return at->position + 1 == at->scan->count;
}

bool fdc_overlaps_next(const fdc_sector_site *at) {
    return !is_last(at) && end_cell(at->sector) > at->sector[1].id_cell;
}

static bool is_weak(const fdc_sector_site *at) {
    return at->sector->weak;
}

static bool has_bad_id(const fdc_sector_site *at) {
    return !at->sector->id_crc_ok;
}

static bool has_bad_data(const fdc_sector_site *at) {
    return at->sector->has_data && !at->sector->data_crc_ok;
}

static bool lacks_data(const fdc_sector_site *at) {
    return !at->sector->has_data;
}

static bool is_deleted(const fdc_sector_site *at) {
    return at->sector->deleted;
}

static bool names_another_cylinder(const fdc_sector_site *at) {
    return at->sector->c != at->cylinder;
}

/* TR-DOS writes H = 0 on both sides. */
static bool names_another_side(const fdc_sector_site *at) {
    return at->sector->h && at->sector->h != at->side;
}

static bool repeats_a_number(const fdc_sector_site *at) {
    for (const fdc_sector *earlier = at->scan->sectors; earlier < at->sector; earlier++)
        if (earlier->r == at->sector->r)
            return true;
    return false;
}

static bool crosses_the_index(const fdc_sector_site *at) {
    return end_cell(at->sector) > at->track->length;
}

static bool is_8k(const fdc_sector_site *at) {
    return at->sector->has_data && at->sector->size == 8192;
}

/* The WD179x takes two bits of N, and the µPD765 all. */
static bool is_good_at_two_bits_of_n(const fdc_sector_site *at) {
    const fdc_sector *sector = at->sector;
    uint32_t size = 128U << (sector->n & 3);
    if (sector->n <= 3 || !sector->has_data || sector->weak)
        return false;
    return sector->data_crc_ok ? sector->size == size : fdc_sector_crc_ok(at->track, sector, size);
}

/* Whether 16 cells are 4E, 00 or FF in MFM, 00 or FF in FM, or no flux. A write leaves the rest of
 * a gap at any phase. */
static bool is_filler(uint32_t cells) {
    const uint32_t gap_bytes = fdc_mfm_cells(fdc_gap_byte(FDC_MFM), false) * 0x10001U;
    for (unsigned phase = 0; phase < 16; phase++)
        if (cells == (gap_bytes >> phase & 0xFFFF))
            return true;
    return cells >> 4 == (cells & 0xFFF);
}

static bool has_data_in_its_gap(const fdc_sector_site *at) {
    const fdc_track *track = at->track;
    const fdc_reader reader = {.track = track};
    uint32_t next =
        is_last(at) ? track->length + at->scan->sectors[0].id_cell : at->sector[1].id_cell;
    unsigned odd = 0;
    for (uint32_t cell = end_cell(at->sector), before = 0; cell + 16 <= next; cell += 16) {
        uint32_t cells = (uint32_t)(fdc_read_cells(&reader, cell) >> 48);
        if (cells == before || is_filler(cells))
            before = cells;
        else
            odd += !fdc_track_is_weak(track, cell % track->length, 16);
    }
    return odd * 16 >= LEAST_GAP_DATA * fdc_byte_cells(at->sector->encoding);
}

static bool has_another_layout(const fdc_track_outline *track, const fdc_track_outline *usual) {
    return track->sectors && track->layout != usual->layout;
}

static bool has_another_encoding(const fdc_track_outline *track, const fdc_track_outline *usual) {
    return track->sectors && (track->has_mfm != usual->has_mfm || track->has_fm != usual->has_fm);
}

static bool has_another_density(const fdc_track_outline *track, const fdc_track_outline *usual) {
    return track->sectors && fdc_is_high_density(track->cells) != fdc_is_high_density(usual->cells);
}

static bool is_longer(const fdc_track_outline *track, const fdc_track_outline *usual) {
    return track->sectors && !has_another_density(track, usual) &&
           track->cells * 100 > usual->cells * (100 + LENGTH_PERCENT);
}

static bool is_shorter(const fdc_track_outline *track, const fdc_track_outline *usual) {
    return track->sectors && !has_another_density(track, usual) &&
           track->cells * 100 < usual->cells * (100 - LENGTH_PERCENT);
}

static bool is_extra(const fdc_track_outline *track, const fdc_track_outline *usual) {
    (void)usual;
    return track->sectors && track->cylinder >= USUAL_CYLINDERS;
}

static bool has_marks_alone(const fdc_track_outline *track, const fdc_track_outline *usual) {
    (void)usual;
    return !track->sectors && track->has_mfm;
}

static bool is_unformatted(const fdc_track_outline *track, const fdc_track_outline *usual) {
    (void)usual;
    return !track->sectors && !track->has_mfm;
}

#define UNUSUAL FDC_STATE_UNUSUAL

const fdc_sign fdc_general_signs[] = {
    {"weak", "with weak bits", FDC_STATE_WEAK, .of_sector = is_weak},
    {"id_crc_error", "with an ID CRC error", FDC_STATE_ID_CRC, .of_sector = has_bad_id},
    {"data_crc_error", "with a data CRC error", FDC_STATE_DATA_CRC, .of_sector = has_bad_data},
    {"no_data", "without a data field", FDC_STATE_NO_DATA, .of_sector = lacks_data},
    {"deleted", "with a deleted mark", FDC_STATE_DELETED, .of_sector = is_deleted},
    {"8k_sector", "of 8K, more than a double-density track holds", UNUSUAL, .of_sector = is_8k},
    {"short_for_n", "with a right CRC only at the size that a WD179x reads", UNUSUAL,
     .of_sector = is_good_at_two_bits_of_n},
    {"gap_data", "with data in the gap that follows", UNUSUAL, .of_sector = has_data_in_its_gap},
    {"other_cylinder", "whose ID names another cylinder", UNUSUAL,
     .of_sector = names_another_cylinder},
    {"other_side", "whose ID names another side", UNUSUAL, .of_sector = names_another_side},
    {"duplicate", "with the number of an earlier one", UNUSUAL, .of_sector = repeats_a_number},
    {"overlap", "overlapping the next", UNUSUAL, .of_sector = fdc_overlaps_next},
    {"crosses_index", "crossing the index", UNUSUAL, .of_sector = crosses_the_index},
    {"other_layout", "of another layout", UNUSUAL, .of_track = has_another_layout},
    {"other_encoding", "in another encoding", UNUSUAL, .of_track = has_another_encoding},
    {"other_density", "of another density", UNUSUAL, .of_track = has_another_density},
    {"long_track", "longer than the rest", UNUSUAL, .of_track = is_longer},
    {"short_track", "shorter than the rest", UNUSUAL, .of_track = is_shorter},
    {"extra_cylinder", "formatted past cylinder 79", UNUSUAL, .of_track = is_extra},
    {"marks_without_id", "with address marks but no ID", UNUSUAL, .of_track = has_marks_alone},
    {"unformatted", NULL, FDC_STATE_UNFORMATTED, .of_track = is_unformatted},
    {0},
};
