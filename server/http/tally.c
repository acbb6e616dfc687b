#include "tally.h"

#include <inttypes.h>
#include <string.h>

static const int64_t bucket_limits_us[TALLY_BUCKETS] = {250,   1000,   2500,   5000,    10000,
                                                        25000, 100000, 500000, 2500000, 10000000};

void tally_init(fdcd_tally *tally) {
    memset(tally, 0, sizeof *tally);
    pthread_mutex_init(&tally->mutex, NULL);
}

void tally_add(fdcd_tally *tally, const fdcd_route *route, unsigned status, int64_t duration_us) {
    size_t start = (uintptr_t)route / sizeof *route * 31 + status;
    pthread_mutex_lock(&tally->mutex);
    for (size_t probe = 0; probe < TALLY_SERIES; probe++) {
        struct fdcd_series *series = &tally->series[(start + probe) % TALLY_SERIES];
        if (!series->status || (series->status == status && series->route == route)) {
            *series = (struct fdcd_series){route, status, series->count + 1};
            break;
        }
    }
    for (size_t i = 0; i < TALLY_BUCKETS; i++)
        tally->buckets[i] += duration_us <= bucket_limits_us[i];
    tally->count++;
    tally->total_us += duration_us;
    pthread_mutex_unlock(&tally->mutex);
}

static void print_heading(fdc_buffer *text, const char *name, const char *type, const char *help) {
    fdc_buffer_printf(text, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
}

void tally_print_gauge(fdc_buffer *text, const char *name, const char *help, int64_t value) {
    print_heading(text, name, "gauge", help);
    fdc_buffer_printf(text, "%s %" PRId64 "\n", name, value);
}

static void print_requests(const fdcd_tally *tally, fdc_buffer *text) {
    const char *name = "fdcd_http_requests_total";
    print_heading(text, name, "counter", "Requests answered.");
    for (const struct fdcd_series *series = tally->series; series < tally->series + TALLY_SERIES;
         series++)
        if (series->status)
            fdc_buffer_printf(text, "%s{method=\"%s\",route=\"%s\",status=\"%u\"} %" PRIu64 "\n",
                              name, series->route ? series->route->method : "",
                              series->route ? series->route->path : "", series->status,
                              series->count);
}

static void print_durations(const fdcd_tally *tally, fdc_buffer *text) {
    const char *name = "fdcd_http_request_duration_seconds";
    print_heading(text, name, "histogram", "Time from a request's headers to its answer's end.");
    for (size_t i = 0; i < TALLY_BUCKETS; i++)
        fdc_buffer_printf(text, "%s_bucket{le=\"%g\"} %" PRIu64 "\n", name,
                          (double)bucket_limits_us[i] / 1e6, tally->buckets[i]);
    fdc_buffer_printf(text,
                      "%s_bucket{le=\"+Inf\"} %" PRIu64 "\n%s_sum %.6f\n%s_count %" PRIu64 "\n",
                      name, tally->count, name, (double)tally->total_us / 1e6, name, tally->count);
}

void tally_print(fdcd_tally *tally, fdc_buffer *text) {
    pthread_mutex_lock(&tally->mutex);
    print_requests(tally, text);
    print_durations(tally, text);
    pthread_mutex_unlock(&tally->mutex);
}
