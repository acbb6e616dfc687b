/* Jobs. One that runs is stored as queued, so that it needs no commit before its last. */
#include <string.h>

#include "private.h"

#define JOB_COLUMNS                                                                                \
    "id, type, state, image, version, operation, emulated_us, created_at, error_code,"             \
    "error_detail, fingerprint"

#define WHOLE_JOB                                                                                  \
    "SELECT " JOB_COLUMNS ", result, result_blob, (SELECT data FROM blobs WHERE id = result_blob)" \
    " FROM jobs"

enum {
    RESULT_COLUMN = 11,
    BLOB_COLUMN,
    FRAME_COLUMN
};

static const char *const stored_states[] = {[JOB_QUEUED] = "queued",
                                            [JOB_RUNNING] = "queued",
                                            [JOB_DONE] = "done",
                                            [JOB_FAILED] = "failed"};

static void read_job(fdcd_db *db, sqlite3_stmt *row, fdcd_job *job) {
    *job = (fdcd_job){.id = sqlite3_column_int64(row, 0),
                      .image = sqlite3_column_int64(row, 3),
                      .version = sqlite3_column_int64(row, 4),
                      .operation = sqlite3_column_int64(row, 5),
                      .emulated_us = sqlite3_column_int64(row, 6),
                      .created_at = sqlite3_column_int64(row, 7)};
    char state[STORE_WORD_SIZE];
    db_text(db, row, 1, job->type, sizeof job->type);
    db_text(db, row, 2, state, sizeof state);
    while (job->state < JOB_FAILED && strcmp(state, stored_states[job->state]) != 0)
        job->state++;
    error_read(db, row, 8, &job->error);
    size_t size;
    const uint8_t *fingerprint = db_blob(db, row, 10, &size);
    if (size == sizeof job->fingerprint)
        memcpy(job->fingerprint, fingerprint, size);
}

/* Leaves the id 0 if the query has no row. */
static void read_whole_job(fdcd_store *store, fdcd_db *db, sqlite3_stmt *row, fdcd_job *job) {
    *job = (fdcd_job){0};
    if (!db_row(db, row))
        return;
    read_job(db, row, job);
    if (sqlite3_column_int64(row, BLOB_COLUMN)) {
        job->result = blob_text(store, db, row, FRAME_COLUMN, "job", job->id);
        return;
    }
    size_t size;
    const uint8_t *result = db_blob(db, row, RESULT_COLUMN, &size);
    if (size && !db->failed) {
        job->result = strndup((const char *)result, size);
        if (!job->result)
            db_fail(db, SQLITE_NOMEM);
    }
}

bool store_load_job(fdcd_store *store, int64_t id, fdcd_job *job, fdcd_problem *problem) {
    fdcd_db *db = reader_begin(store, problem);
    read_whole_job(store, db, DB_QUERY(db, WHOLE_JOB " WHERE id = ?", DB_INT(id)), job);
    if (!job->id)
        DB_FAIL(db, PROBLEM_NOT_FOUND, "there is no job %" PRId64, id);
    return reader_end(store, db);
}

bool store_find_job(fdcd_store *store, const uint8_t key[STORE_DIGEST_SIZE], fdcd_job *job,
                    fdcd_problem *problem) {
    fdcd_db *db = reader_begin(store, problem);
    sqlite3_stmt *row = DB_QUERY(db, WHOLE_JOB " WHERE key = ?", DB_BLOB(key, STORE_DIGEST_SIZE));
    read_whole_job(store, db, row, job);
    return reader_end(store, db);
}

bool store_list_jobs(fdcd_store *store, fdcd_page *page,
                     void (*visit)(void *context, const fdcd_job *job), void *context,
                     fdcd_problem *problem) {
    fdcd_db *db = reader_begin(store, problem);
    sqlite3_stmt *rows = DB_QUERY(
        db, PAGE_SQL(page, "SELECT " JOB_COLUMNS " FROM jobs WHERE", "id"), PAGE_VALUES(page));
    for (unsigned count = 0; page_row(db, rows, page, &count);) {
        fdcd_job job;
        read_job(db, rows, &job);
        visit(context, &job);
    }
    return reader_end(store, db);
}

/* A job that failed through no fault of the request gives up its key, so that a retry runs. */
void job_write(fdcd_db *db, fdcd_job *job, int64_t result_blob) {
    bool keyed = job->keyed && !problem_is_transient(job->error.kind);
    DB_RUN(db,
           "INSERT OR REPLACE INTO jobs (" JOB_COLUMNS ", key, result, result_blob) "
           "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
           DB_ID(job->id), DB_TEXT(job->type), DB_TEXT(stored_states[job->state]),
           DB_ID(job->image), DB_ID(job->version), DB_ID(job->operation), DB_INT(job->emulated_us),
           DB_INT(job->created_at), ERROR_VALUES(&job->error),
           DB_BLOB(keyed ? job->fingerprint : NULL, sizeof job->fingerprint),
           DB_BLOB(keyed ? job->key : NULL, sizeof job->key),
           DB_TEXT(result_blob ? "" : job->result), DB_ID(result_blob));
    job->id = sqlite3_last_insert_rowid(db->handle);
}

typedef struct {
    const fdcd_job *job;
    int64_t id;
} saving;

static void save(fdcd_db *db, void *context) {
    saving *work = context;
    fdcd_job job = *work->job;
    job_write(db, &job, 0);
    work->id = job.id;
}

bool store_save_job(fdcd_store *store, fdcd_job *job, fdcd_problem *problem) {
    saving work = {.job = job};
    if (!writer_run(&store->writer, save, &work, problem))
        return false;
    job->id = work.id;
    return true;
}

void jobs_fail_interrupted(fdcd_db *db, void *unused) {
    (void)unused;
    DB_RUN(db,
           "UPDATE jobs SET state = 'failed', key = NULL, error_code = ?, error_detail = ? "
           "WHERE state = 'queued'",
           DB_TEXT(problem_code(PROBLEM_INTERRUPTED)),
           DB_TEXT("the job was interrupted when the daemon stopped, and changed nothing"));
}
