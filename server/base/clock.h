/* Real time, and waiting for it. */
#ifndef FDCD_BASE_CLOCK_H
#define FDCD_BASE_CLOCK_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

/* Milliseconds since 1970. */
int64_t clock_unix_ms(void);

/* A clock that never jumps, for durations and deadlines. */
int64_t clock_us(void);

static inline int64_t clock_after_ms(int64_t ms) {
    return clock_us() + ms * 1000;
}

/* Makes a condition that `clock_wait` can wait on. */
void clock_condition_init(pthread_cond_t *condition);

/* As `pthread_cond_wait`. False if `clock_us` has passed the deadline. */
bool clock_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, int64_t deadline);

#endif
