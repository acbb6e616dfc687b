/* Whole copies of a database, made with SQLite's backup interface. */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "private.h"
#include "server/base/files.h"
#include "upkeep.h"

enum {
    LEASES_SINCE_BACKUP = 10000000 /* taken to have been given out, where nothing tells how many */
};

/* The clients of the database that a copy replaces may still hold leases' ids. A copy that is too
 * damaged for this stays as it is. */
static void skip_lease_ids(fdcd_db *copy, int64_t reserved) {
    schema_migrate(copy);
    DB_RUN(copy, "UPDATE lease_ids SET reserved = max(reserved + ?, ?)",
           DB_INT(LEASES_SINCE_BACKUP), DB_INT(reserved));
    db_finish(copy);
    db_pass_damage(copy);
}

/* One step copies under one read transaction, so writers neither wait nor restart it.
 * `lease_ids` is NULL unless the copy is to be served. */
static bool copy_pages(fdcd_db *from, const char *path, const int64_t *lease_ids,
                       fdcd_problem *problem) {
    fdcd_db to = {0};
    if (db_open(&to, path, SQLITE_OPEN_READWRITE, problem)) {
        sqlite3_backup *backup = sqlite3_backup_init(to.handle, "main", from->handle, "main");
        int result = backup ? sqlite3_backup_step(backup, -1) : sqlite3_errcode(to.handle);
        sqlite3_backup_finish(backup);
        if (result != SQLITE_DONE)
            db_fail(&to, result & 0xFF);
        else if (lease_ids)
            skip_lease_ids(&to, *lease_ids);
        /* One self-contained file, which can also be read from read-only media. */
        db_script(&to, "PRAGMA journal_mode = DELETE");
    }
    bool ok = !to.failed;
    db_close(&to);
    return ok;
}

static bool sync_directory(char *path_in_it, fdcd_problem *problem) {
    const char *path = dirname(path_in_it);
    int directory = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    bool ok = (directory >= 0 && fsync(directory) == 0) || FAIL_FILE(problem, "sync", path);
    if (directory >= 0)
        close(directory);
    return ok;
}

/* An old database's log must not be applied to the new one. */
static bool remove_logs(const char *database, fdcd_problem *problem) {
    static const char *const suffixes[] = {"-wal", "-shm", "-journal"};
    bool ok = true;
    for (size_t i = 0; ok && i < sizeof suffixes / sizeof *suffixes; i++) {
        fdc_buffer path = {0};
        fdc_buffer_printf(&path, "%s%s", database, suffixes[i]);
        ok = path.failed ? FAIL_MEMORY(problem)
                         : unlink((char *)path.data) == 0 || errno == ENOENT ||
                               FAIL_FILE(problem, "remove", (char *)path.data);
        fdc_buffer_free(&path);
    }
    return ok;
}

/* The copy takes its name only when it is whole and on disk. */
static bool copy_to(fdcd_db *from, const char *target, const int64_t *lease_ids,
                    fdcd_problem *problem) {
    fdc_buffer name = {0};
    int file = file_temporary(target, &name, problem);
    char *temporary = (char *)name.data;
    bool ok = file >= 0 && copy_pages(from, temporary, lease_ids, problem) &&
              (fsync(file) == 0 || FAIL_FILE(problem, "write", target)) &&
              remove_logs(target, problem) &&
              (rename(temporary, target) == 0 || FAIL_FILE(problem, "write", target));
    if (file >= 0) {
        close(file);
        if (!ok)
            unlink(temporary);
    }
    ok = ok && sync_directory(temporary, problem);
    fdc_buffer_free(&name);
    return ok;
}

bool store_backup(const char *database, const char *backup, fdcd_problem *problem) {
    struct stat existing;
    if (lstat(backup, &existing) == 0)
        return FAIL(problem, PROBLEM_FILE_EXISTS, "%s exists; remove it, or choose another name",
                    backup);
    fdcd_db source = {0};
    bool ok = schema_open(&source, database, problem) && copy_to(&source, backup, NULL, problem);
    db_close(&source);
    return ok;
}

/* `*lease_ids` is how many it has reserved, as far as that can be read. */
static bool may_replace(int claim, const char *database, bool force, int64_t *lease_ids,
                        fdcd_problem *problem) {
    fdcd_db old = {0};
    fdcd_problem ignored;
    /* Opening and closing it also folds in its log, so it is whole without that. */
    bool empty = lseek(claim, 0, SEEK_END) == 0;
    if (!empty && schema_open(&old, database, &ignored)) {
        empty = !DB_DO(&old, "SELECT count(*) FROM images") && !old.failed;
        db_pass_damage(&old);
        *lease_ids = DB_DO(&old, "SELECT reserved FROM lease_ids");
    }
    db_close(&old);
    return empty || force ||
           FAIL(problem, PROBLEM_FILE_EXISTS, "%s is not empty; add --force to replace it",
                database);
}

/* The daemon works on the file that a link leads to, so that is the one to replace. */
static bool replace(fdcd_db *source, int claim, const char *database, bool force,
                    fdcd_problem *problem) {
    char file[PATH_MAX];
    int64_t lease_ids = 0;
    return (realpath(database, file) || FAIL_FILE(problem, "open", database)) &&
           may_replace(claim, database, force, &lease_ids, problem) &&
           copy_to(source, file, &lease_ids, problem);
}

bool store_restore(const char *backup, const char *database, bool force, fdcd_problem *problem) {
    fdcd_db source = {0};
    bool ok = schema_open(&source, backup, problem);
    int claim = ok ? schema_claim(database, problem) : -1;
    if (ok && claim < 0)
        problem_set(problem, problem->kind, "%s: %s", database, problem->detail);
    ok = claim >= 0 && replace(&source, claim, database, force, problem);
    db_close(&source);
    if (claim >= 0)
        close(claim);
    return ok;
}
