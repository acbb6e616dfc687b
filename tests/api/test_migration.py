"""A database that the first release's own build wrote opens whole."""

import shutil
import subprocess

import pytest

from support.client import ANSWER_CHECKS
from support.daemon import FRESH_MAKE, Daemon, environment, run_fdcd
from support.damage import sql
from support.leases import lease, script_read, script_write
from support.release import unpack_release
from support.sectors import import_trd, stamp, write

KEY = {"Idempotency-Key": "kept"}


def furnish(api):
    image = import_trd(api, "released")
    write(api, image, stamp(1), headers=KEY, expect=201)
    write(api, image, stamp(1), (1, 0, 99), expect=422)
    api.put(f"/v1/images/{image}/files/a.C", b"code", expect=201)
    api.post(f"/v1/images/{image}/revert", {"version": 2}, expect=200)
    api.patch(f"/v1/images/{image}", {"name": "Диск", "write_protected": True}, expect=200)
    small = api.post("/v1/jobs", {"type": "format", "cylinders": 2}, expect=201).json["image"]
    plus3 = {"type": "format", "filesystem": "none", "board": "plus3", "cylinders": 1, "sides": 1,
             "layout": {"sectors": 9, "size": 512}}
    for job in (plus3, {"type": "verify", "image": small}, {"type": "copy", "from": small},
                {"type": "read", "image": image, "sectors": [
                    {"cylinder": 3, "side": 0, "sector": sector} for sector in range(1, 17)]}):
        api.post("/v1/jobs", job, expect=201)
    drive = lease(api, small)
    script_read(api, drive, 9)
    script = script_write(api, drive, 12, stamp(2), expect=200).json["operation"]
    api.post(f"/v1/images/{small}/replay", api.get(f"/v1/operations/{script}/trace").body,
             expect=200)
    api.delete(f"/v1/images/{import_trd(api, 'deleted')}", expect=204)


def everything(api):
    """Each answer by its path."""
    paths = [f"/v1/jobs/{job['id']}" for job in api.items("/v1/jobs")]
    for entry in api.items("/v1/operations"):
        paths += [f"/v1/operations/{entry['id']}{part}" for part in ("", "/commands", "/trace")]
    for image in api.items("/v1/images"):
        path = f"/v1/images/{image['id']}"
        paths += [path, path + "/versions", f"/v1/operations?image={image['id']}"]
        paths += [f"{path}/tracks/{cylinder}/{side}/cells?version={version}"
                  for version in range(1, image["version"] + 1) for side in range(image["sides"])
                  for cylinder in {0, 1, 79} if cylinder < image["cylinders"]]
    answers = {path: api.get(path, expect=200) for path in paths}
    return {path: answer.json if "json" in answer.headers["Content-Type"] else
            accesses(answer.text) if path.endswith("trace") else answer.body
            for path, answer in answers.items()}


def accesses(trace):
    """A later release may add to a trace's header and comments."""
    return "\n".join(line for line in trace.splitlines() if line[:1] in "+0123456789"
                     or line.startswith(("board", "clock")))


def holds(new, old):
    """A later release may add members to an answer."""
    if isinstance(old, dict):
        return all(name in new and holds(new[name], member) for name, member in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """The folder of a release that was killed, and all that it had answered."""
    sources = unpack_release(tmp_path_factory.mktemp("release"))
    subprocess.run(["make", "-s", "CFLAGS=-O0", "build/fdcd"], cwd=sources, check=True,
                   env=environment(FRESH_MAKE))
    folder, checks = tmp_path_factory.mktemp("released"), ANSWER_CHECKS[:]
    daemon = Daemon(folder, program=sources / "build/fdcd")
    ANSWER_CHECKS.clear()  # they hold answers to today's description
    try:
        furnish(daemon.api)
        answers = everything(daemon.api)
    finally:
        ANSWER_CHECKS[:] = checks
        daemon.kill()
    return folder, answers


@pytest.fixture
def old(released, tmp_path):
    return shutil.copytree(released[0], tmp_path / "old") / "fdcd.db"


def assert_whole(api, answers):
    now = everything(api)
    assert [path for path in answers if not holds(now[path], answers[path])] == []
    assert sum(len(now[path]) for path in answers if path.endswith("trace")) > 100000


def test_it_opens_whole_and_goes_on(released, old):
    daemon = Daemon(old.parent)
    try:
        api = daemon.api
        assert_whole(api, released[1])
        assert write(api, 1, stamp(1), headers=KEY, expect=201).json["id"] == 1
        assert lease(api, 2) != "/v1/drives/1"
        assert import_trd(api, "new") == 6
        api.post("/v1/jobs", {"type": "verify", "image": 2}, expect=201)
        assert run_fdcd("check", old).returncode == 0
        for image in list(api.items("/v1/images")):
            api.delete(f"/v1/images/{image['id']}", expect=204)
        for table in ("tracks", "journals", "blobs"):
            assert sql(old, f"SELECT count(*) FROM {table}") == [(0,)]
    finally:
        daemon.stop()


def test_it_is_checked_and_copied_as_it_is_and_restores(released, old, start_daemon, tmp_path):
    backup, daemon = tmp_path / "backup.db", start_daemon()
    daemon.stop()
    for command in (["check", old], ["backup", backup, "--db", old],
                    ["restore", backup, "--db", daemon.db]):
        result = run_fdcd(*command)
        assert (result.returncode, result.stderr) == (0, "")
    assert sql(old, "PRAGMA user_version") == sql(backup, "PRAGMA user_version") == [(1,)]
    daemon.start()
    assert_whole(daemon.api, released[1])
