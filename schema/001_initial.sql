-- Migrations run in order, once each; PRAGMA user_version counts those that have run.
-- A released one is never edited. Times are milliseconds since 1970. Ids are never reused.

PRAGMA application_id = 0x66646364; -- "fdcd"

CREATE TABLE images (
    id              INTEGER PRIMARY KEY AUTOINCREMENT,
    name            TEXT NOT NULL,
    source_format   TEXT,
    write_protected INTEGER NOT NULL,
    version         INTEGER NOT NULL, -- the newest
    created_at      INTEGER NOT NULL,
    updated_at      INTEGER NOT NULL
) STRICT;

-- An image's versions are consecutive; pruning takes the oldest.
CREATE TABLE versions (
    image      INTEGER NOT NULL REFERENCES images,
    version    INTEGER NOT NULL,
    operation  INTEGER NOT NULL REFERENCES operations,
    cylinders  INTEGER NOT NULL,
    sides      INTEGER NOT NULL,
    hash       BLOB NOT NULL, -- SHA-256 of `tracks`
    tracks     BLOB NOT NULL, -- a big-endian 64-bit id for each cylinder and side; 0 is unformatted
    PRIMARY KEY (image, version)
) STRICT;

-- Each distinct track, once. `uses` counts runs of consecutive versions that have the track in one
-- place, so a new version touches only the tracks that it changes.
CREATE TABLE tracks (
    id   INTEGER PRIMARY KEY AUTOINCREMENT,
    hash BLOB NOT NULL, -- SHA-256 of the packed track
    uses INTEGER NOT NULL
) STRICT;

CREATE INDEX tracks_by_hash ON tracks (substr(hash, 1, 8));

CREATE TABLE track_data (
    track INTEGER PRIMARY KEY REFERENCES tracks,
    data  BLOB NOT NULL -- a zstd frame of the form that server/store/packing.h describes
) STRICT;

-- The log outlives the images that it names.
CREATE TABLE operations (
    id           INTEGER PRIMARY KEY AUTOINCREMENT,
    kind         TEXT NOT NULL,
    type         TEXT,
    image        INTEGER,
    version      INTEGER,
    previous     INTEGER, -- the operation before it on the same lease
    created_at   INTEGER NOT NULL,
    emulated_us  INTEGER NOT NULL,
    commands     INTEGER NOT NULL,
    error_code   TEXT, -- NULL unless it failed
    error_detail TEXT
) STRICT;

-- Every image that an operation read or wrote.
CREATE TABLE operation_images (
    image     INTEGER NOT NULL,
    operation INTEGER NOT NULL REFERENCES operations,
    PRIMARY KEY (image, operation)
) STRICT, WITHOUT ROWID;

CREATE TABLE journals (
    operation INTEGER PRIMARY KEY REFERENCES operations,
    images    INTEGER NOT NULL, -- how many of its images still exist; it goes with the last
    data      BLOB NOT NULL     -- a zstd frame of the form that core/host/journal.h reads
) STRICT;

CREATE TABLE jobs (
    id           INTEGER PRIMARY KEY AUTOINCREMENT,
    type         TEXT NOT NULL,
    state        TEXT NOT NULL CHECK (state IN ('queued', 'done', 'failed')),
    image        INTEGER,
    version      INTEGER,
    operation    INTEGER REFERENCES operations,
    emulated_us  INTEGER NOT NULL,
    created_at   INTEGER NOT NULL,
    error_code   TEXT,
    error_detail TEXT,
    key          BLOB, -- SHA-256 of its Idempotency-Key
    fingerprint  BLOB, -- and of the request that came with it
    result       TEXT  -- JSON
) STRICT;

CREATE UNIQUE INDEX jobs_by_key ON jobs (key) WHERE key IS NOT NULL;
CREATE INDEX jobs_with_results ON jobs (image) WHERE result IS NOT NULL;
CREATE INDEX jobs_queued ON jobs (id) WHERE state = 'queued';
