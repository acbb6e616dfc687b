#include "../format.h"

#include <string.h>

#include "../../driver/each_track.h"
#include "plus3dos_private.h"

enum {
    LEAST_CYLINDERS = 3,
    MOST_CPC_CYLINDERS = 42,
    LEAD = 146, /* what the µPD765 writes before the first sector */
    DOUBLE_TRACK = 0x80,
};

typedef struct {
    const fdc_plus3dos_spec *spec;
    unsigned first_sector;
    bool verify;
} track_format;

/* Larger disks take 2K blocks, and with two sides and 80 cylinders are the PCW's 720K format. */
static fdc_plus3dos_spec spec_for(unsigned cylinders, unsigned sides) {
    fdc_plus3dos_spec spec = fdc_plus3dos_usual_spec;
    unsigned tracks = cylinders * sides;
    spec.cylinders = (uint8_t)cylinders;
    spec.format = sides == 2 ? 3 : 0;
    spec.sidedness = (uint8_t)((sides - 1) | (cylinders > 42 ? DOUBLE_TRACK : 0));
    spec.block_shift += tracks > 42;
    spec.directory_blocks *= tracks > 84 ? 2 : 1;
    return spec;
}

/* A CPC needs the time of a sector between two, so it numbers every other place. */
static bool format_track(fdc_driver *driver, fdc_place place, const void *context,
                         fdc_error *error) {
    const track_format *wanted = context;
    const fdc_plus3dos_spec *spec = wanted->spec;
    unsigned first_sector = wanted->first_sector;
    fdc_plan plan;
    plan.index_mark = 92;
    plan.count = spec->sectors;
    unsigned interleave = first_sector == 1 ? 1 : 2;
    for (unsigned i = 0; i < plan.count; i++)
        plan.sectors[i * interleave % plan.count] =
            (fdc_plan_sector){.id = {.c = (uint8_t)place.cylinder,
                                     .h = (uint8_t)place.side,
                                     .r = (uint8_t)(first_sector + i),
                                     .n = spec->n},
                              .size = FDC_PLUS3DOS_SECTOR,
                              .fill = FDC_PLUS3DOS_UNUSED,
                              .gap2 = (uint8_t)fdc_gap2_bytes(FDC_MFM)};
    fdc_plan_space(&plan, LEAD, spec->format_gap);
    return fdc_driver_format(driver, &plan, error) &&
           (!wanted->verify || fdc_driver_verify(driver, &plan, 0, error));
}

/* The usual disk goes without a specification, as the ROM leaves it. */
static bool write_spec(fdc_driver *driver, const fdc_plus3dos_spec *spec, fdc_error *error) {
    uint8_t sector[FDC_PLUS3DOS_SECTOR];
    fdc_reading outcome;
    memset(sector, FDC_PLUS3DOS_UNUSED, sizeof sector);
    memset(sector, 0, 16);
    memcpy(sector, spec, sizeof *spec);
    return !memcmp(spec, &fdc_plus3dos_usual_spec, sizeof *spec) ||
           fdc_driver_write(driver, (fdc_place){0, 0, 1}, sector, sizeof sector, false, &outcome,
                            error);
}

static bool format(fdc_driver *driver, const fdc_format_request *request, fdc_plus3dos_spec spec,
                   unsigned first_sector, unsigned *free_sectors, fdc_error *error) {
    track_format wanted = {&spec, first_sector, request->verify};
    if (!fdc_driver_extend(driver, request->cylinders, request->sides, error) ||
        !fdc_driver_each_track(driver, request->cylinders, request->sides, format_track, &wanted,
                               error))
        return false;
    fdc_fs *fs = write_spec(driver, &spec, error) ? fdc_fs_mount(driver, error) : NULL;
    bool ok = fs && fdc_fs_set_label(fs, request->label, request->label_size, error);
    *free_sectors = ok ? fs->catalogue.free_sectors : 0;
    fdc_fs_free(fs);
    return ok;
}

bool fdc_plus3dos_format(fdc_driver *driver, const fdc_format_request *request,
                         unsigned *free_sectors, fdc_error *error) {
    if (request->cylinders < LEAST_CYLINDERS || request->cylinders > FDC_FORMAT_MAX_CYLINDERS)
        return FDC_FAIL(error, FDC_BAD_INPUT, "a +3DOS disk has from %d to %d cylinders, not %u",
                        LEAST_CYLINDERS, FDC_FORMAT_MAX_CYLINDERS, request->cylinders);
    return format(driver, request, spec_for(request->cylinders, request->sides), 1, free_sectors,
                  error);
}

/* The sectors' numbers alone tell AMSDOS the format, so a larger disk would hold no more. */
static bool format_for_cpc(fdc_driver *driver, const fdc_format_request *request,
                           unsigned first_sector, unsigned *free_sectors, fdc_error *error) {
    if (request->cylinders < LEAST_CYLINDERS || request->cylinders > MOST_CPC_CYLINDERS ||
        request->sides != 1)
        return FDC_FAIL(error, FDC_BAD_INPUT,
                        "an AMSDOS disk has one side and from %d to %d cylinders, of which it uses "
                        "40; this would be %ux%u",
                        LEAST_CYLINDERS, MOST_CPC_CYLINDERS, request->cylinders, request->sides);
    return format(driver, request, fdc_plus3dos_usual_spec, first_sector, free_sectors, error);
}

bool fdc_amsdos_data_format(fdc_driver *driver, const fdc_format_request *request,
                            unsigned *free_sectors, fdc_error *error) {
    return format_for_cpc(driver, request, FDC_AMSDOS_DATA_SECTOR, free_sectors, error);
}

bool fdc_amsdos_system_format(fdc_driver *driver, const fdc_format_request *request,
                              unsigned *free_sectors, fdc_error *error) {
    return format_for_cpc(driver, request, FDC_AMSDOS_SYSTEM_SECTOR, free_sectors, error);
}
