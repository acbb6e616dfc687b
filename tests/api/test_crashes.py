"""SIGKILL at any moment loses nothing that was acknowledged."""

import random
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPException

from support.sectors import ASYNC, export_trd, import_trd, random_trd, read, stamp, write

KILLS = 200
PLACES = [(1, 0, 1), (40, 1, 8), (79, 1, 16)]


class Writer:
    """Writes a rising number to three tracks of its image, each time in one job."""

    def __init__(self, api, seed, background):
        self.api, self.background = api, background
        self.image = import_trd(api, seed)
        write(api, self.image, stamp(0), *PLACES, expect=201)
        self.sent = self.stored = 0
        self.jobs = {}
        self.interrupted = 0

    def step(self):
        self.sent += 1
        job = write(self.api, self.image, stamp(self.sent), *PLACES,
                    headers=ASYNC if self.background else None,
                    expect=202 if self.background else 201).json
        self.jobs[job["id"]] = self.sent

    def check(self):
        interrupted = set()
        for id, number in self.jobs.items():
            job = self.api.get(f"/v1/jobs/{id}", expect=200).json
            if job["state"] == "done":
                self.stored = number
                assert read(self.api, self.image, version=job["version"]) == stamp(number)
            else:
                assert self.background
                assert (job["state"], job["error"]["code"]) == ("failed", "interrupted")
                interrupted.add(number)
        found = {read(self.api, self.image, place) for place in PLACES}
        assert len(found) == 1, "the image is half written"
        number = int.from_bytes(found.pop()[:4], "big")
        # The job that was under way may have been stored without being acknowledged.
        assert number in {self.stored, self.sent} - interrupted
        self.stored, self.jobs = number, {}
        self.interrupted += len(interrupted)


class Importer:
    """Its commits are large, so that kills also land inside one, and in checkpoints."""

    def __init__(self, api):
        self.api, self.sent, self.images = api, 0, {}
        self.disks = [random_trd(f"import {number}") for number in range(7)]

    def step(self):
        self.sent += 1
        number = self.sent % len(self.disks)
        image = self.api.post("/v1/images/import", self.disks[number], name=f"import {number}",
                              expect=201).json
        self.images[image["id"]] = number

    def check(self):
        stored = {image["id"]: int(image["name"].split()[1])
                  for image in self.api.items("/v1/images", q="import")}
        assert self.images.items() <= stored.items()
        for image, number in stored.items():
            assert export_trd(self.api, image) == self.disks[number]
            self.api.delete(f"/v1/images/{image}", expect=204)
        self.images = {}


def work_until_killed(client):
    try:
        while True:
            client.step()
    except (OSError, HTTPException):
        pass


def test_sigkill_under_concurrent_writes(start_daemon):
    daemon = start_daemon("--quiet")
    writers = [Writer(daemon.api, seed, background=seed < 2) for seed in range(4)]
    clients = [*writers, Importer(daemon.api)]
    chance = random.Random(1)
    with ThreadPoolExecutor(len(clients)) as threads:
        for _ in range(KILLS):
            running = [threads.submit(work_until_killed, client) for client in clients]
            time.sleep(chance.uniform(0.002, 0.05))
            daemon.kill()
            for future in running:
                future.result()
            daemon.start()
            for client in clients:
                client.check()
    assert all(writer.stored for writer in writers)
    assert any(writer.interrupted for writer in writers)
    daemon.stop()
    with closing(sqlite3.connect(daemon.db)) as db:
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert db.execute("PRAGMA foreign_key_check").fetchall() == []
