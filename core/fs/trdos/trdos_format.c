#include "../format.h"

#include <string.h>

#include "../../base/bytes.h"
#include "../../driver/each_track.h"
#include "../../ondisk/trdos_layout.h"

enum {
    GAP1 = 10, /* the ROM writes it before every sector, and 60 bytes after each */
    GAP3 = GAP1 + 60,
};

/* H is 0 on both sides, and there is no index mark. */
static void plan_track(fdc_plan *plan, unsigned cylinder, bool turbo) {
    plan->index_mark = 0;
    plan->count = FDC_TRDOS_SECTORS;
    for (unsigned i = 0; i < plan->count; i++) {
        unsigned number = 1 + (turbo ? i : i / 2 + i % 2 * FDC_TRDOS_SECTORS / 2);
        plan->sectors[i] =
            (fdc_plan_sector){.id = {.c = (uint8_t)cylinder, .r = (uint8_t)number, .n = 1},
                              .size = FDC_TRDOS_SECTOR_SIZE,
                              .gap2 = (uint8_t)fdc_gap2_bytes(FDC_MFM)};
    }
    fdc_plan_space(plan, GAP1, GAP3);
}

/* The first sector has gone by when Write Track ends, so the ROM verifies from the second. */
static bool format_track(fdc_driver *driver, fdc_place place, const void *context,
                         fdc_error *error) {
    const fdc_format_request *request = context;
    fdc_plan plan;
    plan_track(&plan, place.cylinder, request->turbo);
    return fdc_driver_format(driver, &plan, error) &&
           (!request->verify || fdc_driver_verify(driver, &plan, 1, error));
}

bool fdc_trdos_format(fdc_driver *driver, const fdc_format_request *request, unsigned *free_sectors,
                      fdc_error *error) {
    uint8_t label[FDC_TRDOS_NAME_SIZE], system[FDC_TRDOS_SECTOR_SIZE];
    if (request->label_size > sizeof label)
        return FDC_FAIL(error, FDC_BAD_INPUT, "the label has %zu characters, and TR-DOS takes %zu",
                        request->label_size, sizeof label);
    if (!request->cylinders || request->cylinders > FDC_FORMAT_MAX_CYLINDERS)
        return FDC_FAIL(error, FDC_BAD_INPUT, "a TR-DOS disk has from 1 to %d cylinders, not %u",
                        FDC_FORMAT_MAX_CYLINDERS, request->cylinders);
    memset(label, ' ', sizeof label);
    memcpy(label, request->label, request->label_size);
    fdc_trdos_blank_system_sector(system, request->cylinders, request->sides, label);
    *free_sectors = fdc_get_le16(system + FDC_TRDOS_AT_FREE_COUNT);
    fdc_reading outcome;
    return fdc_driver_extend(driver, request->cylinders, request->sides, error) &&
           fdc_driver_each_track(driver, request->cylinders, request->sides, format_track, request,
                                 error) &&
           fdc_driver_write(driver, (fdc_place){0, 0, FDC_TRDOS_SYSTEM_SECTOR}, system,
                            sizeof system, false, &outcome, error);
}
