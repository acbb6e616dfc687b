/* Large journals and results. Equal ones are stored once. */
#include <string.h>

#include "core/base/bytes.h"
#include "private.h"

enum {
    CHECKSUM_SIZE = 4, /* it ends the frame */
    LARGEST_CONTENT = 128 << 20
};

void blob_pack(fdcd_store *store, const void *bytes, size_t size, fdc_buffer *frame) {
    if (size)
        compression_pack(&store->compression, bytes, size, true, frame);
}

void blob_pack_result(fdcd_store *store, const char *json, size_t kept_in_row, fdc_buffer *frame) {
    size_t size = json ? strlen(json) : 0;
    if (size > kept_in_row)
        blob_pack(store, json, size, frame);
}

/* Comparing the bytes spares a hash, and never shares a copy that is damaged. */
int64_t blob_intern(fdcd_db *db, const fdc_buffer *frame) {
    if (!frame->size)
        return 0;
    uint64_t key =
        (uint64_t)frame->size << 32 | fdc_get_be32(frame->data + frame->size - CHECKSUM_SIZE);
    int64_t id = DB_RUN(db, "SELECT id FROM blobs WHERE key = ? AND data = ?", DB_INT(key),
                        DB_BLOB(frame->data, frame->size));
    if (id)
        return id;
    DB_RUN(db, "INSERT INTO blobs (key, data) VALUES (?, ?)", DB_INT(key),
           DB_BLOB(frame->data, frame->size));
    return sqlite3_last_insert_rowid(db->handle);
}

bool blob_expand(fdcd_compression *compression, fdcd_db *db, sqlite3_stmt *row, int column,
                 fdc_buffer *content) {
    size_t size;
    const uint8_t *frame = db_blob(db, row, column, &size);
    bool whole = compression_expand(compression, frame, size, LARGEST_CONTENT, content);
    return content->failed ? db_fail(db, SQLITE_NOMEM) : whole;
}

char *blob_text(fdcd_store *store, fdcd_db *db, sqlite3_stmt *row, int column, const char *owner,
                int64_t id) {
    fdc_buffer text = {0};
    if (!blob_expand(&store->compression, db, row, column, &text))
        DB_FAIL(db, PROBLEM_DAMAGED, "the stored result of %s %" PRId64 " is damaged", owner, id);
    fdc_buffer_fill(&text, 0, 1);
    if (text.failed)
        db_fail(db, SQLITE_NOMEM);
    if (db->failed)
        fdc_buffer_free(&text);
    return (char *)text.data;
}
