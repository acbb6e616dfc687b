"""Versions, the operation log, If-Match and Idempotency-Key."""

from concurrent.futures import ThreadPoolExecutor

from support.daemon import wait_until
from support.sectors import (ASYNC, export_trd, finished_job, import_trd, random_trd, read, stamp,
                             version_of, write, write_job)


def test_every_version_stays_readable_and_a_revert_is_a_new_one(api):
    image = import_trd(api, "history")
    path = f"/v1/images/{image}"
    for number in (2, 3):
        write(api, image, stamp(number), expect=201)
    assert api.post(path + "/revert", {"version": 1}, expect=200).json["version"] == 4
    assert api.post(path + "/revert", {"version": 4}, expect=200).json["version"] == 5
    assert [read(api, image, version=number) for number in (2, 3)] == [stamp(2), stamp(3)]
    assert export_trd(api, image) == random_trd("history")
    assert [(item["version"], item["kind"]) for item in api.items(path + "/versions", limit=2)] == [
        (1, "import"), (2, "job"), (3, "job"), (4, "revert"), (5, "revert")]
    api.post(path + "/revert", {"version": 9}).problem(404, "version_not_found")
    api.patch(path, {"write_protected": True}, expect=200)
    api.post(path + "/revert", {"version": 2}).problem(422, "write_protected")
    assert version_of(api, image) == 5


def test_writing_what_is_there_makes_no_version(api):
    image = import_trd(api, "same")
    assert [write(api, image, stamp(1), expect=201).json["version"] for _ in range(2)] == [2, 2]


def test_a_diff_names_the_sectors(api):
    image = import_trd(api, "diff")
    write(api, image, stamp(1), (5, 1, 9), (70, 0, 2), expect=201)
    diff = api.get(f"/v1/images/{image}/diff").json
    assert (diff["from"], diff["to"]) == (1, 2)
    assert [(item["cylinder"], item["side"], item["sector"], item["change"])
            for item in diff["items"]] == [(5, 1, 9, "changed"), (70, 0, 2, "changed")]
    assert diff["tracks"] == [{"cylinder": 5, "side": 1}, {"cylinder": 70, "side": 0}]
    assert api.get(f"/v1/images/{image}/diff?from=2&to=2").json["items"] == []


def test_history_is_read_as_of_a_version(api):
    image = import_trd(api, "as of")
    path = f"/v1/images/{image}"
    for number in (2, 3, 4):
        write(api, image, stamp(number), expect=201)
    for order, expected in (("oldest", [1, 2, 3]), ("newest", [3, 2, 1])):
        for limit in (1, 2, 10):
            assert [item["version"] for item in api.items(
                path + "/versions", version=3, order=order, limit=limit)] == expected
    assert api.get(path + "/versions", version=3, limit=3).json["next"] is None
    for query, expected in (("version=3", (2, 3)), ("version=3&to=2", (1, 2))):
        diff = api.get(f"{path}/diff?{query}").json
        assert (diff["from"], diff["to"]) == expected
    for read_path in ("", "/versions", "/diff", "/export?format=trd", "/files", "/files/@0",
                      "/tracks", "/tracks/0/0", "/tracks/0/0/raw", "/tracks/0/0/cells",
                      "/tracks/0/0/sectors/1"):
        joint = "&" if "?" in read_path else "?"
        api.get(f"{path}{read_path}{joint}version=5").problem(404, "version_not_found")


def test_a_diff_across_a_format_adds_or_removes_every_sector(api):
    image = api.post("/v1/images", expect=201).json["id"]
    api.post("/v1/jobs", {"type": "format", "image": image}, expect=201)
    for query, change in (("from=1&to=2", "added"), ("from=2&to=1", "removed")):
        items = api.get(f"/v1/images/{image}/diff?{query}").json["items"]
        assert [item["change"] for item in items] == [change] * 2560


def test_the_log_keeps_failures_and_survives_a_restart(start_daemon):
    daemon = start_daemon()
    api = daemon.api
    image, other = import_trd(api, 1), import_trd(api, 2)
    done = write(api, image, stamp(1), expect=201).json
    refusal = write(api, image, stamp(2), (1, 0, 1), (1, 0, 99))
    refusal.problem(422, "sector_not_found")
    daemon.restart()
    log = list(api.items("/v1/operations", image=image, limit=1))
    assert [(item["kind"], item["type"], item["state"], item["version"]) for item in log] == [
        ("import", None, "done", 1), ("job", "write", "done", 2), ("job", "write", "failed", 2)]
    assert log[1] == api.get(f"/v1/operations/{done['operation']}").json
    assert log[1]["emulated_us"] == done["emulated_us"] > 0
    assert log[2]["error"]["detail"] == refusal.json["detail"]
    assert [item["image"] for item in api.items("/v1/operations", order="newest")] == [
        image, image, other, image]
    assert api.get(f"/v1/jobs/{done['id']}").json == done
    assert api.get(f"/v1/jobs/{refusal.json['job']['id']}").json == refusal.json["job"]
    assert [job["state"] for job in api.items("/v1/jobs")] == ["done", "failed"]
    assert read(api, image) == stamp(1)


def test_if_match_guards_every_kind_of_write(api):
    image = import_trd(api, "guard")
    path = f"/v1/images/{image}"
    stale = {"If-Match": api.get(path).headers["ETag"]}
    write(api, image, stamp(1), headers=stale, expect=201)
    for answer in (write(api, image, stamp(2), headers=stale),
                   write(api, image, stamp(2), headers=stale | ASYNC),
                   api.put(path + "/files/a.C", b"code", headers=stale),
                   api.post(path + "/revert", {"version": 1}, headers=stale),
                   api.patch(path, {"name": "new"}, headers=stale),
                   api.delete(path, headers=stale)):
        assert "is at version 2" in answer.problem(412, "version_mismatch")
    api.delete(path, headers={"If-Match": '"two"'}).problem(412)
    assert (version_of(api, image), read(api, image)) == (2, stamp(1))
    for accepted in ("2", 'W/"2"', '"7", "2"', "*"):
        api.patch(path, {"name": accepted}, headers={"If-Match": accepted}, expect=200)


def test_a_retried_job_runs_once(start_daemon):
    daemon = start_daemon()
    api, key = daemon.api, {"Idempotency-Key": "build 17"}

    def submit(_):
        return api.post("/v1/jobs", {"type": "format", "label": "ONCE"}, headers=key,
                        expect=201).json

    with ThreadPoolExecutor(8) as threads:
        jobs = list(threads.map(submit, range(8)))
    daemon.restart()
    jobs.append(api.post("/v1/jobs", '{ "label": "ONCE", "type": "format" }', headers=key).json)
    assert jobs == [jobs[0]] * 9
    api.post("/v1/jobs", {"type": "format"}, headers=key).problem(422, "idempotency_key_reused")
    assert len(list(api.items("/v1/images"))) == 1


def test_a_retried_refusal_is_the_same_refusal(api):
    job, key = write_job(import_trd(api, "no"), stamp(1), (1, 0, 99)), {"Idempotency-Key": "no"}
    first, second = (api.post("/v1/jobs", job, headers=key, expect=422).json for _ in range(2))
    assert first == second


def test_background_jobs_take_effect_in_order(api):
    image = import_trd(api, "order")
    ids = [write(api, image, stamp(number), headers=ASYNC, expect=202).json["id"]
           for number in range(20)]
    jobs = [wait_until(lambda: finished_job(api, id)) for id in ids]
    assert [(job["state"], job["progress"], job["version"]) for job in jobs] == [
        ("done", 1, version) for version in range(2, 22)]
    assert read(api, image) == stamp(19)
    write(api, 99999, stamp(1), headers=ASYNC).problem(404, "image_not_found")
