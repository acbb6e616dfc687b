/* Tracks that have the shape of a known copy protection. The shapes are those that SAMdisk 4
 * recognises. Each test is true of the one sector that the protection turns on. */
#include "signs_private.h"

#include <string.h>

enum {
    N_256 = 1,
    N_512 = 2,
    N_2K = 4,
    N_32K = 8,
    SPEEDLOCK_PLUS3_POSITION = 1,
    SPEEDLOCK_CPC_POSITION = 7,
    RAINBOW_ARTS_SECTOR = 198,
};

/* Whether the track has `count` sectors, and all but the one in hand have that N. */
static bool among(const fdc_sector_site *at, unsigned count, uint8_t n) {
    if (at->scan->count != count)
        return false;
    for (unsigned i = 0; i < count; i++)
        if (i != at->position && at->scan->sectors[i].n != n)
            return false;
    return true;
}

/* An image may hold just one reading of a weak sector, which leaves the CRC error. */
static bool may_be_weak(const fdc_sector *sector, uint8_t n) {
    return sector->n == n && sector->has_data && !sector->data_crc_ok;
}

static bool holds_text(const fdc_track *track, const fdc_sector *sector, const char *text) {
    uint8_t data[128U << N_512];
    size_t length = strlen(text);
    if (!sector->has_data)
        return false;
    fdc_sector_read(track, sector, data, sizeof data);
    for (size_t at = 0; at + length <= sizeof data; at++)
        if (!memcmp(data + at, text, length))
            return true;
    return false;
}

/* Not every version signs the first sector. */
static bool is_speedlock(const fdc_sector_site *at) {
    return (at->position == SPEEDLOCK_PLUS3_POSITION || at->position == SPEEDLOCK_CPC_POSITION) &&
           may_be_weak(at->sector, N_512) && among(at, 9, N_512) &&
           ((at->sector->weak && !at->cylinder && !at->side) ||
            holds_text(at->track, at->scan->sectors, "SPEEDLOCK"));
}

static bool is_rainbow_arts(const fdc_sector_site *at) {
    return at->sector->r == RAINBOW_ARTS_SECTOR && at->position == 1 &&
           may_be_weak(at->sector, N_512) && among(at, 9, N_512);
}

/* The version for the PC has a twentieth sector. */
static bool is_kbi_overlap(const fdc_sector_site *at) {
    return (among(at, 19, N_512) || among(at, 20, N_512)) && at->sector->data_crc_ok &&
           fdc_overlaps_next(at);
}

static bool is_kbi_weak(const fdc_sector_site *at) {
    uint8_t first;
    if (at->position + 1 != at->scan->count || !may_be_weak(at->sector, N_256) ||
        !(among(at, 10, N_512) || among(at, 3, N_2K)))
        return false;
    fdc_sector_read(at->track, at->sector, &first, 1);
    return first == 'K';
}

static bool is_opera_soft(const fdc_sector_site *at) {
    return at->position == 8 && at->sector->n == N_32K && among(at, 9, N_256);
}

const fdc_sign fdc_protection_signs[] = {
    {"speedlock", "like Speedlock's weak one", FDC_STATE_UNUSUAL, .of_sector = is_speedlock,
     .protection = "Speedlock"},
    {"rainbow_arts", "like Rainbow Arts' weak one", FDC_STATE_UNUSUAL, .of_sector = is_rainbow_arts,
     .protection = "Rainbow Arts"},
    {"kbi_overlap", "like KBI's: good, yet running over the next ID", FDC_STATE_UNUSUAL,
     .of_sector = is_kbi_overlap, .protection = "KBI"},
    {"kbi_weak", "like KBI's weak one", FDC_STATE_UNUSUAL, .of_sector = is_kbi_weak,
     .protection = "KBI"},
    {"opera_soft", "like Opera Soft's of 32K", FDC_STATE_UNUSUAL, .of_sector = is_opera_soft,
     .protection = "Opera Soft"},
    {0},
};
