/* Whose database it is, and bringing it up to date. */
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdio.h>
#include <sys/file.h>
#include <unistd.h>

#include "private.h"
#include "server/base/embedded.h"

enum {
    APPLICATION_ID = 0x66646364
};

/* flock does not meet SQLite's own locks, which are fcntl's. */
int schema_claim(const char *path, fdcd_problem *problem) {
    int file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (file < 0) {
        file_complain(problem, "open", "it");
        return -1;
    }
    if (flock(file, LOCK_EX | LOCK_NB) == 0)
        return file;
    if (errno == EWOULDBLOCK)
        problem_set(
            problem, PROBLEM_BUSY,
            "the database is in use by another fdcd; stop that one, or choose another --db");
    else
        file_complain(problem, "lock", "it");
    close(file);
    return -1;
}

/* The SQL of migration `number`, from 1 on, or NULL. */
static const char *migration(int64_t number) {
    for (const fdcd_embedded_file *file = embedded_files; file->path; file++)
        if (fnmatch("schema/*.sql", file->path, 0) == 0 && --number == 0)
            return (const char *)file->bytes;
    return NULL;
}

int64_t schema_version(fdcd_db *db) {
    int64_t version = DB_DO(db, "PRAGMA user_version");
    bool empty = !version && !DB_DO(db, "SELECT count(*) FROM sqlite_schema");
    if (!empty && (DB_DO(db, "PRAGMA application_id") != APPLICATION_ID || version < 1))
        DB_FAIL(db, PROBLEM_STORAGE, "this is not an fdcd database");
    else if (!empty && !migration(version))
        DB_FAIL(db, PROBLEM_STORAGE,
                "the database has schema version %" PRId64
                ", from a newer release than fdcd " FDCD_VERSION "; upgrade fdcd",
                version);
    return version;
}

void schema_migrate(fdcd_db *db) {
    int64_t version = schema_version(db);
    db_script(db, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL");
    while (migration(++version) && !db->failed) {
        char record[64];
        snprintf(record, sizeof record, "PRAGMA user_version = %" PRId64 "; COMMIT", version);
        db_script(db, "BEGIN IMMEDIATE");
        db_script(db, migration(version));
        db_script(db, record);
    }
}

/* SQLite reads nothing of a file that is shorter than its header says, or has a bad row in its
 * schema, unless it is told that the schema may be written. */
static int64_t version_despite_damage(fdcd_db *db) {
    DB_DO(db, "SELECT count(*) FROM sqlite_schema");
    db->opened_by_force = db_pass_damage(db);
    if (db->opened_by_force)
        db_script(db, "PRAGMA writable_schema = ON");
    return schema_version(db);
}

bool schema_open(fdcd_db *db, const char *path, fdcd_problem *problem) {
    if (access(path, R_OK) != 0)
        return FAIL_FILE(problem, "read", path);
    if (db_open(db, path, SQLITE_OPEN_READWRITE, problem) && !version_despite_damage(db))
        DB_FAIL(db, PROBLEM_STORAGE, "this is not an fdcd database");
    return !db->failed || FAIL(problem, problem->kind, "%s: %s", path, problem->detail);
}
