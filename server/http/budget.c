#include "budget.h"

#include "server/base/clock.h"

void budget_init(fdcd_budget *budget, uint64_t capacity) {
    *budget = (fdcd_budget){.capacity = capacity};
    pthread_mutex_init(&budget->mutex, NULL);
    clock_condition_init(&budget->returned);
}

bool budget_take(fdcd_budget *budget, uint64_t amount, int64_t wait_ms) {
    if (!amount)
        return true;
    int64_t deadline = clock_after_ms(wait_ms);
    bool ok = true;
    pthread_mutex_lock(&budget->mutex);
    while (ok && amount > budget->capacity - budget->used)
        ok = clock_wait(&budget->returned, &budget->mutex, deadline);
    if (ok)
        budget->used += amount;
    pthread_mutex_unlock(&budget->mutex);
    return ok;
}

void budget_give(fdcd_budget *budget, uint64_t amount) {
    if (!amount)
        return;
    pthread_mutex_lock(&budget->mutex);
    budget->used -= amount;
    pthread_cond_broadcast(&budget->returned);
    pthread_mutex_unlock(&budget->mutex);
}
