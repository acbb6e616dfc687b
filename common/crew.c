#include "crew.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>

#include "core/base/bytes.h"

enum {
    MOST_HELPERS = 3
};

typedef struct {
    fdc_task *task;
    void *context;
    unsigned count;
    atomic_uint next;
    unsigned helpers; /* that are in it now */
} batch;

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t work_offered = PTHREAD_COND_INITIALIZER,
                      helper_left = PTHREAD_COND_INITIALIZER;
static batch *offered;
static pthread_t threads[MOST_HELPERS];
static unsigned size;
static bool dismissed;

static void work_through(batch *work) {
    for (unsigned index; (index = work->next++) < work->count;)
        work->task(work->context, index);
}

static void *help(void *unused) {
    pthread_mutex_lock(&mutex);
    for (;;) {
        batch *work = offered;
        if (!work || work->next >= work->count) {
            pthread_cond_wait(&work_offered, &mutex);
            continue;
        }
        work->helpers++;
        pthread_mutex_unlock(&mutex);
        work_through(work);
        pthread_mutex_lock(&mutex);
        if (--work->helpers == 0)
            pthread_cond_broadcast(&helper_left);
    }
    return unused;
}

/* They take no signals, so that a thread which holds those off holds them off for the process. */
static void start_helpers(void) {
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    cpu_set_t cores;
    int spare = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) - 1 : 0;
    while (!dismissed && (int)size < FDC_MIN(spare, MOST_HELPERS) &&
           pthread_create(&threads[size], NULL, help, NULL) == 0)
        pthread_detach(threads[size++]);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

void crew_dismiss(void) {
    dismissed = true;
}

void crew_start(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start_helpers);
}

/* A quiet machine's scheduler, in a virtual one above all, would wake them on the caller's core. */
static void send_to_other_cores(void) {
    cpu_set_t cores;
    int own = sched_getcpu();
    if (own < 0 || sched_getaffinity(0, sizeof cores, &cores) != 0)
        return;
    CPU_CLR(own, &cores);
    for (unsigned i = 0; i < size; i++)
        pthread_setaffinity_np(threads[i], sizeof cores, &cores);
}

static bool offer(batch *work) {
    crew_start();
    pthread_mutex_lock(&mutex);
    bool is_free = size && !offered;
    if (is_free) {
        offered = work;
        send_to_other_cores();
    }
    pthread_mutex_unlock(&mutex);
    if (is_free)
        pthread_cond_broadcast(&work_offered);
    return is_free;
}

static void withdraw(batch *work) {
    pthread_mutex_lock(&mutex);
    offered = NULL;
    while (work->helpers)
        pthread_cond_wait(&helper_left, &mutex);
    pthread_mutex_unlock(&mutex);
}

void crew_run(fdc_task *task, void *context, unsigned count) {
    batch work = {.task = task, .context = context, .count = count, .next = 1};
    bool shared = count > 1 && offer(&work);
    if (count)
        task(context, 0);
    work_through(&work);
    if (shared)
        withdraw(&work);
}
