/* Holding writes back is safe because SQLite syncs the log before it shows a commit to anyone, and
 * the sync sends them on. Only a commit that has failed leaves some, and those are dropped. */
#include "gathered_commit.h"

#include <string.h>

enum {
    LONGEST_WRITE = 124 << 10 /* SQLite's own limit is 128 KiB */
};

typedef struct {
    sqlite3_io_methods methods; /* first, so that the file leads here */
    const sqlite3_io_methods *real;
    sqlite3_int64 offset;
    int size;
    uint8_t bytes[LONGEST_WRITE];
} gatherer;

static gatherer *gatherer_of(sqlite3_file *file) {
    return (gatherer *)file->pMethods;
}

static int send_on(sqlite3_file *file) {
    gatherer *held = gatherer_of(file);
    int size = held->size;
    held->size = 0;
    return size ? held->real->xWrite(file, held->bytes, size, held->offset) : SQLITE_OK;
}

static int gather(sqlite3_file *file, const void *bytes, int size, sqlite3_int64 offset) {
    gatherer *held = gatherer_of(file);
    if (offset != held->offset + held->size || size > LONGEST_WRITE - held->size) {
        int result = send_on(file);
        if (result != SQLITE_OK)
            return result;
        held->offset = offset;
    }
    /* A page has at most 64 KiB. */
    memcpy(held->bytes + held->size, bytes, (size_t)size);
    held->size += size;
    return SQLITE_OK;
}

static int send_and_read(sqlite3_file *file, void *bytes, int size, sqlite3_int64 offset) {
    int result = send_on(file);
    return result ? result : gatherer_of(file)->real->xRead(file, bytes, size, offset);
}

static int send_and_truncate(sqlite3_file *file, sqlite3_int64 size) {
    int result = send_on(file);
    return result ? result : gatherer_of(file)->real->xTruncate(file, size);
}

static int send_and_sync(sqlite3_file *file, int flags) {
    int result = send_on(file);
    return result ? result : gatherer_of(file)->real->xSync(file, flags);
}

static int send_and_measure(sqlite3_file *file, sqlite3_int64 *size) {
    int result = send_on(file);
    return result ? result : gatherer_of(file)->real->xFileSize(file, size);
}

/* Without powersafe overwrite, SQLite pads the log after the sync. */
static sqlite3_file *log_to_gather(fdcd_db *db) {
    sqlite3_file *log = NULL;
    int powersafe = -1;
    sqlite3_file_control(db->handle, "main", SQLITE_FCNTL_POWERSAFE_OVERWRITE, &powersafe);
    sqlite3_file_control(db->handle, "main", SQLITE_FCNTL_JOURNAL_POINTER, &log);
    return powersafe == 1 && log && log->pMethods ? log : NULL;
}

void db_commit_gathered(fdcd_db *db) {
    sqlite3_file *log = log_to_gather(db);
    gatherer held;
    if (log) {
        held.real = log->pMethods;
        held.methods = *held.real;
        held.methods.xWrite = gather;
        held.methods.xRead = send_and_read;
        held.methods.xTruncate = send_and_truncate;
        held.methods.xSync = send_and_sync;
        held.methods.xFileSize = send_and_measure;
        held.offset = held.size = 0;
        log->pMethods = &held.methods;
    }
    DB_DO(db, "COMMIT");
    if (log && log->pMethods == &held.methods)
        log->pMethods = held.real;
}
