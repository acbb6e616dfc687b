/* Images and their versions. */
#include <string.h>

#include "core/base/bytes.h"
#include "private.h"
#include "server/base/clock.h"
#include "server/base/digest.h"

#define IMAGE_COLUMNS                                                                              \
    "i.id, v.version, v.cylinders, v.sides, i.write_protected, i.created_at, i.updated_at,"        \
    "i.source_format, i.name"

enum {
    HASH_COLUMN = 9,
    TRACKS_COLUMN,
    ID_SIZE = 8
};

static void read_image(fdcd_db *db, sqlite3_stmt *row, fdcd_image *image) {
    image->id = sqlite3_column_int64(row, 0);
    image->version = sqlite3_column_int64(row, 1);
    image->cylinders = (unsigned)sqlite3_column_int(row, 2);
    image->sides = (unsigned)sqlite3_column_int(row, 3);
    image->write_protected = sqlite3_column_int(row, 4);
    image->created_at = sqlite3_column_int64(row, 5);
    image->updated_at = sqlite3_column_int64(row, 6);
    db_text(db, row, 7, image->source_format, sizeof image->source_format);
    db_text(db, row, 8, image->name, sizeof image->name);
}

static bool read_track_ids(fdcd_db *db, sqlite3_stmt *row, fdcd_snapshot *snapshot) {
    unsigned cylinders = snapshot->image.cylinders, sides = snapshot->image.sides;
    size_t size, hash_size;
    const uint8_t *hash = db_blob(db, row, HASH_COLUMN, &hash_size);
    const uint8_t *ids = db_blob(db, row, TRACKS_COLUMN, &size);
    uint8_t actual[STORE_DIGEST_SIZE];
    digest_of(ids, size, actual);
    if (hash_size != sizeof actual || memcmp(hash, actual, sizeof actual) != 0 ||
        cylinders > FDC_MAX_CYLINDERS || sides > FDC_MAX_SIDES ||
        size != (size_t)cylinders * sides * ID_SIZE)
        return false;
    for (unsigned cylinder = 0; cylinder < cylinders; cylinder++)
        for (unsigned side = 0; side < sides; side++, ids += ID_SIZE)
            snapshot->tracks[cylinder][side] = (int64_t)fdc_get_be64(ids);
    return true;
}

static void explain_absence(fdcd_db *db, int64_t image, int64_t version) {
    int64_t newest = DB_RUN(db, "SELECT version FROM images WHERE id = ?", DB_INT(image));
    int64_t oldest = DB_RUN(db, "SELECT min(version) FROM versions WHERE image = ?", DB_INT(image));
    if (!newest)
        DB_FAIL(db, PROBLEM_NO_IMAGE, "there is no image %" PRId64, image);
    else
        DB_FAIL(db, PROBLEM_NO_VERSION,
                "image %" PRId64 " has no version %" PRId64 "; it has %" PRId64 " to %" PRId64,
                image, version, oldest, newest);
}

void snapshot_read(fdcd_db *db, int64_t image, int64_t version, fdcd_snapshot *snapshot) {
    *snapshot = (fdcd_snapshot){0};
    sqlite3_stmt *row = DB_QUERY(db,
                                 "SELECT " IMAGE_COLUMNS ", v.hash, v.tracks FROM images i "
                                 "JOIN versions v ON v.image = i.id "
                                 "WHERE i.id = ? AND v.version = coalesce(?, i.version)",
                                 DB_INT(image), DB_ID(version));
    if (!db_row(db, row)) {
        explain_absence(db, image, version);
        return;
    }
    read_image(db, row, &snapshot->image);
    if (!read_track_ids(db, row, snapshot))
        DB_FAIL(db, PROBLEM_DAMAGED,
                "the stored track list of image %" PRId64 " version %" PRId64
                " is damaged; use another version, or restore a backup",
                image, snapshot->image.version);
    sqlite3_reset(row);
}

bool store_snapshot(fdcd_store *store, int64_t image, int64_t version, fdcd_snapshot *snapshot,
                    fdcd_problem *problem) {
    uint64_t generation;
    if (head_cache_get(&store->heads, image, snapshot, &generation) &&
        (!version || version == snapshot->image.version))
        return true;
    fdcd_db *db = reader_begin(store, problem);
    snapshot_read(db, image, version, snapshot);
    if (!reader_end(store, db))
        return false;
    if (!version)
        head_cache_offer(&store->heads, snapshot, generation);
    return true;
}

bool store_image(fdcd_store *store, int64_t id, fdcd_image *image, fdcd_problem *problem) {
    fdcd_snapshot snapshot;
    bool ok = store_snapshot(store, id, 0, &snapshot, problem);
    *image = snapshot.image;
    return ok || (problem->kind == PROBLEM_DAMAGED && image->id);
}

void image_write(fdcd_db *db, fdcd_image *image) {
    if (image->id) {
        DB_RUN(db, "UPDATE images SET version = ?, updated_at = ? WHERE id = ?",
               DB_INT(image->version), DB_INT(image->updated_at), DB_INT(image->id));
        return;
    }
    image->created_at = image->updated_at;
    DB_RUN(db,
           "INSERT INTO images (name, source_format, write_protected, version, created_at,"
           "updated_at) VALUES (?, ?, ?, ?, ?5, ?5)",
           DB_TEXT(image->name), DB_WORD(image->source_format), DB_INT(image->write_protected),
           DB_INT(image->version), DB_INT(image->created_at));
    image->id = sqlite3_last_insert_rowid(db->handle);
}

void version_write(fdcd_db *db, const fdcd_snapshot *snapshot, int64_t operation) {
    const fdcd_image *image = &snapshot->image;
    uint8_t ids[sizeof snapshot->tracks], hash[STORE_DIGEST_SIZE];
    size_t size = 0;
    for (unsigned cylinder = 0; cylinder < image->cylinders; cylinder++)
        for (unsigned side = 0; side < image->sides; side++, size += ID_SIZE)
            fdc_put_be64(ids + size, (uint64_t)snapshot->tracks[cylinder][side]);
    digest_of(ids, size, hash);
    DB_RUN(db,
           "INSERT INTO versions (image, version, operation, cylinders, sides, hash, tracks) "
           "VALUES (?, ?, ?, ?, ?, ?, ?)",
           DB_INT(image->id), DB_INT(image->version), DB_INT(operation), DB_INT(image->cylinders),
           DB_INT(image->sides), DB_BLOB(hash, sizeof hash), DB_BLOB(ids, size));
}

static void update(fdcd_db *db, void *context) {
    const fdcd_image *image = context;
    DB_RUN(db, "UPDATE images SET name = ?, write_protected = ?, updated_at = ? WHERE id = ?",
           DB_TEXT(image->name), DB_INT(image->write_protected), DB_INT(image->updated_at),
           DB_INT(image->id));
}

bool store_update_image(fdcd_store *store, fdcd_image *image, fdcd_problem *problem) {
    int64_t now = clock_unix_ms();
    image->updated_at = FDC_MAX(now, image->updated_at + 1);
    head_cache_begin_change(&store->heads, image->id);
    bool ok = writer_run(&store->writer, update, image, problem);
    head_cache_end_change(&store->heads, image->id);
    return ok;
}

bool store_list_images(fdcd_store *store, const char *search, fdcd_page *page,
                       void (*visit)(void *context, const fdcd_image *image), void *context,
                       fdcd_problem *problem) {
    fdcd_db *db = reader_begin(store, problem);
    sqlite3_stmt *rows = DB_QUERY(db,
                                  PAGE_SQL(page,
                                           "SELECT " IMAGE_COLUMNS " FROM images i "
                                           "CROSS JOIN versions v "
                                           "ON v.image = i.id AND v.version = i.version WHERE "
                                           "(?3 IS NULL OR instr(lower(i.name), lower(?3))) AND",
                                           "i.id"),
                                  PAGE_VALUES(page), DB_TEXT(search));
    for (unsigned count = 0; page_row(db, rows, page, &count);) {
        fdcd_image image;
        read_image(db, rows, &image);
        visit(context, &image);
    }
    return reader_end(store, db);
}

bool store_list_versions(fdcd_store *store, int64_t image, fdcd_page *page,
                         void (*visit)(void *context, const fdcd_version *version), void *context,
                         fdcd_problem *problem) {
    fdcd_db *db = reader_begin(store, problem);
    if (!DB_RUN(db, "SELECT 1 FROM images WHERE id = ?", DB_INT(image)))
        explain_absence(db, image, 0);
    sqlite3_stmt *rows =
        DB_QUERY(db,
                 PAGE_SQL(page,
                          "SELECT v.version, o.id, o.created_at, o.kind FROM versions v "
                          "JOIN operations o ON o.id = v.operation WHERE v.image = ?3 AND",
                          "v.version"),
                 PAGE_VALUES(page), DB_INT(image));
    for (unsigned count = 0; page_row(db, rows, page, &count);) {
        fdcd_version version = {.version = sqlite3_column_int64(rows, 0),
                                .operation = sqlite3_column_int64(rows, 1),
                                .created_at = sqlite3_column_int64(rows, 2)};
        db_text(db, rows, 3, version.kind, sizeof version.kind);
        visit(context, &version);
    }
    return reader_end(store, db);
}
