/* A data separator: a phase-locked loop that counts the cells between flux changes. */
#include <stdlib.h>

#include "flux_private.h"

enum {
    BIN_NS = 50,
    BINS = 360,
    USUAL_CELL_NS = 2000,
    /* A revolution is cut off here, which is already too long for a track. */
    MOST_CELLS = FDC_TRACK_MAX_CELLS + 64,
};

static const float LOCK_RANGE = 0.12F;

static float distance(float a, float b) {
    return a > b ? a - b : b - a;
}

/* How many intervals are near 2, 3 or 4 cells, the only ones that FM and MFM have. */
static float fit_of(const uint32_t *histogram, float cell) {
    float fit = 0, cells_a_bin = BIN_NS / cell;
    for (unsigned bin = (unsigned)(1.5F / cells_a_bin) + 1; bin < BINS; bin++) {
        float cells = (float)bin * cells_a_bin;
        if (cells >= 4.5F)
            break;
        fit += (float)histogram[bin] * (1 - 2 * distance(cells, (float)(int)(cells + 0.5F)));
    }
    return fit;
}

/* The cell time that explains the intervals best; `fallback` if they are mostly noise. */
static float find_cell_time(const fdc_revolution *revolution, float fallback) {
    uint32_t histogram[BINS + 1] = {0};
    for (size_t i = 0; i < revolution->count; i++)
        histogram[FDC_MIN((revolution->intervals[i] / (BIN_NS / 2) + 1) / 2, (uint32_t)BINS)]++;
    float best = fallback;
    float best_fit = FDC_MAX(fit_of(histogram, fallback), 0.55F * (float)revolution->count);
    for (unsigned cell = FDC_FLUX_SHORTEST_CELL_NS; cell <= FDC_FLUX_LONGEST_CELL_NS;
         cell += cell / 100) {
        float fit = fit_of(histogram, (float)cell);
        if (fit > best_fit) {
            best = (float)cell;
            best_fit = fit;
        }
    }
    return best;
}

typedef struct {
    fdc_pll pll;
    float centre, period; /* the cell time that it is set for, and the one that it follows */
    float lateness;       /* of the last flux change, against the middle of its cell */
    uint8_t *cells;
    uint32_t count;
} separator;

static void separate(separator *loop, const fdc_revolution *revolution) {
    uint32_t count = loop->count, end = count + MOST_CELLS;
    float centre = loop->centre, period = loop->period, lateness = loop->lateness;
    float shortest = centre * (1 - LOCK_RANGE), longest = centre * (1 + LOCK_RANGE);
    for (size_t i = 0; i < revolution->count; i++) {
        period = FDC_MIN(FDC_MAX(period, shortest), longest);
        lateness += (float)revolution->intervals[i];
        if (lateness < period / 2)
            continue; /* a second change in one cell */
        uint32_t cells = (uint32_t)(lateness / period + 0.5F);
        if (cells > end - count) {
            count = end;
            lateness = 0;
            break;
        }
        count += cells;
        fdc_cell_set(loop->cells, count - 1);
        lateness -= (float)cells * period;
        /* What is no FM or MFM says nothing about the speed. */
        float pull = cells >= 2 && cells <= 4 ? lateness / (float)cells : centre - period;
        period += pull * loop->pll.period_gain;
        lateness *= 1 - loop->pll.phase_gain;
    }
    loop->count = count;
    loop->period = period;
    loop->lateness = lateness;
}

/* The time from a revolution's last flux change to the index. `earlier` is that of the one before.
 */
static uint64_t time_to_index(const fdc_revolution *revolution, uint64_t earlier) {
    uint64_t flux = 0;
    for (size_t i = 0; i < revolution->count; i++)
        flux += revolution->intervals[i];
    return revolution->duration + earlier > flux ? revolution->duration + earlier - flux : 0;
}

static bool cut_reading(const uint8_t *cells, uint32_t start, uint32_t length, uint32_t total,
                        fdc_reading *reading) {
    reading->length = length;
    if (length < FDC_TRACK_MIN_CELLS || length > FDC_TRACK_MAX_CELLS)
        return true;
    uint32_t kept =
        FDC_MIN(FDC_MIN(length + length / 2, total - start), (uint32_t)FDC_TRACK_MAX_CELLS);
    reading->cells = fdc_track_new(kept);
    for (uint32_t done = 0; reading->cells && done < kept; done += 32) {
        unsigned part = FDC_MIN(kept - done, 32U);
        uint64_t word = fdc_get_be64(cells + (start + done) / 8) << (start + done) % 8;
        fdc_track_put(reading->cells, done, (uint32_t)(word >> (64 - part)), part);
    }
    return reading->cells != NULL;
}

bool fdc_flux_separate(const fdc_revolution *revolutions, unsigned count, fdc_pll pll,
                       fdc_reading *readings) {
    separator loop = {.pll = pll, .centre = USUAL_CELL_NS};
    loop.cells = calloc((count + 1) * (MOST_CELLS / 8) + FDC_TRACK_PADDING, 1);
    uint32_t index[FDC_FLUX_MAX_REVOLUTIONS + 1] = {0};
    uint64_t rest = 0;
    for (unsigned i = 0; loop.cells && i < count; i++) {
        loop.centre = find_cell_time(&revolutions[i], loop.centre);
        if (!i)
            loop.period = loop.centre;
        separate(&loop, &revolutions[i]);
        rest = time_to_index(&revolutions[i], rest);
        if (i + 1 < count && revolutions[i + 1].count)
            rest = FDC_MIN(rest, revolutions[i + 1].intervals[0]);
        float cells = (float)rest / loop.period + 0.5F;
        index[i + 1] = FDC_MAX(loop.count + (uint32_t)FDC_MIN(cells, (float)MOST_CELLS), index[i]);
    }
    bool done = loop.cells != NULL;
    for (unsigned i = 0; i < count; i++) {
        readings[i] = (fdc_reading){0};
        done = done && cut_reading(loop.cells, index[i], index[i + 1] - index[i], index[count],
                                   &readings[i]);
    }
    free(loop.cells);
    return done;
}
