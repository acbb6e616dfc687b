"""The WD179x's rules, one by one, with those that the conformance cases cannot reach."""

import pytest

from support.beta import (FM, HLT, SIDE_0, SIDE_1, after_index, end, field, mfm_crc, read_sector,
                          run, sector, seek, start, write_sector, write_track)
from support.rig import delay, inp, never, out, pattern, read, wait, write

A, B, C = b"a" * 256, b"b" * 256, b"c" * 256


def sectors_of(api, drive, cylinder=0, side=0):
    return api.get(f"/v1/images/{drive.image}/tracks/{cylinder}/{side}").json["sectors"]


def data_of(api, drive, number, side=0):
    return api.get(f"/v1/images/{drive.image}/tracks/0/{side}/sectors/{number}", expect=200).body


def test_the_chip_is_held_in_reset_at_power_on(lease):
    lease().run(out("track", 9), out("command", 0x58), never("intrq", 100000), inp("track", 0),
                inp("status", 0x80, 0x81), inp("system", 0x3F))


@pytest.mark.parametrize("opcode", [0x80, 0xA0, 0xC0, 0xE0, 0xF8, 0xFF])
def test_without_ready_a_transfer_ends_at_once_and_writes_nothing(api, lease, opcode):
    drive = lease()
    drive.run(start(), read_sector(1), delay(3100000), inp("status", 0x80), out("command", opcode),
              wait("intrq", 0, 50), inp("status", 0x80), never("drq", 400000))
    assert api.get(f"/v1/images/{drive.image}").json["version"] == 1


def test_the_head_unloads_at_the_fifteenth_idle_pulse_and_the_motor_stops(lease):
    drive = lease()
    drive.run(start(), after_index(5000), run(0x18), [after_index(5000)] * 14, inp("status", 0x24),
              wait("index", 194000, 196000), inp("status", 0x84), never("index", 900000))
    state = drive.state()
    assert not (state["lines"]["hld"] or state["lines"]["ready"] or state["units"][0]["motor"])


def test_an_empty_unit_is_ready_but_has_no_index(lease):
    lease("none").run(start(), out("command", 0xD0), inp("status", 0x24), never("index", 900000),
                      out("command", 0x80), never("intrq", 5000000), inp("status", 0x01))


def test_force_interrupt_waits_for_ready_to_fall(lease):
    lease().run(start(), after_index(0), run(0x18), out("command", 0xD2),
                wait("intrq", 2999000, 3000000), inp("status", 0x80, 0x80), inp("system", 0x3F))


@pytest.mark.parametrize("opcode, on_fall, on_rise",
                         [(0xD0, 0, 0), (0xD1, 0, 1), (0xD2, 1, 0), (0xD3, 1, 1)])
def test_force_interrupt_follows_each_edge_of_ready(lease, opcode, on_fall, on_rise):
    drive = lease()
    drive.run(start(), out("command", opcode), never("intrq", 1000))
    assert drive.change(faults={"not_ready": True})["lines"]["intrq"] == on_fall
    drive.run(inp("status", 0x80, 0x80))
    assert drive.change(faults={})["lines"]["intrq"] == on_rise


def test_a_new_command_ends_an_immediate_interrupt(lease):
    lease().run(start(), out("command", 0xD8), inp("status"), inp("system", 0xBF),
                out("command", 0xC0), inp("system", 0x3F), read(6), end(0), inp("system", 0x3F))


@pytest.mark.parametrize("opcode", [0x1C, 0x80, 0xC0, 0xE0])
def test_a_command_waits_for_hlt_as_long_as_it_takes(lease, opcode):
    lease().run(start(SIDE_0 & ~HLT), out("command", opcode), never("intrq", 4000000),
                inp("system", 0x3F), out("system", SIDE_0), wait("intrq", 1, 400000))


def test_restore_gives_up_after_255_steps(lease):
    lease(faults={"no_track00": True}).run(
        start(), out("command", 0x08), wait("intrq", 1530000, 1530100), inp("status", 0x30, 0xFD))


def test_stepping_out_at_track00_takes_no_step_and_clears_the_register(lease):
    lease().run(start(), out("track", 9), out("command", 0x6B), wait("intrq", 0, 100),
                inp("track", 0))


@pytest.mark.parametrize("cylinders, stop, probe", [(40, 41, 0x04), (80, 83, 0)])
def test_the_head_rests_at_the_inner_stop(lease, cylinders, stop, probe):
    drive = lease(cylinders=cylinders)
    drive.run(start(), seek(50), seek(2), inp("status", probe, 0x04), run(0x08), seek(90),
              write_track(b""))
    assert drive.state()["units"][0]["cylinder"] == stop
    drive.run(run(0x08), read_sector(1, pattern(0, 256)))


def test_the_stop_gives_way_to_a_longer_disk(api, lease):
    drive = lease(api.post("/v1/images", {"cylinders": 90}).json["id"])
    drive.run(start(), seek(200))
    assert drive.state()["units"][0]["cylinder"] == 89


def test_a_drive_with_one_head_ignores_the_side(lease):
    lease(sides=1).run(start(SIDE_1), read_sector(1, pattern(0, 256)))


@pytest.mark.parametrize("track, high", [(43, False), (44, True)])
def test_tg43_follows_the_track_register(lease, track, high):
    drive = lease()
    drive.run(start(), seek(track), read_sector(1))
    assert drive.state()["lines"]["tg43"] == high


def test_fm_on_an_mfm_disk_finds_nothing(lease):
    lease().run(start(SIDE_0 | FM), read_sector(1, b"", 0x10), out("system", SIDE_0),
                read_sector(1, pattern(0, 256)))


def test_side_1_of_a_trd_says_side_0(lease):
    steps = lease().run(start(SIDE_1), out("command", 0xC0), read(6))
    assert steps[-1]["data"][:4] == "0000"


def test_fm_has_its_own_marks_and_byte_time(api, lease):
    drive = lease("unformatted")
    stream = b"\xff" * 20 + bytes(6) + b"\xfc" + sector(1, A, fm=True, mark=0xF8)
    drive.run(start(SIDE_0 | FM), write_track(stream, fm=True), out("command", 0x80), read(1),
              wait("drq", 60, 60), read(255, A[1:]), end(0x20),
              out("command", 0xA0), wait("drq"), write(b"x"), wait("drq", 16 * 64 - 4, 16 * 64 - 4),
              write(B[1:]), end(0), read_sector(1, b"x" + B[1:]))
    track = api.get(f"/v1/images/{drive.image}/tracks/0/0").json
    assert (track["encoding"], track["length"]) == ("fm", 3125)
    assert {"kind": "index_mark", "offset": 26, "length": 1, "sector": None} in track["regions"]


@pytest.mark.parametrize("fm, gap, found", [(False, 27, True), (False, 28, False),
                                            (True, 23, True), (True, 24, False)])
def test_the_data_mark_must_come_within_43_or_30_bytes(lease, fm, gap, found):
    lease("unformatted").run(start(SIDE_0 | FM * fm),
                             write_track(sector(1, A, fm=fm, gap2=gap), fm),
                             read_sector(1, A * found, 0 if found else 0x10))


def test_the_search_goes_on_past_a_bad_twin(lease):
    stream = sector(1, A, id_crc=b"\0\0") + sector(1, None) + b"\x4e" * 20 + sector(1, B)
    lease("unformatted").run(start(), write_track(stream), read_sector(1, B, 0))


def test_a_multiple_read_ends_at_a_data_crc_error(lease):
    stream = sector(1, A) + sector(2, B, crc=b"\0\0") + sector(3, C)
    lease("unformatted").run(start(), write_track(stream), read_sector(1, A + B, 0x08, 0x90),
                             inp("sector", 2))


def test_a_field_that_crosses_the_index_is_written_and_read(api, lease):
    drive = lease("unformatted")
    drive.run(start(), write_track(b"\x4e" * 6100 + sector(7, None, n=1)), write_sector(7, A),
              read_sector(7, A))
    found, = sectors_of(api, drive)
    assert found["data_crc_ok"] and found["data_offset"] + 256 > 6250


def test_write_sector_lays_down_preamble_mark_data_crc_and_ff(api, lease):
    drive = lease()
    drive.run(start(), write_sector(1, A, opcode=0xA1))
    raw = api.get(f"/v1/images/{drive.image}/tracks/0/0/raw").body
    assert raw[32:330] == (b"\x4e" * 22 + bytes(12) + b"\xa1\xa1\xa1\xf8" + A + mfm_crc(0xF8, A) +
                           b"\xff\x4e")


@pytest.mark.parametrize("late_us, status", [(250, 0), (260, 0x06)])
def test_write_sector_needs_its_first_byte_within_eight_byte_times(lease, late_us, status):
    lease().run(start(), out("command", 0xA0), wait("drq"), delay(late_us), write(A), end(status),
                read_sector(1, pattern(0, 256) if status else A))


@pytest.mark.parametrize("latch, late_us, status",
                         [(SIDE_0, 90, 0), (SIDE_0, 100, 6), (0x7C, 186, 0), (0x7C, 196, 6)])
def test_write_track_needs_its_first_byte_within_three_byte_times(lease, latch, late_us, status):
    lease().run(start(latch), out("command", 0xF0), wait("drq"), delay(late_us), write(b"", 0x4E),
                end(status))


def test_write_track_waits_30_ms_with_e(lease):
    lease().run(start(), out("command", 0xF4), wait("drq", 30000, 30050))


def test_a_late_byte_in_write_track_is_a_zero_and_the_track_goes_on(api, lease):
    drive = lease("unformatted")
    drive.run(start(), out("command", 0xF0), write(sector(1, A) + b"xy"), delay(70),
              write(b"z" + sector(2, B), 0x4E), end(0x04), read_sector(2, B))
    assert b"xy\0z" in api.get(f"/v1/images/{drive.image}/tracks/0/0/raw").body


def test_an_f7_after_a_crc_is_data(api, lease):
    drive = lease("unformatted")
    drive.run(start(), write_track(b"\x4e" * 9 + field(0xFE, b"\0\0\1\1") + b"\xf7"))
    raw = api.get(f"/v1/images/{drive.image}/tracks/0/0/raw").body
    assert raw[29:33] == mfm_crc(0xFE, b"\0\0\1\1") + b"\xf7\x4e"


def test_two_sync_bytes_make_no_mark(lease):
    stream = sector(1, A).replace(b"\xf5" * 3, b"\xf5" * 2, 1)
    lease("unformatted").run(start(), write_track(stream), out("command", 0xC0), end(0x10))


def test_read_track_realigns_on_sync_patterns_and_checks_no_crc(lease):
    steps = lease("unformatted").run(
        start(), write_track(sector(1, b"\0\0\x29" + bytes(253), crc=b"\1\2")),
        out("command", 0xE0), read(9000), end(0))
    track = bytes.fromhex(steps[-3]["data"])
    assert b"\xc2\xa1\xa1\xfe\0\0\1\1" in track
    assert b"\xa1\xfb\0\0\xc2" in track


@pytest.mark.parametrize("cut", [out("system", 0x38), out("command", 0xD0)])
def test_a_write_cut_short_leaves_a_mixed_sector_with_a_bad_crc(api, lease, cut):
    drive = lease()
    drive.run(start(), out("command", 0xA0), write(A[:100]), cut, delay(50000))
    assert not drive.state()["lines"]["write_gate"]
    # The cut comes one bit into byte 98, while byte 99 waits in the data register.
    assert data_of(api, drive, 1) == A[:98] + b"\x7a" + pattern(0, 256)[99:]
    assert [each["r"] for each in sectors_of(api, drive) if not each["data_crc_ok"]] == [1]


def test_a_side_change_sends_the_rest_of_a_write_to_the_other_side(api, lease):
    drive = lease()
    drive.run(start(), out("command", 0xA0), write(A[:100]), out("system", SIDE_1), write(A[100:]),
              end(0))
    assert data_of(api, drive, 1)[:98] + data_of(api, drive, 1, side=1)[99:] == A[1:]
    assert data_of(api, drive, 1)[99:] == pattern(0, 256)[99:]
    assert data_of(api, drive, 1, side=1)[:98] == pattern(16, 256)[:98]
    assert not any(sectors_of(api, drive, side=side)[0]["data_crc_ok"] for side in (0, 1))


def test_a_write_may_span_two_calls(lease):
    drive = lease()
    drive.run(start(), out("command", 0xA0), write(A[:100]))
    assert drive.state()["lines"]["write_gate"]
    drive.run(write(B[100:]), end(0), read_sector(1, A[:100] + B[100:]))


@pytest.mark.parametrize("chip", ["wd1791", "wd1793", "wd1795", "wd1797"])
def test_bits_3_and_1_mean_side_compare_or_length_and_side_output(lease, chip):
    drive = lease("unformatted", chip=chip)
    drive.run(start(), write_track(sector(1, A) + sector(2, B, n=0)))
    if chip in ("wd1791", "wd1793"):
        drive.run(read_sector(1, A, opcode=0x80), read_sector(1, b"", 0x10, 0x8A))
        return
    drive.run(read_sector(1, A, opcode=0x88), read_sector(2, B, opcode=0x80),
              write_track(sector(1, C, h=1) + sector(2, C, h=0), opcode=0xF2),
              read_sector(1, C, opcode=0x8A), read_sector(2, b"", 0x10, 0x8A))
    assert drive.state()["lines"]["side_output"] and drive.state()["selected"]["side"] == 1
    drive.run(read_sector(1, A, opcode=0x88))


def test_at_2_mhz_every_time_halves_and_the_bit_rate_doubles(api, lease):
    drive = lease(clock_mhz=2)
    drive.run(start(), read_sector(1, b"", 0x10), out("command", 0x5B), wait("intrq", 15142, 15142),
              run(0x08), out("command", 0xF4), wait("drq", 15000, 15010), write(sector(1, A), 0x4E),
              end(0), out("command", 0x80), read(1), wait("drq", 12, 12), read(255, A[1:]), end(0))
    assert api.get(f"/v1/images/{drive.image}/tracks/0/0").json["length"] == 12500
    lease(drive.image).run(start(), read_sector(1, b"", 0x10))


@pytest.mark.parametrize("disk, pulses", [("pattern", 3), ("none", 0)])
def test_after_d0_the_status_shows_each_index_pulse(lease, disk, pulses):
    steps = lease(disk).run(start(), delay(50000), out("command", 0xD0),
                            [delay(996), inp("status")] * 600)
    levels = "".join(str(step["value"] >> 1 & 1) for step in steps[-1199::2])
    assert levels.count("01") == pulses


@pytest.mark.parametrize("opcode", [0xD1, 0xD2, 0xD4])
def test_any_force_interrupt_ends_the_command_at_once(lease, opcode):
    lease().run(start(), after_index(9000), out("sector", 99), out("command", 0x80), delay(900),
                out("command", opcode), inp("system", 0x3F), inp("status", 0))


def test_write_sector_settles_with_e_and_passes_over_a_bad_id(lease):
    stream = sector(1, A) + sector(2, B, id_crc=b"\0\0")
    lease("unformatted").run(start(), write_track(stream), out("command", 0xA4),
                             wait("drq", 201000, 202500), write(C), end(0),
                             write_sector(2, C, 0x18), read_sector(1, C))


def test_in_fm_f5_and_f6_give_the_sync_bytes_and_f5_spoils_the_crc(lease):
    rest = b"\xf4\xfd\xff".ljust(127, b"\0")
    stream = sector(1, b"\xf6" + rest, fm=True) + sector(2, b"\xf5" + rest, fm=True)
    lease("unformatted").run(start(SIDE_0 | FM), write_track(stream, fm=True),
                             read_sector(1, b"\xc2" + rest), read_sector(2, b"\xa1" + rest, 0x08))


def test_write_track_finds_the_disk_protected_after_settling(lease):
    lease(write_protected=True).run(start(), out("command", 0xF4), wait("intrq", 30000, 30050),
                                    inp("status", 0x40))
