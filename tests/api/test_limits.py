"""Limits on requests, and clients that are slow or go away."""

import gzip
import json
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import pytest

from support.daemon import wait_until
from support.faults import Faults
from support.sectors import export_trd, import_trd, random_trd, version_of

MIB = 1 << 20
LONG_TRACE = gzip.compress(b"fdc-trace 1\n0 W FF 3C\n") + gzip.compress(b"+9 W 5F 01\n" * MIB) * 180


def connect(daemon, sent=b""):
    connection = socket.create_connection(("127.0.0.1", daemon.port), timeout=120)
    connection.sendall(sent)
    return connection


def head(path, length):
    return f"POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {length}\r\n\r\n".encode()


@pytest.mark.parametrize("path, limit", [("/v1/jobs", 16), ("/v1/images/import", 96),
                                         ("/v1/images/1/replay", 2048)])
def test_an_announced_size_is_refused_before_the_body_is_sent(daemon, path, limit):
    with connect(daemon, head(path, limit * MIB + 1)) as connection:
        headers, _, body = connection.makefile("rb").read().partition(b"\r\n\r\n")
    assert headers.startswith(b"HTTP/1.1 413")
    assert f"limit of {limit} MiB" in json.loads(body)["detail"]


def test_a_client_that_sends_it_all_still_hears_why(api):
    assert "16 MiB" in api.post("/v1/jobs", bytes(17 * MIB)).problem(413, "body_too_large")
    assert "16 MiB" in api.post("/v1/jobs", iter([bytes(MIB)] * 17)).problem(413, "body_too_large")


def test_unpacked_size(api):
    bomb = gzip.compress(bytes(16 * MIB)) * 1000
    detail = api.post("/v1/images/import", bomb).problem(413, "body_too_large")
    assert "unpacked" in detail and "96 MiB" in detail


def test_json_depth_and_count(api):
    assert "depth limit of 32" in api.post("/v1/jobs", "[" * 100000).problem(400, "bad_json")
    many = '{"a": [' + "{}," * 400000 + "{}]}"
    assert "600000" in api.post("/v1/jobs", many).problem(413, "body_too_large")
    name = '[{"\\' * 200
    assert api.post("/v1/images", {"name": name}, expect=201).json["name"] == name
    assert "1023" in api.post("/v1/images", {"name": "x" * 1024}).problem(422, "limit_exceeded")


def test_bodies_beyond_the_memory_for_transfers_arrive_whole(daemon, api):
    disk = random_trd("spooled")
    with ExitStack() as stack:
        for size in (8 * MIB, 8 * MIB, 8 * MIB):
            stack.enter_context(connect(daemon, head("/v1/images/import", size)))

        def round_trip(body):
            return export_trd(api, api.post("/v1/images/import", body, expect=201).json["id"])

        with ThreadPoolExecutor(4) as threads:
            assert set(threads.map(round_trip, [disk, gzip.compress(disk)] * 4)) == {disk}
    assert {path.name for path in daemon.db.parent.iterdir()} == {
        "fdcd.db", "fdcd.db-wal", "fdcd.db-shm", "fdcd.log"}


def test_slow_clients_make_room_for_others(start_daemon):
    daemon = start_daemon("--max-connections", 20)
    beginnings = [b"", b"GET /healthz HTTP/1.1\r\nHo", head("/v1/jobs", 100) + b"{"]
    with ExitStack() as stack:
        slow = []
        for number in range(60):
            slow.append(stack.enter_context(connect(daemon, beginnings[number % 3])))
            daemon.api.post("/v1/images", expect=201)
        assert slow[0].recv(1) == b""
        assert daemon.metric("fdcd_http_connections") <= 20


def test_a_silent_connection_is_closed(start_daemon):
    daemon = start_daemon("--idle-timeout", 1)
    with connect(daemon, head("/v1/jobs", 100)) as connection:
        assert connection.recv(1) == b""


def test_a_client_that_goes_away_frees_its_drive(start_daemon):
    daemon = start_daemon("--drives", 1)
    api = daemon.api
    image = import_trd(api, "gone")
    with connect(daemon, head(f"/v1/images/{image}/replay", len(LONG_TRACE)) + LONG_TRACE):
        wait_until(lambda: daemon.metric("fdcd_drives_borrowed") == 1)
    replay, = wait_until(lambda: api.get("/v1/operations", image=image).json["items"][1:])
    assert (replay["state"], replay["error"]["code"]) == ("failed", "cancelled")
    assert version_of(api, image) == 1
    api.post("/v1/jobs", {"type": "format"}, expect=201)


def test_a_busy_upload_outlasts_silent_connections(start_daemon):
    daemon, disk = start_daemon("--max-connections", 4), random_trd("busy")
    with ExitStack() as stack:
        upload = stack.enter_context(connect(daemon, head("/v1/images/import", len(disk))))
        upload.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
        upload.sendall(disk[:300000])
        silent = [stack.enter_context(connect(daemon)) for _ in range(4)]
        assert silent[0].recv(1) == b""
        upload.sendall(disk[300000:])
        assert upload.recv(12) == b"HTTP/1.1 201"


def test_a_busy_download_outlasts_silent_connections(start_daemon):
    daemon = start_daemon("--max-connections", 4)
    path = f"/v1/images/{import_trd(daemon.api, 'busy')}/export?format=scp"
    with ExitStack() as stack:
        download = stack.enter_context(closing(daemon.api.connect()))
        download.request("GET", path)
        answer = download.getresponse()
        size = len(answer.read(MIB))
        silent = [stack.enter_context(connect(daemon)) for _ in range(4)]
        assert silent[0].recv(1) == b""
        assert size + len(answer.read()) == int(answer.headers["Content-Length"])


def test_long_replays_stop_no_other_write(start_daemon):
    daemon = start_daemon()
    api, image = daemon.api, import_trd(daemon.api, "replayed")
    with ExitStack() as stack:
        for _ in range(5):
            stack.enter_context(connect(daemon, head(f"/v1/images/{image}/replay?commit=false",
                                                     len(LONG_TRACE)) + LONG_TRACE))
        wait_until(lambda: daemon.metric("fdcd_drives_borrowed") == 4)
        api.patch(f"/v1/images/{import_trd(api, 'other')}", {"name": "served"}, expect=200)
        assert {entry["kind"] for entry in api.items("/v1/operations")} == {"import"}


def test_a_request_that_fits_passes_one_that_waits_for_memory(start_daemon, tmp_path):
    faults = Faults.create(tmp_path / "faults")
    daemon = start_daemon(env=faults.env)
    with ThreadPoolExecutor(1) as threads:
        faults.hold()
        holder = threads.submit(import_trd, daemon.api, "held")
        try:
            faults.await_held()
            with connect(daemon, head("/v1/images/import", 90 * MIB) + bytes(90 * MIB)):
                for _ in range(5):
                    daemon.api.patch("/v1/images/9", {"name": "a"}).problem(404)
                assert daemon.metric('fdcd_http_requests_total{method="POST",'
                                     'route="/v1/images/import",status="503"}') == 0
        finally:
            faults.release()
    holder.result()
