/* A unit's injected faults, as JSON. */
#include "drives.h"

/* In the order of fdc_defect_kind. */
#define DEFECT_NAMES "data_crc id_crc missing no_data weak"

enum {
    PPM_A_PERCENT = 10000
};

static bool read_defect(const fdcd_fields *faults, size_t index, fdc_defect *defect) {
    fdcd_fields fields;
    unsigned kind = FDC_DEFECT_DATA_CRC, side = 0, offset = 0, length = 0;
    if (!fields_of_item(&fields, faults, "bad_sectors", index,
                        "cylinder side sector kind offset length") ||
        !field_require(&fields, "cylinder sector") ||
        !field_byte(&fields, "cylinder", &defect->cylinder) ||
        !field_unsigned(&fields, "side", 0, 1, &side) ||
        !field_byte(&fields, "sector", &defect->sector) ||
        !field_choice(&fields, "kind", DEFECT_NAMES, &kind) ||
        !field_unsigned(&fields, "offset", 0, FDC_MAX_SECTOR_SIZE - 1, &offset) ||
        !field_unsigned(&fields, "length", 0, FDC_MAX_SECTOR_SIZE, &length))
        return false;
    defect->kind = kind;
    defect->side = (uint8_t)side;
    defect->offset = (uint16_t)offset;
    defect->length = (uint16_t)length;
    return kind == FDC_DEFECT_WEAK || !(offset || length) ||
           FAIL_FIELD(&fields, offset ? "offset" : "length", "goes only with the kind \"weak\"");
}

bool drive_read_faults(const fdcd_fields *unit, fdc_faults *faults) {
    if (!json_object_get(unit->object, "faults"))
        return true;
    *faults = (fdc_faults){0};
    const double most = (double)FDC_MAX_SPEED_PPM / PPM_A_PERCENT;
    fdcd_fields fields;
    double percent = 0;
    size_t count = 0;
    bool ok = fields_of_child(&fields, unit, "faults",
                              "not_ready write_fault no_track00 speed_percent bad_sectors") &&
              field_bool(&fields, "not_ready", &faults->not_ready) &&
              field_bool(&fields, "write_fault", &faults->write_fault) &&
              field_bool(&fields, "no_track00", &faults->no_track00) &&
              field_real(&fields, "speed_percent", -most, most, &percent) &&
              field_array(&fields, "bad_sectors", FDC_MAX_DEFECTS, &count);
    faults->speed_ppm = (int32_t)(percent * PPM_A_PERCENT + (percent < 0 ? -0.5 : 0.5));
    while (ok && faults->defect_count < count) {
        ok = read_defect(&fields, faults->defect_count, &faults->defects[faults->defect_count]);
        faults->defect_count++;
    }
    return ok;
}

json_t *drive_faults_json(const fdc_faults *faults) {
    static const char *const kinds[] = {"data_crc", "id_crc", "missing", "no_data", "weak"};
    json_t *sectors = json_array();
    for (unsigned i = 0; i < faults->defect_count; i++) {
        const fdc_defect *defect = &faults->defects[i];
        append_item(&sectors,
                    json_pack("{si si si ss si si}", "cylinder", defect->cylinder, "side",
                              defect->side, "sector", defect->sector, "kind", kinds[defect->kind],
                              "offset", defect->offset, "length", defect->length));
    }
    return json_pack("{sb sb sb sf so}", "not_ready", faults->not_ready, "write_fault",
                     faults->write_fault, "no_track00", faults->no_track00, "speed_percent",
                     (double)faults->speed_ppm / PPM_A_PERCENT, "bad_sectors", sectors);
}
