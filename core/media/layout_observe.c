/* A controller keeps its byte boundary to the end of a read. So a reading that runs on past its own
 * field shows what follows at any shift: the data bits, or the clock bits in their place. */
#include <string.h>

#include "layout_private.h"

enum {
    GAP_RUN = 3,      /* so many equal bytes are a gap */
    PLACE_SLACK = 32, /* bytes by which a measured place may be off, and a 16th of the distance */
};

/* The first bits of a field as a reading may show them, from bit 63 down. */
typedef struct {
    uint64_t data, clocks;
    unsigned bits;
    unsigned least_bits; /* that count where the reading's end cuts it off */
    uint32_t bit_cells;
    uint32_t lead; /* the cells before its mark */
} pattern;

/* FM has no sync bytes, so three zeros of its preamble stand in. */
static pattern pattern_of(fdc_encoding encoding, const uint8_t *bytes, unsigned count) {
    bool fm = encoding == FDC_FM;
    pattern wanted = {.data = fm ? 0 : 0xA1A1A1,
                      .clocks = fdc_gather_bits(FDC_MFM_A1 * UINT64_C(0x100010001) >> 1),
                      .bits = 8 * (3 + count),
                      .least_bits = fm ? 64 : 1,
                      .bit_cells = fdc_byte_cells(encoding) / 8,
                      .lead = fm ? 3 * fdc_byte_cells(FDC_FM) : 0};
    for (unsigned i = 0; i < count; i++) {
        wanted.clocks =
            wanted.clocks << 8 | fdc_gather_bits(fdc_mfm_cells(bytes[i], wanted.data & 1) >> 1);
        wanted.data = wanted.data << 8 | bytes[i];
    }
    wanted.data <<= 64 - wanted.bits;
    wanted.clocks = fm ? wanted.data : wanted.clocks << (64 - wanted.bits);
    return wanted;
}

static uint64_t bits_at(const fdc_layout_sector *reading, uint32_t bit) {
    uint8_t bytes[9] = {0};
    memcpy(bytes, reading->data + bit / 8, FDC_MIN(reading->stored - bit / 8, 9U));
    return fdc_get_be64(bytes) << bit % 8 | bytes[8] >> (8 - bit % 8);
}

static bool is_turn_of(uint8_t byte, uint8_t other) {
    for (unsigned turn = 0; turn < 8; turn++)
        if ((uint8_t)(other * 0x101U >> turn) == byte)
            return true;
    return false;
}

/* The cell in the reading, from `from` to `last`, where the pattern's mark starts; or 0.
 * Whatever the shift, three equal bytes leave two equal ones. */
static uint32_t find_whole(const fdc_layout_sector *reading, const pattern *wanted, uint32_t from,
                           uint32_t last) {
    const uint8_t *bytes = reading->data;
    uint32_t byte_cells = 8 * wanted->bit_cells;
    uint32_t end = FDC_MIN(reading->stored, last / byte_cells + 3);
    int refused = -1;
    for (uint32_t i = (from - FDC_MIN(from, wanted->lead)) / byte_cells; i + 1 < end; i++) {
        if (bytes[i] != bytes[i + 1] || bytes[i] == refused)
            continue;
        if (!is_turn_of(bytes[i], (uint8_t)(wanted->data >> 56)) &&
            !is_turn_of(bytes[i], (uint8_t)(wanted->clocks >> 56))) {
            refused = bytes[i];
            continue;
        }
        for (uint32_t bit = i ? 8 * i - 7 : 0;
             bit <= 8 * i && bit + wanted->bits <= 8 * reading->stored; bit++) {
            uint64_t seen = bits_at(reading, bit) >> (64 - wanted->bits) << (64 - wanted->bits);
            uint32_t cell = bit * wanted->bit_cells + wanted->lead + (seen != wanted->data);
            if ((seen == wanted->data || seen == wanted->clocks) && cell >= from && cell <= last)
                return cell;
        }
    }
    return 0;
}

/* The same for a mark that the reading's end cuts off. A preamble must vouch for it. */
static uint32_t find_cut(const fdc_layout_sector *reading, const pattern *wanted, uint32_t from,
                         uint32_t last) {
    uint32_t end = 8 * reading->stored;
    for (unsigned bits = wanted->bits - 1; bits >= wanted->least_bits; bits--) {
        if (end < bits + 64)
            continue;
        uint64_t before = bits_at(reading, end - bits - 64);
        uint32_t cell = (end - bits) * wanted->bit_cells + (before != 0);
        if ((!before || !~before) && cell >= from && cell <= last &&
            bits_at(reading, end - bits) >> (64 - bits) ==
                (before ? wanted->clocks : wanted->data) >> (64 - bits))
            return cell;
    }
    return 0;
}

static uint32_t find(const fdc_layout_sector *reading, const pattern *wanted, uint32_t from,
                     uint32_t last) {
    uint32_t cell = find_whole(reading, wanted, from, last);
    return cell ? cell : find_cut(reading, wanted, from, last);
}

/* By how many cells MFM's gap bytes lie after those of a reading that shows them as `byte`. */
static bool phase_of_gap(uint8_t byte, uint8_t *phase) {
    uint32_t gap = fdc_mfm_cells(fdc_gap_byte(FDC_MFM), false) * 0x10001U;
    for (*phase = 0; *phase < 16; ++*phase)
        if (fdc_decode_byte(FDC_MFM, gap >> *phase & 0xFFFF) == byte)
            return true;
    *phase = 0;
    return false;
}

/* Notes that a reading ends in a span whose mark starts at its cell `mark`, before it if negative.
 */
static void note_end(fdc_span *span, const fdc_layout_sector *reading, int64_t mark) {
    int64_t end = fdc_cells_of(reading, reading->stored) - mark;
    if (end <= span->end)
        return;
    const uint8_t *bytes = reading->data;
    bool mfm = reading->encoding == FDC_MFM;
    uint32_t at = reading->stored;
    uint8_t zero = mfm && bytes[at - 1] == 0xFF ? 0xFF : 0; /* their clocks, at an odd shift */
    while (at && bytes[at - 1] == zero && reading->stored - at < UINT8_MAX)
        at--;
    /* A splice in the preamble turns the one into the other. */
    while (mfm && at && (bytes[at - 1] ^ zero) == 0xFF && reading->stored - at >= GAP_RUN &&
           reading->stored - at < fdc_preamble_bytes(FDC_MFM))
        at--;
    span->end = (uint32_t)end;
    span->zeros = (uint8_t)(reading->stored - at);
    span->has_phase = false;
    /* The byte where the gap ends may be part gap and part preamble. */
    for (uint32_t skip = 0; mfm && skip <= 1 && !span->has_phase && at >= GAP_RUN + skip; skip++) {
        const uint8_t *run = bytes + at - skip - GAP_RUN;
        span->has_phase =
            memcmp(run, run + 1, GAP_RUN - 1) == 0 && phase_of_gap(*run, &span->phase);
    }
    if (!span->has_phase || (span->zeros && (span->phase & 1) != (zero & 1))) {
        span->has_phase = span->zeros >= GAP_RUN && zero;
        span->phase = span->has_phase;
    }
}

static void note_shown(fdc_span *span, int64_t length) {
    if (!span->shown)
        span->length = (uint32_t)length;
    span->shown = true;
}

static uint32_t usual_to_data(const fdc_layout_sector *sector) {
    return fdc_mark_cells(sector) + fdc_cells_of(sector, 6 + fdc_gap2_bytes(sector->encoding)) +
           fdc_preamble_cells(sector);
}

static uint32_t most_to_data(const fdc_layout_sector *sector) {
    return fdc_cells_of(sector, 6 + fdc_data_window_bytes(sector->encoding));
}

/* The cell of the reading where the ID after sector `index` starts, or 0. That sector's last mark
 * is at `mark`. A measured place says where to look. */
static uint32_t find_next_id(const fdc_layout_plan *plan, const fdc_layout_sector *reading,
                             unsigned index, int64_t mark) {
    const fdc_layout_sector *sector = &plan->sectors[index], *next = fdc_plan_next(plan, index);
    if (next->no_id || next->encoding != reading->encoding)
        return 0;
    bool may_hold = sector->size && (sector->bad_data_crc || plan->good_may_hold);
    int64_t from = mark + (may_hold ? fdc_mark_cells(sector) : fdc_field_cells(sector));
    int64_t last = fdc_cells_of(reading, reading->stored);
    if (plan->layout.placed) {
        int64_t distance =
            (int64_t)next->id_cell - sector->id_cell + (next <= sector ? plan->layout.cells : 0);
        int64_t place = mark + distance - (sector->size ? usual_to_data(sector) : 0);
        int64_t slack = fdc_cells_of(next, PLACE_SLACK) + distance / 16;
        from = FDC_MAX(from, place - slack);
        last = FDC_MIN(last, place + slack);
    }
    if (from > last)
        return 0;
    pattern id = pattern_of(next->encoding,
                            (const uint8_t[]){FDC_MARK_ID, next->c, next->h, next->r, next->n}, 5);
    /* A whole field may end with a few zeros and a bit by chance. */
    if (mark < 0 && reading->stored == reading->size && !reading->open_ended &&
        !(reading->bad_data_crc && plan->layout.placed))
        id.least_bits = FDC_MAX(id.least_bits, reading->bad_data_crc ? 16 : id.bits);
    return find(reading, &id, (uint32_t)from, (uint32_t)last);
}

/* Follows one reading from mark to mark, at most once round the track. */
static void follow(fdc_layout_plan *plan, unsigned first) {
    const fdc_layout_sector *reading = &plan->sectors[first];
    int64_t mark = -(int64_t)fdc_mark_cells(reading);
    for (unsigned index = first;;) {
        uint32_t id = find_next_id(plan, reading, index, mark);
        if (!id) {
            note_end(&plan->places[index].to_next, reading, mark);
            return;
        }
        note_shown(&plan->places[index].to_next, id - mark);
        mark = id;
        index = (index + 1) % plan->count;
        const fdc_layout_sector *sector = &plan->sectors[index];
        if (!sector->size)
            continue;
        uint8_t byte = sector->deleted ? FDC_MARK_DELETED : FDC_MARK_DATA;
        pattern data_mark = pattern_of(sector->encoding, &byte, 1);
        mark = find(reading, &data_mark, id + fdc_mark_cells(sector) + fdc_cells_of(sector, 6),
                    id + most_to_data(sector));
        if (!mark) {
            note_end(&plan->places[index].to_data, reading, id);
            return;
        }
        note_shown(&plan->places[index].to_data, mark - id);
        if (index == first)
            return;
    }
}

/* A data mark comes after a reading that ends in gap 2, if a controller still finds it there. */
static uint32_t unshown_to_data(const fdc_layout_sector *sector, const fdc_span *span) {
    uint32_t zeros = FDC_MIN(fdc_cells_of(sector, span->zeros), fdc_preamble_cells(sector));
    uint32_t after = span->end + span->phase + fdc_preamble_cells(sector) - zeros;
    return after > usual_to_data(sector) && after <= most_to_data(sector) ? after
                                                                          : usual_to_data(sector);
}

void fdc_layout_observe(fdc_layout_plan *plan) {
    memset(plan->places, 0, plan->count * sizeof *plan->places);
    for (unsigned i = 0; i < plan->count; i++) {
        const fdc_layout_sector *sector = &plan->sectors[i];
        if (!sector->size || !sector->stored)
            continue;
        if (!plan->layout.separate)
            follow(plan, i);
        else if (sector->stored > sector->size)
            note_end(&plan->places[i].to_next, sector, -(int64_t)fdc_mark_cells(sector));
    }
    for (unsigned i = 0; i < plan->count; i++) {
        fdc_span *span = &plan->places[i].to_data;
        if (plan->sectors[i].size && !span->shown)
            span->length = unshown_to_data(&plan->sectors[i], span);
    }
}
