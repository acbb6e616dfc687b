"""Leases and scripts."""

import json

import pytest

from support.beta import read_sector, seek, start, write_sector
from support.rig import Drive, delay, inp, make_disk, out, pattern, read, unpacked, upload, wait


def test_a_lease_keeps_its_state_and_looking_disturbs_nothing(api, lease):
    drive = lease()
    drive.run(start(), seek(7), out("command", 0x18), wait("intrq"))
    state = drive.state()
    assert state["lines"]["intrq"] and state["registers"]["track"] == 7
    assert state["units"][0]["cylinder"] == 7 and state["units"][0]["image"] == drive.image
    assert drive.state() | {"expires_in_s": 0} == state | {"expires_in_s": 0}
    assert state["id"] in [each["id"] for each in api.items("/v1/drives", limit=1)]
    drive.run(inp("system", 0xBF), read_sector(1, pattern(224, 256)))


def test_a_released_drive_is_gone(api):
    with Drive(api, None) as drive:
        pass
    api.get(drive.path).problem(404)
    api.post(drive.path + "/script", {"steps": []}).problem(404)


def test_an_empty_pool_says_when_to_retry(start_daemon):
    api = start_daemon("--drives", 1).api
    with Drive(api, None):
        answer = api.post("/v1/drives", {})
        answer.problem(503)
        assert int(answer.headers["Retry-After"]) > 0
    api.post("/v1/drives", {}, expect=201)


def test_a_disk_can_be_changed_and_four_can_be_written(api, lease):
    images = [make_disk(api, "pattern") for _ in range(4)]
    drive = lease(None, more=[{"image": image} for image in images[1:]])
    drive.change(0, image=images[0])
    drive.run(start(), [[out("system", 0x3C + unit), write_sector(1, bytes([unit]) * 256)]
                        for unit in range(4)])
    for unit, image in enumerate(images):
        assert api.get(f"/v1/images/{image}/tracks/0/0/sectors/1").body == bytes([unit]) * 256
    assert drive.change(3, image=None)["units"][3]["image"] is None
    assert "0 to 3" in api.put(drive.path + "/units/4", {}).problem(404)


def test_a_failed_expectation_does_not_stop_the_script(lease):
    answer = lease().script(start(), out("sector", "$2A"), inp("sector", 1), inp("sector", "#2A"),
                            wait("drq", timeout_us=10), wait("drq", 0, 99, timeout_us=10),
                            read(1, b"x"))
    assert [step["ok"] for step in answer["steps"][-5:]] == [False, True, True, False, False]
    assert not answer["ok"] and answer["steps"][-5]["value"] == 42


@pytest.mark.parametrize("step, words", [
    ({"op": "jump"}, "steps[11].op"), ({"op": "out", "reg": "motor", "value": 1}, "steps[11].reg"),
    ({"op": "out", "reg": "data", "value": 256}, "steps[11].value"),
    ({"op": "out", "reg": "data"}, "value"), ({"op": "delay", "us": -1}, "steps[11].us"),
    ({"op": "delay", "us": 1, "ms": 1}, "ms"), ({"op": "write", "data": "4g"}, "steps[11].data"),
    ({"op": "wait", "for": "drq", "expect_us": [5]}, "[min, max]"), ({"op": "result"}, "µPD765"),
    (7, "steps[11]")])
def test_every_step_is_checked_before_any_runs(api, lease, step, words):
    drive = lease()
    steps = [*start()[:2], *[delay(1)] * 4, out("command", 8), wait("intrq"), out("command", 0xF0),
             {"op": "write", "fill": 0}, wait("intrq"), step]
    assert words in api.post(drive.path + "/script", {"steps": steps}).problem(400)
    assert drive.state()["time_us"] == 0
    assert api.get(f"/v1/images/{drive.image}").json["version"] == 1


@pytest.mark.parametrize("steps, words", [
    ([delay(86000000000)] * 2, "24 hours"), ([wait("drq", timeout_us=86000000000)] * 2, "24 hours"),
    ([delay(1)] * 100001, "100000"),
    ([*start()[:2], out("command", 8), wait("intrq"), *[out("command", 0xE0), read(9000)] * 1400],
     "8 MB")], ids=["delays", "waits", "steps", "result"])
def test_a_script_past_a_limit_is_refused_and_changes_nothing(api, lease, steps, words):
    drive = lease()
    answer = api.post(drive.path + "/script", {"steps": steps})
    assert words in answer.problem(422)
    assert drive.state()["time_us"] == 0


@pytest.mark.parametrize("body, words", [
    ({"board": "amiga"}, "board"), ({"chip": "upd765a"}, "wd1793"), ({"clock_mhz": 4}, "clock_mhz"),
    ({"units": [{"cylinders": 50}]}, "40 or 80"), ({"units": [{"disk": 1}]}, "disk"),
    ({"units": [{"faults": {"speed_percent": 50}}]}, "units[0].faults.speed_percent"),
    ({"units": [{"faults": {"bad_sectors": [{"cylinder": 1}]}}]}, "sector")])
def test_a_wrong_lease_names_the_field_and_takes_no_drive(api, body, words):
    assert words in api.post("/v1/drives", body).problem(400)
    assert api.get("/v1/drives").json["items"] == []


def test_the_log_lists_commands_in_order_and_in_pages(api, lease):
    drive = lease()
    drive.run(start(), out("data", 3), out("command", 0x18), out("command", 0x18), wait("intrq"),
              out("system", 0x2C), read_sector(17, status=0x10), read_sector(5))
    items = list(api.items(f"/v1/operations/{drive.operation}/commands", limit=2))
    assert [(each["name"], each["ignored"]) for each in items] == [
        ("Restore", False), ("Seek", False), ("Seek", True), ("Read Sector", False),
        ("Read Sector", False)]
    assert items[1]["duration_us"] == 18096 and items[3]["status"] == 0x10
    wanted = {"opcode": 0x80, "cylinder": 3, "side": 1, "sector": 5, "status": 0, "bytes": 256}
    assert items[4] | wanted == items[4]


def test_every_full_size_trd_reads_back_through_read_sector(api, lease, shared):
    index = json.loads((shared / "images/index.json").read_text())
    whole = [facts for facts in index if facts["format"] == "trd" and "sectors" in facts]
    assert whole
    for facts in whole:
        content = unpacked(shared / "images" / facts["file"])
        image = upload(api, content, "real.trd")
        steps = lease(image).run(start(), [
            [seek(cylinder), [[out("system", latch), [read_sector(r) for r in range(1, 17)]]
                              for latch in (0x3C, 0x2C)]]
            for cylinder in range(facts["cylinders"])])
        assert bytes.fromhex("".join(step.get("data", "") for step in steps)) == content
        assert api.get(f"/v1/images/{image}/export", format="trd").body == content
