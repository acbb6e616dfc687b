/* Once a change is made, "out of memory" would tell its client that it was not. So the thread that
 * made it waits a little for memory, which other requests give back, before it gives up. */
#ifndef FDCD_BASE_MEMORY_H
#define FDCD_BASE_MEMORY_H

#include <stdbool.h>

/* Whether this thread has made a change that it has yet to answer for. */
void memory_insist(bool insist);

/* After a failed allocation: true, after a pause, if it should be tried again. */
bool memory_await(void);

#endif
