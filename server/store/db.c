#include "db.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

bool db_open(fdcd_db *db, const char *path, int flags, fdcd_problem *problem) {
    db->problem = problem;
    int result = sqlite3_open_v2(path, &db->handle, flags | SQLITE_OPEN_NOMUTEX, NULL);
    if (result != SQLITE_OK)
        return db_fail(db, result);
    sqlite3_busy_timeout(db->handle, DB_BUSY_TIMEOUT_MS);
    return db_script(db, "PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON");
}

void db_close(fdcd_db *db) {
    for (unsigned i = 0; i < db->statement_count; i++)
        sqlite3_finalize(db->statements[i].statement);
    sqlite3_close(db->handle);
    *db = (fdcd_db){0};
}

static int prepare(fdcd_db *db, const char *sql, sqlite3_stmt **statement) {
    for (unsigned i = 0; i < db->statement_count; i++) {
        if (db->statements[i].sql == sql) {
            *statement = db->statements[i].statement;
            sqlite3_reset(*statement);
            return SQLITE_OK;
        }
    }
    if (db->statement_count == DB_MAX_STATEMENTS)
        return SQLITE_INTERNAL;
    int result =
        sqlite3_prepare_v3(db->handle, sql, -1, SQLITE_PREPARE_PERSISTENT, statement, NULL);
    if (result == SQLITE_OK) {
        db->statements[db->statement_count].sql = sql;
        db->statements[db->statement_count++].statement = *statement;
    }
    return result;
}

void db_begin(fdcd_db *db, const char *begin, fdcd_problem *problem) {
    db->problem = problem;
    db->failed = false;
    /* One is still open if memory was too short even to end it. */
    if (!sqlite3_get_autocommit(db->handle))
        DB_DO(db, "ROLLBACK");
    DB_DO(db, begin);
}

bool db_finish(fdcd_db *db) {
    bool ok = !db->failed;
    for (unsigned i = 0; i < db->statement_count; i++)
        if (sqlite3_stmt_busy(db->statements[i].statement))
            sqlite3_reset(db->statements[i].statement);
    sqlite3_stmt *rollback;
    if (!sqlite3_get_autocommit(db->handle) && prepare(db, "ROLLBACK", &rollback) == SQLITE_OK)
        sqlite3_step(rollback);
    return ok;
}

bool db_fail(fdcd_db *db, int result) {
    /* sqlite3_system_errno does not cover a commit, which is where writes fail. */
    int cause = errno;
    bool own = db->handle && sqlite3_errcode(db->handle) == result;
    const char *text = own ? sqlite3_errmsg(db->handle) : sqlite3_errstr(result);
    bool no_room = result == SQLITE_IOERR && (cause == ENOSPC || cause == EDQUOT || cause == EFBIG);
    if (result == SQLITE_NOMEM)
        DB_FAIL(db, PROBLEM_NO_MEMORY, "the daemon is out of memory; try again");
    else if (result == SQLITE_FULL || no_room)
        DB_FAIL(db, PROBLEM_STORAGE_FULL,
                "the disk that holds the database is full; nothing was changed");
    else if (result == SQLITE_CORRUPT || result == SQLITE_NOTADB)
        DB_FAIL(db, PROBLEM_DAMAGED, "the database is damaged: %s", text);
    else if (cause && (result == SQLITE_IOERR || result == SQLITE_CANTOPEN))
        DB_FAIL(db, PROBLEM_STORAGE, "the database failed: %s (%s)", text, strerror(cause));
    else
        DB_FAIL(db, PROBLEM_STORAGE, "the database failed: %s", text);
    return false;
}

bool db_pass_damage(fdcd_db *db) {
    if (!db->failed || db->problem->kind != PROBLEM_DAMAGED)
        return false;
    db->failed = false;
    db->problem->kind = PROBLEM_NONE;
    return true;
}

bool db_script(fdcd_db *db, const char *sql) {
    if (db->failed)
        return false;
    errno = 0;
    int result = sqlite3_exec(db->handle, sql, NULL, NULL, NULL);
    return result == SQLITE_OK || db_fail(db, result);
}

static int bind(sqlite3_stmt *statement, int index, const fdcd_db_value *value) {
    switch (value->type) {
    case SQLITE_INTEGER:
        return sqlite3_bind_int64(statement, index, value->number);
    case SQLITE_TEXT:
        return sqlite3_bind_text(statement, index, value->bytes, -1, SQLITE_STATIC);
    case SQLITE_BLOB:
        return sqlite3_bind_blob64(statement, index, value->bytes, (uint64_t)value->number,
                                   SQLITE_STATIC);
    default:
        return sqlite3_bind_null(statement, index);
    }
}

sqlite3_stmt *db_query(fdcd_db *db, const char *sql, const fdcd_db_value *values) {
    if (db->failed)
        return NULL;
    sqlite3_stmt *statement = NULL;
    int result = prepare(db, sql, &statement);
    int count = values ? sqlite3_bind_parameter_count(statement) : 0;
    for (int i = 0; result == SQLITE_OK && i < count; i++)
        result = bind(statement, i + 1, &values[i]);
    return result == SQLITE_OK || db_fail(db, result) ? statement : NULL;
}

bool db_row(fdcd_db *db, sqlite3_stmt *statement) {
    if (db->failed)
        return false;
    errno = 0;
    int result = sqlite3_step(statement);
    return result == SQLITE_ROW || (result != SQLITE_DONE && db_fail(db, result));
}

int64_t db_run(fdcd_db *db, sqlite3_stmt *statement) {
    int64_t value = 0;
    while (db_row(db, statement))
        value = sqlite3_column_int64(statement, 0);
    return value;
}

const uint8_t *db_blob(fdcd_db *db, sqlite3_stmt *row, int column, size_t *size) {
    const uint8_t *bytes = sqlite3_column_blob(row, column);
    if (!bytes && sqlite3_errcode(db->handle) == SQLITE_NOMEM)
        db_fail(db, SQLITE_NOMEM);
    *size = bytes ? (size_t)sqlite3_column_bytes(row, column) : 0;
    return bytes ? bytes : (const uint8_t *)"";
}

void db_text(fdcd_db *db, sqlite3_stmt *row, int column, char *text, size_t size) {
    size_t length;
    const uint8_t *bytes = db_blob(db, row, column, &length);
    snprintf(text, size, "%.*s", (int)length, (const char *)bytes);
}
