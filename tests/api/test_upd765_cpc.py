"""The µPD765's rules that come from tests on real Amstrad CPCs, and from their loaders."""

import pytest

from support import beta
from support.rig import command, delay, inp, out, pattern, read, result, wait, write
from support.upd765 import ANY, READY, format_track, read_back, transfer

A, B, FILLED = b"a" * 256, b"b" * 256, b"\xe5" * 256
MOTOR_OFF, MOTOR_ON = out("motor", 0), out("motor", 8)


@pytest.fixture
def plus3(lease):
    """The pattern disk, spinning."""
    drive = lease("pattern", "plus3")
    drive.run(READY)
    return drive


@pytest.fixture
def track(lease):
    """A +3 with a track that a WD179x wrote."""
    def make(stream):
        writer = lease("unformatted")
        writer.run(beta.start(), beta.write_track(stream))
        drive = lease(writer.image, "plus3")
        drive.run(READY)
        return drive
    return make


def raw(value):
    return out("data", value) | {"raw": True}


@pytest.mark.parametrize("mhz", [4, 8])
def test_plain_accesses_in_a_row_make_a_command(lease, mhz):
    def send(*values):
        return [out("data", value) for value in values]

    lease("pattern", "plus3", clock_mhz=mhz).run(
        MOTOR_ON, send(0x03, 0xAF, 0x03), inp("status", 0x80), send(0x04), inp("status", 0x90),
        send(0), inp("status", 0xD0), inp("data", 0x30),
        send(0x0F, 0, 0), wait("intrq", 0, 0), send(0x08), inp("data", 0x20), inp("data", 0))


def test_a_second_command_byte_within_8_us_replaces_the_first(api, plus3):
    plus3.run(raw(0x03), out("data", 0x55), result(0x80),
              raw(0x04), inp("status", 0x10), inp("status", 0x90), out("data", 0),
              result(0x30))
    log = api.items(f"/v1/operations/{plus3.operation}/commands")
    assert [(each["opcode"], each["name"]) for each in log] == [
        (0x55, "Invalid"), (0x04, "Sense Drive Status")]


def timed_replay(api, drive, accesses):
    """Of accesses 4 µs apart, and pauses in microseconds."""
    lines, now = ["fdc-trace 1", "board plus3", "clock 1000000"], 0
    for access in accesses:
        lines += [] if isinstance(access, int) else [f"{now} {access}"]
        now += access if isinstance(access, int) else 4
    return api.post(drive.path + "/replay", "\n".join(lines).encode() + b"\n", mode="timed",
                    expect=200).json


def sent(*values):
    return [f"W 3FFD {value:02X}" for value in values]


def test_a_trace_that_never_polls_replays_with_its_bytes_4_us_apart(api, lease):
    report = timed_replay(api, lease("pattern", "plus3"), [
        "W 1FFD 08", *sent(0x03, 0xAF, 0x03, 0x0F, 0, 1), 11996, *sent(0x08), "R 3FFD 20",
        "R 3FFD 01", *sent(0x04), "R 2FFD 90", *sent(0), "R 3FFD 20"])
    assert report["first_mismatch"] is None


def test_a_trace_that_polls_loses_a_hasty_byte(api, lease):
    report = timed_replay(api, lease("pattern", "plus3"), [
        *sent(0x04), 8, "R 2FFD 90", *sent(0), 8, "R 3FFD 10", *sent(0x03, 0x55), 8, "R 3FFD 80"])
    assert report["first_mismatch"] is None


@pytest.mark.parametrize("opcode", [0x23, 0x44, 0x87, 0x48, 0x4F])
def test_a_control_command_with_a_flag_is_invalid(plus3, opcode):
    plus3.run(command(0x0F, 0, 0), command(opcode), result(0x80), command(0x08), result(0x20, 0))


@pytest.mark.parametrize("opcode, status", [(0x46, 0x70), (0x45, 0x30)])
def test_the_execution_bit_waits_for_the_head_and_the_direction_stays(plus3, opcode, status):
    plus3.run(transfer(opcode, 99, n=2), delay(3990), inp("status", 0x10), delay(10),
              inp("status", status), result(),
              transfer(opcode, 1, n=2), delay(90), inp("status", 0x10), delay(10),
              inp("status", status), write(b"x") if opcode & 1 else read(1), inp("status", status))


@pytest.mark.parametrize("opcode", [0x42, 0x46])
def test_after_an_overrun_the_rest_of_the_field_is_still_offered(plus3, opcode):
    data = pattern(0, 512)
    plus3.run(transfer(opcode, 1, 2, n=2), read(10), delay(130), read(999, data[13:]),
              result(0x40, 0x10, 0, 0, 0, 1, 2))


def test_a_seek_runs_while_the_disk_coasts_but_no_transfer_starts(plus3):
    plus3.run(MOTOR_OFF, command(0x0F, 0, 1), delay(13000), command(0x08), result(0x20, 1),
              command(0x04, 0), result(0), command(0x4A, 0), result(0x48, 0, 0, *ANY),
              delay(1000000),
              command(0x0F, 0, 2), command(0x08), result(0x68, 1))


@pytest.mark.parametrize("eot, status", [(1, (0x40, 0x80, 0, 0, 0, 1)), (2, (0x48, 0, 0, 0, 0, 2))])
def test_without_ready_a_field_is_read_to_its_end_and_no_further(plus3, eot, status):
    plus3.run(transfer(0x46, 1, eot, n=2), read(9), MOTOR_OFF, read(999, pattern(0, 512)[9:]),
              result(*status, 2))


def test_a_long_field_outlasts_the_coasting_disk(plus3):
    plus3.run(transfer(0x42, 1, n=8), read(9), MOTOR_OFF, delay(1010000), MOTOR_ON,
              inp("status", 0x70, 0x7F), result(0x40, 0x34, 0x20, *ANY))


def test_a_search_goes_on_while_the_disk_coasts_and_ends_at_a_fault(plus3):
    plus3.run(transfer(0x46, 2, n=2), MOTOR_OFF, read(999, pattern(1, 512)),
              result(0x40, 0x80, 0, *ANY), MOTOR_ON, transfer(0x46, 99, n=2))
    plus3.change(faults={"not_ready": True})
    plus3.run(result(0xC8, 0, 0, *ANY))


def test_the_shortest_stop_of_the_motor_is_a_change_of_ready(plus3):
    plus3.run(MOTOR_OFF, MOTOR_ON, wait("intrq", 2000, 2100), command(0x08), result(0xC0, 0))


def test_only_the_first_sync_byte_needs_its_missing_clock(track):
    def field(mark, body, sync):
        return b"\x4e" * 22 + bytes(12) + sync + bytes([mark]) + body + beta.mfm_crc(mark, body)

    def sector(r, sync):
        return field(0xFE, bytes([0, 0, r, 1]), sync) + field(0xFB, A, sync)

    drive = track(sector(1, b"\xf5\xa1\xa1") + sector(2, b"\xf5\xf5\xa1") +
                  sector(3, b"\xa1\xf5\xf5"))
    drive.run(read_back(1, A), read_back(2, A), transfer(0x46, 3), result(0x40, 0x04, 0, *ANY))


@pytest.mark.parametrize("zeros, second", [(8, FILLED), (9, B)], ids=["8", "9"])
def test_a_search_misses_a_mark_in_its_first_nine_bytes(track, zeros, second):
    stream = beta.sector(1, A) + beta.sector(2, B)[42 - zeros:] + beta.sector(3, FILLED)
    track(stream).run(transfer(0x42, 1, 2), read(999, A + second), result(), read_back(2, B))


def test_read_track_counts_from_1_and_obeys_sk(track):
    drive = track(beta.sector(1, A, mark=0xF8) + beta.sector(2, B))
    drive.run(transfer(0x62, 7, 2), read(999, B), result(0x40, 0x80, 0x40, 0, 0, 2, 1))


def test_mt_ends_at_eot_when_h_is_odd(track):
    track(beta.sector(1, A, h=1)).run(transfer(0xC6, 1, h=1), read(999, A),
                                      result(0x40, 0x80, 0, 0, 1, 1, 1))


def test_ff_on_the_disk_is_no_wildcard(plus3):
    plus3.run(format_track([1], fill=0xFF), transfer(0x51, 1, last=1), write(b"", 0x37),
              result(0, 0, 0x04, *ANY))


def test_format_takes_0_for_256(api, plus3):
    plus3.run(command(0x4D, 0, 0, 0, 1, 0), write(b"", 1) | {"expect_count": [1024, 1024]},
              result(), command(0x4D, 0, 1, 2, 0, 0), write(b"", 1), result())
    first, second = api.get(f"/v1/images/{plus3.image}/tracks/0/0").json["sectors"]
    assert second["data_offset"] - first["data_offset"] == 62 + 256 + 256
