#include "spare_boards.h"

#include <stdlib.h>

#include "drive_choice.h"

void fdc_station_power_on(fdc_station *station, fdc_board_model model, const fdc_unit *units,
                          unsigned unit_count) {
    fdc_board_init(&station->board, model);
    for (unsigned i = 0; i < unit_count; i++)
        fdc_board_connect(&station->board, i, &units[i]);
    fdc_host_init(&station->host, &station->board, NULL);
}

bool fdc_station_start(fdc_station *station, fdc_board_model model, const fdc_unit *units,
                       unsigned unit_count, fdc_error *error) {
    fdc_station_power_on(station, model, units, unit_count);
    return fdc_driver_start(&station->driver, &station->host, error);
}

static fdc_driver *spare(fdc_spare_boards *boards, fdc_board_model model, fdc_error *error) {
    fdc_station **station =
        &boards->spares[model.kind][model.mhz != fdc_board_default(model.kind).mhz];
    if (*station)
        return &(*station)->driver;
    unsigned count = fdc_board_describe(model.kind)->units;
    fdc_unit units[FDC_MAX_UNITS];
    for (unsigned i = 0; i < count; i++)
        units[i] = boards->first->host->board->cable.drives[i].unit;
    *station = malloc(sizeof **station);
    bool ok = (*station || FDC_FAIL_MEMORY(error)) &&
              fdc_station_start(*station, model, units, count, error) &&
              fdc_driver_select(&(*station)->driver, boards->first->unit, error);
    return ok ? &(*station)->driver : NULL;
}

fdc_driver *fdc_driver_for_track(fdc_spare_boards *boards, const fdc_track *track,
                                 fdc_error *error) {
    if (!track || fdc_driver_locks(boards->first, track))
        return boards->first;
    fdc_board_model first = boards->first->host->board->model;
    fdc_board_model model = fdc_choose_clock(first.kind, track);
    return model.mhz == first.mhz ? boards->first : spare(boards, model, error);
}

fdc_driver *fdc_other_chip_for_track(fdc_spare_boards *boards, const fdc_track *track,
                                     fdc_error *error) {
    bool wd179x = fdc_board_has_wd179x(boards->first->host->board);
    return spare(boards, fdc_choose_clock(wd179x ? FDC_BOARD_PLUS3 : FDC_BOARD_BETA128, track),
                 error);
}

void fdc_spare_boards_finish(fdc_spare_boards *boards) {
    for (unsigned i = 0; i < FDC_BOARD_KINDS * 2; i++) {
        fdc_station **station = &boards->spares[i / 2][i % 2];
        if (!*station)
            continue;
        fdc_host_finish(&(*station)->host);
        fdc_host_delay(boards->first->host, fdc_host_now(&(*station)->host));
        free(*station);
        *station = NULL;
    }
}
