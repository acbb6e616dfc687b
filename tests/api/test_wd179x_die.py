"""What the KR1818VG93's microcode shows: rules of the whole family, then those of the clone."""

import pytest

from support.beta import (FM, SIDE_0, after_index, end, field, read_sector, run, sector, seek,
                          start, write_sector, write_track)
from support.rig import delay, inp, out, pattern, read, upload, wait

A, B = b"a" * 256, b"b" * 256
CHIPS = ["wd1793", "vg93"]


def reads(data):
    """Sector 1 gives `data`, or is not found if that is empty."""
    return read_sector(1, data, 0 if data else 0x10)


def formatted(lease, stream, chip="wd1793", fm=False):
    drive = lease("unformatted", chip=chip)
    drive.run(start(SIDE_0 | FM * fm), write_track(stream, fm))
    return drive


@pytest.mark.parametrize("us, track, cylinder", [(24, 9, 9), (32, 0xFE, 9), (368, 0xFE, 9),
                                                 (376, 0xFE, 8)])
def test_a_restore_cut_short_has_done_only_so_much(lease, us, track, cylinder):
    drive = lease()
    drive.run(start(), seek(9), out("command", 0x08), delay(us - 4), out("command", 0xD0),
              delay(9000), inp("track", track))
    assert drive.state()["units"][0]["cylinder"] == cylinder


@pytest.mark.parametrize("latch, us", [(SIDE_0, 408), (SIDE_0 | FM, 816)])
def test_a_restore_on_cylinder_0_takes_102_words(lease, latch, us):
    lease().run(start(latch), out("command", 0x08), wait("intrq", us - 4, us - 4))


def test_a_command_written_while_busy_changes_the_running_one(lease):
    lease().run(start(), out("data", 9), out("command", 0x1B), delay(1000), out("command", 0x18),
                wait("intrq", 77000, 77200), inp("track", 9))


def test_a_command_written_at_once_replaces_the_first(lease):
    lease().run(start(), out("command", 0x58), delay(8), out("command", 0x80),
                read(256, pattern(0, 256)), end(0), inp("track", 0))


def test_write_track_written_over_a_waiting_read_track_writes_nothing(api, lease):
    drive = lease()
    drive.run(start(), after_index(9000), out("command", 0xE0), delay(900), out("command", 0xF0),
              read(9000), end(0))
    assert api.get(f"/v1/images/{drive.image}").json["version"] == 1


def test_a_refused_command_shows_its_own_kind_of_status(lease):
    lease().run(start(), run(0x00, 0x84), run(0x80, 0x80, 0xFF))


def test_write_sector_finds_the_disk_protected_after_settling(lease):
    lease(write_protected=True).run(start(), out("command", 0xA4), wait("intrq", 30000, 30050),
                                    inp("status", 0x40))


def test_record_type_stays_through_a_multiple_read(lease):
    formatted(lease, sector(1, A, mark=0xF8) + sector(2, B)).run(read_sector(1, A + B, 0x30, 0x90))


def test_force_interrupt_ends_a_request_only_while_idle(lease):
    lease().run(start(), out("command", 0x80), wait("drq"), out("command", 0xD0),
                inp("status", 0x02), inp("system", 0x7F), out("command", 0xD0), inp("system", 0x3F))


@pytest.mark.parametrize("mark", [0xFC, 0xFD, 0xFE, 0xFF])
def test_four_marks_open_an_id(lease, mark):
    stream = sector(1, A).replace(b"\xf5\xfe", bytes([0xF5, mark]))
    formatted(lease, stream).run(reads(A))


@pytest.mark.parametrize("which", [0xFE, 0xFB])
@pytest.mark.parametrize("preamble, found", [
    (bytes(4), True), (b"\xff" * 4, True), (bytes(3), False), (b"\0\0\xff\xff", False),
    (bytes(4) + b"\x4e" * 13, True), (bytes(4) + b"\x4e" * 14, False)])
def test_an_mfm_mark_needs_four_even_bytes_shortly_before_it(lease, which, preamble, found):
    mark = b"\xf5\xf5\xf5" + bytes([which])
    stream = sector(1, A, gap2=12).replace(bytes(12) + mark, preamble + mark)
    formatted(lease, stream).run(reads(A * found))


@pytest.mark.parametrize("zeros", [1, 2])
def test_an_fm_mark_needs_two_zeros(lease, zeros):
    stream = sector(1, A, fm=True).replace(bytes(6) + b"\xfe", bytes(zeros) + b"\xfe")
    formatted(lease, stream, fm=True).run(reads(A * (zeros == 2)))


@pytest.mark.parametrize("us, waits", [(1150, 400), (1260, 200300)])
def test_a_search_that_begins_late_in_the_preamble_waits_a_revolution(lease, us, waits):
    formatted(lease, sector(1, A)).run(after_index(us), out("command", 0xC0),
                                       wait("drq", waits - 100, waits + 100))


@pytest.mark.parametrize("byte", [0xF5, 0xF6])
def test_the_byte_after_a_crc_is_never_a_control_byte(api, lease, byte):
    drive = formatted(lease, b"\x4e" * 9 + field(0xFE, b"\0\0\1\1") + bytes([byte]))
    assert api.get(f"/v1/images/{drive.image}/tracks/0/0/raw").body[31] == byte


@pytest.mark.parametrize("chip, pulses", zip(CHIPS, [5, 6]))
@pytest.mark.parametrize("opcode", [0x1C, 0x80, 0xC0])
def test_a_search_gives_up_at_the_fifth_or_sixth_pulse(lease, chip, pulses, opcode):
    lease("unformatted", chip=chip).run(
        start(), after_index(100000), out("command", opcode),
        wait("intrq", pulses * 200000 - 100010, pulses * 200000 - 100000), inp("status", 16, 16))


@pytest.mark.parametrize("chip, h, side", [("wd1793", 2, 0), ("vg93", 2, 1), ("vg93", 4, 0)])
def test_the_clone_compares_two_bits_of_the_side(lease, chip, h, side):
    formatted(lease, sector(1, A, h=h), chip).run(read_sector(1, A, 0, 0x82 | side << 3),
                                                  read_sector(1, b"", 0x10, 0x8A ^ side << 3))


@pytest.mark.parametrize("fm, gap, found", [
    (False, 8, False), (False, 9, True), (False, 32, True), (False, 33, False),
    (True, 1, True), (True, 16, True), (True, 17, False)])
def test_the_clone_has_its_own_window_for_the_data_mark(lease, fm, gap, found):
    formatted(lease, sector(1, A, fm=fm, gap2=gap), "vg93", fm).run(reads(A * found))


@pytest.mark.parametrize("chip, data", zip(CHIPS, [B, b""]), ids=CHIPS)
def test_the_clone_misses_an_id_in_the_place_of_data(lease, chip, data):
    formatted(lease, sector(1, None, n=1) + sector(1, B)[8:], chip).run(reads(data))


@pytest.mark.parametrize("chip, status", zip(CHIPS, [0, 0x08]))
def test_a_fourth_sync_byte_spoils_the_clones_crc(lease, chip, status):
    stream = sector(1, A).replace(b"\xf5\xfb", b"\xf5\xf5\xfb")
    formatted(lease, stream, chip).run(read_sector(1, A, status))


@pytest.mark.parametrize("opcode, status", [(0x08, 0x20), (0x0C, 0x30)])
def test_the_clones_restore_without_track00_fails_only_with_verify(lease, opcode, status):
    lease("unformatted", chip="vg93", faults={"no_track00": True}).run(start(), run(opcode, status))


@pytest.mark.parametrize("chip, early", zip(CHIPS, [0x01, 0x24]))
def test_the_clone_shows_busy_after_16_us(lease, chip, early):
    lease(chip=chip).run(start(), after_index(9000), out("command", 0x80), delay(8),
                         inp("status", early), inp("status", 0x01))


@pytest.mark.parametrize("chip, data", zip(CHIPS, [b"", A]), ids=CHIPS)
def test_the_clone_ignores_one_cell_of_a_sync_byte(api, lease, chip, data):
    image = formatted(lease, sector(1, A)).image
    cells = api.get(f"/v1/images/{image}/export", format="mfm", expect=200).body
    assert cells.count(b"\x44\x89") == 6
    odd = upload(api, cells.replace(b"\x44\x89", b"\x64\x89"), "odd.mfm")
    lease(odd, chip=chip).run(start(), reads(data))


def test_the_clones_trace_names_it_and_replays(api, lease):
    drive = lease(chip="vg93")
    drive.run(start(), write_sector(1, A), read_sector(17, b"", 0x10))
    trace = api.get(f"/v1/operations/{drive.operation}/trace", expect=200).body
    assert drive.state()["chip"] == "vg93" and b"\nchip vg93\n" in trace
    report = api.post(lease(chip="vg93").path + "/replay", trace, mode="timed", expect=200).json
    assert report["first_mismatch"] is None
