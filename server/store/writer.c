#include "writer.h"

#include "gathered_commit.h"
#include "server/base/memory.h"

enum {
    CHECKPOINT_PAGES = 2000
};

typedef struct fdcd_write {
    fdcd_transaction *transaction;
    void *context;
    fdcd_problem *problem;
    bool ok, done;
    struct fdcd_write *next;
} write_request;

/* Setting this hook also turns SQLite's own checkpoints off. */
static int note_log_size(void *context, sqlite3 *handle, const char *name, int pages) {
    (void)handle;
    (void)name;
    ((fdcd_writer *)context)->log_pages = pages;
    return SQLITE_OK;
}

/* A reader in the way leaves part of the log for next time; waiting for it would stall writers.
 * The file keeps its length, because a sync costs more when the file has grown. */
static void checkpoint(fdcd_writer *writer, bool resting) {
    sqlite3 *handle = writer->db.handle;
    sqlite3_busy_timeout(handle, 0);
    sqlite3_wal_checkpoint_v2(handle, NULL, SQLITE_CHECKPOINT_PASSIVE, NULL, NULL);
    sqlite3_busy_timeout(handle, DB_BUSY_TIMEOUT_MS);
    if (resting)
        sqlite3_db_release_memory(handle);
    writer->log_pages = 0;
}

static void *run_checkpoints(void *context) {
    fdcd_writer *writer = context;
    pthread_mutex_lock(&writer->mutex);
    while (!writer->stopping) {
        if (!writer->checkpoint_due) {
            pthread_cond_wait(&writer->checkpoint_asked, &writer->mutex);
            continue;
        }
        bool resting = writer->resting;
        pthread_mutex_unlock(&writer->mutex);
        checkpoint(writer, resting);
        pthread_mutex_lock(&writer->mutex);
        writer->busy = writer->checkpoint_due = false;
        pthread_cond_broadcast(&writer->turn_ended);
    }
    pthread_mutex_unlock(&writer->mutex);
    return NULL;
}

static void hand_to_checkpointer(fdcd_writer *writer, bool resting) {
    writer->busy = writer->checkpoint_due = true;
    writer->resting = resting;
    pthread_cond_signal(&writer->checkpoint_asked);
}

bool writer_start(fdcd_writer *writer, fdcd_problem *problem) {
    pthread_mutex_init(&writer->mutex, NULL);
    pthread_cond_init(&writer->turn_ended, NULL);
    pthread_cond_init(&writer->checkpoint_asked, NULL);
    writer->waiting_end = &writer->waiting;
    sqlite3_wal_hook(writer->db.handle, note_log_size, writer);
    writer->started = pthread_create(&writer->checkpointer, NULL, run_checkpoints, writer) == 0;
    return writer->started || FAIL_MEMORY(problem);
}

void writer_stop(fdcd_writer *writer) {
    if (writer->started) {
        pthread_mutex_lock(&writer->mutex);
        writer->stopping = true;
        pthread_cond_signal(&writer->checkpoint_asked);
        pthread_mutex_unlock(&writer->mutex);
        pthread_join(writer->checkpointer, NULL);
    }
    db_close(&writer->db);
}

/* One transaction for the requests from `first` up to, and without, `end`. */
static bool commit(fdcd_db *db, write_request *first, write_request *end, fdcd_problem *problem) {
    db_begin(db, "BEGIN IMMEDIATE", problem);
    for (write_request *request = first; request != end && !db->failed; request = request->next)
        request->transaction(db, request->context);
    db_commit_gathered(db);
    return db_finish(db);
}

/* If the shared commit fails, each goes alone, so that only those at fault are refused. */
static void commit_batch(fdcd_db *db, write_request *batch) {
    fdcd_problem shared;
    bool together = batch->next && commit(db, batch, NULL, &shared);
    for (write_request *request = batch; request; request = request->next)
        request->ok = together || commit(db, request, request->next, request->problem);
}

static void take_turn(fdcd_writer *writer) {
    write_request *batch = writer->waiting;
    writer->waiting = NULL;
    writer->waiting_end = &writer->waiting;
    writer->busy = true;
    pthread_mutex_unlock(&writer->mutex);
    commit_batch(&writer->db, batch);
    pthread_mutex_lock(&writer->mutex);
    for (; batch; batch = batch->next)
        batch->done = true;
    writer->busy = false;
    if (writer->checkpoints && writer->log_pages >= CHECKPOINT_PAGES)
        hand_to_checkpointer(writer, false);
    pthread_cond_broadcast(&writer->turn_ended);
}

bool writer_run(fdcd_writer *writer, fdcd_transaction *transaction, void *context,
                fdcd_problem *problem) {
    write_request request = {.transaction = transaction, .context = context, .problem = problem};
    pthread_mutex_lock(&writer->mutex);
    *writer->waiting_end = &request;
    writer->waiting_end = &request.next;
    while (writer->busy && !request.done)
        pthread_cond_wait(&writer->turn_ended, &writer->mutex);
    if (!request.done)
        take_turn(writer);
    pthread_mutex_unlock(&writer->mutex);
    if (request.ok)
        memory_insist(true);
    return request.ok; // NOLINT(clang-analyzer-core.StackAddressEscape): it has left the queue
}

void writer_rest(fdcd_writer *writer) {
    pthread_mutex_lock(&writer->mutex);
    if (!writer->busy && !writer->waiting)
        hand_to_checkpointer(writer, true);
    pthread_mutex_unlock(&writer->mutex);
}
