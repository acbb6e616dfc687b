#include "signs_private.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../base/bytes.h"
#include "../fs/verify.h"

enum {
    LENGTH_GRAIN = 2048 /* cells: about what drives differ by */
};

typedef struct {
    const fdc_disk *disk;
    fdc_summary *summary; /* has an oddity for each sign, until the unseen ones are dropped */
    const fdc_sign *signs[FDC_SUMMARY_MAX_ODDITIES];
    unsigned track_count;
    fdc_track_outline outlines[FDC_MAX_CYLINDERS * FDC_MAX_SIDES];
    fdc_viewpoint view;
    fdc_error *error;
    bool failed;
    fdc_scan scan;
} surveyor;

typedef struct {
    char text[16];
} number_text;

/* With a comma before the thousands. No count here reaches a million. */
static number_text grouped(unsigned number) {
    number_text result;
    if (number < 1000)
        snprintf(result.text, sizeof result.text, "%u", number);
    else
        snprintf(result.text, sizeof result.text, "%u,%03u", number / 1000, number % 1000);
    return result;
}

const char *fdc_track_state_name(fdc_track_state state) {
    static const char *const names[] = {"unformatted", "empty",        "good",
                                        "unusual",     "deleted",      "data_crc_error",
                                        "no_data",     "id_crc_error", "weak"};
    return names[state];
}

/* Most data is told apart by its start. */
int fdc_sector_fill(const fdc_track *track, const fdc_sector *sector) {
    uint8_t data[FDC_MAX_SECTOR_SIZE];
    if (!sector->has_data)
        return -1;
    for (size_t size = 8;; size = sector->size) {
        fdc_sector_read(track, sector, data, size);
        if (memcmp(data, data + 1, size - 1) != 0)
            return -1;
        if (size == sector->size)
            return data[0];
    }
}

bool fdc_viewpoint_apply(fdc_viewpoint *view, const fdc_track *track, fdc_scan *scan,
                         fdc_error *error) {
    if (!fdc_scan_depends_on_chip(scan))
        return true;
    if (!view->filesystem_known && !fdc_fs_detect(view->disk, &view->filesystem, error))
        return false;
    view->filesystem_known = true;
    if (view->filesystem == FDC_FS_PLUS3DOS || fdc_disk_starts_on_upd765(view->disk))
        fdc_scan_as_upd765(track, scan);
    return true;
}

static void add_signs(surveyor *survey, const fdc_sign *sign) {
    fdc_summary *summary = survey->summary;
    for (; sign->id && summary->oddity_count < FDC_SUMMARY_MAX_ODDITIES; sign++) {
        survey->signs[summary->oddity_count] = sign;
        summary->oddities[summary->oddity_count++] =
            (fdc_oddity){.id = sign->id, .protection = sign->protection, .state = sign->state};
    }
}

static void raise_state(fdc_summary *summary, fdc_oddity_place place, fdc_track_state state) {
    uint8_t *held = &summary->states[place.cylinder][place.side];
    *held = FDC_MAX(*held, (uint8_t)state);
}

static void note(fdc_summary *summary, fdc_oddity *oddity, fdc_oddity_place place) {
    if (oddity->count++ < FDC_ODDITY_PLACES_KEPT)
        fdc_buffer_append(&oddity->places, &place, sizeof place);
    raise_state(summary, place, oddity->state);
}

static void survey_sector(surveyor *survey, const fdc_sector_site *at) {
    fdc_summary *summary = survey->summary;
    const fdc_sector *sector = at->sector;
    fdc_oddity_place place = {(uint8_t)at->cylinder, (uint8_t)at->side, sector->r,
                              (int16_t)at->position};
    bool empty = sector->id_crc_ok && sector->data_crc_ok && !sector->deleted &&
                 fdc_sector_fill(at->track, sector) >= 0;
    summary->empty_sectors += empty;
    raise_state(summary, place, empty ? FDC_STATE_EMPTY : FDC_STATE_GOOD);
    for (unsigned i = 0; i < summary->oddity_count; i++)
        if (survey->signs[i]->of_sector && survey->signs[i]->of_sector(at))
            note(summary, &summary->oddities[i], place);
}

/* Spreads a sector's number and size over 64 bits, so that sums of them hardly ever meet. */
static uint64_t layout_share(const fdc_sector *sector) {
    uint64_t share = (uint64_t)(sector->r << 8 | sector->n) + 1;
    for (int round = 0; round < 2; round++) {
        share *= UINT64_C(0x9E3779B97F4A7C15);
        share ^= share >> 29;
    }
    return share;
}

static const fdc_track *scan_track(surveyor *survey, unsigned index) {
    const fdc_disk *disk = survey->disk;
    const fdc_track *track = fdc_disk_track(disk, index / disk->sides, index % disk->sides);
    fdc_scan_track(track, &survey->scan);
    survey->failed |= !fdc_viewpoint_apply(&survey->view, track, &survey->scan, survey->error);
    return track;
}

static void survey_sectors(surveyor *survey, unsigned index) {
    const fdc_scan *scan = &survey->scan;
    fdc_sector_site at = {.cylinder = index / survey->disk->sides,
                          .side = index % survey->disk->sides,
                          .track = scan_track(survey, index),
                          .scan = scan};
    fdc_track_outline *outline = &survey->outlines[index];
    *outline = (fdc_track_outline){.cylinder = at.cylinder,
                                   .sectors = scan->count,
                                   .cells = at.track ? at.track->length : 0,
                                   .has_mfm = scan->has_mfm,
                                   .has_fm = scan->has_fm,
                                   .lost = at.track && at.track->lost};
    for (; at.position < scan->count; at.position++) {
        at.sector = &scan->sectors[at.position];
        outline->layout += layout_share(at.sector);
        survey_sector(survey, &at);
    }
    survey->summary->tracks += scan->count > 0;
    survey->summary->sectors += scan->count;
}

/* Of the commonest layout, the track with most others of its length and encoding. On a disk
 * without an ID, the first track. */
static unsigned find_usual(const surveyor *survey) {
    const fdc_track_outline *first = survey->outlines, *end = first + survey->track_count;
    unsigned usual = 0, best = 0;
    for (const fdc_track_outline *track = first; track < end; track++) {
        unsigned alike = 0, same = 0;
        for (const fdc_track_outline *other = first; track->sectors && other < end; other++) {
            if (!other->sectors || other->layout != track->layout)
                continue;
            alike++;
            same += other->cells / LENGTH_GRAIN == track->cells / LENGTH_GRAIN &&
                    other->has_fm == track->has_fm;
        }
        unsigned score = alike * survey->track_count + same;
        if (score > best) {
            best = score;
            usual = (unsigned)(track - first);
        }
    }
    return usual;
}

static void describe_layout(const fdc_scan *scan, char *text, size_t capacity) {
    const char *encoding = !scan->has_fm ? "MFM" : scan->has_mfm ? "FM and MFM" : "FM";
    uint32_t size = 0;
    bool mixed = false;
    for (const fdc_sector *sector = scan->sectors; sector < scan->sectors + scan->count; sector++) {
        mixed |= sector->has_data && size && sector->size != size;
        size = sector->has_data ? sector->size : size;
    }
    if (size && !mixed)
        snprintf(text, capacity, "%u × %s bytes, %s", scan->count, grouped(size).text, encoding);
    else if (scan->count)
        snprintf(text, capacity, "%u sector%s%s, %s", scan->count, scan->count == 1 ? "" : "s",
                 mixed ? " of mixed sizes" : "", encoding);
}

static void survey_tracks(surveyor *survey) {
    fdc_summary *summary = survey->summary;
    unsigned usual = find_usual(survey);
    scan_track(survey, usual);
    describe_layout(&survey->scan, summary->usual_track, sizeof summary->usual_track);
    for (unsigned index = 0; index < survey->track_count; index++) {
        fdc_oddity_place place = {(uint8_t)(index / summary->sides),
                                  (uint8_t)(index % summary->sides), 0, FDC_WHOLE_TRACK};
        for (unsigned i = 0; i < summary->oddity_count; i++)
            if (survey->signs[i]->of_track &&
                survey->signs[i]->of_track(&survey->outlines[index], &survey->outlines[usual]))
                note(summary, &summary->oddities[i], place);
    }
}

static void describe_oddity(const fdc_sign *sign, fdc_oddity *oddity) {
    static const char *const nouns[2][2] = {{"track", "tracks"}, {"sector", "sectors"}};
    const char *noun = nouns[sign->of_sector != NULL][oddity->count > 1];
    snprintf(oddity->text, sizeof oddity->text, "%s %s %s", grouped(oddity->count).text,
             sign->phrase ? noun : sign->id, sign->phrase ? sign->phrase : noun);
}

/* Words the oddities that were seen, and drops the rest. False if one lacks some of its places. */
static bool keep_seen(const surveyor *survey) {
    fdc_summary *summary = survey->summary;
    unsigned kept = 0;
    bool complete = true;
    for (unsigned i = 0; i < summary->oddity_count; i++) {
        fdc_oddity oddity = summary->oddities[i];
        if (!oddity.count)
            continue;
        describe_oddity(survey->signs[i], &oddity);
        complete &= !oddity.places.failed;
        summary->oddities[kept++] = oddity;
    }
    summary->oddity_count = kept;
    return complete;
}

bool fdc_summarise(const fdc_disk *disk, fdc_summary *summary, fdc_error *error) {
    if (!fdc_fs_detect(disk, &summary->filesystem, error))
        return false;
    surveyor *survey = calloc(1, sizeof *survey);
    if (!survey)
        return FDC_FAIL_MEMORY(error);
    survey->disk = survey->view.disk = disk;
    survey->error = error;
    survey->summary = summary;
    survey->track_count = disk->cylinders * disk->sides;
    summary->cylinders = disk->cylinders;
    summary->sides = disk->sides;
    add_signs(survey, fdc_protection_signs);
    add_signs(survey, fdc_general_signs);
    for (unsigned index = 0; index < survey->track_count; index++)
        survey_sectors(survey, index);
    survey_tracks(survey);
    bool complete = keep_seen(survey) && !survey->failed;
    free(survey);
    return complete || FDC_FAIL_MEMORY(error);
}

bool fdc_summary_try_formats(const fdc_disk *disk, fdc_summary *summary, fdc_error *error) {
    uint64_t keeping;
    if (!fdc_formats_keeping(disk, &keeping, error))
        return false;
    summary->format_count = 0;
    for (unsigned i = 0; i < FDC_SUMMARY_MAX_FORMATS; i++)
        if (keeping >> i & 1)
            summary->formats[summary->format_count++] = fdc_format_at(i);
    summary->formats_tried = true;
    return true;
}

void fdc_summary_free(fdc_summary *summary) {
    for (unsigned i = 0; i < summary->oddity_count; i++)
        fdc_buffer_free(&summary->oddities[i].places);
    summary->oddity_count = 0;
}
