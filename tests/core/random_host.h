/* A host that does whatever a string of bytes says, mostly sensible things, on an odd disk. */
#ifndef FDCD_TESTS_RANDOM_HOST_H
#define FDCD_TESTS_RANDOM_HOST_H

#include "core/boards/board.h"

typedef struct {
    uint64_t bytes_moved;
    bool blocks_used;
} random_host_outcome;

/* Runs the program byte by byte and with block transfers. Aborts, saying why, unless both give the
 * same answers, times, disk and commands; and `with_trace`, which takes far longer, the same trace
 * and waveform, and a trace that replays without a mismatch. */
random_host_outcome random_host_check(fdc_board_kind kind, const uint8_t *program, size_t size,
                                      bool with_trace);

/* Hands some short programs to `take`. */
void random_host_programs(void (*take)(const void *program, size_t size));

#endif
