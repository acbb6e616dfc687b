#include "heap.h"

#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

enum {
    HUGE_PAGE = 2 << 20,
    HEAP = 30 << 20, /* just under the most that malloc takes as a threshold */
};

/* The block that fills the heap up to its first huge page. */
static void *volatile padding;

void heap_prepare(void) {
    mallopt(M_MMAP_THRESHOLD, HEAP + HUGE_PAGE);
    mallopt(M_TRIM_THRESHOLD, 4 * HEAP);
    char *heap = malloc(HEAP);
    if (!heap)
        return;
    size_t before = HUGE_PAGE - (uintptr_t)heap % HUGE_PAGE;
    madvise(heap + before, HEAP - 2 * HUGE_PAGE, MADV_HUGEPAGE);
    free(heap);
    padding = malloc(before);
}
