/* Cuts a capture's cells into revolutions. */
#include "flux_private.h"

enum {
    INDEX_ERROR = 256, /* cells: half a millisecond */
    SETTLING = 32,     /* cells that a data separator may get wrong at its start */
    LEAST_MATCH = 2,   /* in words of 56 cells */
    MOST_MATCH = 320,  /* enough to reach past a sector of equal bytes */
};

/* The top 56 bits are cells. */
static uint64_t word_at(const uint8_t *cells, uint32_t cell) {
    return fdc_get_be64(cells + cell / 8) << cell % 8;
}

static unsigned matching_words(const uint8_t *cells, uint32_t a, uint32_t b, unsigned most) {
    unsigned words = 0;
    for (; words < most; words++, a += 56, b += 56)
        if ((word_at(cells, a) ^ word_at(cells, b)) >> 8)
            break;
    return words;
}

/* An index pulse wanders, and a ring that is closed a few cells off spoils the field that crosses
 * it. So a revolution ends where the cells that it started with come again, as far as possible. */
static uint32_t true_length(const uint8_t *cells, uint32_t start, uint32_t length, uint32_t total) {
    uint32_t from = start + SETTLING, last = from + length + INDEX_ERROR;
    if (last > total || length < FDC_TRACK_MIN_CELLS + INDEX_ERROR ||
        length > FDC_TRACK_MAX_CELLS - INDEX_ERROR)
        return length;
    uint32_t best = length;
    unsigned most = LEAST_MATCH - 1, reach = FDC_MIN((total - last) / 56, (unsigned)MOST_MATCH);
    for (uint32_t i = 1; i <= 2 * INDEX_ERROR + 1 && most < reach; i++) {
        uint32_t tried = i % 2 ? length + i / 2 : length - i / 2;
        unsigned words = matching_words(cells, from, from + tried, reach);
        if (words > most) {
            most = words;
            best = tried;
        }
    }
    return best;
}

static bool cut_reading(const uint8_t *cells, uint32_t start, uint32_t length, uint32_t total,
                        fdc_reading *reading) {
    reading->length = length;
    if (length < FDC_TRACK_MIN_CELLS || length > FDC_TRACK_MAX_CELLS)
        return true;
    uint32_t kept =
        FDC_MIN(FDC_MIN(length + length / 2, total - start), (uint32_t)FDC_TRACK_MAX_CELLS);
    fdc_track *track = reading->cells = fdc_track_new(kept);
    for (uint32_t done = 0; track && done < kept; done += 56) {
        uint64_t word = word_at(cells, start + done);
        fdc_put_be64(track->cells + done / 8, word & ~(UINT64_MAX >> FDC_MIN(kept - done, 56U)));
    }
    return track != NULL;
}

bool fdc_readings_cut(const uint8_t *cells, const uint32_t *index, unsigned count,
                      fdc_reading *readings) {
    bool done = true;
    for (unsigned i = 0; i < count; i++) {
        readings[i] = (fdc_reading){0};
        uint32_t length = true_length(cells, index[i], index[i + 1] - index[i], index[count]);
        done = done && cut_reading(cells, index[i], length, index[count], &readings[i]);
    }
    return done;
}

void fdc_readings_release(fdc_reading *readings, unsigned count) {
    for (unsigned i = 0; i < count; i++) {
        fdc_track_release(readings[i].cells);
        readings[i].cells = NULL;
    }
}
