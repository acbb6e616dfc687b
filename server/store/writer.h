/* The one connection that writes. Callers that wait at the same time share a commit, and a thread
 * of its own moves the write-ahead log into the database after they have had their answers. */
#ifndef FDCD_STORE_WRITER_H
#define FDCD_STORE_WRITER_H

#include <pthread.h>

#include "db.h"

/* Runs statements inside a transaction. It may be run again after a rollback, on any thread. */
typedef void fdcd_transaction(fdcd_db *db, void *context);

typedef struct {
    fdcd_db db;
    bool checkpoints; /* a command run beside the daemon leaves those to the daemon */
    pthread_mutex_t mutex;
    pthread_cond_t turn_ended, checkpoint_asked;
    struct fdcd_write *waiting, **waiting_end;
    bool busy; /* some thread has the connection */
    bool checkpoint_due, resting, stopping, started;
    int log_pages;
    pthread_t checkpointer;
} fdcd_writer;

/* `db` is open, `checkpoints` set, and all else zeroed. */
bool writer_start(fdcd_writer *writer, fdcd_problem *problem);

/* Closes the connection too. Accepts a writer that was never started. */
void writer_stop(fdcd_writer *writer);

/* True when the transaction is on disk. */
bool writer_run(fdcd_writer *writer, fdcd_transaction *transaction, void *context,
                fdcd_problem *problem);

/* Unless a write is under way: moves the write-ahead log into the database and frees cached pages,
 * soon. */
void writer_rest(fdcd_writer *writer);

#endif
