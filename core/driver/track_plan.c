#include "track_plan.h"

#include "../base/bytes.h"

enum {
    LEAST_GAP3 = 2 /* a sector write runs one byte past its CRC */
};

uint32_t fdc_plan_header_length(const fdc_plan_sector *sector) {
    fdc_encoding encoding = sector->id.encoding;
    unsigned lead_in = sector->gap2 + fdc_preamble_bytes(encoding) + fdc_mark_bytes(encoding);
    return fdc_plan_id_length(encoding) + lead_in * fdc_plan_scale(encoding);
}

uint32_t fdc_plan_sector_length(const fdc_plan_sector *sector) {
    fdc_encoding encoding = sector->id.encoding;
    if (sector->no_data)
        return fdc_plan_id_length(encoding);
    return fdc_plan_header_length(sector) + (sector->size + 2) * fdc_plan_scale(encoding);
}

static uint32_t preamble_start(const fdc_plan_sector *sector) {
    uint32_t preamble = fdc_plan_preamble(sector->id.encoding);
    return sector->id.offset - FDC_MIN(preamble, sector->id.offset);
}

uint32_t fdc_plan_data_length(const fdc_plan *plan, unsigned index, uint32_t track_bytes) {
    const fdc_plan_sector *sector = &plan->sectors[index];
    if (sector->no_data)
        return 0;
    if (!sector->data_crc_error)
        return sector->size;
    uint32_t start = sector->id.offset + fdc_plan_header_length(sector);
    uint32_t limit = index + 1 < plan->count ? preamble_start(sector + 1) : track_bytes;
    uint32_t room = limit > start ? (limit - start) / fdc_plan_scale(sector->id.encoding) : 0;
    return FDC_MIN(sector->size, room > 2 ? room - 2 : 0);
}

uint32_t fdc_plan_space(fdc_plan *plan, uint32_t lead, unsigned gap3) {
    uint32_t end = lead;
    for (unsigned i = 0; i < plan->count; i++) {
        fdc_plan_sector *sector = &plan->sectors[i];
        sector->id.offset = lead + fdc_plan_preamble(sector->id.encoding);
        end = sector->id.offset + fdc_plan_sector_length(sector);
        lead = end + gap3 * fdc_plan_scale(sector->id.encoding);
    }
    return end;
}

/* The least room from a sector's ID mark on. A sector with a CRC error may be cut short. */
static uint32_t least_length(const fdc_plan_sector *sector) {
    bool may_be_cut = sector->data_crc_error && !sector->no_data;
    uint32_t length = may_be_cut ? fdc_plan_header_length(sector) : fdc_plan_sector_length(sector);
    return length + LEAST_GAP3 * fdc_plan_scale(sector->id.encoding);
}

/* Only the last sector's data may run over the index. */
static bool settled(const fdc_plan *plan, uint32_t track_bytes) {
    const fdc_plan_sector *last = &plan->sectors[plan->count - 1];
    for (const fdc_plan_sector *sector = plan->sectors; sector < last; sector++)
        if (sector->id.offset + least_length(sector) > preamble_start(sector + 1))
            return false;
    return plan->sectors[0].id.offset >= fdc_plan_preamble(plan->sectors[0].id.encoding) &&
           last->id.offset + fdc_plan_id_length(last->id.encoding) < track_bytes &&
           last->id.offset + least_length(last) <= track_bytes + preamble_start(plan->sectors);
}

bool fdc_plan_settle(fdc_plan *plan, uint32_t track_bytes) {
    if (!plan->count || settled(plan, track_bytes))
        return true;
    uint32_t needed = 0;
    for (unsigned i = 0; i < plan->count; i++)
        needed += fdc_plan_preamble(plan->sectors[i].id.encoding) + least_length(&plan->sectors[i]);
    if (needed > track_bytes)
        return false;
    uint32_t free_from = 0;
    for (unsigned i = 0; i < plan->count; i++) {
        fdc_plan_sector *sector = &plan->sectors[i];
        uint32_t preamble = fdc_plan_preamble(sector->id.encoding);
        uint32_t start = FDC_MIN(FDC_MAX(preamble_start(sector), free_from), track_bytes - needed);
        sector->id.offset = start + preamble;
        free_from = sector->id.offset + least_length(sector);
        needed -= preamble + least_length(sector);
    }
    return true;
}

static uint8_t data_byte(const fdc_plan_sector *sector, uint32_t index) {
    return sector->data ? sector->data[index] : sector->fill;
}

const char *fdc_plan_difference(const fdc_plan_sector *wanted, const fdc_plan_sector *found) {
    if (wanted->id.crc_error != found->id.crc_error)
        return wanted->id.crc_error ? "its ID CRC error is lost" : "its ID has a CRC error";
    if (wanted->id.crc_error)
        return NULL;
    if (wanted->no_data != found->no_data)
        return wanted->no_data ? "it has gained a data field" : "its data field is not found";
    if (wanted->no_data)
        return NULL;
    if (wanted->deleted != found->deleted)
        return "its data mark differs";
    if (wanted->size == found->size && wanted->data_crc_error != found->data_crc_error)
        return wanted->data_crc_error ? "its data CRC error is lost" : "its data has a CRC error";
    uint32_t size = FDC_MIN(wanted->size, found->size);
    uint8_t differing = 0;
    for (uint32_t i = 0; i < size; i++)
        differing |= data_byte(wanted, i) ^ data_byte(found, i);
    return differing ? "its data differs" : NULL;
}

int fdc_plan_find(const fdc_plan *plan, unsigned from, const fdc_id_field *id) {
    for (unsigned i = from; i < plan->count; i++) {
        const fdc_id_field *other = &plan->sectors[i].id;
        if (other->c == id->c && other->h == id->h && other->r == id->r && other->n == id->n &&
            other->encoding == id->encoding)
            return (int)i;
    }
    return -1;
}
