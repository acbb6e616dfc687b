/* An amount of memory that threads share out. */
#ifndef FDCD_HTTP_BUDGET_H
#define FDCD_HTTP_BUDGET_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
    pthread_mutex_t mutex;
    pthread_cond_t returned;
    uint64_t capacity, used;
} fdcd_budget;

void budget_init(fdcd_budget *budget, uint64_t capacity);

/* False if `amount` has not come free within `wait_ms`. */
bool budget_take(fdcd_budget *budget, uint64_t amount, int64_t wait_ms);
void budget_give(fdcd_budget *budget, uint64_t amount);

#endif
