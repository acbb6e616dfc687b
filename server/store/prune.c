/* Dropping images, old versions and old log entries, and with them the tracks that nothing uses. */
#include "private.h"
#include "server/base/clock.h"
#include "server/base/memory.h"
#include "upkeep.h"

enum {
    ROWS_PER_TRANSACTION = 256,
    MS_PER_DAY = 24 * 60 * 60 * 1000,
};

/* A damaged track list reads as empty. Tracks whose runs it hides are then kept for good. */
static bool read_version(fdcd_db *db, int64_t image, int64_t version, fdcd_snapshot *snapshot) {
    if (db->failed)
        return false;
    snapshot_read(db, image, version, snapshot);
    if (!db->failed)
        return true;
    db->failed = db->problem->kind != PROBLEM_DAMAGED || !snapshot->image.id;
    return false;
}

/* Drops an image's versions up to `last`, and returns their count. A use of a track ends with the
 * last version of its run. */
static int64_t drop_versions(fdcd_db *db, int64_t image, int64_t last) {
    int64_t first = DB_RUN(db, "SELECT min(version) FROM versions WHERE image = ?", DB_INT(image));
    int64_t newest = DB_RUN(db, "SELECT version FROM images WHERE id = ?", DB_INT(image));
    fdcd_snapshot next = {0};
    read_version(db, image, first, &next);
    for (int64_t version = first; version <= last && !db->failed; version++) {
        fdcd_snapshot old = next;
        next = (fdcd_snapshot){0};
        if (version < newest && !read_version(db, image, version + 1, &next))
            continue;
        for (unsigned cylinder = 0; cylinder < FDC_MAX_CYLINDERS; cylinder++)
            for (unsigned side = 0; side < FDC_MAX_SIDES; side++)
                if (old.tracks[cylinder][side] &&
                    old.tracks[cylinder][side] != next.tracks[cylinder][side])
                    track_drop_use(db, old.tracks[cylinder][side]);
    }
    DB_RUN(db, "DELETE FROM versions WHERE image = ? AND version <= ?", DB_INT(image),
           DB_INT(last));
    return sqlite3_changes64(db->handle);
}

static void delete_image(fdcd_db *db, void *context) {
    int64_t image = *(int64_t *)context;
    int64_t newest = DB_RUN(db, "SELECT version FROM images WHERE id = ?", DB_INT(image));
    if (!newest)
        DB_FAIL(db, PROBLEM_NO_IMAGE, "there is no image %" PRId64, image);
    drop_versions(db, image, newest);
    DB_RUN(db, "DELETE FROM images WHERE id = ?", DB_INT(image));
    DB_RUN(db,
           "DELETE FROM journals WHERE images <= 1 AND operation IN "
           "(SELECT operation FROM operation_images WHERE image = ?)",
           DB_INT(image));
    DB_RUN(db,
           "UPDATE journals SET images = images - 1 WHERE operation IN "
           "(SELECT operation FROM operation_images WHERE image = ?)",
           DB_INT(image));
    DB_RUN(
        db,
        "UPDATE jobs SET result = NULL, result_blob = NULL WHERE image = ? AND result IS NOT NULL",
        DB_INT(image));
    DB_RUN(db,
           "UPDATE request_keys SET status = NULL, answer = NULL WHERE image = ? AND answer IS NOT "
           "NULL",
           DB_INT(image));
}

bool store_delete_image(fdcd_store *store, int64_t image, fdcd_problem *problem) {
    head_cache_begin_change(&store->heads, image);
    bool ok = writer_run(&store->writer, delete_image, &image, problem);
    head_cache_end_change(&store->heads, image);
    return ok;
}

typedef struct {
    unsigned keep_versions;
    int64_t cutoff;
    int64_t after, reached; /* the images done before this transaction, and with it */
    int64_t count, jobs;
} pruning;

static void prune_versions(fdcd_db *db, void *context) {
    pruning *work = context;
    work->count = 0;
    work->reached = work->after;
    do {
        work->reached = DB_RUN(db, "SELECT min(id) FROM images WHERE id > ? AND version > ?",
                               DB_INT(work->reached), DB_INT(work->keep_versions));
        int64_t last =
            DB_RUN(db,
                   "SELECT max(v.version) FROM versions v "
                   "JOIN images i ON i.id = v.image "
                   "JOIN operations o ON o.id = v.operation "
                   "WHERE v.image = ? AND v.version <= i.version - ? "
                   "AND o.created_at <= ?",
                   DB_INT(work->reached), DB_INT(work->keep_versions), DB_INT(work->cutoff));
        if (last)
            work->count += drop_versions(db, work->reached, last);
    } while (work->reached && work->count < ROWS_PER_TRANSACTION);
}

/* The operation that made a kept version stays in the log. */
static void prune_log(fdcd_db *db, void *context) {
    pruning *work = context;
    DB_RUN(db, "DELETE FROM jobs WHERE created_at <= ? AND state != 'queued'",
           DB_INT(work->cutoff));
    work->jobs = sqlite3_changes64(db->handle);
    DB_RUN(db, "DELETE FROM request_keys WHERE created_at <= ?", DB_INT(work->cutoff));
    DB_RUN(db,
           "DELETE FROM operations WHERE created_at <= ? "
           "AND id NOT IN (SELECT operation FROM versions)",
           DB_INT(work->cutoff));
    work->count = sqlite3_changes64(db->handle);
    DB_DO(db, "DELETE FROM journals WHERE operation NOT IN (SELECT id FROM operations)");
    DB_DO(db, "DELETE FROM operation_images WHERE operation NOT IN (SELECT id FROM operations)");
}

/* The steps before it cannot be undone. */
static bool run_step(fdcd_store *store, fdcd_transaction *step, pruning *work,
                     fdcd_problem *problem) {
    while (!writer_run(&store->writer, step, work, problem))
        if (problem->kind != PROBLEM_NO_MEMORY || !memory_await())
            return false;
    return true;
}

bool store_prune(fdcd_store *store, fdcd_prune *prune, fdcd_problem *problem) {
    pruning work = {.keep_versions = prune->keep_versions,
                    .cutoff = clock_unix_ms() - (int64_t)prune->keep_days * MS_PER_DAY};
    prune->versions = 0;
    do {
        if (!run_step(store, prune_versions, &work, problem))
            return false;
        prune->versions += work.count;
        work.after = work.reached;
    } while (work.after);
    if (!run_step(store, prune_log, &work, problem))
        return false;
    prune->operations = work.count;
    prune->jobs = work.jobs;
    return true;
}

bool store_usage(fdcd_store *store, fdcd_store_usage *usage, fdcd_problem *problem) {
    fdcd_db *db = reader_begin(store, problem);
    int64_t page_size = DB_DO(db, "PRAGMA page_size");
    usage->images = DB_DO(db, "SELECT count(*) FROM images");
    usage->size = page_size * DB_DO(db, "PRAGMA page_count");
    usage->free = page_size * DB_DO(db, "PRAGMA freelist_count");
    return reader_end(store, db);
}
