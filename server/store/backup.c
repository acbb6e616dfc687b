/* Whole copies of a database, made with SQLite's backup interface. */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "private.h"
#include "server/base/files.h"
#include "upkeep.h"

/* Opens an fdcd database that exists. Close it even if this fails. */
static bool open_source(fdcd_db *db, const char *path, fdcd_problem *problem) {
    if (access(path, R_OK) != 0)
        return FAIL_FILE(problem, "read", path);
    if (db_open(db, path, SQLITE_OPEN_READWRITE, problem) && !schema_version(db))
        DB_FAIL(db, PROBLEM_STORAGE, "this is not an fdcd database");
    return !db->failed || FAIL(problem, problem->kind, "%s: %s", path, problem->detail);
}

/* One step copies under one read transaction, so writers neither wait nor restart it. */
static bool copy_pages(fdcd_db *from, const char *path, fdcd_problem *problem) {
    fdcd_db to = {0};
    if (db_open(&to, path, SQLITE_OPEN_READWRITE, problem)) {
        sqlite3_backup *backup = sqlite3_backup_init(to.handle, "main", from->handle, "main");
        int result = backup ? sqlite3_backup_step(backup, -1) : sqlite3_errcode(to.handle);
        sqlite3_backup_finish(backup);
        if (result != SQLITE_DONE)
            db_fail(&to, result & 0xFF);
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
static bool copy_to(fdcd_db *from, const char *target, fdcd_problem *problem) {
    fdc_buffer name = {0};
    int file = file_temporary(target, &name, problem);
    char *temporary = (char *)name.data;
    bool ok = file >= 0 && copy_pages(from, temporary, problem) &&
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
    if (access(backup, F_OK) == 0)
        return FAIL(problem, PROBLEM_FILE_EXISTS, "%s exists; remove it, or choose another name",
                    backup);
    fdcd_db source = {0};
    bool ok = open_source(&source, database, problem) && copy_to(&source, backup, problem);
    db_close(&source);
    return ok;
}

static bool is_sound(fdcd_db *db, const char *path, fdcd_problem *problem) {
    return DB_DO(db, "SELECT quick_check = 'ok' FROM pragma_quick_check(1)") ||
           FAIL(problem, PROBLEM_DAMAGED, "%s is damaged; nothing was changed", path);
}

static bool may_replace(int claim, const char *database, bool force, fdcd_problem *problem) {
    fdcd_db old = {0};
    fdcd_problem ignored;
    /* Opening and closing it also folds in its log, so it is whole without that. */
    bool empty = lseek(claim, 0, SEEK_END) == 0 ||
                 (open_source(&old, database, &ignored) &&
                  !DB_DO(&old, "SELECT count(*) FROM images") && !old.failed);
    db_close(&old);
    return empty || force ||
           FAIL(problem, PROBLEM_FILE_EXISTS, "%s is not empty; add --force to replace it",
                database);
}

bool store_restore(const char *backup, const char *database, bool force, fdcd_problem *problem) {
    fdcd_db source = {0};
    bool ok = open_source(&source, backup, problem) && is_sound(&source, backup, problem);
    int claim = ok ? schema_claim(database, problem) : -1;
    if (ok && claim < 0)
        problem_set(problem, problem->kind, "%s: %s", database, problem->detail);
    ok = claim >= 0 && may_replace(claim, database, force, problem) &&
         copy_to(&source, database, problem);
    db_close(&source);
    if (claim >= 0)
        close(claim);
    return ok;
}
