/* Opening and closing, and the connections that read. */
#include <stdlib.h>
#include <unistd.h>

#include "private.h"

static bool open_writer(fdcd_store *store, fdcd_problem *problem) {
    fdcd_db *db = &store->writer.db;
    if (!db_open(db, store->path, SQLITE_OPEN_READWRITE, problem))
        return false;
    schema_migrate(db);
    db_script(db, "PRAGMA secure_delete = OFF; PRAGMA temp_store = MEMORY;"
                  "PRAGMA cache_size = -3072; PRAGMA journal_size_limit = 33554432");
    return db_finish(db) && writer_start(&store->writer, problem);
}

/* The query makes each open its files now, while failing is still harmless. */
static bool open_readers(fdcd_store *store, fdcd_problem *problem) {
    for (unsigned i = 0; i < STORE_READERS; i++) {
        fdcd_db *db = &store->readers[i];
        if (!db_open(db, store->path, SQLITE_OPEN_READWRITE, problem) ||
            !db_script(db, "PRAGMA query_only = ON; PRAGMA cache_size = -512;"
                           "SELECT 1 FROM images LIMIT 1"))
            return false;
        store->idle_readers[store->idle_count++] = db;
    }
    return true;
}

static bool start(fdcd_store *store, const char *path, bool serve, fdcd_problem *problem) {
    if (!store->tracks)
        return FAIL_MEMORY(problem);
    if (serve) {
        store->claim = schema_claim(path, problem);
        if (store->claim < 0)
            return false;
    }
    /* SQLite gives some relative names, such as :memory:, a meaning of their own. */
    store->path = realpath(path, NULL);
    if (!store->path)
        return FAIL_FILE(problem, "open", "it");
    store->writer.checkpoints = serve;
    return open_writer(store, problem) && open_readers(store, problem) &&
           (!serve || writer_run(&store->writer, jobs_fail_interrupted, NULL, problem));
}

fdcd_store *store_open(const char *path, bool serve, fdcd_problem *problem) {
    fdcd_store *store = calloc(1, sizeof *store);
    if (!store) {
        (void)FAIL_MEMORY(problem);
        return NULL;
    }
    /* Counting allocations would put one mutex round all of them. */
    sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
    store->claim = -1;
    store->tracks = track_cache_new();
    pthread_mutex_init(&store->reader_mutex, NULL);
    pthread_cond_init(&store->reader_returned, NULL);
    compression_init(&store->compression);
    head_cache_init(&store->heads);
    if (start(store, path, serve, problem))
        return store;
    problem_set(problem, problem->kind, "%s: %s", path, problem->detail);
    store_close(store);
    return NULL;
}

void store_close(fdcd_store *store) {
    if (!store)
        return;
    for (unsigned i = 0; i < STORE_READERS; i++)
        db_close(&store->readers[i]);
    writer_stop(&store->writer);
    /* Last: closing any descriptor of the file drops SQLite's locks on it. */
    if (store->claim >= 0)
        close(store->claim);
    compression_clear(&store->compression);
    head_cache_clear(&store->heads);
    track_cache_free(store->tracks);
    free(store->path);
    free(store);
}

const char *store_path(const fdcd_store *store) {
    return store->path;
}

void store_rest(fdcd_store *store) {
    writer_rest(&store->writer);
    compression_clear(&store->compression);
    head_cache_clear(&store->heads);
    track_cache_clear(store->tracks);
    pthread_mutex_lock(&store->reader_mutex);
    for (unsigned i = 0; i < store->idle_count; i++)
        sqlite3_db_release_memory(store->idle_readers[i]->handle);
    pthread_mutex_unlock(&store->reader_mutex);
}

fdcd_db *reader_begin(fdcd_store *store, fdcd_problem *problem) {
    pthread_mutex_lock(&store->reader_mutex);
    while (!store->idle_count)
        pthread_cond_wait(&store->reader_returned, &store->reader_mutex);
    fdcd_db *db = store->idle_readers[--store->idle_count];
    pthread_mutex_unlock(&store->reader_mutex);
    db_begin(db, "BEGIN", problem);
    return db;
}

bool reader_end(fdcd_store *store, fdcd_db *db) {
    bool ok = db_finish(db);
    pthread_mutex_lock(&store->reader_mutex);
    store->idle_readers[store->idle_count++] = db;
    pthread_cond_signal(&store->reader_returned);
    pthread_mutex_unlock(&store->reader_mutex);
    return ok;
}

bool page_row(fdcd_db *db, sqlite3_stmt *rows, fdcd_page *page, unsigned *count) {
    if (!db_row(db, rows)) {
        page->next = 0;
        return false;
    }
    if (++*count > page->limit)
        return false;
    page->next = sqlite3_column_int64(rows, 0);
    return true;
}
