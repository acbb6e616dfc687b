/* A short way through the commonest lines of a Beta128's trace: the polls of port FF with which a
 * prompt host waits for a sector's next byte. It leaves the state that the general way does. */
#include "follow.h"

static bool is_poll_of(const fdc_access *line, uint8_t requests) {
    return line->reg == FDC_REG_LATCH && !line->write && line->mask == 0xFF &&
           line->value == (requests | FDC_BETA_UNDRIVEN);
}

/* Our chip too is between two bytes of a transfer, with the next one due. */
static bool is_steady(const fdc_replay *replay) {
    return replay->plan.requested && !replay->plan.late && !replay->shown && !replay->stall &&
           !replay->given_up && !replay->exchange.adrift && replay->parser.header.timed &&
           replay->host->signals & FDC_SIGNAL_EXECUTING &&
           !replay->board->chip.wd.findings.first_lost;
}

size_t fdc_replay_wd179x_stream(fdc_replay *replay, const fdc_access *line) {
    const unsigned shown = FDC_SIGNAL_DRQ | FDC_SIGNAL_INTRQ;
    const fdc_access *request = line + 1;
    fdc_host *host = replay->host;
    if (!is_poll_of(line, 0) || request + 1 >= replay->end || !is_poll_of(request, FDC_BETA_DRQ) ||
        request[1].reg != FDC_REG_DATA || request->span ||
        request->time - replay->trace_time > REPLAY_DENSE || !is_steady(replay))
        return 0;
    fdc_time until = fdc_host_now(host) + request->time - replay->trace_time;
    while (!(host->signals & shown) && fdc_replay_step(replay, until)) {
    }
    if (!(host->signals & shown))
        fdc_replay_await(replay, FDC_SIGNAL_DRQ);
    replay->exchange.last_wait = *line;
    replay->trace_time = request->time;
    replay->waiting =
        (host->signals & shown) != FDC_SIGNAL_DRQ || replay->board->chip.wd.findings.first_lost;
    if (replay->waiting)
        return 1;
    replay->shown = FDC_SIGNAL_DRQ;
    return 2;
}
