/* The core has no threads, but can hand independent tasks to a caller that has. */
#ifndef FDC_BASE_TASKS_H
#define FDC_BASE_TASKS_H

typedef void fdc_task(void *context, unsigned index);

/* Runs `task` once for each index below `count`, in any order, and returns when all have ended. */
typedef void fdc_task_runner(fdc_task *task, void *context, unsigned count);

#endif
