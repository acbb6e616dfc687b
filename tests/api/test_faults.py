"""Faults injected into a unit."""

import pytest

from support.beta import end, read_sector, run, start, write_sector, write_track
from support.rig import command, inp, out, pattern, read, result, wait, write


def bad(kind, **more):
    return {"bad_sectors": [{"cylinder": 0, "sector": 2, "kind": kind, **more}]}


def test_a_unit_that_is_not_ready_still_steps(lease):
    lease(faults={"not_ready": True}).run(start(), run(0x58, 0xA0), out("command", 0x80),
                                          wait("intrq", 0, 50), inp("status", 0x80, 0x81))


def test_a_write_fault_ends_both_writes_and_harms_nothing(api, lease):
    drive = lease(faults={"write_fault": True})
    drive.run(start(), write_sector(1, bytes(256), 0x20), write_track(b"", status=0x20),
              read_sector(1, pattern(0, 256)))
    assert api.get(f"/v1/images/{drive.image}").json["version"] == 1


def test_a_write_fault_in_mid_sector_ends_the_write_there(lease):
    drive = lease()
    drive.run(start(), out("command", 0xA0), write(bytes(100)))
    drive.change(faults={"write_fault": True})
    drive.run(end(0x20), read_sector(1, bytes(98) + b"\x7a" + pattern(0, 256)[99:], 0x08))


@pytest.mark.parametrize("kind, data, status", [
    ("data_crc", pattern(1, 256), 0x08), ("id_crc", b"", 0x18), ("missing", b"", 0x10),
    ("no_data", b"", 0x10)], ids=lambda value: value if isinstance(value, str) else "")
def test_a_bad_sector_fails_in_this_unit_alone(api, lease, kind, data, status):
    drive = lease(faults=bad(kind))
    drive.run(start(), read_sector(2, data, status), read_sector(3, pattern(2, 256)))
    assert drive.state()["units"][0]["faults"]["bad_sectors"][0]["kind"] == kind
    drive.change(faults=None)
    drive.run(read_sector(2, pattern(1, 256)))


def test_a_bad_sector_stays_bad_when_rewritten(lease):
    lease(faults=bad("data_crc")).run(start(), write_sector(2, bytes(256)),
                                      read_sector(2, bytes(256), 0x08))


def test_weak_bytes_change_at_each_read_and_repeat_with_the_seed(lease):
    def readings(seed):
        drive = lease(faults=bad("weak", offset=100, length=50), seed=seed)
        steps = drive.run(start(), [read_sector(2, status=0x08)] * 3)
        return [bytes.fromhex(step["data"]) for step in steps if "data" in step]

    first, true = readings(1), pattern(1, 256)
    assert {each[:100] + each[150:] for each in first} == {true[:100] + true[150:]}
    assert len(set(first)) == 3
    assert readings(1) == first != readings(2)


@pytest.mark.parametrize("percent, period, length", [(3, 194175, 6067), (-3, 206186, 6443)])
def test_spindle_speed_changes_the_revolution_and_a_new_tracks_length(api, lease, percent, period,
                                                                      length):
    drive = lease(faults={"speed_percent": percent})
    drive.run(start(), wait("index"), wait("index", period - 1, period + 1),
              read_sector(1, pattern(0, 256)), write_track(b""))
    assert api.get(f"/v1/images/{drive.image}/tracks/0/0").json["length"] == length


@pytest.mark.parametrize("faults, opcode, status", [
    ({"not_ready": True}, 0x46, (0x48, 0, 0)), ({"write_fault": True}, 0x45, (0x50, 0, 0)),
    (bad("data_crc"), 0x46, (0x40, 0x20, 0x20)), (bad("id_crc"), 0x46, (0x40, 0x20, 0)),
    (bad("missing"), 0x46, (0x40, 0x04, 0)), (bad("no_data"), 0x46, (0x40, 0x01, 0x01))])
def test_the_upd765_meets_the_same_faults(lease, faults, opcode, status):
    lease("pattern", "plus3", faults=faults).run(
        out("motor", 8), command(opcode, 0, 0, 0, 2, 2, 2, 0x2A, 0xFF),
        write(b"", 0) if opcode & 1 else read(512), result(*status, 0, 0, 2, 2))
