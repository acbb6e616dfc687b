#include "memory.h"

#include <malloc.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    FIRST_PAUSE_US = 500,
    LAST_PAUSE_US = 64000
};

#ifdef __GLIBC__
enum {
    ARENAS = 2,
    TRIMMING_SIZE = 128 << 10, /* freeing this much makes an arena look at its top */
};

/* A disk is megabytes of tracks. Left to itself, the allocator would hand them back to the system
 * after each request and fault them in again for the next. */
static void keep_spare_memory(bool keep) {
    mallopt(M_TRIM_THRESHOLD, keep ? 16 << 20 : 0);
    mallopt(M_TOP_PAD, keep ? 1 << 20 : 0);
}

void memory_init(void) {
    mallopt(M_ARENA_MAX, ARENAS);
    mallopt(M_MMAP_THRESHOLD, 4 << 20);
    keep_spare_memory(true);
}

static void *trim_own_arena(void *unused) {
    void *volatile block = malloc(TRIMMING_SIZE);
    free(block);
    return unused;
}

/* `malloc_trim` leaves the top of every arena but the first. New threads get the arenas in turn. */
void memory_give_back(void) {
    keep_spare_memory(false);
    for (unsigned i = 0; i < ARENAS; i++) {
        pthread_t thread;
        if (pthread_create(&thread, NULL, trim_own_arena, NULL) == 0)
            pthread_join(thread, NULL);
    }
    malloc_trim(0);
    keep_spare_memory(true);
}
#else
void memory_init(void) {
}

void memory_give_back(void) {
}
#endif

static _Thread_local unsigned pause_us;

void memory_insist(bool insist) {
    pause_us = insist ? FIRST_PAUSE_US : 0;
}

bool memory_await(void) {
    if (!pause_us || pause_us > LAST_PAUSE_US)
        return false;
    usleep(pause_us);
    pause_us *= 2;
    return true;
}
