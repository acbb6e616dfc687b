-- A journal or a result stands in its own row while it is small. A larger one is stored here, once
-- however often a job is repeated, and goes with the last row that names it.
CREATE TABLE blobs (
    id   INTEGER PRIMARY KEY,
    key  INTEGER NOT NULL, -- the frame's size and checksum, to find an equal one
    data BLOB NOT NULL     -- a zstd frame
) STRICT;

CREATE INDEX blobs_by_key ON blobs (key);

ALTER TABLE journals ADD COLUMN data_blob INTEGER REFERENCES blobs;   -- `data` is then empty
ALTER TABLE journals ADD COLUMN result_blob INTEGER REFERENCES blobs; -- JSON: a replay's findings
ALTER TABLE jobs ADD COLUMN result_blob INTEGER REFERENCES blobs;     -- `result` is then empty

CREATE INDEX journals_by_data ON journals (data_blob) WHERE data_blob IS NOT NULL;
CREATE INDEX journals_by_result ON journals (result_blob) WHERE result_blob IS NOT NULL;
CREATE INDEX jobs_by_result ON jobs (result_blob) WHERE result_blob IS NOT NULL;

CREATE VIEW unused_blobs AS
SELECT id FROM blobs b
WHERE NOT EXISTS (SELECT 1 FROM journals WHERE data_blob = b.id)
  AND NOT EXISTS (SELECT 1 FROM journals WHERE result_blob = b.id)
  AND NOT EXISTS (SELECT 1 FROM jobs WHERE result_blob = b.id);

CREATE TRIGGER journal_deleted AFTER DELETE ON journals BEGIN
    DELETE FROM blobs
    WHERE id IN (SELECT id FROM unused_blobs WHERE id IN (old.data_blob, old.result_blob));
END;

CREATE TRIGGER job_deleted AFTER DELETE ON jobs BEGIN
    DELETE FROM blobs WHERE id = (SELECT id FROM unused_blobs WHERE id = old.result_blob);
END;

CREATE TRIGGER job_result_dropped AFTER UPDATE OF result_blob ON jobs BEGIN
    DELETE FROM blobs WHERE id = (SELECT id FROM unused_blobs WHERE id = old.result_blob);
END;

-- The Idempotency-Key of a call that is no job. The row is written in the call's own commit, and
-- gets the answer once there is one.
CREATE TABLE request_keys (
    key         BLOB NOT NULL PRIMARY KEY, -- SHA-256 of the method, the path and the key
    fingerprint BLOB NOT NULL,             -- and of the query and the body
    operation   INTEGER REFERENCES operations,
    image       INTEGER,                   -- the answer goes with this image
    created_at  INTEGER NOT NULL,
    status      INTEGER,
    location    TEXT,
    etag        TEXT,
    answer      BLOB                       -- a zstd frame of the body
) STRICT;

CREATE INDEX request_keys_by_image ON request_keys (image) WHERE answer IS NOT NULL;

-- One row. No lease has had an id above `reserved`. The first release kept no count, so a database
-- that it has used starts far above what a run gives out.
CREATE TABLE lease_ids (reserved INTEGER NOT NULL) STRICT;

INSERT INTO lease_ids SELECT iif(EXISTS (SELECT 1 FROM sqlite_sequence), 10000000, 0);
