/* Counts of answered requests, for Prometheus. Any thread may use it. */
#ifndef FDCD_HTTP_TALLY_H
#define FDCD_HTTP_TALLY_H

#include <pthread.h>

#include "request.h"

enum {
    TALLY_SERIES = 1024,
    TALLY_BUCKETS = 10
};

typedef struct {
    pthread_mutex_t mutex;
    struct fdcd_series {
        const fdcd_route *route;
        unsigned status; /* 0 in an unused slot */
        uint64_t count;
    } series[TALLY_SERIES];
    uint64_t buckets[TALLY_BUCKETS], count;
    int64_t total_us;
} fdcd_tally;

void tally_init(fdcd_tally *tally);

/* `route` is NULL for a request that matched none. */
void tally_add(fdcd_tally *tally, const fdcd_route *route, unsigned status, int64_t duration_us);

/* Appends the metrics in Prometheus's text form. */
void tally_print(fdcd_tally *tally, fdc_buffer *text);

/* Appends one gauge in that form. */
void tally_print_gauge(fdc_buffer *text, const char *name, const char *help, int64_t value);

#endif
