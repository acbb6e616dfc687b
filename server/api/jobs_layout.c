/* A format job's `layout`. A sector inherits from its track, and a track from the layout. */
#include "jobs.h"

#include <stdlib.h>

#include "core/base/bytes.h"

#define SECTOR_STYLE "encoding c h n size fill gap2 deleted no_data id_crc_error data_crc_error "
#define TRACK_STYLE SECTOR_STYLE "sectors first_sector interleave skew index_mark gap1 gap3 "

enum {
    MAX_TRACKS = 2 * FDC_MAX_CYLINDERS * FDC_MAX_SIDES,
    MAX_GAP = 12500,
    MAX_DATA_MB = 8,
};

typedef struct {
    fdc_recipe_sector recipe;
    int gap2;
} sector_style;

typedef struct {
    fdc_track_recipe recipe;
    sector_style sector;
    unsigned first_sector;
    fdcd_fields sectors_from; /* the object with the field `sectors` */
} track_style;

static const track_style usual_style = {
    .recipe = {.last_cylinder = FDC_RECIPE_AUTO,
               .side = FDC_RECIPE_AUTO,
               .gap1 = FDC_RECIPE_AUTO,
               .gap3 = FDC_RECIPE_AUTO},
    .sector = {.recipe = {.sector = {.id.n = 1, .size = 256},
                          .c = FDC_RECIPE_AUTO,
                          .h = FDC_RECIPE_AUTO},
               .gap2 = FDC_RECIPE_AUTO},
    .first_sector = 1,
};

static bool field_small(const fdcd_fields *fields, const char *name, int min, int max, int *value) {
    int64_t wide = *value;
    bool ok = field_int(fields, name, min, max, &wide);
    *value = (int)wide;
    return ok;
}

/* Where only one of `n` and `size` is given, the other follows it. */
static bool read_size(const fdcd_fields *fields, fdc_plan_sector *sector) {
    unsigned n = sector->id.n, size = sector->size;
    if (!field_unsigned(fields, "n", 0, 255, &n))
        return false;
    if (field_get(fields, "n"))
        size = 128U << (n > 7 ? n & 3 : n);
    if (!field_unsigned(fields, "size", 1, FDC_MAX_SECTOR_SIZE, &size))
        return false;
    if (field_get(fields, "size") && !field_get(fields, "n"))
        for (n = 0; 128U << n < size;)
            n++;
    sector->id.n = (uint8_t)n;
    sector->size = size;
    return true;
}

/* A byte as two hex digits, like all data, or a number. */
static bool read_fill(const fdcd_fields *fields, uint8_t *fill) {
    const char *text = json_string_value(field_get(fields, "fill"));
    if (!text || text_hex_digit(text[0]) < 0 || text_hex_digit(text[1]) < 0 || text[2])
        return field_byte(fields, "fill", fill);
    *fill = (uint8_t)(text_hex_digit(text[0]) << 4 | text_hex_digit(text[1]));
    return true;
}

static bool read_sector_style(const fdcd_fields *fields, sector_style *style) {
    fdc_plan_sector *sector = &style->recipe.sector;
    unsigned encoding = sector->id.encoding;
    if (!field_choice(fields, "encoding", "mfm fm", &encoding))
        return false;
    sector->id.encoding = (fdc_encoding)encoding;
    return field_small(fields, "c", 0, 255, &style->recipe.c) &&
           field_small(fields, "h", 0, 255, &style->recipe.h) && read_size(fields, sector) &&
           read_fill(fields, &sector->fill) && field_small(fields, "gap2", 1, 255, &style->gap2) &&
           field_bool(fields, "deleted", &sector->deleted) &&
           field_bool(fields, "no_data", &sector->no_data) &&
           field_bool(fields, "id_crc_error", &sector->id.crc_error) &&
           field_bool(fields, "data_crc_error", &sector->data_crc_error);
}

static bool read_track_style(const fdcd_fields *fields, track_style *style) {
    fdc_track_recipe *track = &style->recipe;
    if (field_get(fields, "sectors"))
        style->sectors_from = *fields;
    return read_sector_style(fields, &style->sector) &&
           field_unsigned(fields, "first_sector", 0, 255, &style->first_sector) &&
           field_unsigned(fields, "interleave", 1, 255, &track->interleave) &&
           field_unsigned(fields, "skew", 0, 255, &track->skew) &&
           field_bool(fields, "index_mark", &track->index_mark) &&
           field_small(fields, "gap1", 1, MAX_GAP, &track->gap1) &&
           field_small(fields, "gap3", 1, MAX_GAP, &track->gap3);
}

/* The fill goes on where the data ends. */
static bool read_data(const fdcd_fields *fields, fdc_plan_sector *sector, fdcd_layout *layout) {
    if (!field_get(fields, "data"))
        return true;
    layout->data_size += sector->size;
    if (layout->data_size > (size_t)MAX_DATA_MB << 20)
        return FAIL(fields->problem, PROBLEM_LIMIT,
                    "the layout has more than its limit of %d MB of data", MAX_DATA_MB);
    fdc_buffer data = {0};
    if (!field_hex(fields, "data", sector->size, &data)) {
        fdc_buffer_free(&data);
        return false;
    }
    fdc_buffer_fill(&data, sector->fill, sector->size - data.size);
    if (data.failed || !fdc_buffer_reserve(&layout->blocks, sizeof data.data)) {
        fdc_buffer_free(&data);
        return FAIL_MEMORY(fields->problem);
    }
    fdc_buffer_append(&layout->blocks, &data.data, sizeof data.data);
    sector->data = data.data;
    return true;
}

/* An item of `sectors` is a number, or an object. */
static bool read_sector(const track_style *track, size_t index, fdc_recipe_sector *sector,
                        fdcd_layout *layout) {
    const fdcd_fields *parent = &track->sectors_from;
    json_t *item = json_array_get(field_get(parent, "sectors"), index);
    sector_style style = track->sector;
    int64_t r = (track->first_sector + index) & 0xFF;
    fdcd_fields fields;
    if (json_is_object(item)) {
        if (!fields_of_item(&fields, parent, "sectors", index, SECTOR_STYLE "r data") ||
            !field_int(&fields, "r", 0, 255, &r) || !read_sector_style(&fields, &style) ||
            !read_data(&fields, &style.recipe.sector, layout))
            return false;
    } else if (item && !field_item_int(parent, "sectors", index, 0, 255, &r)) {
        return false;
    }
    *sector = style.recipe;
    sector->sector.id.r = (uint8_t)r;
    sector->sector.gap2 =
        (uint8_t)(style.gap2 == FDC_RECIPE_AUTO ? fdc_gap2_bytes(sector->sector.id.encoding)
                                                : (unsigned)style.gap2);
    return true;
}

/* `sectors` is a count, or a list. */
static bool add_track(const track_style *style, fdcd_layout *layout) {
    const fdcd_fields *from = &style->sectors_from;
    fdc_track_recipe *track = &layout->recipe.tracks[layout->recipe.count++];
    size_t count = 0;
    *track = style->recipe;
    if (json_is_array(field_get(from, "sectors"))
            ? !field_array(from, "sectors", FDC_PLAN_MAX_SECTORS, &count)
            : !field_unsigned(from, "sectors", 0, FDC_PLAN_MAX_SECTORS, &track->count))
        return false;
    track->count += (unsigned)count;
    track->sectors = calloc(track->count + 1, sizeof *track->sectors);
    if (!track->sectors)
        return FAIL_MEMORY(from->problem);
    for (unsigned i = 0; i < track->count; i++)
        if (!read_sector(style, i, &track->sectors[i], layout))
            return false;
    return true;
}

static bool read_track(const fdcd_fields *parent, const char *array, size_t index,
                       track_style style, fdcd_layout *layout) {
    fdc_track_recipe *track = &style.recipe;
    fdcd_fields fields;
    if (!fields_of_item(&fields, parent, array, index, TRACK_STYLE "cylinder last_cylinder side") ||
        !field_small(&fields, "cylinder", 0, FDC_MAX_CYLINDERS - 1, &track->first_cylinder))
        return false;
    if (field_get(&fields, "cylinder"))
        track->last_cylinder = track->first_cylinder;
    return field_small(&fields, "last_cylinder", track->first_cylinder, FDC_MAX_CYLINDERS - 1,
                       &track->last_cylinder) &&
           field_small(&fields, "side", 0, 1, &track->side) && read_track_style(&fields, &style) &&
           (style.sectors_from.object || field_require(&fields, "sectors")) &&
           add_track(&style, layout);
}

/* A list in place of the object is its `tracks`. */
bool layout_read(const fdcd_fields *body, fdcd_layout *layout) {
    bool listed = json_is_array(field_get(body, "layout"));
    const char *array = listed ? "layout" : "tracks";
    fdcd_fields top = *body;
    track_style style = usual_style;
    size_t count = 0;
    if (!listed && (!fields_of_child(&top, body, "layout", TRACK_STYLE "tracks") ||
                    !read_track_style(&top, &style)))
        return false;
    if (!field_array(&top, array, MAX_TRACKS, &count))
        return false;
    if (!count && !style.sectors_from.object)
        return FAIL_FIELD(body, "layout", "needs \"sectors\", or \"tracks\" that have them");
    layout->recipe.tracks = calloc(count + 1, sizeof *layout->recipe.tracks);
    if (!layout->recipe.tracks)
        return FAIL_MEMORY(body->problem);
    if (style.sectors_from.object && !add_track(&style, layout))
        return false;
    for (size_t i = 0; i < count; i++)
        if (!read_track(&top, array, i, style, layout))
            return false;
    return true;
}

void layout_free(fdcd_layout *layout) {
    for (size_t i = 0; i < layout->blocks.size / sizeof(uint8_t *); i++)
        free(((uint8_t **)layout->blocks.data)[i]);
    for (size_t i = 0; i < layout->recipe.count; i++)
        free(layout->recipe.tracks[i].sectors);
    free(layout->recipe.tracks);
    fdc_buffer_free(&layout->blocks);
}
