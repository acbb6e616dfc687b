/* The µPD765 formats a track as equal slots. A sector that is longer than a slot takes several,
 * and writing it wipes out the spare IDs in them. */
#include "driver_private.h"

#include <string.h>

#include "../base/bytes.h"

enum {
    LARGEST_N = 6,
    USUAL_GAP3 = 0x52,
    USUAL_FILL = 0xE5,
};

/* Lengths here are in bytes of the track's one encoding. */
typedef struct {
    const fdc_plan *plan;
    uint32_t track_bytes; /* in MFM bytes */
    uint32_t lead;        /* before the first preamble */
    uint32_t overhead;    /* of a sector, from its preamble to its CRC */
} slot_rules;

static uint32_t data_length(const slot_rules *rules, unsigned index) {
    return fdc_plan_data_length(rules->plan, index, rules->track_bytes);
}

/* Fills the slots of `format`. Returns by how many bytes they overrun the track, or UINT32_MAX if
 * a spare ID would outlive the writing. */
static uint32_t try_slots(const slot_rules *rules, fdc_upd_format *format,
                          fdc_formatted *formatted) {
    const fdc_plan *plan = rules->plan;
    unsigned scale = fdc_plan_scale(format->encoding), slots = 0;
    uint32_t preamble = fdc_preamble_bytes(format->encoding), slot_size = 128U << format->n;
    uint32_t pitch = rules->overhead + slot_size + format->gap3, end = 0;
    for (unsigned i = 0; i < plan->count; i++) {
        const fdc_id_field *id = &plan->sectors[i].id;
        uint32_t start = rules->lead + slots * pitch;
        uint32_t length = rules->overhead + FDC_MAX(data_length(rules, i), slot_size);
        unsigned taken = i + 1 < plan->count ? length / pitch + 1 : 1;
        if (slots + taken > FDC_PLAN_MAX_SECTORS || (taken - 1) * pitch + preamble + 4 > length)
            return UINT32_MAX;
        formatted[i].offset = (start + preamble) * scale;
        for (unsigned k = 0; k < taken; k++)
            memcpy(format->ids[slots++], (uint8_t[]){k ? ~id->c : id->c, id->h, id->r, id->n}, 4);
        end = start + FDC_MAX(length, pitch) + 1; /* only gap 4b stops at the index */
    }
    format->count = (uint8_t)slots;
    return end - FDC_MIN(end, rules->track_bytes / scale);
}

static uint8_t wanted_gap3(const slot_rules *rules, unsigned scale) {
    const fdc_plan_sector *first = rules->plan->sectors;
    if (rules->plan->count < 2)
        return USUAL_GAP3;
    uint32_t pitch = (first[1].id.offset - first[0].id.offset) / scale;
    uint32_t length = rules->overhead + data_length(rules, 0);
    return (uint8_t)(pitch > length ? FDC_MIN(pitch - length, 255) : 1);
}

static bool holds_only(const fdc_plan_sector *sector, uint8_t fill) {
    if (!sector->data || !sector->size)
        return sector->fill == fill;
    return sector->data[0] == fill && !memcmp(sector->data, sector->data + 1, sector->size - 1);
}

/* A cut write leaves the filler's CRC behind, so that must not be the data's. */
static uint8_t choose_fill(const fdc_plan *plan) {
    uint8_t fill = !plan->sectors[0].data ? plan->sectors[0].fill : USUAL_FILL;
    for (unsigned i = 0; i < plan->count;) {
        bool clashes = plan->sectors[i].data_crc_error && holds_only(&plan->sectors[i], fill);
        fill += clashes;
        i = clashes ? 0 : i + 1;
    }
    return fill;
}

static void mark_writes(const fdc_plan *plan, const fdc_upd_format *format,
                        fdc_formatted *formatted) {
    for (unsigned i = 0; i < plan->count; i++) {
        const fdc_plan_sector *sector = &plan->sectors[i];
        formatted[i].needs_write =
            !sector->no_data && (sector->deleted || sector->size != 128U << format->n ||
                                 !holds_only(sector, format->fill));
    }
}

bool fdc_upd_plan_format(const fdc_driver *driver, const fdc_plan *plan, fdc_upd_format *format,
                         fdc_formatted *formatted, fdc_error *error) {
    bool fm = plan->count && plan->sectors[0].id.encoding == FDC_FM;
    slot_rules rules = {plan, driver->track_bytes, .lead = fm ? 73 : 146, .overhead = fm ? 33 : 62};
    format->encoding = fm ? FDC_FM : FDC_MFM;
    if (!plan->count) { /* SC cannot be 0, but a field longer than the track wipes out its own ID */
        *format = (fdc_upd_format){
            .n = LARGEST_N + 1, .count = 1, .gap3 = 1, .fill = fdc_gap_byte(FDC_MFM)};
        return true;
    }
    format->fill = choose_fill(plan);
    uint32_t longest = 0, least_overrun = UINT32_MAX;
    for (unsigned i = 0; i < plan->count; i++)
        longest = FDC_MAX(longest, data_length(&rules, i));
    int n = 0;
    while (n < LARGEST_N && 128U << n < longest)
        n++;
    for (; n >= 0; n--) {
        format->n = (uint8_t)n;
        for (format->gap3 = wanted_gap3(&rules, fm ? 2 : 1); format->gap3; format->gap3--) {
            uint32_t overrun = try_slots(&rules, format, formatted);
            if (!overrun) {
                mark_writes(plan, format, formatted);
                return true;
            }
            least_overrun = FDC_MIN(least_overrun, overrun);
        }
    }
    return FDC_FAIL(error, FDC_DOES_NOT_FIT,
                    "cylinder %u side %u does not fit as the µPD765 spaces it: it is %u bytes "
                    "too long",
                    fdc_driver_cylinder(driver), driver->side, least_overrun);
}
