/* Stored tracks: each once, under a hash that is checked whenever it is loaded. */
#include <string.h>

#include "packing.h"
#include "private.h"
#include "server/base/digest.h"

/* Puts the packed form of a stored track into `packed`. False if it is missing or damaged. */
static bool read_packed(fdcd_compression *compression, fdcd_db *db, int64_t id,
                        fdc_buffer *packed) {
    sqlite3_stmt *row = DB_QUERY(
        db, "SELECT hash, data FROM tracks JOIN track_data ON track = id WHERE id = ?", DB_INT(id));
    if (!db_row(db, row))
        return false;
    size_t hash_size, size;
    const uint8_t *hash = db_blob(db, row, 0, &hash_size), *frame = db_blob(db, row, 1, &size);
    uint8_t actual[STORE_DIGEST_SIZE];
    packed->size = 0;
    bool whole = compression_expand(compression, frame, size, PACKED_TRACK_MAX_SIZE, packed);
    if (whole) {
        digest_of(packed->data, packed->size, actual);
        whole = hash_size == sizeof actual && memcmp(hash, actual, sizeof actual) == 0;
    }
    if (packed->failed)
        db_fail(db, SQLITE_NOMEM);
    sqlite3_reset(row);
    return whole;
}

static void complain(fdcd_problem *problem, const fdcd_image *image, unsigned cylinder,
                     unsigned side) {
    problem_set(problem, PROBLEM_DAMAGED,
                "the stored track at cylinder %u side %u of image %" PRId64 " version %" PRId64
                " is damaged; use another version, import the disk again, restore a backup, or "
                "rescue the rest with a copy job, or with lossy=true on an export or the map",
                cylinder, side, image->id, image->version);
}

/* NULL if it is damaged, and if `db` has failed for another reason. */
static fdc_track *read_track(fdcd_store *store, fdcd_db *db, const fdcd_snapshot *snapshot,
                             unsigned cylinder, unsigned side) {
    const fdcd_image *image = &snapshot->image;
    int64_t id = snapshot->tracks[cylinder][side];
    fdc_buffer packed = {0};
    fdc_track *track = NULL;
    if (!read_packed(&store->compression, db, id, &packed) ||
        !track_unpack(packed.data, packed.size, &track)) {
        /* No damage, if its version has been deleted since the snapshot was taken. */
        fdcd_snapshot present;
        db_pass_damage(db);
        snapshot_read(db, image->id, image->version, &present);
    } else if (!track) {
        db_fail(db, SQLITE_NOMEM);
    } else {
        track->origin = (uint64_t)id;
        track_cache_put(store->tracks, track, true);
    }
    fdc_buffer_free(&packed);
    return track;
}

bool store_load_track(fdcd_store *store, const fdcd_snapshot *snapshot, unsigned cylinder,
                      unsigned side, fdc_track **track, fdcd_problem *problem) {
    bool on_disk = cylinder < snapshot->image.cylinders && side < snapshot->image.sides;
    int64_t id = on_disk ? snapshot->tracks[cylinder][side] : 0;
    *track = id ? track_cache_get(store->tracks, id) : NULL;
    if (*track || !id)
        return true;
    fdcd_db *db = reader_begin(store, problem);
    *track = read_track(store, db, snapshot, cylinder, side);
    if (!reader_end(store, db))
        return false;
    if (!*track)
        complain(problem, &snapshot->image, cylinder, side);
    return *track;
}

static fdc_track *stand_in(fdcd_db *db, int64_t id) {
    fdc_track *track = fdc_track_new(FDC_TRACK_NOMINAL_CELLS);
    if (!track) {
        db_fail(db, SQLITE_NOMEM);
        return NULL;
    }
    track->lost = true;
    track->origin = (uint64_t)id;
    return track;
}

fdc_disk *store_salvage_disk(fdcd_store *store, const fdcd_snapshot *snapshot,
                             fdcd_problem *problem) {
    fdc_disk *disk = fdc_disk_new(snapshot->image.cylinders, snapshot->image.sides);
    if (!disk) {
        (void)FAIL_MEMORY(problem);
        return NULL;
    }
    disk->write_protected = snapshot->image.write_protected;
    fdcd_db *db = NULL;
    for (unsigned cylinder = 0; cylinder < disk->cylinders; cylinder++) {
        for (unsigned side = 0; side < disk->sides; side++) {
            int64_t id = snapshot->tracks[cylinder][side];
            fdc_track *track = id ? track_cache_get(store->tracks, id) : NULL;
            if (id && !track) {
                db = db ? db : reader_begin(store, problem);
                track = read_track(store, db, snapshot, cylinder, side);
                track = track || db->failed ? track : stand_in(db, id);
            }
            fdc_disk_put(disk, cylinder, side, track);
        }
    }
    if (!db || reader_end(store, db))
        return disk;
    fdc_disk_free(disk);
    return NULL;
}

bool store_find_loss(const fdc_disk *disk, bool needed, unsigned *cylinder, unsigned *side) {
    for (*cylinder = 0; *cylinder < disk->cylinders; ++*cylinder) {
        for (*side = 0; *side < disk->sides; ++*side) {
            const fdc_track *track = disk->tracks[*cylinder][*side];
            if (track && track->lost && (track->needed || !needed))
                return true;
        }
    }
    return false;
}

static bool check_losses(const fdc_disk *disk, bool needed, const fdcd_image *image,
                         fdcd_problem *problem) {
    unsigned cylinder, side;
    bool found = store_find_loss(disk, needed, &cylinder, &side);
    if (found)
        complain(problem, image, cylinder, side);
    return !found;
}

bool store_check_needs(const fdc_disk *disk, const fdcd_image *image, fdcd_problem *problem) {
    return check_losses(disk, true, image, problem);
}

fdc_disk *store_load_disk(fdcd_store *store, const fdcd_snapshot *snapshot, fdcd_problem *problem) {
    fdc_disk *disk = store_salvage_disk(store, snapshot, problem);
    if (!disk || check_losses(disk, false, &snapshot->image, problem))
        return disk;
    fdc_disk_free(disk);
    return NULL;
}

void store_scan_track(fdcd_store *store, const fdc_track *track, fdc_scan *scan) {
    track_cache_scan(store->tracks, track, scan);
}

bool track_is_whole(fdcd_compression *compression, fdcd_db *db, int64_t id) {
    fdc_buffer packed = {0};
    bool whole = read_packed(compression, db, id, &packed);
    fdc_buffer_free(&packed);
    return whole;
}

/* A cached track was whole a short while ago. */
static bool is_whole(fdcd_store *store, fdcd_db *db, int64_t id) {
    fdc_track *cached = track_cache_get(store->tracks, id);
    bool whole = cached || track_is_whole(&store->compression, db, id);
    fdc_track_release(cached);
    return whole;
}

bool track_prepare(fdcd_store *store, const fdc_track *track, fdcd_stored_track *stored) {
    fdc_buffer packed = {0};
    track_pack(track, &packed);
    bool ok = !packed.failed;
    if (ok) {
        digest_of(packed.data, packed.size, stored->hash);
        compression_pack(&store->compression, packed.data, packed.size, false, &stored->frame);
    }
    fdc_buffer_free(&packed);
    return ok && !stored->frame.failed;
}

/* Storing a track again repairs a damaged copy, which the new version would otherwise share. */
int64_t track_intern(fdcd_store *store, fdcd_db *db, const fdcd_stored_track *track, bool *added) {
    const uint8_t *hash = track->hash;
    int64_t id = DB_RUN(
        db, "SELECT id FROM tracks WHERE substr(hash, 1, 8) = substr(?1, 1, 8) AND hash = ?1",
        DB_BLOB(hash, STORE_DIGEST_SIZE));
    *added = !id;
    if (id && is_whole(store, db, id))
        return id;
    if (!id) {
        DB_RUN(db, "INSERT INTO tracks (hash, uses) VALUES (?, 1)",
               DB_BLOB(hash, STORE_DIGEST_SIZE));
        id = sqlite3_last_insert_rowid(db->handle);
    }
    DB_RUN(db, "INSERT OR REPLACE INTO track_data (track, data) VALUES (?, ?)", DB_INT(id),
           DB_BLOB(track->frame.data, track->frame.size));
    return id;
}

void track_add_use(fdcd_db *db, int64_t id) {
    DB_RUN(db, "UPDATE tracks SET uses = uses + 1 WHERE id = ?", DB_INT(id));
}

void track_drop_use(fdcd_db *db, int64_t id) {
    if (DB_RUN(db, "SELECT uses FROM tracks WHERE id = ?", DB_INT(id)) > 1) {
        DB_RUN(db, "UPDATE tracks SET uses = uses - 1 WHERE id = ?", DB_INT(id));
    } else {
        DB_RUN(db, "DELETE FROM track_data WHERE track = ?", DB_INT(id));
        DB_RUN(db, "DELETE FROM tracks WHERE id = ?", DB_INT(id));
    }
}
