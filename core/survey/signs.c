/* What can be unusual about any sector or track. */
#include "signs_private.h"

#include "../base/bytes.h"
#include "../formats/gap_data.h"
#include "../media/compare.h"

enum {
    LENGTH_PERCENT = 3, /* drives differ by one or two */
    USUAL_CYLINDERS = 80,
};

static bool is_last(const fdc_sector_site *at) {
    return at->position + 1 == at->scan->count;
}

bool fdc_overlaps_next(const fdc_sector_site *at) {
    return !is_last(at) && fdc_sector_end_cell(at->sector) > at->sector[1].id_cell;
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
    return fdc_sector_end_cell(at->sector) > at->track->length;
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

static bool has_data_in_its_gap(const fdc_sector_site *at) {
    return fdc_gap_data_cells(at->track, at->scan, at->position);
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
    return !track->sectors && !track->has_mfm && !track->lost;
}

static bool is_lost(const fdc_track_outline *track, const fdc_track_outline *usual) {
    (void)usual;
    return track->lost;
}

#define UNUSUAL FDC_STATE_UNUSUAL

const fdc_sign fdc_general_signs[] = {
    {"damaged", "damaged in the store", UNUSUAL, .of_track = is_lost},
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
