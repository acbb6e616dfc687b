/* The database: images, their versions and tracks, the operation log and jobs.
 * Any thread may call anything here. Readers see the last commit and never wait for a writer.
 * A function that returns true after a change has put it on disk. */
#ifndef FDCD_STORE_STORE_H
#define FDCD_STORE_STORE_H

#include "common/problem.h"
#include "core/base/buffer.h"
#include "core/media/disk.h"
#include "core/media/scan.h"

typedef struct fdcd_store fdcd_store;

enum {
    STORE_NAME_SIZE = 1024,
    STORE_WORD_SIZE = 24,
    STORE_DIGEST_SIZE = 32,
};

/* Times are milliseconds since 1970. An id or a version of 0 is none. */
typedef struct {
    int64_t id;
    int64_t version;
    unsigned cylinders, sides; /* at that version */
    bool write_protected;
    int64_t created_at, updated_at;
    char source_format[STORE_WORD_SIZE]; /* empty unless it was imported */
    char name[STORE_NAME_SIZE];
} fdcd_image;

/* One version of an image: the ids of its tracks, 0 where it is unformatted. */
typedef struct {
    fdcd_image image;
    int64_t tracks[FDC_MAX_CYLINDERS][FDC_MAX_SIDES];
} fdcd_snapshot;

typedef struct {
    int64_t version, operation, created_at;
    char kind[STORE_WORD_SIZE];
} fdcd_version;

/* A row of the operation log. */
typedef struct {
    int64_t id;
    char kind[STORE_WORD_SIZE], type[STORE_WORD_SIZE];
    int64_t image, version; /* the version that it left */
    int64_t previous;       /* the operation before it on the same lease */
    int64_t created_at, emulated_us, commands;
    fdcd_problem error; /* PROBLEM_NONE unless it failed */
    bool has_journal;   /* set by `store_log_entry` alone */
} fdcd_log_entry;

typedef enum {
    JOB_QUEUED,
    JOB_RUNNING,
    JOB_DONE,
    JOB_FAILED
} fdcd_job_state;

typedef struct {
    int64_t id;
    char type[STORE_WORD_SIZE];
    fdcd_job_state state;
    int64_t image, version, operation, emulated_us, created_at;
    char *result; /* JSON text from malloc, or NULL */
    fdcd_problem error;
    bool keyed;                             /* it came with an Idempotency-Key */
    uint8_t key[STORE_DIGEST_SIZE];         /* a hash of the key */
    uint8_t fingerprint[STORE_DIGEST_SIZE]; /* and of the request */
} fdcd_job;

typedef struct {
    unsigned limit;
    int64_t after; /* the last id of the page before, or 0 */
    bool newest_first;
    int64_t next; /* out: `after` for the next page, or 0 on the last */
} fdcd_page;

/* Opens or creates the database and brings its schema up to date. With `serve`, it refuses one
 * that another daemon has open, and fails the jobs that were interrupted. NULL on failure. */
fdcd_store *store_open(const char *path, bool serve, fdcd_problem *problem);
void store_close(fdcd_store *store);

/* Of the file itself, past any link. */
const char *store_path(const fdcd_store *store);

/* Gives back the memory of caches and the space of the write-ahead log. For quiet times. */
void store_rest(fdcd_store *store);

/* Images. A `version` of 0 is the newest. If only the track list is damaged, it fails but fills
 * `snapshot->image`. */
bool store_snapshot(fdcd_store *store, int64_t image, int64_t version, fdcd_snapshot *snapshot,
                    fdcd_problem *problem);

/* The newest version's description alone, which is there even if its track list is damaged. */
bool store_image(fdcd_store *store, int64_t id, fdcd_image *image, fdcd_problem *problem);

/* The caller releases `*track`, which is NULL where the disk is unformatted. */
bool store_load_track(fdcd_store *store, const fdcd_snapshot *snapshot, unsigned cylinder,
                      unsigned side, fdc_track **track, fdcd_problem *problem);

/* A private disk that shares its tracks with the cache. NULL on failure. */
fdc_disk *store_load_disk(fdcd_store *store, const fdcd_snapshot *snapshot, fdcd_problem *problem);

/* The same even if tracks are damaged: each has a `lost` one in its place, which a commit stores as
 * the track that it stands for. The caller must end with `store_check_needs`, which fails if one of
 * them has been read. */
fdc_disk *store_salvage_disk(fdcd_store *store, const fdcd_snapshot *snapshot,
                             fdcd_problem *problem);
bool store_check_needs(const fdc_disk *disk, const fdcd_image *image, fdcd_problem *problem);

/* Finds the first lost track; with `needed`, the first that has been read. */
bool store_find_loss(const fdc_disk *disk, bool needed, unsigned *cylinder, unsigned *side);

/* As `fdc_scan_track`, but remembers the result for a stored track. */
void store_scan_track(fdcd_store *store, const fdc_track *track, fdc_scan *scan);

/* Saves the name and the write protection, and moves `updated_at` on, by 1 at least. */
bool store_update_image(fdcd_store *store, fdcd_image *image, fdcd_problem *problem);

/* Also drops the tracks, journals and job results that nothing else uses. */
bool store_delete_image(fdcd_store *store, int64_t image, fdcd_problem *problem);

/* Lists call `visit` for each row of a page. `search` may be NULL, and `image` 0 for all. */
bool store_list_images(fdcd_store *store, const char *search, fdcd_page *page,
                       void (*visit)(void *context, const fdcd_image *image), void *context,
                       fdcd_problem *problem);
bool store_list_versions(fdcd_store *store, int64_t image, fdcd_page *page,
                         void (*visit)(void *context, const fdcd_version *version), void *context,
                         fdcd_problem *problem);
bool store_list_log(fdcd_store *store, int64_t image, fdcd_page *page,
                    void (*visit)(void *context, const fdcd_log_entry *entry), void *context,
                    fdcd_problem *problem);
bool store_list_jobs(fdcd_store *store, fdcd_page *page,
                     void (*visit)(void *context, const fdcd_job *job), void *context,
                     fdcd_problem *problem);

/* PROBLEM_NOT_FOUND if there is no such operation, or it has been pruned. */
bool store_log_entry(fdcd_store *store, int64_t operation, fdcd_log_entry *entry,
                     fdcd_problem *problem);

/* Appends an operation's blob, for `fdc_journal_open`. It appends nothing if the operation used no
 * drive, or its image has been deleted. */
bool store_load_journal(fdcd_store *store, int64_t operation, fdc_buffer *blob,
                        fdcd_problem *problem);

/* The JSON text that an operation kept, which the caller frees. NULL if it kept none, or its images
 * have been deleted. */
bool store_load_result(fdcd_store *store, int64_t operation, char **result, fdcd_problem *problem);

/* The caller frees `job->result`. By key, `job->id` is 0 if there is none. */
bool store_load_job(fdcd_store *store, int64_t id, fdcd_job *job, fdcd_problem *problem);
bool store_find_job(fdcd_store *store, const uint8_t key[STORE_DIGEST_SIZE], fdcd_job *job,
                    fdcd_problem *problem);

/* Adds the job if its id is 0, and replaces it otherwise. */
bool store_save_job(fdcd_store *store, fdcd_job *job, fdcd_problem *problem);

/* `count` ids for leases, from `*first` on, that no run of the daemon has had. */
bool store_reserve_lease_ids(fdcd_store *store, unsigned count, int64_t *first,
                             fdcd_problem *problem);

/* A request with an Idempotency-Key that is no job. */
typedef struct fdcd_request_key {
    uint8_t key[STORE_DIGEST_SIZE], fingerprint[STORE_DIGEST_SIZE];
} fdcd_request_key;

typedef struct {
    bool found;
    uint8_t fingerprint[STORE_DIGEST_SIZE];
    int64_t operation;
    unsigned status; /* 0 if the answer was never stored, or went with its image */
    char location[64], etag[64];
    fdc_buffer body;
} fdcd_kept_answer;

/* What became of the request that had the key. The caller frees `answer->body`. */
bool store_find_answer(fdcd_store *store, const fdcd_request_key *key, fdcd_kept_answer *answer,
                       fdcd_problem *problem);
bool store_keep_answer(fdcd_store *store, const fdcd_request_key *key,
                       const fdcd_kept_answer *answer, fdcd_problem *problem);

/* An image's part in a commit. The caller holds its writer lock if it has a `disk`. */
typedef struct {
    fdcd_snapshot *snapshot; /* what `disk` began as, with an id of 0 for a new image;
                              * afterwards, what it has become */
    fdc_disk *disk;          /* NULL if it was only read */
    bool always;             /* make a version even if nothing has changed */
} fdcd_change;

typedef struct {
    fdcd_change *changes; /* the first is the one that the log entry and the job name */
    unsigned change_count;
    fdcd_log_entry *entry;       /* gets its id, image, version and time */
    const fdc_buffer *journal;   /* may be empty */
    fdcd_job *job;               /* NULL, or saved with the entry's outcome */
    const char *result;          /* NULL, or JSON text for `store_load_result` */
    const fdcd_request_key *key; /* NULL, or that of the request which this carries out */
} fdcd_commit;

/* Stores all of it or none. */
bool store_commit(fdcd_store *store, const fdcd_commit *commit, fdcd_problem *problem);

#endif
