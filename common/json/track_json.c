#include "track_json.h"

#include <string.h>

#include "core/survey/summary.h"

enum {
    ABSENT = -1 /* a number that is written as null */
};

/* Each `key` below is a literal with all the punctuation that comes before its value. */
static void put(fdc_buffer *text, const char *literal) {
    fdc_buffer_append(text, literal, strlen(literal));
}

static void put_number(fdc_buffer *text, const char *key, int64_t number) {
    char digits[20], *end = digits + sizeof digits, *at = end;
    put(text, key);
    if (number == ABSENT) {
        put(text, "null");
        return;
    }
    do
        *--at = (char)('0' + number % 10);
    while (number /= 10);
    fdc_buffer_append(text, at, (size_t)(end - at));
}

static void put_flag(fdc_buffer *text, const char *key, bool present, bool flag) {
    put(text, key);
    put(text, !present ? "null" : flag ? "true" : "false");
}

static void put_word(fdc_buffer *text, const char *key, const char *word) {
    put(text, key);
    put(text, "\"");
    put(text, word);
    put(text, "\"");
}

static int64_t of_data(const fdc_sector *sector, uint32_t value) {
    return sector->has_data ? (int64_t)value : ABSENT;
}

static void put_sector(fdc_buffer *text, const fdcd_track_facts *facts, const fdc_sector *sector) {
    uint32_t length = facts->track->length, byte_cells = fdc_scan_byte_cells(facts->scan);
    uint32_t data_cell = sector->data_cell % length;
    uint32_t payload_cell = fdc_sector_payload_cell(sector) % length;
    put_number(text, "{\"c\":", sector->c);
    put_number(text, ",\"h\":", sector->h);
    put_number(text, ",\"r\":", sector->r);
    put_number(text, ",\"n\":", sector->n);
    put_number(text, ",\"size\":", of_data(sector, sector->size));
    put_word(text, ",\"encoding\":", sector->encoding == FDC_FM ? "fm" : "mfm");
    put_number(text, ",\"id_offset\":", sector->id_cell / byte_cells);
    put_number(text, ",\"data_offset\":", of_data(sector, data_cell / byte_cells));
    put_number(text, ",\"payload_offset\":", of_data(sector, payload_cell / byte_cells));
    put_flag(text, ",\"id_crc_ok\":", true, sector->id_crc_ok);
    put_flag(text, ",\"data_crc_ok\":", sector->has_data, sector->data_crc_ok);
    put_flag(text, ",\"deleted\":", sector->has_data, sector->deleted);
    put_flag(text, ",\"weak\":", true, sector->weak);
    put_number(text, ",\"fill\":", fdc_sector_fill(facts->track, sector));
    if (facts->view) {
        put_number(text, ",\"id_cell\":", sector->id_cell);
        put_number(text, ",\"data_cell\":", of_data(sector, data_cell));
        put_number(text, ",\"id_crc\":", sector->id_crc);
        put_number(text, ",\"data_crc\":", of_data(sector, sector->data_crc));
    }
    put(text, "}");
}

static void put_regions(fdc_buffer *text, const fdc_track_view *view) {
    put(text, ",\"regions\":[");
    for (uint32_t offset = 0; offset < view->length;) {
        fdc_region region = fdc_view_region(view, offset);
        put_word(text, offset ? ",{\"kind\":" : "{\"kind\":", fdc_region_name(region.kind));
        put_number(text, ",\"offset\":", region.offset);
        put_number(text, ",\"length\":", region.length);
        put_number(text, ",\"sector\":", region.sector < 0 ? ABSENT : region.sector);
        put(text, "}");
        offset += region.length;
    }
    put(text, "]");
}

void track_json_append(fdc_buffer *text, const fdcd_track_facts *facts) {
    static const char *const encodings[2][2] = {{"none", "fm"}, {"mfm", "mixed"}};
    const fdc_scan *scan = facts->scan;
    uint32_t cells = facts->track ? facts->track->length : FDC_TRACK_NOMINAL_CELLS;
    put_number(text, "{\"cylinder\":", facts->cylinder);
    put_number(text, ",\"side\":", facts->side);
    put_word(text, ",\"encoding\":", encodings[scan->has_mfm][scan->has_fm]);
    put_number(text, ",\"length\":", cells / fdc_scan_byte_cells(scan));
    put_number(text, ",\"cells\":", cells);
    put_number(text, ",\"byte_cells\":", fdc_scan_byte_cells(scan));
    if (facts->track && facts->track->lost)
        put(text, ",\"damaged\":true");
    put(text, ",\"sectors\":[");
    for (unsigned i = 0; facts->track && i < scan->count; i++) {
        put(text, i ? "," : "");
        put_sector(text, facts, &scan->sectors[i]);
    }
    put(text, "]");
    if (facts->view)
        put_regions(text, facts->view);
    put(text, "}");
}
