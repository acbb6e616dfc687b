"""Controllers that keep sectors and take no time, under hosts that react to what they answer."""

import pytest

from support.image_files import noise
from support.rig import (Drive, command, delay, make_disk, out, pattern, read, result, unpacked,
                         upload)

GOOD_END = [0x40, 0x80, 0]


def exchange(status, way, data):
    return [line for byte in data for line in (f"+9 R 2FFD {status}", f"+23 {way} 3FFD {byte:02X}")]


def send(opcode, *rest):
    return exchange("80/F0", "W", [opcode]) + exchange("90/F0", "W", rest)


def answer(*data):
    return exchange("D0/F0", "R", data)


def read_data(c, r, data, status=GOOD_END):
    return [*send(0x46, 0, c, 0, r, 2, r, 0x2A, 0xFF), *exchange("F0", "R", data),
            *answer(*status, c, 0, r, 2), "+9 R 2FFD 80"]


def seek(cylinder):
    return [*send(0x0F, 0, cylinder), *send(0x08), *answer(0x20, cylinder)]


@pytest.fixture(scope="module")
def plus3(api):
    disk = make_disk(api, "pattern", "plus3")

    def play(*parts, image=disk):
        start = ["board plus3", "clock 1000000", "0 W 1FFD 08", "+2000000 R 2FFD 80"]
        text = "\n".join(sum(parts, start))
        return api.post(f"/v1/images/{image}/replay", text, commit=False, expect=200).json
    return play


def faults(report):
    return [(each["id"], each["severity"]) for each in report["findings"]
            if each["severity"] != "timing"]


def test_track_0_may_show_the_end_of_a_recalibrate(plus3):
    home = [*send(0x07, 0), *send(0x04, 0), *answer(0x30)]
    assert faults(plus3(seek(6), home, seek(7), read_data(7, 1, pattern(63, 512)))) == []


@pytest.mark.parametrize("after, found", [([], [("seek_not_shown", "hang")]),
                                          (read_data(0, 1, pattern(0, 512)), [])])
def test_a_missing_seek_bit_is_a_fault_only_where_the_host_is_stuck(plus3, after, found):
    rounds = [*send(0x07, 0), "+5000 R 2FFD 80"] * 100
    report = plus3(rounds, after and [*send(0x08), *answer(0x20, 0), *after])
    assert (faults(report), report["ok"]) == (found, not found)


@pytest.mark.parametrize("ends, found", [(False, [("no_seek_end", "hang")]), (True, [])])
def test_a_host_may_soon_give_up_on_a_seek(plus3, ends, found):
    asked = [*send(0x03, 0xAF, 0x03), *send(0x0F, 0, 2), "+55000 R 2FFD 81", *send(0x08),
             *answer(0x80)]
    late = [*send(0x08), *answer(0x20, 2)] if ends else []
    assert faults(plus3(asked, late, send(0x07, 0), send(0x08), answer(0x20, 0))) == found


@pytest.mark.parametrize("sectors, severity", [([1] * 40, "hang"), ([*range(1, 9)] * 5, "data")])
def test_a_fault_in_each_read_is_a_hang_only_if_the_host_gets_no_further(plus3, sectors, severity):
    reads = [read_data(0, r, pattern(r - 1, 511)) for r in sectors]
    assert faults(plus3(*reads)) == [("read_data_length", severity)]


def test_a_result_byte_that_is_offered_as_data_makes_no_longer_sector(plus3):
    report = plus3(send(0x46, 0, 0, 0, 1, 2, 1, 0x2A, 0xFF),
                   exchange("F0", "R", pattern(0, 512) + b"\x40"), answer(0x80, 0, 0, 0, 1, 2))
    assert faults(report) == [("execution_bit", "status")]


def test_data_that_is_taken_for_a_result_is_no_late_host(plus3):
    slowly = [line for byte in pattern(0, 512)
              for line in ("+60 R 2FFD D0", f"+9 R 3FFD {byte:02X}")]
    report = plus3(send(0x46, 0, 0, 0, 1, 2, 1, 0x2A, 0xFF), slowly, answer(*GOOD_END, 0, 0, 1, 2))
    assert faults(report) == [("execution_bit", "status")]


def test_specify_is_at_fault_where_dma_is_ignored(plus3):
    [finding] = plus3(send(0x03, 0xAF, 0x02), read_data(0, 1, pattern(0, 512)))["findings"]
    assert (finding["id"], finding["command"]) == ("dma_ignored", "Specify")


def test_dma_shows_no_request(plus3):
    report = plus3(send(0x03, 0xAF, 0x02), send(0x46, 0, 0, 0, 1, 2, 1, 0x2A, 0xFF),
                   ["+9 R 2FFD 10 *9000 90000"], answer(0x40, 0x10, 0, 0, 0, 1, 2))
    assert faults(report) == []


def test_any_id_may_pass_while_the_head_steps(plus3):
    meanwhile = [*send(0x0F, 0, 39), *send(0x4A, 0), *answer(0, 0, 0, 10, 0, 2, 2)]
    assert faults(plus3(meanwhile, send(0x08), answer(0x20, 39),
                        read_data(39, 1, pattern(9 * 39, 512)))) == []


def test_a_command_that_ends_a_byte_early_is_no_fault_of_the_busy_bit(plus3):
    report = plus3(send(0x03, 0xAF), ["+9 R 2FFD 80"], send(0x04, 0), answer(0x30))
    assert faults(report) == [("specify_phases", "status")]


def test_the_words_are_of_the_flag_at_fault(plus3):
    report = plus3(read_data(0, 1, pattern(0, 512), [0, 0, 0]))
    assert "ST1's End of Cylinder clear" in report["findings"][0]["explanation"]
    assert "ST0's Abnormal Termination" in report["first_mismatch"]["explanation"]


@pytest.mark.parametrize("place, ok", [(50, False), (117, True), (511, True)])
def test_a_good_sector_need_not_hold_its_successors(api, shared, plus3, place, ok):
    image = upload(api, unpacked(shared / "boot/disks/crazycars.dsk.gz"), "overlapping.dsk")
    with Drive(api, image, "plus3") as drive:
        *_, moved, _ = drive.run(out("motor", 8), command(0x0F, 0, 40), delay(2_000_000),
                                 command(0x46, 0, 40, 0, 1, 2, 1, 0x2A, 0xFF), read(512), result())
    data = bytearray.fromhex(moved["data"])
    data[place] ^= 0x11
    assert plus3(seek(40), read_data(40, 1, data), image=image)["ok"] == ok


def read_sector(number, data):
    moved = [line for byte in data for line in ("+9 R FF 7F", f"+23 R 7F {byte:02X}")]
    return [f"+9 W 5F {number:02X}", "+9 W 1F 80", *moved, "+9 R FF BF", "+9 R 1F 00"]


def beta128(api, image, *parts):
    text = "\n".join(sum(parts, ["clock 1000000", "0 W FF 3C", "+900 W 1F 08", "+9 R FF BF"]))
    return api.post(f"/v1/images/{image}/replay", text, commit=False, expect=200).json


@pytest.mark.parametrize("form, sector, place, ok", [
    ("scl", 9, 0xE5, True), ("scl", 9, 0xF5, True), ("scl", 12, 3, True), ("scl", 9, 0xE7, False),
    ("scl", 1, 3, False), ("trd", 9, 0xE5, False), ("trd", 12, 3, False)])
def test_an_scl_stores_no_system_sector_and_no_free_space(api, form, sector, place, ok):
    made = api.post("/v1/jobs", {"type": "format", "label": "A"}).json["image"]
    api.put(f"/v1/images/{made}/files/a.C", noise(300), expect=201)
    image = upload(api, api.get(f"/v1/images/{made}/export", format=form, lossy=True).body,
                   f"a.{form}")
    data = bytearray(api.get(f"/v1/images/{image}/export", format="trd").body[256 * (sector - 1):])
    data[place] ^= 0x11
    assert beta128(api, image, read_sector(sector, data[:256]))["ok"] == ok


def test_a_step_the_wrong_way_is_named_on_cylinder_0_too(api):
    steps = ["+9 W 1F 78", "+9 R FF BF", "+9 W 1F 28", "+9 R FF BF", "+9 W 3F 01"]
    report = beta128(api, make_disk(api, "pattern"), steps, read_sector(1, pattern(32, 256)))
    assert faults(report) == [("step_direction", "data")]


def test_a_request_without_ready_is_a_fault_of_ready(api):
    report = beta128(api, make_disk(api, "pattern"), ["+4000000 W 1F F0", "+9 R FF 7F"])
    assert faults(report) == [("ready", "status")]
