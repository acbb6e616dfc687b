/* The operation log and its journals. */
#include "private.h"

#define ENTRY_COLUMNS                                                                              \
    "o.id, o.kind, o.type, o.image, o.version, o.previous, o.created_at, o.emulated_us,"           \
    "o.commands, o.error_code, o.error_detail"

void error_read(fdcd_db *db, sqlite3_stmt *row, int column, fdcd_problem *error) {
    char code[64];
    db_text(db, row, column, code, sizeof code);
    db_text(db, row, column + 1, error->detail, sizeof error->detail);
    error->kind = *code ? problem_named(code) : PROBLEM_NONE;
}

static void read_entry(fdcd_db *db, sqlite3_stmt *row, fdcd_log_entry *entry) {
    entry->id = sqlite3_column_int64(row, 0);
    db_text(db, row, 1, entry->kind, sizeof entry->kind);
    db_text(db, row, 2, entry->type, sizeof entry->type);
    entry->image = sqlite3_column_int64(row, 3);
    entry->version = sqlite3_column_int64(row, 4);
    entry->previous = sqlite3_column_int64(row, 5);
    entry->created_at = sqlite3_column_int64(row, 6);
    entry->emulated_us = sqlite3_column_int64(row, 7);
    entry->commands = sqlite3_column_int64(row, 8);
    error_read(db, row, 9, &entry->error);
}

void log_write(fdcd_db *db, fdcd_log_entry *entry) {
    DB_RUN(db,
           "INSERT INTO operations (kind, type, image, version, previous, created_at, emulated_us,"
           "commands, error_code, error_detail) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
           DB_TEXT(entry->kind), DB_WORD(entry->type), DB_ID(entry->image), DB_ID(entry->version),
           DB_ID(entry->previous), DB_INT(entry->created_at), DB_INT(entry->emulated_us),
           DB_INT(entry->commands), ERROR_VALUES(&entry->error));
    entry->id = sqlite3_last_insert_rowid(db->handle);
}

static void find_entry(fdcd_db *db, int64_t operation, fdcd_log_entry *entry) {
    sqlite3_stmt *row =
        DB_QUERY(db, "SELECT " ENTRY_COLUMNS " FROM operations o WHERE id = ?", DB_INT(operation));
    if (db_row(db, row))
        read_entry(db, row, entry);
    else
        DB_FAIL(db, PROBLEM_NOT_FOUND, "there is no operation %" PRId64 " in the log", operation);
}

bool store_log_entry(fdcd_store *store, int64_t operation, fdcd_log_entry *entry,
                     fdcd_problem *problem) {
    fdcd_db *db = reader_begin(store, problem);
    find_entry(db, operation, entry);
    entry->has_journal =
        DB_RUN(db, "SELECT 1 FROM journals WHERE operation = ?", DB_INT(operation));
    return reader_end(store, db);
}

bool store_list_log(fdcd_store *store, int64_t image, fdcd_page *page,
                    void (*visit)(void *context, const fdcd_log_entry *entry), void *context,
                    fdcd_problem *problem) {
    const char *of_all = PAGE_SQL(page, "SELECT " ENTRY_COLUMNS " FROM operations o WHERE", "o.id");
    const char *of_image = PAGE_SQL(page,
                                    "SELECT " ENTRY_COLUMNS " FROM operation_images l JOIN "
                                    "operations o ON o.id = l.operation WHERE l.image = ?3 AND",
                                    "l.operation");
    fdcd_db *db = reader_begin(store, problem);
    sqlite3_stmt *rows = DB_QUERY(db, image ? of_image : of_all, PAGE_VALUES(page), DB_INT(image));
    for (unsigned count = 0; page_row(db, rows, page, &count);) {
        fdcd_log_entry entry;
        read_entry(db, rows, &entry);
        visit(context, &entry);
    }
    return reader_end(store, db);
}

bool store_load_journal(fdcd_store *store, int64_t operation, fdc_buffer *blob,
                        fdcd_problem *problem) {
    fdcd_db *db = reader_begin(store, problem);
    fdcd_log_entry entry;
    find_entry(db, operation, &entry);
    sqlite3_stmt *row = DB_QUERY(db,
                                 "SELECT coalesce(b.data, j.data) FROM journals j "
                                 "LEFT JOIN blobs b ON b.id = j.data_blob WHERE j.operation = ? "
                                 "AND (j.data_blob IS NOT NULL OR length(j.data))",
                                 DB_INT(operation));
    if (db_row(db, row) && !blob_expand(&store->compression, db, row, 0, blob))
        DB_FAIL(db, PROBLEM_DAMAGED, "the stored journal of operation %" PRId64 " is damaged",
                operation);
    return reader_end(store, db);
}

bool store_load_result(fdcd_store *store, int64_t operation, char **result, fdcd_problem *problem) {
    fdcd_db *db = reader_begin(store, problem);
    sqlite3_stmt *row = DB_QUERY(db,
                                 "SELECT b.data FROM journals j "
                                 "LEFT JOIN blobs b ON b.id = j.result_blob "
                                 "WHERE j.operation = ? AND j.result_blob IS NOT NULL",
                                 DB_INT(operation));
    *result = db_row(db, row) ? blob_text(store, db, row, 0, "operation", operation) : NULL;
    return reader_end(store, db);
}
