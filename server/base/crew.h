/* Spare threads that help a caller through independent tasks. */
#ifndef FDCD_BASE_CREW_H
#define FDCD_BASE_CREW_H

typedef struct fdcd_crew fdcd_crew;
typedef void fdcd_task(void *context, unsigned index);

/* NULL if memory is short. On one core it has no threads. */
fdcd_crew *crew_start(void);
void crew_stop(fdcd_crew *crew);

/* Runs `task` once for each index below `count`, in any order, and returns when all have ended.
 * The caller works too, and alone while the crew serves another, so it never queues. */
void crew_run(fdcd_crew *crew, fdcd_task *task, void *context, unsigned count);

#endif
