"""Tracks come back from the database cell for cell, and their stored form does not drift."""

import gzip
import hashlib
import json
import random
import sqlite3
import struct
from contextlib import closing

from support.sectors import import_trd


def tracks_of(api, image):
    tracks = []
    for track in api.get(f"/v1/images/{image}/tracks").json["items"]:
        path = f"/v1/images/{image}/tracks/{track['cylinder']}/{track['side']}/cells"
        tracks.append((track["cells"], api.get(path).body, api.get(path, weak=True).body))
    return tracks


def packed(length, cells, weak):
    """The form of server/store/packing.h, worked out bit by bit."""
    data, exceptions, previous, last = bytearray(), [], 0, 0
    for index, (word,) in enumerate(struct.iter_unpack(">H", cells + bytes(len(cells) % 2))):
        byte = plain = 0
        for shift in range(14, -1, -2):
            bit = word >> shift & 1
            byte, plain = byte << 1 | bit, plain << 2 | (not bit and not previous) << 1 | bit
            previous = bit
        data.append(byte)
        if plain != word:
            exceptions.append(struct.pack(">HH", index - last, word))
            last = index
    split = len(exceptions) <= len(data) // 8
    body = data + struct.pack(">H", len(exceptions)) + b"".join(exceptions) if split else cells
    return struct.pack(">BI", split + 2 * any(weak), length) + body + (weak if any(weak) else b"")


def check_stored(daemon, image):
    tracks = tracks_of(daemon.api, image)
    daemon.restart()
    assert tracks_of(daemon.api, image) == tracks
    with closing(sqlite3.connect(daemon.db)) as db:
        hashes = {row[0] for row in db.execute("SELECT hash FROM tracks")}
    forms = [packed(*track) for track in tracks if any(track[1])]
    assert {hashlib.sha256(form).digest() for form in forms} <= hashes
    return {form[0] for form in forms}


def test_mfm_and_noise(start_daemon):
    daemon = start_daemon()
    api = daemon.api
    cells = api.get(f"/v1/images/{import_trd(api, 1)}/export", format="mfm", cylinders=2,
                    lossy=True, expect=200).body
    noisy = cells[:-9000] + random.Random(1).randbytes(9000)
    image = api.post("/v1/images/import", noisy, expect=201).json["id"]
    assert check_stored(daemon, image) == {0, 1}


def test_fm(start_daemon):
    daemon = start_daemon()
    job = {"type": "format", "filesystem": "none", "cylinders": 1, "sides": 1,
           "layout": {"encoding": "fm", "sectors": 10, "size": 256}}
    assert check_stored(daemon, daemon.api.post("/v1/jobs", job, expect=201).json["image"]) == {1}


def test_weak_cells(start_daemon, shared):
    daemon = start_daemon()
    index = json.loads((shared / "images/index.json").read_text())
    name = next(entry["file"] for entry in index if entry.get("weak_sectors"))
    file = gzip.decompress((shared / "images" / name).read_bytes())
    image = daemon.api.post("/v1/images/import", file, expect=201).json["id"]
    assert check_stored(daemon, image) & {2, 3}
