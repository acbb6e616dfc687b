/* The allocator's settings, and waiting for memory. */
#ifndef FDCD_BASE_MEMORY_H
#define FDCD_BASE_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

/* Call it once, before any other thread starts. */
void memory_init(void);

/* Hands free memory back to the system, but for what one call on a whole disk needs. For quiet
 * times. */
void memory_give_back(void);

/* For a large block about to be filled, where a fault for each small page would cost more. */
void memory_use_huge_pages(void *block, size_t size);

/* Once a change is made, "out of memory" would tell its client that it was not. So a thread that
 * has one to answer for waits a little for memory, which other requests give back. */
void memory_insist(bool insist);

/* After a failed allocation: true, after a pause, if it should be tried again. */
bool memory_await(void);

#endif
