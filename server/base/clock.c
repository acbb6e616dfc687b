#include "clock.h"

#include <time.h>

static int64_t read_us(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

int64_t clock_unix_ms(void) {
    return read_us(CLOCK_REALTIME) / 1000;
}

int64_t clock_us(void) {
    return read_us(CLOCK_MONOTONIC);
}

void clock_condition_init(pthread_cond_t *condition) {
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(condition, &attributes);
    pthread_condattr_destroy(&attributes);
}

bool clock_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, int64_t deadline) {
    if (clock_us() >= deadline)
        return false;
    struct timespec until = {(time_t)(deadline / 1000000), (long)(deadline % 1000000 * 1000)};
    pthread_cond_timedwait(condition, mutex, &until);
    return true;
}
