#include "clock_pair.h"

#include <stdlib.h>

#include "drive_choice.h"

bool fdc_station_start(fdc_station *station, fdc_board_model model, const fdc_unit *units,
                       unsigned unit_count, fdc_error *error) {
    fdc_board_init(&station->board, model);
    for (unsigned i = 0; i < unit_count; i++)
        fdc_board_connect(&station->board, i, &units[i]);
    fdc_host_init(&station->host, &station->board, NULL);
    return fdc_driver_start(&station->driver, &station->host, error);
}

static bool start_second(fdc_clock_pair *pair, fdc_board_model model, fdc_error *error) {
    const fdc_host *host = pair->first->host;
    unsigned count = fdc_board_describe(model.kind)->units;
    fdc_unit units[FDC_MAX_UNITS];
    for (unsigned i = 0; i < count; i++)
        units[i] = host->board->cable.drives[i].unit;
    pair->second = malloc(sizeof *pair->second);
    if (!pair->second)
        return FDC_FAIL_MEMORY(error);
    return fdc_station_start(pair->second, model, units, count, error) &&
           fdc_driver_select(&pair->second->driver, pair->first->unit, error);
}

fdc_driver *fdc_clock_pair_choose(fdc_clock_pair *pair, const fdc_track *track, fdc_error *error) {
    if (!track || fdc_driver_locks(pair->first, track))
        return pair->first;
    fdc_board_model model = pair->first->host->board->model;
    unsigned mhz = fdc_choose_clock(model.kind, track).mhz;
    if (mhz == model.mhz)
        return pair->first;
    model.mhz = mhz;
    return pair->second || start_second(pair, model, error) ? &pair->second->driver : NULL;
}

void fdc_clock_pair_finish(fdc_clock_pair *pair) {
    if (!pair->second)
        return;
    fdc_host_finish(&pair->second->host);
    fdc_host_delay(pair->first->host, fdc_host_now(&pair->second->host));
    free(pair->second);
    pair->second = NULL;
}
