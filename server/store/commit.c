/* An operation's one transaction: tracks, versions, log entry, journal and job.
 * Tracks are packed on the spare cores too. The transaction starts when most of them are ready, and
 * never waits for the rest: one that is not ready when its turn comes is packed there and then. */
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "common/crew.h"
#include "private.h"
#include "server/base/clock.h"

enum {
    FEWEST_SHARED_TRACKS = 8,  /* fewer are packed before a helper is awake */
    PERCENT_PACKED_FIRST = 65, /* a helper packs the rest in the time that storing all takes */
};

/* A track that is not the stored one of its place. */
typedef struct {
    const fdc_track *cells;
    unsigned cylinder, side;
    bool repeats; /* it equals the one before, as the sides of an empty cylinder often do */
    fdcd_stored_track stored;
    atomic_bool ready; /* `stored` is filled, and stays as it is */
} new_track;

typedef struct {
    const fdcd_change *change;
    fdcd_snapshot result;
    unsigned track_count;
    new_track tracks[FDC_MAX_CYLINDERS * FDC_MAX_SIDES];
} image_plan;

/* The transaction may run twice, so it writes its results here and not into the caller's. */
typedef struct {
    fdcd_store *store;
    const fdcd_commit *commit;
    fdcd_problem *problem;
    fdc_buffer journal, result, job_result; /* frames */
    unsigned track_count,
        packed_first; /* of all the images; and of those, before the transaction */
    atomic_bool ended;
    bool ok;
    fdcd_log_entry entry;
    fdcd_job job;
    image_plan images[];
} commit_plan;

static void find_new_tracks(image_plan *plan) {
    const fdc_disk *disk = plan->change->disk;
    const fdc_track *last = NULL;
    for (unsigned cylinder = 0; disk && cylinder < disk->cylinders; cylinder++) {
        for (unsigned side = 0; side < disk->sides; side++) {
            const fdc_track *track = disk->tracks[cylinder][side];
            uint64_t stored = (uint64_t)plan->change->snapshot->tracks[cylinder][side];
            if (!track || (stored && track->origin == stored))
                continue;
            bool repeats = !track->lost && last && !last->lost && fdc_track_equal(track, last);
            plan->tracks[plan->track_count++] =
                (new_track){.cells = track, .cylinder = cylinder, .side = side, .repeats = repeats};
            last = track;
        }
    }
}

static void pack_records(commit_plan *plan) {
    const fdcd_commit *commit = plan->commit;
    blob_pack(plan->store, commit->journal->data, commit->journal->size, &plan->journal);
    blob_pack_result(plan->store, commit->result, 0, &plan->result);
    if (commit->job)
        blob_pack_result(plan->store, commit->job->result, LARGEST_IN_ROW, &plan->job_result);
}

/* `index` counts through the new tracks of all the images. */
static void pack_track(commit_plan *plan, unsigned index) {
    image_plan *image = plan->images;
    for (; index >= image->track_count; image++)
        index -= image->track_count;
    new_track *item = &image->tracks[index];
    if (!item->cells->lost && !item->repeats && !plan->ended)
        item->ready = track_prepare(plan->store, item->cells, &item->stored);
}

/* The longest task comes first. */
static void pack_part(void *plan, unsigned index) {
    if (index)
        pack_track(plan, index - 1);
    else
        pack_records(plan);
}

static bool prepare(commit_plan *plan) {
    for (unsigned i = 0; i < plan->commit->change_count; i++) {
        plan->images[i].change = &plan->commit->changes[i];
        find_new_tracks(&plan->images[i]);
        plan->track_count += plan->images[i].track_count;
    }
    if (plan->track_count >= FEWEST_SHARED_TRACKS) {
        plan->packed_first = plan->track_count * PERCENT_PACKED_FIRST / 100;
        crew_run(pack_part, plan, 1 + plan->packed_first);
    } else {
        plan->packed_first = plan->track_count;
        for (unsigned i = 0; i <= plan->packed_first; i++)
            pack_part(plan, i);
    }
    return !plan->journal.failed && !plan->result.failed && !plan->job_result.failed;
}

static int64_t intern(fdcd_store *store, fdcd_db *db, const new_track *item, bool *added) {
    if (item->ready)
        return track_intern(store, db, &item->stored, added);
    fdcd_stored_track own = {0};
    int64_t id = track_prepare(store, item->cells, &own) ? track_intern(store, db, &own, added)
                                                         : db_fail(db, SQLITE_NOMEM);
    fdc_buffer_free(&own.frame);
    return id;
}

static void write_tracks(fdcd_store *store, fdcd_db *db, image_plan *plan) {
    const fdc_disk *disk = plan->change->disk;
    for (unsigned cylinder = 0; cylinder < FDC_MAX_CYLINDERS; cylinder++)
        for (unsigned side = 0; side < FDC_MAX_SIDES; side++)
            if (!fdc_disk_track(disk, cylinder, side))
                plan->result.tracks[cylinder][side] = 0;
    int64_t id = 0;
    for (unsigned i = 0; i < plan->track_count && !db->failed; i++) {
        const new_track *track = &plan->tracks[i];
        int64_t *place = &plan->result.tracks[track->cylinder][track->side];
        bool added = false;
        if (track->cells->lost)
            id = (int64_t)track->cells->origin;
        else if (!track->repeats)
            id = intern(store, db, track, &added);
        if (!added && id != *place)
            track_add_use(db, id);
        *place = id;
    }
}

static void write_image(fdcd_store *store, fdcd_db *db, image_plan *plan, int64_t now) {
    const fdcd_snapshot *base = plan->change->snapshot;
    const fdc_disk *disk = plan->change->disk;
    fdcd_image *image = &plan->result.image;
    plan->result = *base;
    if (!disk)
        return;
    write_tracks(store, db, plan);
    if (image->id && !plan->change->always && image->cylinders == disk->cylinders &&
        image->sides == disk->sides &&
        memcmp(plan->result.tracks, base->tracks, sizeof base->tracks) == 0)
        return;
    image->version++;
    image->cylinders = disk->cylinders;
    image->sides = disk->sides;
    image->updated_at = now;
    image_write(db, image);
}

static void write_journal(fdcd_db *db, const commit_plan *plan, unsigned images) {
    const fdc_buffer *frame = &plan->journal;
    int64_t blob = frame->size > LARGEST_IN_ROW ? blob_intern(db, frame) : 0;
    int64_t result = blob_intern(db, &plan->result);
    DB_RUN(db,
           "INSERT INTO journals (operation, images, data, data_blob, result_blob) "
           "VALUES (?, ?, coalesce(?, x''), ?, ?)",
           DB_INT(plan->entry.id), DB_INT(images), DB_BLOB(blob ? NULL : frame->data, frame->size),
           DB_ID(blob), DB_ID(result));
}

static void write_log(fdcd_db *db, commit_plan *plan) {
    unsigned linked = 0;
    log_write(db, &plan->entry);
    for (unsigned i = 0; i < plan->commit->change_count; i++) {
        const image_plan *image = &plan->images[i];
        if (image->result.image.version != image->change->snapshot->image.version)
            version_write(db, &image->result, plan->entry.id);
        DB_RUN(db, "INSERT OR IGNORE INTO operation_images (image, operation) VALUES (?, ?)",
               DB_INT(image->result.image.id), DB_INT(plan->entry.id));
        linked += (unsigned)sqlite3_changes(db->handle);
    }
    if (plan->journal.size || plan->result.size)
        write_journal(db, plan, linked);
}

static void write_job(fdcd_db *db, commit_plan *plan) {
    const fdcd_log_entry *entry = &plan->entry;
    fdcd_job *job = &plan->job;
    *job = *plan->commit->job;
    job->state = entry->error.kind ? JOB_FAILED : JOB_DONE;
    job->error = entry->error;
    job->operation = entry->id;
    job->emulated_us = entry->emulated_us;
    if (entry->image) {
        job->image = entry->image;
        job->version = entry->version;
    }
    job_write(db, job, blob_intern(db, &plan->job_result));
}

static void write_all(fdcd_db *db, void *context) {
    commit_plan *plan = context;
    plan->entry = *plan->commit->entry;
    plan->entry.created_at = clock_unix_ms();
    for (unsigned i = 0; i < plan->commit->change_count; i++)
        write_image(plan->store, db, &plan->images[i], plan->entry.created_at);
    if (plan->commit->change_count) {
        plan->entry.image = plan->images[0].result.image.id;
        plan->entry.version = plan->images[0].result.image.version;
    }
    write_log(db, plan);
    if (plan->commit->job)
        write_job(db, plan);
    if (plan->commit->key)
        key_write(db, plan->commit->key, &plan->entry);
}

/* What was just written is likely to be read next. A track without an origin is still private. */
static void publish_image(fdcd_store *store, const image_plan *plan) {
    for (unsigned i = 0; i < plan->track_count; i++) {
        unsigned cylinder = plan->tracks[i].cylinder, side = plan->tracks[i].side;
        fdc_track *track = plan->change->disk->tracks[cylinder][side];
        if (!track->origin) {
            track->origin = (uint64_t)plan->result.tracks[cylinder][side];
            track_cache_put(store->tracks, track, false);
        }
    }
    *plan->change->snapshot = plan->result;
}

static void write_or_pack(void *context, unsigned packs) {
    commit_plan *plan = context;
    if (packs) {
        for (unsigned i = plan->packed_first; i < plan->track_count; i++)
            pack_track(plan, i);
    } else {
        plan->ok = writer_run(&plan->store->writer, write_all, plan, plan->problem);
        plan->ended = true;
    }
}

static bool run(commit_plan *plan) {
    const fdcd_commit *commit = plan->commit;
    fdcd_store *store = plan->store;
    const fdcd_change *end = commit->changes + commit->change_count;
    for (const fdcd_change *change = commit->changes; change < end; change++)
        if (change->disk)
            head_cache_begin_change(&store->heads, change->snapshot->image.id);
    crew_run(write_or_pack, plan, plan->packed_first < plan->track_count ? 2 : 1);
    for (const fdcd_change *change = commit->changes; change < end; change++)
        if (change->disk)
            head_cache_end_change(&store->heads, change->snapshot->image.id);
    if (!plan->ok)
        return false;
    for (unsigned i = 0; i < commit->change_count; i++)
        publish_image(store, &plan->images[i]);
    *commit->entry = plan->entry;
    if (commit->job)
        *commit->job = plan->job;
    return true;
}

bool store_commit(fdcd_store *store, const fdcd_commit *commit, fdcd_problem *problem) {
    commit_plan *plan = calloc(1, sizeof *plan + commit->change_count * sizeof *plan->images);
    if (!plan)
        return FAIL_MEMORY(problem);
    plan->store = store;
    plan->commit = commit;
    plan->problem = problem;
    bool ok = (prepare(plan) || FAIL_MEMORY(problem)) && run(plan);
    for (unsigned i = 0; i < commit->change_count; i++)
        for (unsigned k = 0; k < plan->images[i].track_count; k++)
            fdc_buffer_free(&plan->images[i].tracks[k].stored.frame);
    fdc_buffer_free(&plan->journal);
    fdc_buffer_free(&plan->result);
    fdc_buffer_free(&plan->job_result);
    free(plan);
    return ok;
}
