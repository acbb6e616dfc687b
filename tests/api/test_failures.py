"""Failing writes and allocations, and what happens around a commit that takes its time."""

import itertools
import resource
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException

import pytest

from support.daemon import wait_until
from support.damage import sql
from support.faults import Faults
from support.sectors import (ASYNC, export_trd, finished_job, import_trd, random_trd, read, stamp,
                             version_of, write)

PLACES = [(1, 0, 1), (60, 1, 2)]


@pytest.fixture
def faults(tmp_path):
    return Faults.create(tmp_path / "faults")


@pytest.fixture
def daemon(start_daemon, faults):
    yield start_daemon(env=faults.env)
    faults.release()


@pytest.fixture
def api(daemon):
    return daemon.api


@pytest.fixture
def image(api):
    image = import_trd(api, "failures")
    write(api, image, stamp(0), *PLACES, expect=201)
    return image


def stamps(api, image):
    return [read(api, image, place) for place in PLACES]


def test_a_full_disk_is_reported_and_passes(api, faults, image):
    before = export_trd(api, image)
    faults.disk_full = True
    for answer in (write(api, image, stamp(1)), write(api, image, stamp(1), headers=ASYNC),
                   api.post("/v1/images/import", random_trd("full")),
                   api.delete(f"/v1/images/{image}")):
        assert "full" in answer.problem(507, "storage_full")
    assert export_trd(api, image) == before
    faults.disk_full = False
    assert write(api, image, stamp(1), expect=201).json["version"] == 3


def test_a_large_export_needs_no_room_on_disk(daemon, api, image):
    flux = api.get(f"/v1/images/{image}/export", format="scp", expect=200).body
    assert len(flux) > 8 << 20
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (1 << 20, resource.RLIM_INFINITY))
    for _ in range(3):
        assert api.get(f"/v1/images/{image}/export", format="scp", expect=200).body == flux


def test_a_limit_on_file_size_is_a_full_disk(start_daemon):
    daemon = start_daemon()
    api, kept = daemon.api, {}
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (2 << 20, resource.RLIM_INFINITY))
    for seed in range(20):
        answer = api.post("/v1/images/import", random_trd(seed))
        if answer.status != 201:
            break
        kept[answer.json["id"]] = seed
    answer.problem(507, "storage_full")
    api.post("/v1/images/import", bytes(20 << 20)).problem(507, "storage_full")
    daemon.kill()
    daemon.start()
    assert [image["id"] for image in api.items("/v1/images")] == list(kept) != []
    assert all(export_trd(api, image) == random_trd(seed) for image, seed in kept.items())


@pytest.mark.parametrize("countdown", ["write_countdown", "sync_countdown"])
def test_each_failing_write_leaves_the_last_version(daemon, api, faults, image, countdown):
    stored = 0
    for nth in itertools.count(1):
        setattr(faults, countdown, nth)
        answer = write(api, image, stamp(nth), *PLACES)
        unreached = getattr(faults, countdown)
        setattr(faults, countdown, 0)
        if answer.status == 201:
            stored = nth
        else:
            assert "I/O error" in answer.problem(500, "storage_error")
            daemon.kill()
            daemon.start()
        assert stamps(api, image) == [stamp(stored)] * 2
        if unreached:
            break
    assert version_of(api, image) < 2 + nth, "no failure was met"


def under_each_failing_allocation(faults, call, stride):
    """Yields the number and the answer, or None where even that could not be made."""
    for nth in itertools.count(1, stride):
        faults.allocation_countdown = nth
        try:
            answer = call(nth)
        except (OSError, HTTPException):
            answer = None
        unreached, faults.allocation_countdown = faults.allocation_countdown, 0
        if answer and answer.status >= 400:
            answer.problem(503, "out_of_memory")
        yield nth, answer if answer and answer.status < 400 else None
        if unreached:
            assert nth > 20
            return


def test_failing_allocations_in_imports_and_exports_give_no_wrong_disk(daemon, api, faults):
    disk = random_trd("memory")

    def import_disk(_):
        return api.post("/v1/images/import", disk)

    imported = [answer.json["id"] for _, answer in
                under_each_failing_allocation(faults, import_disk, stride=37) if answer]
    stored = [image["id"] for image in api.items("/v1/images")]
    assert imported and set(imported) <= set(stored)
    assert all(export_trd(api, image) == disk for image in stored)

    def export_uncached(nth):
        faults.allocation_countdown = 0
        daemon.restart()
        faults.allocation_countdown = nth
        return api.get(f"/v1/images/{stored[0]}/export", format="trd")

    assert {answer.body for _, answer in
            under_each_failing_allocation(faults, export_uncached, stride=43) if answer} == {disk}


def test_a_key_outlives_an_answer_that_was_never_stored(daemon, api, faults, image):
    def retry():
        return api.post("/v1/images/import", random_trd("once"), headers={"Idempotency-Key": "k"})

    faults.hold_after = faults.syncs + 1
    with ThreadPoolExecutor(1) as threads:
        threads.submit(retry)
        faults.await_held()
        daemon.kill()
    faults.release()
    daemon.start()
    sql(daemon.db, "UPDATE request_keys SET status = NULL")  # a kill does not lose unsynced pages
    again = retry()
    again.problem(409, "already_done")
    made = api.get(f"/v1/operations/{again.json['operation']}").json["image"]
    assert [each["id"] for each in api.items("/v1/images")] == [image, made]


def test_readers_never_wait_and_a_second_writer_gets_409(api, faults, image):
    with ThreadPoolExecutor(1) as threads:
        faults.hold()
        first = threads.submit(write, api, image, stamp(1))
        try:
            faults.await_held()
            second = write(api, image, stamp(2))
            assert (read(api, image), version_of(api, image)) == (stamp(0), 2)
            assert not first.done(), "it was acknowledged before it was on disk"
        finally:
            faults.release()
    assert str(image) in second.problem(409, "busy")
    assert second.headers["Retry-After"]
    assert (first.result().status, read(api, image)) == (201, stamp(1))


def refuses_connections(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) != 0


def test_sigterm_finishes_what_is_running(daemon, api, faults, image):
    jobs = [api.post("/v1/jobs", {"type": "format"}, headers=ASYNC, expect=202).json["id"]
            for _ in range(10)]
    with ThreadPoolExecutor(1) as threads:
        faults.hold()
        running = threads.submit(write, api, image, stamp(1), expect=201)
        try:
            # Once it has the image, a second writer is turned away.
            wait_until(lambda: api.post(f"/v1/images/{image}/revert", {"version": 9}).status == 409)
            daemon.process.send_signal(signal.SIGTERM)
            wait_until(lambda: refuses_connections(daemon.port))
        finally:
            faults.release()
    running.result()
    daemon.restart()
    assert read(api, image) == stamp(1)
    assert [finished_job(api, job)["state"] for job in jobs] == ["done"] * 10
