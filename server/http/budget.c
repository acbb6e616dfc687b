#include "budget.h"

#include "server/base/clock.h"

enum {
    GIVE_WAY_MS = 100
};

typedef struct fdcd_budget_waiter {
    pthread_cond_t woken;
    uint64_t amount;
    bool may_pass, served;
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

static void serve_line(fdcd_budget *budget) {
    for (waiter *each = TAILQ_FIRST(&budget->line), *next; each; each = next) {
        next = TAILQ_NEXT(each, link);
        if (each != TAILQ_FIRST(&budget->line) && !each->may_pass)
            return;
        if (!fits(budget, each->amount))
            continue;
        budget->used += each->amount;
        each->served = true;
        TAILQ_REMOVE(&budget->line, each, link);
        pthread_cond_signal(&each->woken);
    }
}

static void await_serving(fdcd_budget *budget, waiter *self, int64_t deadline) {
    while (!self->served && clock_wait(&self->woken, &budget->mutex, deadline))
        continue;
}

static bool wait_in_line(fdcd_budget *budget, uint64_t amount, int64_t deadline) {
    waiter self = {.amount = amount};
    clock_condition_init(&self.woken);
    TAILQ_INSERT_TAIL(&budget->line, &self, link);
    await_serving(budget, &self, clock_after_ms(GIVE_WAY_MS));
    self.may_pass = true;
    serve_line(budget);
    await_serving(budget, &self, deadline);
    if (!self.served) {
        TAILQ_REMOVE(&budget->line, &self, link);
        serve_line(budget);
    }
    pthread_cond_destroy(&self.woken);
    return self.served;
}

bool budget_take(fdcd_budget *budget, uint64_t amount, int64_t wait_ms) {
    if (!amount)
        return true;
    pthread_mutex_lock(&budget->mutex);
    bool ok = TAILQ_EMPTY(&budget->line) && fits(budget, amount);
    if (ok)
        budget->used += amount;
    else if (wait_ms)
        ok = wait_in_line(budget, amount, clock_after_ms(wait_ms));
    pthread_mutex_unlock(&budget->mutex);
    return ok;
}

void budget_give(fdcd_budget *budget, uint64_t amount) {
    if (!amount)
        return;
    pthread_mutex_lock(&budget->mutex);
    budget->used -= amount;
    serve_line(budget);
    pthread_mutex_unlock(&budget->mutex);
}
