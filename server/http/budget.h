/* An amount that threads share out. They wait in order of arrival, so that small takers do not
 * starve a large one; but one that fits gives way only for a moment, so that a large taker behind
 * long work does not stop the rest. */
#ifndef FDCD_HTTP_BUDGET_H
#define FDCD_HTTP_BUDGET_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/queue.h>

typedef struct {
    pthread_mutex_t mutex;
    TAILQ_HEAD(, fdcd_budget_waiter) line;
    uint64_t capacity, used;
} fdcd_budget;

void budget_init(fdcd_budget *budget, uint64_t capacity);

/* False if `amount` has not come free within `wait_ms`. */
bool budget_take(fdcd_budget *budget, uint64_t amount, int64_t wait_ms);
void budget_give(fdcd_budget *budget, uint64_t amount);

#endif
