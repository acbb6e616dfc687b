#include "crew.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>

#include "core/base/bytes.h"

enum {
    MOST_HELPERS = 3,
    FEWEST_SHARED_TASKS = 16, /* fewer are done before a helper is awake */
};

typedef struct {
    fdcd_task *task;
    void *context;
    unsigned count;
    atomic_uint next;
    unsigned helpers; /* that are in it now */
} batch;

struct fdcd_crew {
    pthread_mutex_t mutex;
    pthread_cond_t work_offered, helper_left;
    batch *offered;
    bool stopping;
    unsigned size;
    pthread_t threads[MOST_HELPERS];
};

static void work_through(batch *work) {
    for (unsigned index; (index = work->next++) < work->count;)
        work->task(work->context, index);
}

static void *help(void *context) {
    fdcd_crew *crew = context;
    pthread_mutex_lock(&crew->mutex);
    while (!crew->stopping) {
        batch *work = crew->offered;
        if (!work || work->next >= work->count) {
            pthread_cond_wait(&crew->work_offered, &crew->mutex);
            continue;
        }
        work->helpers++;
        pthread_mutex_unlock(&crew->mutex);
        work_through(work);
        pthread_mutex_lock(&crew->mutex);
        if (--work->helpers == 0)
            pthread_cond_broadcast(&crew->helper_left);
    }
    pthread_mutex_unlock(&crew->mutex);
    return NULL;
}

fdcd_crew *crew_start(void) {
    fdcd_crew *crew = calloc(1, sizeof *crew);
    if (!crew)
        return NULL;
    pthread_mutex_init(&crew->mutex, NULL);
    pthread_cond_init(&crew->work_offered, NULL);
    pthread_cond_init(&crew->helper_left, NULL);
    cpu_set_t cores;
    int spare = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) - 1 : 0;
    while ((int)crew->size < FDC_MIN(spare, MOST_HELPERS) &&
           pthread_create(&crew->threads[crew->size], NULL, help, crew) == 0)
        crew->size++;
    return crew;
}

void crew_stop(fdcd_crew *crew) {
    if (!crew)
        return;
    pthread_mutex_lock(&crew->mutex);
    crew->stopping = true;
    pthread_mutex_unlock(&crew->mutex);
    pthread_cond_broadcast(&crew->work_offered);
    while (crew->size)
        pthread_join(crew->threads[--crew->size], NULL);
    free(crew);
}

static bool offer(fdcd_crew *crew, batch *work) {
    pthread_mutex_lock(&crew->mutex);
    bool is_free = !crew->offered;
    if (is_free)
        crew->offered = work;
    pthread_mutex_unlock(&crew->mutex);
    if (is_free)
        pthread_cond_broadcast(&crew->work_offered);
    return is_free;
}

static void withdraw(fdcd_crew *crew, batch *work) {
    pthread_mutex_lock(&crew->mutex);
    crew->offered = NULL;
    while (work->helpers)
        pthread_cond_wait(&crew->helper_left, &crew->mutex);
    pthread_mutex_unlock(&crew->mutex);
}

void crew_run(fdcd_crew *crew, fdcd_task *task, void *context, unsigned count) {
    batch work = {.task = task, .context = context, .count = count};
    bool shared = count >= FEWEST_SHARED_TASKS && offer(crew, &work);
    work_through(&work);
    if (shared)
        withdraw(crew, &work);
}
