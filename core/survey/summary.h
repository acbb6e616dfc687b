/* What is unusual on a disk, from its tracks as they are stored.
 *
 *     fdc_summary summary = {0};
 *     bool ok = fdc_summarise(disk, &summary, &error) && fdc_summary_try_formats(...);
 *     fdc_summary_free(&summary);
 *
 * survey/ holds that summary, and the signs of known copy protections.
 * May use: formats, fs. */
#ifndef FDC_SURVEY_SUMMARY_H
#define FDC_SURVEY_SUMMARY_H

#include "../formats/formats.h"
#include "../fs/fs.h"

/* From the mildest to the gravest. A track has the gravest that is true of it or of a sector. */
typedef enum {
    FDC_STATE_UNFORMATTED,
    FDC_STATE_EMPTY, /* each sector is one byte value throughout */
    FDC_STATE_GOOD,
    FDC_STATE_UNUSUAL, /* it has an oddity that is none of the following */
    FDC_STATE_DELETED,
    FDC_STATE_DATA_CRC,
    FDC_STATE_NO_DATA,
    FDC_STATE_ID_CRC,
    FDC_STATE_WEAK,
} fdc_track_state;

enum {
    FDC_ODDITY_PLACES_KEPT = 4096,
    FDC_SUMMARY_MAX_ODDITIES = 32,
    FDC_SUMMARY_MAX_FORMATS = 64,
    FDC_WHOLE_TRACK = -1,
};

typedef struct {
    uint8_t cylinder, side, sector;
    int16_t position; /* among the track's IDs, or FDC_WHOLE_TRACK */
} fdc_oddity_place;

/* One kind of unusual thing, with all its places. */
typedef struct {
    const char *id;         /* a stable word */
    const char *protection; /* the scheme that looks like this, or NULL */
    fdc_track_state state;
    char text[128]; /* "3 sectors with a data CRC error" */
    unsigned count;
    fdc_buffer places; /* the first of them, each an fdc_oddity_place */
} fdc_oddity;

typedef struct {
    fdc_fs_kind filesystem;
    unsigned cylinders, sides;
    unsigned tracks; /* with an ID */
    unsigned sectors, empty_sectors;
    char usual_track[48]; /* "16 × 256 bytes, MFM"; empty if no track has an ID */
    uint8_t states[FDC_MAX_CYLINDERS][FDC_MAX_SIDES]; /* each an fdc_track_state */
    unsigned oddity_count;
    fdc_oddity oddities[FDC_SUMMARY_MAX_ODDITIES]; /* protections first, then the gravest */

    bool formats_tried;
    unsigned format_count;
    const fdc_format *formats[FDC_SUMMARY_MAX_FORMATS]; /* those that keep the disk whole */
} fdc_summary;

/* Fills a zeroed summary, but for its formats. The caller frees it even on failure. Both calls fail
 * only for want of memory. */
bool fdc_summarise(const fdc_disk *disk, fdc_summary *summary, fdc_error *error);

/* Adds the formats that lose nothing of the disk, and give it back on import. */
bool fdc_summary_try_formats(const fdc_disk *disk, fdc_summary *summary, fdc_error *error);

void fdc_summary_free(fdc_summary *summary);

/* "unformatted", "data_crc_error" and so on. */
const char *fdc_track_state_name(fdc_track_state state);

static inline size_t fdc_oddity_place_count(const fdc_oddity *oddity) {
    return oddity->places.size / sizeof(fdc_oddity_place);
}

static inline const fdc_oddity_place *fdc_oddity_place_at(const fdc_oddity *oddity, size_t index) {
    return (const fdc_oddity_place *)oddity->places.data + index;
}

/* Shows the tracks of a +3's, CPC's or PC's disk as its µPD765 reads them. Starts as
 * `{.disk = disk}`. */
typedef struct {
    const fdc_disk *disk;
    bool filesystem_known;
    fdc_fs_kind filesystem;
} fdc_viewpoint;

/* Corrects the scan of one of its tracks. Fails only for want of memory. */
bool fdc_viewpoint_apply(fdc_viewpoint *view, const fdc_track *track, fdc_scan *scan,
                         fdc_error *error);

/* The byte that all of a sector's data is, or -1. */
int fdc_sector_fill(const fdc_track *track, const fdc_sector *sector);

#endif
