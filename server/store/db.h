/* One SQLite connection with its prepared statements, for one thread at a time.
 * The first failure fills the problem and turns later calls into nothing, so a run of statements
 * checks `failed` once, at its end. */
#ifndef FDCD_STORE_DB_H
#define FDCD_STORE_DB_H

#include <sqlite3.h>
#include <stddef.h>
#include <stdint.h>

#include "common/problem.h"

enum {
    DB_MAX_STATEMENTS = 96,
    DB_BUSY_TIMEOUT_MS = 30000, /* only a command run beside the daemon can hold the write lock */
};

typedef struct {
    sqlite3 *handle;
    fdcd_problem *problem;
    bool failed;
    bool opened_by_force; /* by `schema_open`, past damage for which SQLite refuses a file */
    unsigned statement_count;
    struct {
        const char *sql;
        sqlite3_stmt *statement;
    } statements[DB_MAX_STATEMENTS];
} fdcd_db;

typedef struct {
    int type;
    int64_t number; /* or the size of a blob */
    const void *bytes;
} fdcd_db_value;

#define DB_INT(value) ((fdcd_db_value){SQLITE_INTEGER, (int64_t)(value), NULL})
#define DB_TEXT(text) ((fdcd_db_value){SQLITE_TEXT, 0, text})
#define DB_BLOB(bytes, size) ((fdcd_db_value){SQLITE_BLOB, (int64_t)(size), bytes})
#define DB_NULL ((fdcd_db_value){SQLITE_NULL, 0, NULL})
#define DB_ID(id) ((id) ? DB_INT(id) : DB_NULL)
#define DB_WORD(text) (*(text) ? DB_TEXT(text) : DB_NULL)

/* `db` starts zeroed. Close it even if this fails. */
bool db_open(fdcd_db *db, const char *path, int flags, fdcd_problem *problem);
void db_close(fdcd_db *db);

/* Begins a run of statements that reports into `problem`, with `begin`, a literal BEGIN. */
void db_begin(fdcd_db *db, const char *begin, fdcd_problem *problem);

/* Ends the run, and rolls back a transaction that is still open. False if anything failed. */
bool db_finish(fdcd_db *db);

/* Fills the problem from an SQLite result code. Is false. */
bool db_fail(fdcd_db *db, int result);

/* Fails the run with a problem of the caller's own, unless it has failed already. */
#define DB_FAIL(db, ...) ((db)->failed = (db)->failed || !FAIL((db)->problem, __VA_ARGS__))

/* Lets a run go on after it has met damage. False, and it stays as it is, in any other case. */
bool db_pass_damage(fdcd_db *db);

/* Runs statements that are used once and have no parameters. */
bool db_script(fdcd_db *db, const char *sql);

/* The statement for `sql`, a literal, with one value bound to each of its parameters.
 * The values' bytes must outlive the rows. NULL on failure. */
sqlite3_stmt *db_query(fdcd_db *db, const char *sql, const fdcd_db_value *values);

/* Steps to the next row. Accepts NULL. */
bool db_row(fdcd_db *db, sqlite3_stmt *statement);

/* Steps to the end. Accepts NULL. Returns the first column of the last row, or 0. */
int64_t db_run(fdcd_db *db, sqlite3_stmt *statement);

#define DB_QUERY(db, sql, ...) db_query(db, sql, (const fdcd_db_value[]){__VA_ARGS__})
#define DB_RUN(db, sql, ...) db_run(db, DB_QUERY(db, sql, __VA_ARGS__))
#define DB_DO(db, sql) db_run(db, db_query(db, sql, NULL))

/* Columns of the present row. NULL reads as empty. */
void db_text(fdcd_db *db, sqlite3_stmt *row, int column, char *text, size_t size);
const uint8_t *db_blob(fdcd_db *db, sqlite3_stmt *row, int column, size_t *size);

#endif
