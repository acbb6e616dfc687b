#include "defects_private.h"

#include "../base/bytes.h"
#include "../media/scan.h"

/* A count of 0 where the sector lacks the field that the defect spoils. */
static fdc_flaw flaw_of(const fdc_defect *defect, const fdc_sector *sector) {
    unsigned byte_cells = fdc_byte_cells(sector->encoding);
    uint32_t mark_cells = fdc_mark_bytes(sector->encoding) * byte_cells;
    uint32_t payload = fdc_sector_payload_cell(sector);
    uint32_t offset = FDC_MIN(defect->offset, sector->size);
    uint32_t rest = sector->size - offset;
    switch (defect->kind) {
    case FDC_DEFECT_MISSING:
        return (fdc_flaw){sector->id_cell, mark_cells, false};
    case FDC_DEFECT_ID_CRC:
        return (fdc_flaw){sector->id_cell + mark_cells + 6 * byte_cells - 1, 1, false};
    case FDC_DEFECT_NO_DATA:
        return (fdc_flaw){sector->data_cell, sector->has_data ? mark_cells : 0, false};
    case FDC_DEFECT_DATA_CRC:
        return (fdc_flaw){payload + (sector->size + 2) * byte_cells - 1, sector->has_data, false};
    case FDC_DEFECT_WEAK:
        break;
    }
    uint32_t bytes = defect->length ? FDC_MIN(defect->length, rest) : rest;
    return (fdc_flaw){payload + offset * byte_cells, sector->has_data ? bytes * byte_cells : 0,
                      true};
}

unsigned fdc_locate_defects(const fdc_cable *cable, fdc_flaw flaws[FDC_MAX_DEFECTS]) {
    const fdc_drive *drive = fdc_cable_drive(cable);
    unsigned count = 0;
    for (unsigned i = 0; i < drive->unit.faults.defect_count; i++) {
        const fdc_defect *defect = &drive->unit.faults.defects[i];
        const fdc_track *track = fdc_cable_track(cable);
        fdc_sector sector;
        if (defect->cylinder != drive->cylinder || defect->side != fdc_cable_head(cable) ||
            !fdc_find_sector(track, defect->sector, &sector))
            continue;
        flaws[count] = flaw_of(defect, &sector);
        flaws[count].cell %= track->length;
        count += flaws[count].count > 0;
    }
    return count;
}
