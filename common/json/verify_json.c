#include "verify_json.h"

#include "values.h"

static json_t *sector_remark_json(const fdc_remark *remark) {
    return json_pack("{si si si ss so}", "cylinder", remark->place.cylinder, "side",
                     remark->place.side, "sector", remark->place.sector, "code", remark->code,
                     "detail", text_json(remark->detail));
}

static json_t *file_remark_json(const fdc_remark *remark) {
    return json_pack("{ss so so}", "code", remark->code, "index",
                     remark->file < 0 ? json_null() : json_integer(remark->file), "detail",
                     text_json(remark->detail));
}

static json_t *remarks_json(const fdc_remarks *remarks,
                            json_t *(*remark_json)(const fdc_remark *)) {
    json_t *items = json_array();
    for (size_t i = 0; i < fdc_remarks_count(remarks); i++)
        append_item(&items, remark_json(fdc_remarks_at(remarks, i)));
    return items;
}

json_t *sector_remarks_json(const fdc_remarks *remarks) {
    return remarks_json(remarks, sector_remark_json);
}

json_t *verify_json(const fdc_verify_report *report) {
    return json_pack(
        "{sb ss ss si si si si si si so so}", "ok", fdc_verify_ok(report), "board",
        fdc_board_describe(report->board)->name, "filesystem", fdc_fs_name(report->filesystem),
        "tracks", report->tracks, "unformatted_tracks", report->unformatted_tracks, "sectors",
        report->sectors, "deleted_marks", report->deleted_marks, "absent_free_sectors",
        report->absent_free_sectors, "bad_sector_count", (int)report->bad_sectors.total,
        "bad_sectors", sector_remarks_json(&report->bad_sectors), "catalogue_faults",
        remarks_json(&report->catalogue_faults, file_remark_json));
}
