/* What must not happen twice: requests with an Idempotency-Key, and the ids of leases. */
#include <string.h>

#include "private.h"
#include "server/base/clock.h"

#define KEY_VALUES(of)                                                                             \
    DB_BLOB((of)->key, STORE_DIGEST_SIZE), DB_BLOB((of)->fingerprint, STORE_DIGEST_SIZE)

void key_write(fdcd_db *db, const fdcd_request_key *key, const fdcd_log_entry *entry) {
    DB_RUN(db,
           "INSERT INTO request_keys (key, fingerprint, operation, image, created_at) "
           "VALUES (?, ?, ?, ?, ?)",
           KEY_VALUES(key), DB_INT(entry->id), DB_ID(entry->image), DB_INT(entry->created_at));
}

static void read_answer(fdcd_store *store, fdcd_db *db, sqlite3_stmt *row,
                        fdcd_kept_answer *answer) {
    size_t size;
    const uint8_t *fingerprint = db_blob(db, row, 0, &size);
    if (size == sizeof answer->fingerprint)
        memcpy(answer->fingerprint, fingerprint, size);
    answer->operation = sqlite3_column_int64(row, 1);
    answer->status = (unsigned)sqlite3_column_int(row, 2);
    db_text(db, row, 3, answer->location, sizeof answer->location);
    db_text(db, row, 4, answer->etag, sizeof answer->etag);
    if (sqlite3_column_type(row, 5) != SQLITE_NULL &&
        !blob_expand(&store->compression, db, row, 5, &answer->body))
        answer->status = 0;
}

bool store_find_answer(fdcd_store *store, const fdcd_request_key *key, fdcd_kept_answer *answer,
                       fdcd_problem *problem) {
    fdcd_db *db = reader_begin(store, problem);
    sqlite3_stmt *row = DB_QUERY(db,
                                 "SELECT fingerprint, operation, status, location, etag, answer "
                                 "FROM request_keys WHERE key = ?",
                                 DB_BLOB(key->key, STORE_DIGEST_SIZE));
    *answer = (fdcd_kept_answer){.found = db_row(db, row)};
    if (answer->found)
        read_answer(store, db, row, answer);
    return reader_end(store, db);
}

typedef struct {
    const fdcd_request_key *key;
    const fdcd_kept_answer *answer;
    fdc_buffer frame;
} keeping;

static void keep(fdcd_db *db, void *context) {
    const keeping *work = context;
    const fdcd_kept_answer *answer = work->answer;
    DB_RUN(db,
           "INSERT INTO request_keys (key, fingerprint, created_at, status, location, etag, answer)"
           "VALUES (?, ?, ?, ?, ?, ?, ?) "
           "ON CONFLICT DO UPDATE SET status = ?4, location = ?5, etag = ?6, answer = ?7",
           KEY_VALUES(work->key), DB_INT(clock_unix_ms()), DB_INT(answer->status),
           DB_WORD(answer->location), DB_WORD(answer->etag),
           DB_BLOB(work->frame.data, work->frame.size));
}

bool store_keep_answer(fdcd_store *store, const fdcd_request_key *key,
                       const fdcd_kept_answer *answer, fdcd_problem *problem) {
    keeping work = {.key = key, .answer = answer};
    blob_pack(store, answer->body.data, answer->body.size, &work.frame);
    bool ok = (!work.frame.failed || FAIL_MEMORY(problem)) &&
              writer_run(&store->writer, keep, &work, problem);
    fdc_buffer_free(&work.frame);
    return ok;
}

typedef struct {
    unsigned count;
    int64_t last;
} reserving;

static void reserve(fdcd_db *db, void *context) {
    reserving *work = context;
    work->last = DB_RUN(db, "UPDATE lease_ids SET reserved = reserved + ? RETURNING reserved",
                        DB_INT(work->count));
    if (work->last < work->count)
        DB_FAIL(db, PROBLEM_DAMAGED, "the stored count of leases is damaged");
}

bool store_reserve_lease_ids(fdcd_store *store, unsigned count, int64_t *first,
                             fdcd_problem *problem) {
    reserving work = {.count = count};
    bool ok = writer_run(&store->writer, reserve, &work, problem);
    *first = work.last - count + 1;
    return ok;
}
