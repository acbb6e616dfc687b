/* A data separator: a phase-locked loop that counts the cells between flux changes. */
#include <stdlib.h>
#include <string.h>

#include "flux_private.h"

enum {
    BIN_NS = 50,
    BINS = 360,
    USUAL_CELL_NS = 2000,
    /* The cell time is found from runs of intervals, since single ones could all be alike. */
    SAMPLE_RUN = 16,
    ENOUGH_SAMPLES = 8192,
    RUN_UP = 4096, /* intervals */
    /* A revolution is cut off here, which is already too long for a track. */
    MOST_CELLS = FDC_TRACK_MAX_CELLS + 64,
};

static const float LOCK_RANGE = 0.12F;

/* For each bin, how many intervals are shorter, and the sum of their bins. */
typedef struct {
    uint32_t count[BINS + 2], sum[BINS + 2];
} histogram;

static void fill_histogram(const fdc_revolution *revolution, histogram *below) {
    size_t count = revolution->count, step = SAMPLE_RUN * (1 + count / ENOUGH_SAMPLES);
    uint32_t bins[BINS + 1] = {0};
    for (size_t run = 0; run < count; run += step)
        for (size_t i = run; i < FDC_MIN(run + SAMPLE_RUN, count); i++)
            bins[FDC_MIN((revolution->intervals[i] / (BIN_NS / 2) + 1) / 2, (uint32_t)BINS)]++;
    below->count[0] = below->sum[0] = 0;
    for (unsigned bin = 0; bin <= BINS; bin++) {
        below->count[bin + 1] = below->count[bin] + bins[bin];
        below->sum[bin + 1] = below->sum[bin] + bins[bin] * bin;
    }
}

/* How many intervals are near 2, 3 or 4 cells, the only ones that FM and MFM have. Each counts 1
 * where it is exact, falling evenly to 0 at half a cell off. */
static float fit_of(const histogram *below, float cell) {
    float fit = 0, half = cell / (2 * BIN_NS); /* half a cell, in bins */
    unsigned from = (unsigned)(3 * half) + 1;
    for (unsigned halves = 4; halves <= 9; halves++) {
        unsigned end = FDC_MIN((unsigned)((float)halves * half) + 1, (unsigned)BINS);
        float count = (float)(below->count[end] - below->count[from]);
        float sum = (float)(below->sum[end] - below->sum[from]) / half;
        fit += halves % 2 ? (float)halves * count - sum : sum - (float)(halves - 1) * count;
        from = end;
    }
    return fit;
}

/* The cell time that explains the intervals best; `fallback` if they are mostly noise. */
static float find_cell_time(const fdc_revolution *revolution, float fallback) {
    histogram below;
    fill_histogram(revolution, &below);
    float best = fallback;
    float best_fit = FDC_MAX(fit_of(&below, fallback), 0.55F * (float)below.count[BINS + 1]);
    for (unsigned cell = FDC_FLUX_SHORTEST_CELL_NS; cell <= FDC_FLUX_LONGEST_CELL_NS;
         cell += cell / 100) {
        float fit = fit_of(&below, (float)cell);
        if (fit > best_fit) {
            best = (float)cell;
            best_fit = fit;
        }
    }
    return best;
}

/* The loop counts in cells with 32 bits of fraction, and follows a rate in place of a period, so
 * that a flux change costs no division. */
static const int64_t CELL = INT64_C(1) << 32;

typedef struct {
    fdc_pll pll;
    float centre;  /* the cell time that it is set for */
    int64_t rate;  /* the cells a nanosecond that it follows */
    int64_t phase; /* of the last flux change, from the start of its cell */
    uint8_t *cells;
    uint32_t count;
} separator;

static int64_t rate_of(float cell_ns) {
    return (int64_t)((float)CELL / cell_ns);
}

static int64_t fraction(float share) {
    return (int64_t)(share * 65536);
}

/* Returns the sum of the intervals. */
static uint64_t separate(separator *loop, const fdc_revolution *revolution) {
    const int64_t centre = rate_of(loop->centre);
    const int64_t slowest = rate_of(loop->centre * (1 + LOCK_RANGE));
    const int64_t fastest = rate_of(loop->centre * (1 - LOCK_RANGE));
    const int64_t kept = fraction(1 - loop->pll.phase_gain), gain = fraction(loop->pll.period_gain);
    const int64_t pull = centre * gain >> 16, pulls[] = {pull / 2, pull / 3, pull / 4};
    const uint32_t *interval = revolution->intervals, *last = interval + revolution->count;
    uint8_t *bits = loop->cells;
    uint64_t count = loop->count, end = count + MOST_CELLS, time = 0;
    int64_t rate = loop->rate, phase = loop->phase;
    for (; interval < last; interval++) {
        if (__builtin_expect((uint64_t)(rate - slowest) > (uint64_t)(fastest - slowest), 0))
            rate = rate < slowest ? slowest : fastest;
        time += *interval;
        phase += *interval * rate;
        uint64_t cells = (uint64_t)phase >> 32;
        int64_t lateness = (uint32_t)phase - CELL / 2;
        if (__builtin_expect(cells - 2 < FDC_COUNT(pulls), 1))
            rate -= lateness * pulls[cells - 2] >> 32;
        else if (cells) /* what is no FM or MFM says nothing about the speed */
            rate += (centre - rate) * gain >> 16;
        else
            continue; /* a second change in one cell */
        phase = CELL / 2 + (lateness * kept >> 16);
        count += cells;
        if (count > end) {
            count = end;
            break;
        }
        fdc_cell_set(bits, count - 1);
    }
    loop->count = (uint32_t)count;
    loop->rate = rate;
    loop->phase = phase;
    return time;
}

/* Nothing comes before a capture, so the loop locks by running backwards to its first change. */
static void run_up(separator *loop, const fdc_revolution *revolution) {
    uint32_t intervals[RUN_UP];
    if (revolution->count <= RUN_UP)
        return;
    for (unsigned i = 0; i < RUN_UP; i++)
        intervals[i] = revolution->intervals[RUN_UP - i];
    separate(loop, &(fdc_revolution){intervals, RUN_UP, 0});
    memset(loop->cells, 0, loop->count / 8 + 1);
    loop->count = 0;
    loop->phase = (uint32_t)(CELL - loop->phase - revolution->intervals[0] * loop->rate);
}

bool fdc_flux_separate(const fdc_revolution *revolutions, unsigned count, unsigned wanted,
                       fdc_pll pll, fdc_reading *readings) {
    separator loop = {.pll = pll, .centre = USUAL_CELL_NS, .phase = CELL / 2};
    loop.cells = calloc((wanted + 1) * (MOST_CELLS / 8) + FDC_TRACK_PADDING, 1);
    if (!loop.cells)
        return false;
    uint32_t index[FDC_FLUX_MAX_REVOLUTIONS + 1] = {0};
    uint64_t rest = 0; /* the time from a revolution's last flux change to the index */
    for (unsigned i = 0; i < wanted; i++) {
        loop.centre = find_cell_time(&revolutions[i], loop.centre);
        if (!i)
            loop.rate = rate_of(loop.centre);
        if (!i && pll.runs_up)
            run_up(&loop, revolutions);
        uint64_t flux = separate(&loop, &revolutions[i]), time = revolutions[i].duration + rest;
        rest = time > flux ? time - flux : 0;
        if (i + 1 < count && revolutions[i + 1].count)
            rest = FDC_MIN(rest, revolutions[i + 1].intervals[0]);
        float cells = (float)rest * (float)loop.rate / (float)CELL + 0.5F;
        index[i + 1] = FDC_MAX(loop.count + (uint32_t)FDC_MIN(cells, (float)MOST_CELLS), index[i]);
    }
    bool done = fdc_readings_cut(loop.cells, index, wanted, readings);
    free(loop.cells);
    return done;
}
