"""Many clients at once, against a daemon built with ThreadSanitizer, which fails it on a race."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from support.daemon import Daemon, build_target, wait_until
from support.leases import lease, script_write
from support.sectors import ASYNC, finished_job, import_trd, read, stamp, version_of, write

CLIENTS = 64


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    running = Daemon(tmp_path_factory.mktemp("daemon"), program=build_target("threads/fdcd"))
    yield running
    running.stop()
    assert "ThreadSanitizer" not in running.log.read_text()


def together(work, count=CLIENTS):
    with ThreadPoolExecutor(count) as threads:
        return list(threads.map(work, range(count)))


def patiently(call):
    """Repeats a call that was told to try again, as it may be on a loaded machine."""
    return wait_until(lambda: (answer := call()).status not in (409, 503) and answer)


def place_of(client):
    """Sixteen clients share each track."""
    return 1 + client // 16, 0, 1 + client % 16


def test_writers_of_one_image_and_of_their_own_lose_no_update(api):
    common = import_trd(api, "common")

    def work(client):
        own = patiently(lambda: api.post("/v1/images", {"cylinders": 1})).json["id"]
        patiently(lambda: api.post(f"/v1/images/{own}/revert", {"version": 1}))
        versions = []
        for turn in range(2):
            data = stamp(1000 * turn + client)
            versions.append(patiently(
                lambda: write(api, common, data, place_of(client))).json["version"])
            assert read(api, common, place_of(client)) == data
        assert version_of(api, own) == 2
        assert patiently(lambda: api.delete(f"/v1/images/{own}")).status == 204
        return versions

    assert sorted(sum(together(work), [])) == list(range(2, 2 + 2 * CLIENTS))
    for client in range(CLIENTS):
        assert read(api, common, place_of(client)) == stamp(1000 + client)


def test_writers_of_different_images_lose_no_update(api):
    images = [import_trd(api, "twins") for _ in range(8)]

    def work(client):
        image, headers = images[client % 8], ASYNC if client % 3 == 0 else None
        job = patiently(lambda: write(api, image, stamp(client), place_of(client), headers=headers))
        assert wait_until(lambda: finished_job(api, job.json["id"]))["state"] == "done"
        api.get("/metrics", expect=200)
        api.get(f"/v1/images/{image}/tracks/1/0", expect=200)

    together(work)
    assert [version_of(api, image) for image in images] == [1 + CLIENTS // 8] * 8
    for client in range(CLIENTS):
        assert read(api, images[client % 8], place_of(client)) == stamp(client)


def test_if_match_lets_one_of_many_through(api):
    image = import_trd(api, "race")
    statuses = together(lambda client: patiently(
        lambda: write(api, image, stamp(client), headers={"If-Match": '"1"'})).status)
    assert sorted(statuses) == [201] + [412] * (CLIENTS - 1)
    assert read(api, image) == stamp(statuses.index(201))


def test_leases_that_hold_the_same_images_lose_no_update(api):
    images = [import_trd(api, "leases") for _ in range(2)]

    def work(client):
        path = lease(api, *images[::1 if client % 2 else -1])
        patiently(lambda: script_write(api, path, 1 + client // 2, stamp(client + 1)))
        api.get("/v1/drives", expect=200)
        api.delete(path, expect=204)

    together(work, 32)
    for client in range(32):
        assert read(api, images[1 - client % 2], (0, 0, 1 + client // 2)) == stamp(client + 1)


@pytest.mark.parametrize("clients", [1, 3])
def test_the_spare_threads_work_without_races(api, clients):
    def work(client):
        job = {"type": "format", "cylinders": 40, "sides": 1, "label": str(client)}
        image = patiently(lambda: api.post("/v1/jobs", job)).json["image"]
        write(api, image, stamp(client), (39, 0, 16))
        trd = api.get(f"/v1/images/{image}/export?format=trd", expect=200).body
        assert len(trd) == 163840 and trd[-256:] == stamp(client)
        scp = api.get(f"/v1/images/{image}/export?format=scp", expect=200).body
        for file in (trd, scp):
            again = patiently(lambda: api.post("/v1/images/import", file)).json["id"]
            assert api.get(f"/v1/images/{again}/export?format=trd", expect=200).body == trd

    together(work, clients)
