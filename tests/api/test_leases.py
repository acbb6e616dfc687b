"""The pool of drives, and how a lease shares its images with other writers."""

from support.daemon import wait_until
from support.leases import lease, script_read, script_write, starting
from support.sectors import import_trd, read, stamp, version_of, write


def test_a_lease_and_other_writers_see_each_others_changes(api):
    image = import_trd(api, "both")
    drive = lease(api, image)
    script_write(api, drive, 1, stamp(1), expect=200)
    write(api, image, stamp(2), (0, 0, 2), expect=201)
    assert script_read(api, drive, 2) == stamp(2)
    script_write(api, drive, 3, stamp(3), expect=200)
    assert [read(api, image, (0, 0, r)) for r in (1, 2, 3)] == [stamp(1), stamp(2), stamp(3)]
    script_write(api, drive, 3, stamp(4), headers={"If-Match": '"3"'}).problem(412)
    api.patch(f"/v1/images/{image}", {"write_protected": True}, expect=200)
    assert script_write(api, drive, 3, stamp(4)).json["steps"][-1]["value"] & 0x40
    assert version_of(api, image) == 4


def test_a_write_goes_on_in_the_next_call_beside_another_writers_change(api):
    image, data = import_trd(api, "halves"), bytes(range(256))
    drive = lease(api, image)
    steps = starting(0, 1, 0xA0) + [{"op": "write", "data": data[:100].hex()}]
    api.post(drive + "/script", {"steps": steps}, expect=200)
    write(api, image, stamp(2), (0, 0, 2), expect=201)
    api.post(drive + "/script", {"steps": [{"op": "write", "data": data[100:].hex()},
                                           {"op": "wait", "for": "idle"}]}, expect=200)
    assert [read(api, image, (0, 0, r)) for r in (1, 2)] == [data, stamp(2)]
    assert api.get(f"/v1/images/{image}/tracks/0/0").json["sectors"][0]["data_crc_ok"]


def test_two_units_share_an_image_and_a_deleted_one_is_ejected(api):
    first, second = import_trd(api, 1), import_trd(api, 2)
    drive = lease(api, second, first, second)
    operation = script_write(api, drive, 1, stamp(7), unit=2, expect=200).json["operation"]
    assert script_read(api, drive, 1, unit=0) == stamp(7)
    assert (version_of(api, first), version_of(api, second)) == (1, 2)
    assert api.get(f"/v1/operations/{operation}").json["image"] == second
    assert operation in [item["id"] for item in api.items("/v1/operations", image=first)]
    api.delete(f"/v1/images/{second}", expect=204)
    script_write(api, drive, 1, stamp(8), unit=1, expect=200)
    assert read(api, first, (0, 0, 1)) == stamp(8)
    assert [unit["image"] for unit in api.get(drive).json["units"]] == [None, first, None, None]


def test_a_pool_without_a_free_drive_says_when_to_retry(start_daemon):
    api = start_daemon("--drives", 2).api
    drives = [lease(api), lease(api)]
    for answer in (api.post("/v1/drives"), api.post("/v1/jobs", {"type": "format"})):
        assert "--drives" in answer.problem(503, "no_free_drive")
        assert int(answer.headers["Retry-After"]) > 0
    api.delete(drives[0], expect=204)
    api.post("/v1/jobs", {"type": "format"}, expect=201)


def test_an_idle_lease_expires_however_often_it_is_looked_at(start_daemon):
    api = start_daemon("--drives", 1, "--lease-idle", 1).api
    drive = lease(api)
    wait_until(lambda: api.get(drive).status == 404)
    assert lease(api) != drive
