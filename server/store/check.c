/* Reading a whole database to find what in it is damaged. Each row is asked for by its key, so one
 * that cannot be read does not hide the rest. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "private.h"
#include "upkeep.h"

typedef enum {
    UNREAD,
    WHOLE,
    DAMAGED
} verdict;

typedef struct {
    fdcd_db db;
    fdcd_check *check;
    fdcd_compression compression;
    fdc_buffer tracks, blobs; /* a verdict for each id, since many rows share one */
    fdc_buffer runs;          /* a uint32_t for each track id: its uses that have been met */
    fdcd_snapshot snapshot;
    int64_t before[FDC_MAX_CYLINDERS][FDC_MAX_SIDES]; /* the tracks of the last readable version */
    char image[STORE_NAME_SIZE + 32];                 /* the one at hand, in words */
    int64_t damaged_since[FDC_MAX_CYLINDERS][FDC_MAX_SIDES]; /* a version, or 0 */
} checker;

FDC_PRINTF(2, 3) static void report(checker *work, const char *format, ...) {
    char line[STORE_NAME_SIZE + 256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    for (char *at = line; *at; at++)
        if ((unsigned char)*at < ' ' || *at == '\x7F')
            *at = ' ';
    work->check->faults++;
    work->check->report(line);
}

/* NULL if memory is short. */
static uint8_t *verdict_of(checker *work, fdc_buffer *verdicts, int64_t id) {
    if ((size_t)id >= verdicts->size)
        fdc_buffer_fill(verdicts, UNREAD, (size_t)id + 1 - verdicts->size);
    return !verdicts->failed || db_fail(&work->db, SQLITE_NOMEM) ? verdicts->data + id : NULL;
}

static void check_structure(checker *work) {
    fdcd_db *db = &work->db;
    if (db->opened_by_force)
        report(work, "the file is cut short, or its structure is damaged at the root");
    sqlite3_stmt *rows = db_query(
        db, "SELECT * FROM pragma_integrity_check(10) WHERE integrity_check != 'ok'", NULL);
    while (db_row(db, rows)) {
        char finding[256];
        db_text(db, rows, 0, finding, sizeof finding);
        report(work, "the file's structure is damaged: %s", finding);
    }
    if (db_pass_damage(db))
        report(work, "the file's structure is damaged: not all of it can be walked");
}

static bool track_is_damaged(checker *work, int64_t id) {
    uint8_t *known = id ? verdict_of(work, &work->tracks, id) : NULL;
    if (known && *known == UNREAD) {
        *known = track_is_whole(&work->compression, &work->db, id) ? WHOLE : DAMAGED;
        db_pass_damage(&work->db);
        work->check->tracks++;
    }
    return known && *known == DAMAGED && !work->db.failed;
}

static void report_run(checker *work, unsigned cylinder, unsigned side, int64_t first,
                       int64_t last) {
    char versions[64];
    snprintf(versions, sizeof versions,
             first == last ? "version %" PRId64 : "versions %" PRId64 " to %" PRId64, first, last);
    report(work, "%s, %s: the track at cylinder %u side %u is damaged", work->image, versions,
           cylinder, side);
}

/* A place that is damaged in consecutive versions is reported once, when that run ends. */
static void check_tracks(checker *work, int64_t version) {
    for (unsigned cylinder = 0; cylinder < FDC_MAX_CYLINDERS; cylinder++) {
        for (unsigned side = 0; side < FDC_MAX_SIDES; side++) {
            int64_t *since = &work->damaged_since[cylinder][side];
            bool damaged = track_is_damaged(work, work->snapshot.tracks[cylinder][side]);
            if (*since && !damaged)
                report_run(work, cylinder, side, *since, version - 1);
            *since = !damaged ? 0 : *since ? *since : version;
        }
    }
}

/* A count that is too low would let a track go while a version still has it. */
static bool is_one_use_too_many(checker *work, int64_t id) {
    fdcd_db *db = &work->db;
    size_t size = ((size_t)id + 1) * sizeof(uint32_t);
    if (size > work->runs.size)
        fdc_buffer_fill(&work->runs, 0, size - work->runs.size);
    if (work->runs.failed)
        return db_fail(db, SQLITE_NOMEM);
    uint32_t met = ++((uint32_t *)work->runs.data)[id];
    bool too_many = DB_RUN(db, "SELECT uses < ? FROM tracks WHERE id = ?", DB_INT(met), DB_INT(id));
    db_pass_damage(db);
    return too_many;
}

static void check_uses(checker *work, int64_t version) {
    for (unsigned cylinder = 0; cylinder < FDC_MAX_CYLINDERS; cylinder++) {
        for (unsigned side = 0; side < FDC_MAX_SIDES; side++) {
            int64_t id = work->snapshot.tracks[cylinder][side];
            if (id && id != work->before[cylinder][side] && is_one_use_too_many(work, id))
                report(work,
                       "%s, version %" PRId64 ": the track at cylinder %u side %u is not counted "
                       "as used, so deleting or pruning may lose it",
                       work->image, version, cylinder, side);
            work->before[cylinder][side] = id;
        }
    }
}

static void check_version(checker *work, int64_t image, int64_t version) {
    fdcd_db *db = &work->db;
    snapshot_read(db, image, version, &work->snapshot);
    if (db->failed && db->problem->kind == PROBLEM_NO_VERSION)
        db->problem->kind = PROBLEM_DAMAGED;
    if (db_pass_damage(db))
        report(work, "%s, version %" PRId64 ": its list of tracks is damaged", work->image,
               version);
    else
        check_uses(work, version);
    check_tracks(work, version);
    work->check->versions++;
}

/* Versions are consecutive, from the oldest that pruning has left to the newest. */
static void check_image(checker *work, int64_t image, int64_t newest) {
    fdcd_db *db = &work->db;
    int64_t version = 0;
    memset(work->before, 0, sizeof work->before);
    do {
        int64_t next =
            DB_RUN(db, "SELECT min(version) FROM versions WHERE image = ? AND version > ?",
                   DB_INT(image), DB_INT(version));
        db_pass_damage(db);
        next = next > version && next < newest ? next : newest;
        if (version && next > version + 1)
            report(work, "%s: the versions between %" PRId64 " and %" PRId64 " are missing",
                   work->image, version, next);
        version = next;
        check_version(work, image, version);
    } while (version < newest && !db->failed);
    work->snapshot = (fdcd_snapshot){0};
    check_tracks(work, newest + 1);
    int64_t last = DB_RUN(db, "SELECT max(version) FROM versions WHERE image = ?", DB_INT(image));
    db_pass_damage(db);
    if (last > newest)
        report(work, "%s: it stands at version %" PRId64 ", but has versions up to %" PRId64,
               work->image, newest, last);
    work->check->images++;
}

static void check_images(checker *work) {
    fdcd_db *db = &work->db;
    int64_t id = 0;
    sqlite3_stmt *rows = db_query(db, "SELECT id, version, name FROM images ORDER BY id", NULL);
    while (db_row(db, rows)) {
        char name[STORE_NAME_SIZE];
        id = sqlite3_column_int64(rows, 0);
        db_text(db, rows, 2, name, sizeof name);
        snprintf(work->image, sizeof work->image, "image %" PRId64 " \"%s\"", id, name);
        check_image(work, id, sqlite3_column_int64(rows, 1));
    }
    if (db_pass_damage(db))
        report(work, "the images after id %" PRId64 " cannot be listed", id);
}

static bool frame_is_whole(checker *work, sqlite3_stmt *row, int column) {
    fdc_buffer content = {0};
    bool whole = blob_expand(&work->compression, &work->db, row, column, &content);
    fdc_buffer_free(&content);
    return whole;
}

static bool blob_is_whole(checker *work, int64_t id) {
    fdcd_db *db = &work->db;
    if (!DB_RUN(db, "SELECT 1 FROM blobs WHERE id = ?", DB_INT(id))) {
        db_pass_damage(db);
        return false;
    }
    uint8_t *known = verdict_of(work, &work->blobs, id);
    if (known && *known == UNREAD) {
        sqlite3_stmt *row = DB_QUERY(db, "SELECT data FROM blobs WHERE id = ?", DB_INT(id));
        *known = db_row(db, row) && frame_is_whole(work, row, 0) ? WHOLE : DAMAGED;
        db_pass_damage(db);
    }
    return known && *known == WHOLE;
}

/* `sql` gives the id of each `owner`, and that of its blob or else its own frame. */
static void check_records(checker *work, const char *owner, const char *part, const char *sql) {
    fdcd_db *db = &work->db;
    int64_t id = 0;
    for (sqlite3_stmt *rows = db_query(db, sql, NULL); db_row(db, rows); work->check->records++) {
        id = sqlite3_column_int64(rows, 0);
        int64_t blob = sqlite3_column_int64(rows, 1);
        if (!(blob ? blob_is_whole(work, blob) : frame_is_whole(work, rows, 2)) && !db->failed)
            report(work, "%s %" PRId64 ": its %s is damaged", owner, id, part);
    }
    if (db_pass_damage(db))
        report(work, "the %ss after %s %" PRId64 " cannot be listed", part, owner, id);
}

static void check_log(checker *work) {
    if (DB_DO(&work->db, "PRAGMA user_version") == 1) {
        check_records(work, "operation", "journal", "SELECT operation, NULL, data FROM journals");
        return;
    }
    check_records(work, "operation", "journal",
                  "SELECT operation, data_blob, data FROM journals "
                  "WHERE data_blob IS NOT NULL OR length(data)");
    check_records(work, "operation", "result",
                  "SELECT operation, result_blob FROM journals WHERE result_blob IS NOT NULL");
    check_records(work, "job", "result",
                  "SELECT id, result_blob FROM jobs WHERE result_blob IS NOT NULL");
}

bool store_check(const char *database, fdcd_check *check, fdcd_problem *problem) {
    checker *work = calloc(1, sizeof *work);
    if (!work)
        return FAIL_MEMORY(problem);
    work->check = check;
    compression_init(&work->compression);
    bool ok = schema_open(&work->db, database, problem);
    if (ok) {
        db_begin(&work->db, "BEGIN", problem);
        check_structure(work);
        check_images(work);
        check_log(work);
        ok = db_finish(&work->db);
    }
    db_close(&work->db);
    compression_clear(&work->compression);
    fdc_buffer_free(&work->tracks);
    fdc_buffer_free(&work->blobs);
    fdc_buffer_free(&work->runs);
    free(work);
    return ok;
}
