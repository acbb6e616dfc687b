#include "memory.h"

#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    HUGE_PAGE = 2 << 20,
    FIRST_PAUSE_US = 500,
    LAST_PAUSE_US = 64000
};

#ifdef __GLIBC__
enum {
    WARM_BLOCK = 12 << 10, /* about a track */
    WARM_BLOCKS = (6 << 20) / WARM_BLOCK,
};

/* A disk is megabytes of tracks. Left to itself, the allocator would hand them back to the system
 * after each request and fault them in again for the next. With one arena, each new connection's
 * thread finds the pages that the last one left. */
void memory_init(void) {
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_MMAP_THRESHOLD, 4 << 20);
    mallopt(M_TRIM_THRESHOLD, 16 << 20);
    mallopt(M_TOP_PAD, 1 << 20);
}

/* The blocks that the next call would get are held while the rest goes. */
void memory_give_back(void) {
    void *warm[WARM_BLOCKS];
    for (unsigned i = 0; i < WARM_BLOCKS; i++)
        warm[i] = malloc(WARM_BLOCK);
    malloc_trim(0);
    for (unsigned i = 0; i < WARM_BLOCKS; i++)
        free(warm[i]);
}
#else
void memory_init(void) {
}

void memory_give_back(void) {
}
#endif

void memory_use_huge_pages(void *block, size_t size) {
    size_t before = HUGE_PAGE - (uintptr_t)block % HUGE_PAGE;
    if (block && size >= before + HUGE_PAGE)
        madvise((char *)block + before, (size - before) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
}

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
