#include "memory.h"

#include <unistd.h>

enum {
    FIRST_PAUSE_US = 500,
    LAST_PAUSE_US = 64000
};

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
