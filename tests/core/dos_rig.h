/* A board with a host and a started driver, for the tests and fuzz targets of core/dos. */
#ifndef TESTS_CORE_DOS_RIG_H
#define TESTS_CORE_DOS_RIG_H

#include "core/driver/drive_choice.h"
#include "core/driver/driver.h"

typedef struct {
    fdc_board board;
    fdc_host host;
    fdc_driver driver;
    fdc_error error;
} dos_rig;

static inline bool dos_rig_start_units(dos_rig *rig, fdc_board_kind kind, const fdc_unit *units,
                                       unsigned count, bool byte_by_byte) {
    fdc_board_init(&rig->board, fdc_board_default(kind));
    for (unsigned i = 0; i < count; i++)
        fdc_board_connect(&rig->board, i, &units[i]);
    fdc_host_init(&rig->host, &rig->board, NULL);
    rig->host.byte_by_byte = byte_by_byte;
    return fdc_driver_start(&rig->driver, &rig->host, &rig->error);
}

static inline bool dos_rig_start(dos_rig *rig, fdc_board_kind kind, fdc_disk *disk) {
    fdc_unit unit = fdc_choose_unit(disk);
    return dos_rig_start_units(rig, kind, &unit, 1, false);
}

#endif
