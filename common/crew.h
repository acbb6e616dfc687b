/* The process's spare threads, which help a caller through independent tasks. */
#ifndef FDCD_COMMON_CREW_H
#define FDCD_COMMON_CREW_H

#include "core/base/tasks.h"

/* Starts them now, not at their first use. On one core there are none. */
void crew_start(void);

/* For a program that shares out the cores itself. Call it before any other of these. */
void crew_dismiss(void);

/* An `fdc_task_runner`. The caller does task 0 and more, and all of them while the crew serves
 * another, so it never queues. */
void crew_run(fdc_task *task, void *context, unsigned count);

#endif
