"""A failing allocation at one point after another of every kind of call, under LeakSanitizer.

The call must give 503 and change nothing, or else do just what it does with memory to spare.
Long calls are sampled; SWEEP=full tries every point.
"""

import gzip
import http.client
import itertools
import os
import subprocess

import pytest

from support.calls import CALLS, Scene
from support.client import Client
from support.daemon import Daemon, wait_until
from support.damage import damage_track, sql
from support.faults import Faults
from support.openapi import OPERATIONS, SPEC
from support.sectors import ASYNC

EVERY_POINT = os.environ.get("SWEEP") == "full"
POINTS = 10 ** 6 if EVERY_POINT else 8
PLENTY = 10 ** 9
VARYING = {"id", "image", "from", "operation", "created_at", "updated_at", "expires_in_s"}


class OneConnection(Client):
    """It is open before memory runs short, so that every request gets as far as an answer."""

    def __init__(self, url):
        super().__init__(url)
        self.kept = super().connect()
        self.kept.close = lambda: None

    def connect(self):
        return self.kept

    def reopen(self):
        http.client.HTTPConnection.close(self.kept)
        self.get("/healthz", expect=200)


@pytest.fixture
def faults(tmp_path):
    return Faults.create(tmp_path / "faults")


@pytest.fixture
def call(request):
    return CALLS.get(getattr(request, "param", None))


@pytest.fixture
def daemon(tmp_path, faults, call):
    """Stopping it fails if memory has leaked."""
    checker = subprocess.check_output(["gcc", "-print-file-name=liblsan.so"], text=True).strip()
    env = faults.env | {"LD_PRELOAD": f"{faults.env['LD_PRELOAD']} {checker}"}
    if call and call.library_leak:
        (tmp_path / "known").write_text(f"leak:{call.library_leak}\n")
        env["LSAN_OPTIONS"] = f"suppressions={tmp_path}/known:fast_unwind_on_malloc=0"
    running = Daemon(tmp_path, "--quiet", env=env)
    yield running
    faults.allocation_countdown = faults.memory_short = 0
    running.stop()


def steady(value):
    if isinstance(value, dict):
        return {name: steady(member) for name, member in value.items() if name not in VARYING}
    return [steady(item) for item in value] if isinstance(value, list) else value


def state(daemon, api):
    """All but the log, which also has failures."""
    return (sql(daemon.db, "SELECT * FROM images ORDER BY id DESC LIMIT 3"),
            sql(daemon.db, "SELECT count(*) FROM versions UNION ALL SELECT sum(uses) FROM tracks"),
            steady(api.get("/v1/drives", expect=200).json))


def outcome(daemon, answer):
    """The answer, and the content of the newest image."""
    is_json = "json" in answer.headers.get("Content-Type", "")
    hashes = dict(sql(daemon.db, "SELECT id, hash FROM tracks"))
    newest = sql(daemon.db, "SELECT tracks FROM versions ORDER BY image DESC, version DESC LIMIT 1")
    ids = newest[0][0] if newest else b""
    return (answer.status, sorted(answer.headers),
            steady(answer.json) if is_json else answer.body,
            [hashes.get(int.from_bytes(ids[at:at + 8], "big")) for at in range(0, len(ids), 8)])


def points(count):
    """Both ends of a call are dense with different allocations."""
    every = range(1, count + 1)
    return sorted({*every[:POINTS // 2], *every[::count // POINTS + 1], *every[-POINTS:]})


def temporary_files(daemon):
    listing = subprocess.run(["ls", "-l", f"/proc/{daemon.process.pid}/fd"], capture_output=True)
    return listing.stdout.count(b"-tmp-")


@pytest.mark.parametrize("call", CALLS, indirect=True)
def test_it_gives_503_changes_nothing_and_leaks_nothing(daemon, faults, call):
    api = OneConnection(daemon.url)

    def attempt(scene, nth, lasting=False):
        request = call.prepare(scene)
        api.reopen()
        before = state(daemon, api)
        faults.memory_stays_short, faults.allocation_countdown = lasting, nth
        answer = request(api)
        used = nth - faults.allocation_countdown
        faults.allocation_countdown = faults.memory_short = 0
        api.reopen()
        return answer, used, state(daemon, api) != before

    scene = Scene(daemon.api)
    attempt(scene, PLENTY)
    answer, count, _ = attempt(scene.renew(), PLENTY)
    assert answer.status == call.status, answer
    right, refusals = outcome(daemon, answer), 0
    scene.renew()
    for lasting in (False, True):
        for nth in points(count)[::4 if lasting else 1]:
            answer, _, changed = attempt(scene, nth, lasting)
            if answer.status == 503:
                answer.problem(503, "out_of_memory")
                assert answer.headers["Retry-After"]
                refusals += 1
                # Where memory never comes back, a change that is made cannot be answered for.
                if changed and lasting:
                    break
                assert not changed, f"allocation {nth} of {count}"
            else:
                found = outcome(daemon, answer)
                assert found[:call.compared] == right[:call.compared], f"allocation {nth}: {answer}"
                if changed:
                    scene.renew()
    assert refusals and daemon.metric("fdcd_drives_borrowed") == 0 and not temporary_files(daemon)


def test_every_call_is_swept():
    assert {(call.method, call.route) for call in CALLS.values()} == set(OPERATIONS)
    assert {call.body["type"] for call in CALLS.values() if call.route == "/v1/jobs" and call.body
            } == set(SPEC["components"]["schemas"]["JobSummary"]["properties"]["type"]["enum"])


def test_a_large_body_that_runs_out_gives_all_back(daemon, faults):
    body = gzip.compress(b'{"steps": [%s{}]}' % (b'{"op": "delay", "us": 1},' * 50000))
    faults.allocation_countdown = 200000
    daemon.api.post("/v1/jobs", body).problem(503, "out_of_memory")


def test_a_job_that_ran_out_gives_up_its_key(daemon, faults):
    api, codes = OneConnection(daemon.url), set()
    job = {"type": "format", "cylinders": 8}
    for nth in range(30, 150, 3):
        key = {"Idempotency-Key": str(nth)}
        api.reopen()
        faults.allocation_countdown = nth
        codes.add(api.post("/v1/jobs", job, headers=key).json.get("code"))
        faults.allocation_countdown = 0
        daemon.api.post("/v1/jobs", job, headers=key, expect=201)
        assert daemon.metric("fdcd_images") == nth // 3 - 9
    assert codes - {None} == {"out_of_memory"}


def test_a_background_job_is_refused_or_ends(daemon, faults):
    api = OneConnection(daemon.url)
    for nth in itertools.count(1, 1 if EVERY_POINT else 7):
        api.reopen()
        faults.allocation_countdown = nth
        answer = api.post("/v1/jobs", {"type": "format", "cylinders": 1}, headers=ASYNC)
        if answer.status == 202:
            wait_until(lambda: sql(daemon.db, "SELECT count(*) FROM jobs WHERE state = 'queued'")
                       == [(0,)])
        else:
            answer.problem(503, "out_of_memory")
        unreached, faults.allocation_countdown = faults.allocation_countdown, 0
        if unreached:
            break
    ends = [(job["error"] or {}).get("code") for job in daemon.api.items("/v1/jobs")]
    assert set(ends) == {None, "out_of_memory"} and daemon.metric("fdcd_images") == ends.count(None)


def test_loading_from_a_cold_store_takes_no_want_of_memory_for_damage(daemon, faults):
    daemon.api.post("/v1/jobs", {"type": "format", "cylinders": 2}, expect=201)
    daemon.stop()
    damage_track(daemon.db, 1, 0)
    found = set()
    for nth in itertools.count(1, 1 if EVERY_POINT else 23):
        daemon.restart()
        api = OneConnection(daemon.url)
        api.reopen()
        faults.allocation_countdown = nth
        answer = api.get("/v1/images/1/export", format="trd", lossy=True)
        unreached, faults.allocation_countdown = faults.allocation_countdown, 0
        found.add(answer.headers["Fdcd-Damaged-Tracks"] if answer.status == 200
                  else answer.json["code"])
        if unreached:
            break
    assert found == {"1/0, 1/1", "out_of_memory"}  # both sides are one stored track
