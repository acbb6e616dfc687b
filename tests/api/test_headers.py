"""What HTTP's own headers and forms ask for."""

import gzip
import re
import socket
import zlib
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import unquote

import pytest

from support.leases import lease, script_read, script_write
from support.sectors import import_trd, random_trd, stamp, version_of, write


@pytest.fixture
def image(api):
    return import_trd(api, "headers")


def exchange(daemon, sent):
    with socket.create_connection(("127.0.0.1", daemon.port), timeout=120) as connection:
        connection.sendall(sent.encode())
        return connection.makefile("rb").read()


def test_a_body_that_is_not_the_content_is_refused(api, image):
    file = f"/v1/images/{image}/files/a.C"
    for coding in ("deflate", "br", "gzip, gzip"):
        answer = api.put(file, zlib.compress(b"code"), headers={"Content-Encoding": coding})
        assert coding in answer.problem(415, "unsupported_encoding")
        assert "gzip" in answer.headers["Accept-Encoding"]
    api.put(file, b"plain", headers={"Content-Encoding": "gzip"}).problem(400, "bad_gzip")
    piece = api.put(file, b"piece", headers={"Content-Range": "bytes 495-499/500"})
    assert "Content-Range" in piece.problem(400, "bad_request")
    assert version_of(api, image) == 1


@pytest.mark.parametrize("coding, unpacked", [("identity", False), ("GZIP", True), ("utf-8", True)])
def test_content_encoding_decides_what_is_stored(api, image, coding, unpacked):
    file, packed = f"/v1/images/{image}/files/a.C", gzip.compress(b"code")
    api.put(file, packed, headers={"Content-Encoding": coding}, expect=201)
    assert api.get(file).body == (b"code" if unpacked else packed)


def test_a_cut_gzip_is_not_imported_as_it_is(api):
    cut = gzip.compress(random_trd("cut"))[:327680]
    api.post("/v1/images/import", cut, name="a.trd").problem(400, "bad_gzip")


def test_if_none_match_guards_what_exists(api, image):
    path, absent = f"/v1/images/{image}", {"If-None-Match": "*"}
    api.put(path + "/files/a.C", b"first", headers=absent, replace=True, expect=201)
    hobeta = api.get(path + "/files/a.C", **{"as": "hobeta"}).body
    for answer in (api.put(path + "/files/a.C", b"second", headers=absent, replace=True),
                   api.put(path + "/files/a.C", b"second", headers=absent),
                   api.put(path + "/files/a.C", b"second", headers=absent, append=True),
                   api.put(path + "/files/@0", b"second", headers=absent, replace=True),
                   api.post(path + "/files", hobeta, headers=absent, replace=True),
                   api.delete(path + "/files/a.C", headers=absent),
                   api.patch(path, {"name": "new"}, headers=absent),
                   api.delete(path, headers=absent),
                   write(api, image, stamp(1), headers={"If-None-Match": '"1", "2"'})):
        assert "If-None-Match" in answer.problem(412, "version_mismatch")
    assert (version_of(api, image), api.get(path + "/files/a.C").body) == (2, b"first")
    write(api, image, stamp(1), headers={"If-None-Match": '"1"'}, expect=201)


@pytest.mark.parametrize("name, values, status", [
    ("If-None-Match", ('"9"', '"1"'), 412), ("If-None-Match", ('"9"', "*"), 412),
    ("If-Match", ('"9"', '"1"'), 201), ("Content-Length", (2, 5), 400),
    ("Content-Length", (5, 5), 201)])
def test_a_repeated_header_counts_each_time(daemon, api, image, name, values, status):
    lines = "".join(f"{name}: {value}\r\n" for value in values)
    length = "" if name == "Content-Length" else "Content-Length: 5\r\n"
    answer = exchange(daemon, f"PUT /v1/images/{image}/files/a.C HTTP/1.1\r\nHost: localhost\r\n"
                              f"Connection: close\r\n{lines}{length}\r\nhello")
    assert answer.startswith(b"HTTP/1.1 %d" % status)
    assert version_of(api, image) == (2 if status == 201 else 1)


def test_if_match_guards_a_patch_against_a_patch(api, image):
    path = f"/v1/images/{image}"
    first = tag = api.get(path).headers["ETag"]
    for name in "abcde":
        stale = {"If-Match": tag}
        tag = api.patch(path, {"name": name}, headers=stale, expect=200).headers["ETag"]
        api.patch(path, {"name": "lost"}, headers=stale).problem(412, "version_mismatch")
        api.delete(path, headers=stale).problem(412, "version_mismatch")
    assert (api.get(path).json["name"], api.get(path).headers["ETag"]) == ("e", tag)
    api.patch(path, {"name": "bare"}, headers={"If-Match": '"1"'}, expect=200)
    write(api, image, stamp(1), headers={"If-Match": first}, expect=201)


def test_a_key_makes_every_kind_of_write_run_once(start_daemon):
    daemon = start_daemon()
    api, key, path = daemon.api, {"Idempotency-Key": "k"}, "/v1/images/1"
    calls = [
        lambda: api.post("/v1/images/import", random_trd(1), name="a.trd", headers=key),
        lambda: api.post("/v1/images", {"name": "blank"}, headers=key),
        lambda: api.put(path + "/files/a.C", b"code", headers=key),
        lambda: api.delete(path + "/files/a.C", headers=key),
        lambda: api.post(path + "/revert", {"version": 2}, headers=key),
        lambda: api.post("/v1/drives", {"units": [{"image": 1}]}, headers=key),
        lambda: script_write(api, "/v1/drives/1", 12, stamp(1), headers=key),
        lambda: api.post(path + "/replay", "fdc-trace 1\n0 W FF 3C\n", headers=key),
        lambda: api.patch(path, {"name": "renamed"}, headers=key)]

    def answers():
        return [(answer.status, answer.headers["Location"], answer.headers["ETag"], answer.body)
                for answer in (call() for call in calls)]

    first = answers()
    log = list(api.items("/v1/operations"))
    assert {answer[0] for answer in first} == {200, 201}
    assert answers() == first and len(list(api.items("/v1/drives"))) == 1
    daemon.restart()
    assert answers() == first and list(api.items("/v1/operations")) == log
    for other in (api.post("/v1/images/import", random_trd(2), name="a.trd", headers=key),
                  api.post("/v1/images/import", random_trd(1), name="b.trd", headers=key),
                  api.post(path + "/replay", "fdc-trace 1\n0 W FF 2C\n", headers=key)):
        other.problem(422, "idempotency_key_reused")
    for _ in range(2):
        api.delete(path, headers=key, expect=204)
    calls[0]().problem(409, "already_done")
    api.post("/v1/prune", {"keep_days": 0}, expect=200)
    assert calls[0]().json["id"] == 3


def test_racing_retries_import_once_and_a_failure_keeps_no_key(api):
    def send(body):
        return api.post("/v1/images/import", body, headers={"Idempotency-Key": "race"})

    send(b"no image").problem(422)
    with ThreadPoolExecutor(6) as threads:
        assert len({answer.json["id"] for answer in threads.map(send, [random_trd(3)] * 6)}) == 1


def test_head_on_a_trace_leaves_the_connection_usable(daemon, api, image):
    trace = f"/v1/operations/{write(api, image, stamp(1)).json['operation']}/trace"
    head, following, _ = exchange(
        daemon, f"HEAD {trace} HTTP/1.1\r\nHost: localhost\r\n\r\n"
        "GET /healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n").split(b"\r\n\r\n")
    assert b"Content-Length: %d" % len(api.get(trace).body) in head.split(b"\r\n")
    assert following.startswith(b"HTTP/1.1 200")


@pytest.mark.parametrize("target, host, status", [
    ("http://localhost/v1/images?limit=1", "other.example", 200),
    ("HTTP://127.0.0.1:1793", "localhost", 200),
    ("http://other.example/v1/images", "localhost", 403)])
def test_a_whole_url_is_a_target_and_names_the_host(daemon, target, host, status):
    answer = exchange(daemon, f"GET {target} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\r\n")
    assert answer.startswith(b"HTTP/1.1 %d" % status)


@pytest.mark.parametrize("coding", ["gzip, chunked", "gzip\r\nTransfer-Encoding: chunked"])
def test_an_unknown_transfer_coding_is_501(daemon, coding):
    answer = exchange(daemon, "POST /v1/images HTTP/1.1\r\nHost: localhost\r\n"
                              f"Transfer-Encoding: {coding}\r\n\r\n2\r\n{{}}\r\n0\r\n\r\n")
    assert answer.startswith(b"HTTP/1.1 501") and b"not_implemented" in answer


def test_a_long_name_keeps_its_extension(api, image):
    api.patch(f"/v1/images/{image}", {"name": "ж" * 130}, expect=200)
    header = api.get(f"/v1/images/{image}/export", format="trd").headers["Content-Disposition"]
    plain, exact = re.fullmatch(r"""attachment; filename="(.*)"; filename\*=UTF-8''(.*)""",
                                header).groups()
    assert plain.endswith(".trd") and unquote(exact) == "ж" * 125 + ".trd"


def test_a_deleted_image_falsifies_no_trace(api, image):
    other, drive = import_trd(api, "other"), lease(api, image)
    first = script_write(api, drive, 12, stamp(1), expect=200).json["operation"]
    api.put(drive + "/units/0", {"image": other}, expect=200)
    script_read(api, drive, 1)
    second = f"/v1/operations/{first + 1}/trace"
    alone = api.get(second, history=False, expect=200).body
    api.delete(f"/v1/images/{image}", expect=204)
    assert "history=false" in api.get(second).problem(404, "not_found")
    assert api.get(second, history=False, expect=200).body == alone
    for part in ("commands", "trace"):
        assert "deleted" in api.get(f"/v1/operations/{first}/{part}").problem(404, "not_found")
