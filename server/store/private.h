/* What the files of the store share. */
#ifndef FDCD_STORE_PRIVATE_H
#define FDCD_STORE_PRIVATE_H

#include <inttypes.h>

#include "compression.h"
#include "head_cache.h"
#include "store.h"
#include "track_cache.h"
#include "writer.h"

enum {
    STORE_READERS = 4,
    LARGEST_IN_ROW = 2048, /* a journal or a job's result; see blobs.c */
};

struct fdcd_store {
    char *path;
    int claim; /* see `schema_claim`; -1 without one */
    fdcd_writer writer;

    pthread_mutex_t reader_mutex;
    pthread_cond_t reader_returned;
    fdcd_db readers[STORE_READERS];
    fdcd_db *idle_readers[STORE_READERS];
    unsigned idle_count;

    fdcd_compression compression;
    fdcd_track_cache *tracks;
    fdcd_head_cache heads;
};

/* store.c: a connection for reading, whose statements all see one commit. `reader_end` gives it
 * back, and is false if anything failed. */
fdcd_db *reader_begin(fdcd_store *store, fdcd_problem *problem);
bool reader_end(fdcd_store *store, fdcd_db *db);

/* Lists have a statement for each order, with the cursor as ?1 and the row limit as ?2, and the
 * cursor's column first. `page_row` steps through one page of it and sets `page->next`. */
#define PAGE_SQL(page, select, key)                                                                \
    ((page)->newest_first ? select " " key " < ?1 ORDER BY " key " DESC LIMIT ?2"                  \
                          : select " " key " > ?1 ORDER BY " key " LIMIT ?2")
#define PAGE_VALUES(page)                                                                          \
    DB_INT((page)->newest_first && !(page)->after ? INT64_MAX : (page)->after),                    \
        DB_INT((page)->limit + 1)
bool page_row(fdcd_db *db, sqlite3_stmt *rows, fdcd_page *page, unsigned *count);

/* schema.c: creates the file if need be, and locks it against other daemons for as long as the
 * descriptor that it returns is open. -1 on failure. */
int schema_claim(const char *path, fdcd_problem *problem);

/* How many migrations the database has had. Fails if it is not ours, or of a newer release. */
int64_t schema_version(fdcd_db *db);
void schema_migrate(fdcd_db *db);

/* Opens an fdcd database of any release, as it is. Close it even if this fails. */
bool schema_open(fdcd_db *db, const char *path, fdcd_problem *problem);

/* images.c: as `store_snapshot`, without the cache. */
void snapshot_read(fdcd_db *db, int64_t image, int64_t version, fdcd_snapshot *snapshot);

/* Makes `image->version` the newest, and adds the image if it has no id yet. */
void image_write(fdcd_db *db, fdcd_image *image);
void version_write(fdcd_db *db, const fdcd_snapshot *snapshot, int64_t operation);

typedef struct {
    uint8_t hash[STORE_DIGEST_SIZE];
    fdc_buffer frame;
} fdcd_stored_track;

/* tracks.c: packs, hashes and compresses, without the database. False if memory is short. */
bool track_prepare(fdcd_store *store, const fdc_track *track, fdcd_stored_track *stored);

/* The id of a track, which is added, with one use, if it is new. */
int64_t track_intern(fdcd_store *store, fdcd_db *db, const fdcd_stored_track *track, bool *added);
bool track_is_whole(fdcd_compression *compression, fdcd_db *db, int64_t id);
void track_add_use(fdcd_db *db, int64_t id);
void track_drop_use(fdcd_db *db, int64_t id);

/* blobs.c: makes a frame for `blob_intern`, or leaves it empty if there is nothing to store. */
void blob_pack(fdcd_store *store, const void *bytes, size_t size, fdc_buffer *frame);
void blob_pack_result(fdcd_store *store, const char *json, size_t kept_in_row, fdc_buffer *frame);

/* The id of a frame, which is added if it is new. 0 for an empty one. */
int64_t blob_intern(fdcd_db *db, const fdc_buffer *frame);

/* Appends the content of the frame in a column. False if it is damaged, or `db` has failed. */
bool blob_expand(fdcd_compression *compression, fdcd_db *db, sqlite3_stmt *row, int column,
                 fdc_buffer *content);

/* The same as a string from malloc, for the result of the `owner` with that id. NULL on failure. */
char *blob_text(fdcd_store *store, fdcd_db *db, sqlite3_stmt *row, int column, const char *owner,
                int64_t id);

/* keys.c: notes that the operation has carried out the request. */
void key_write(fdcd_db *db, const fdcd_request_key *key, const fdcd_log_entry *entry);

/* log.c and jobs.c: each sets the id of a new row. `result_blob` (or 0) stands for the result. */
void log_write(fdcd_db *db, fdcd_log_entry *entry);
void job_write(fdcd_db *db, fdcd_job *job, int64_t result_blob);
void jobs_fail_interrupted(fdcd_db *db, void *unused);

/* An error as two columns, its code and its detail. */
#define ERROR_VALUES(error)                                                                        \
    (error)->kind ? DB_TEXT(problem_code((error)->kind)) : DB_NULL,                                \
        (error)->kind ? DB_TEXT((error)->detail) : DB_NULL
void error_read(fdcd_db *db, sqlite3_stmt *row, int column, fdcd_problem *error);

#endif
