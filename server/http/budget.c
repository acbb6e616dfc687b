#include "budget.h"

#include "server/base/clock.h"

typedef struct fdcd_budget_waiter {
    pthread_cond_t woken;
    TAILQ_ENTRY(fdcd_budget_waiter) link;
} waiter;

void budget_init(fdcd_budget *budget, uint64_t capacity) {
    *budget = (fdcd_budget){.capacity = capacity};
    pthread_mutex_init(&budget->mutex, NULL);
    TAILQ_INIT(&budget->line);
}

static bool fits(const fdcd_budget *budget, uint64_t amount) {
    return amount <= budget->capacity - budget->used;
}

static void wake_first(fdcd_budget *budget) {
    if (!TAILQ_EMPTY(&budget->line))
        pthread_cond_signal(&TAILQ_FIRST(&budget->line)->woken);
}

static bool wait_in_line(fdcd_budget *budget, uint64_t amount, int64_t deadline) {
    waiter self;
    bool ok = true;
    clock_condition_init(&self.woken);
    TAILQ_INSERT_TAIL(&budget->line, &self, link);
    while (ok && (TAILQ_FIRST(&budget->line) != &self || !fits(budget, amount)))
        ok = clock_wait(&self.woken, &budget->mutex, deadline);
    TAILQ_REMOVE(&budget->line, &self, link);
    pthread_cond_destroy(&self.woken);
    wake_first(budget);
    return ok;
}

bool budget_take(fdcd_budget *budget, uint64_t amount, int64_t wait_ms) {
    if (!amount)
        return true;
    pthread_mutex_lock(&budget->mutex);
    bool ok = (TAILQ_EMPTY(&budget->line) && fits(budget, amount)) ||
              (wait_ms && wait_in_line(budget, amount, clock_after_ms(wait_ms)));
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
    wake_first(budget);
    pthread_mutex_unlock(&budget->mutex);
}
