/* Reads what the recording holds of a command, before our chip is given it. */
#include <string.h>

#include "follow.h"

static void add_bytes(replay_plan *plan, const fdc_access *line, uint8_t *bytes) {
    size_t count = FDC_MIN((size_t)line->count, REPLAY_MAX_BYTES - plan->count);
    if (!plan->count)
        plan->first_byte = line->time;
    else
        plan->longest_gap = FDC_MAX(plan->longest_gap, line->time - plan->last_byte);
    plan->last_byte = line->time + line->span;
    for (size_t i = 0; bytes && i < count; i++)
        bytes[plan->count + i] = line->value;
    plan->count += count;
    plan->unserved = false;
}

replay_plan fdc_replay_wd179x_ahead(const fdc_replay *replay, const fdc_access *line, bool writes,
                                    uint8_t *bytes) {
    fdc_time byte_time = FDC_US(32) / replay->board->model.mhz << replay->board->chip.wd.pins.fm;
    replay_plan plan = {0};
    bool absent = false;
    for (const fdc_access *next = line + 1; next < replay->end; next++) {
        if (replay_is_command(next) && (plan.ended || !replay_is_interrupt(next))) {
            plan.cut |= !plan.ended;
            break;
        }
        plan.cut |= replay_is_command(next);
        /* Without a final status, a host that was away in mid-transfer counts as late. */
        absent |= plan.polled && next->time - next[-1].time - next[-1].span > byte_time;
        plan.late |= absent && !plan.ended && next->reg == FDC_REG_DATA;
        if (replay_is_data(next, writes)) {
            if (!plan.cut && (!plan.ended || (plan.unserved && !writes)))
                add_bytes(&plan, next, bytes);
        } else if (replay_is_poll(next) && !replay_is_stale(replay, line, next)) {
            unsigned shown = replay_conditions_in(next, next->value, false);
            if (shown & REPLAY_DONE || (plan.ended && next->reg == FDC_REG_STATUS)) {
                plan.ended = plan.has_status = true;
                plan.status = next->value & next->mask;
                plan.late = plan.status & FDC_WD_LOST_DATA;
                plan.unserved |= shown & FDC_SIGNAL_DRQ;
                break;
            }
            if (shown & FDC_SIGNAL_DRQ && !plan.polled) {
                plan.polled = true;
                plan.count = 0;
            }
            plan.unserved |= shown & FDC_SIGNAL_DRQ;
            /* One that a request follows was no end. */
            plan.ended = shown & FDC_SIGNAL_INTRQ || (plan.ended && !(shown & FDC_SIGNAL_DRQ));
        }
    }
    return plan;
}

/* The last reads of the data register, of which the result is made. */
typedef struct {
    uint8_t last[REPLAY_RESULT_BYTES];
    size_t count;
    size_t since_result; /* the main status first showed one */
    bool result_shown;
} read_row;

static void add_reads(read_row *row, const fdc_access *line) {
    for (uint32_t i = 0; i < line->count && i < REPLAY_RESULT_BYTES; i++) {
        memmove(row->last, row->last + 1, sizeof row->last - 1);
        row->last[sizeof row->last - 1] = line->value;
    }
    row->count += line->count;
    row->since_result += row->result_shown ? line->count : 0;
}

/* Where the main status does not tell data from result, the result is the last seven. */
static unsigned result_bytes(const read_row *row, replay_transfer transfer,
                             const replay_plan *plan) {
    if (transfer != TRANSFER_READ)
        return (unsigned)FDC_MIN(row->count, (size_t)REPLAY_RESULT_BYTES);
    /* Whole sectors and seven: the execution bit has outlasted the data. */
    if (row->result_shown && row->since_result &&
        row->count % REPLAY_LEAST_SECTOR == REPLAY_RESULT_BYTES)
        return REPLAY_RESULT_BYTES;
    if (row->result_shown)
        return (unsigned)FDC_MIN(row->since_result, (size_t)REPLAY_RESULT_BYTES);
    bool only_data = plan->polled && (!plan->ended || row->count % REPLAY_LEAST_SECTOR == 0);
    return only_data || row->count < REPLAY_RESULT_BYTES ? 0 : REPLAY_RESULT_BYTES;
}

replay_plan fdc_replay_upd765_ahead(const fdc_replay *replay, const fdc_access *line,
                                    replay_transfer transfer, uint8_t *bytes) {
    const uint8_t phase = FDC_MSR_REQUEST | FDC_MSR_TO_HOST | FDC_MSR_EXECUTION;
    bool writes = transfer >= TRANSFER_SCAN;
    replay_plan plan = {0};
    read_row row = {0};
    const fdc_access *next = line + 1;
    for (; next < replay->end; next++) {
        if (replay_is_data(next, true)) {
            if (!writes || row.count || plan.ended)
                break;
            add_bytes(&plan, next, bytes);
        } else if (replay_is_data(next, false)) {
            add_reads(&row, next);
            plan.last_line = next->line;
            if (transfer == TRANSFER_READ)
                add_bytes(&plan, next, bytes);
        } else if (next->reg == FDC_REG_STATUS && !next->write && next->value & FDC_MSR_REQUEST) {
            bool for_data = next->value & FDC_MSR_EXECUTION;
            plan.polled |= for_data;
            plan.unserved |= for_data;
            row.result_shown |= (next->value & phase) == (FDC_MSR_REQUEST | FDC_MSR_TO_HOST);
            plan.ended = row.result_shown || !(next->value & (FDC_MSR_BUSY | FDC_MSR_EXECUTION));
        }
    }
    plan.reads = row.count;
    plan.result_count = result_bytes(&row, transfer, &plan);
    memcpy(plan.result, row.last + sizeof row.last - plan.result_count, plan.result_count);
    if (transfer == TRANSFER_READ)
        plan.count = FDC_MIN(row.count - plan.result_count, plan.count);
    plan.ended |= plan.result_count;
    plan.cut = next == replay->end && !plan.result_count;
    plan.late = transfer && plan.result_count > 1 && plan.result[1] & FDC_ST1_OVERRUN;
    return plan;
}
