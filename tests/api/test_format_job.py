"""The format job: TR-DOS's FORMAT, and layouts of one's own."""

import re
import subprocess
from collections import Counter

import pytest

from support.dos import Disk, place, unpack

NORMAL = [1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15, 8, 16]


def numbers(track):
    return [sector["r"] for sector in track["sectors"]]


def commands_of(api, **fields):
    job = api.post("/v1/jobs", {"type": "format"} | fields, expect=201).json
    return list(api.items(f"/v1/operations/{job['operation']}/commands", limit=1000))


def own(api, layout, **fields):
    return Disk.formatted(api, **{"layout": layout, "cylinders": 3, "sides": 1} | fields)


@pytest.mark.parametrize("name, fields", [
    ("format-504t-ds80", {"label": "TESTDISK"}),
    ("format-504t-ss80-turbo", {"label": "$SINGLE", "interleave": "turbo"}),
])
def test_it_makes_the_disk_that_the_rom_made(api, shared, name, fields):
    ours = Disk.formatted(api, **fields)
    theirs = Disk.real(api, shared / f"traces/{name}.after.mfm.gz")
    recorded = unpack(shared / f"traces/{name}.after.trd.gz")
    cylinders, sides = ours.shape
    if len(recorded) > cylinders * sides * 4096:
        recorded = b"".join(recorded[at:at + 4096] for at in range(0, len(recorded), 8192))
    assert ours.export() == recorded
    keys = ("c", "h", "r", "n", "id_offset", "data_offset", "id_crc", "data_crc")
    for cylinder, side in [(0, 0), (1, sides - 1), (79, sides - 1)]:
        layouts = [[[sector[key] for key in keys]
                    for sector in disk.track(cylinder, side)["sectors"]]
                   for disk in (ours, theirs)]
        assert layouts[0] == layouts[1]


def test_floptool_reads_its_cells(api, tmp_path):
    disk = Disk.formatted(api, label="TESTDISK")
    disk.put("all.C", bytes(range(256)) * 40)
    (tmp_path / "disk.mfm").write_bytes(disk.export("mfm"))
    subprocess.run(["floptool", "flopconvert", "mfm", "trd", "disk.mfm", "disk.trd"],
                   cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "disk.trd").read_bytes() == disk.export()


@pytest.mark.parametrize("interleave, order", [("normal", NORMAL), ("turbo", sorted(NORMAL))])
@pytest.mark.parametrize("cylinders, sides, disk_type, free", [
    (80, 2, 0x16, 2544), (40, 2, 0x17, 1264), (80, 1, 0x18, 1264), (40, 1, 0x19, 624)])
def test_each_type_is_told_or_probed(api, cylinders, sides, disk_type, free, interleave, order):
    shape = {"cylinders": cylinders, "sides": sides}
    for fields in (shape, {"drive": shape}):
        disk = Disk.formatted(api, label="A", interleave=interleave, **fields)
        system = disk.sector(0, 0, 9)
        assert disk.shape == (cylinders, sides)
        assert system[0xE1:0xE8] == bytes([0, 1, disk_type, 0, free & 255, free >> 8, 0x10])
        assert system[0xF5:0xFD] == b"A       "
        assert numbers(disk.track(cylinders - 1, sides - 1)) == order
        assert disk.job("verify")["ok"]


def test_the_log_has_the_roms_order(api):
    commands = commands_of(api)
    names = [command["name"] for command in commands]
    assert Counter(names)["Write Track"] == 160 and Counter(names)["Read Sector"] == 2560
    assert [command["cylinder"] for command in commands if command["name"] == "Seek"][:2] == [50, 2]
    first = names.index("Write Track")
    assert [command["sector"] for command in commands[first + 1:first + 17]] == NORMAL[1:] + [1]
    assert (commands[first + 17]["cylinder"], commands[first + 17]["side"]) == (0, 1)
    assert (names[-1], commands[-1]["sector"]) == ("Write Sector", 9)
    assert "Read Sector" not in [command["name"] for command in commands_of(api, verify=False)]


def test_a_40_cylinder_drive_is_found_under_a_larger_image(api):
    disk = Disk(api, api.post("/v1/images", {"cylinders": 80, "sides": 2}, expect=201).json["id"])
    assert disk.job("format", drive={"cylinders": 40})["free_sectors"] == 1264
    assert disk.track(40)["encoding"] == "none"


def test_a_smaller_image_grows(api):
    disk = Disk.formatted(api, cylinders=40, sides=1)
    assert disk.job("format")["cylinders"] == 40
    assert disk.job("format", cylinders=86, sides=2)["free_sectors"] == 86 * 32 - 16
    assert disk.shape == (86, 2) and len(disk.export()) == 86 * 8192


@pytest.mark.parametrize("fields, status, words", [
    ({"label": "NINE CHAR"}, 400, "label"),
    ({"label": "円"}, 400, "code page 866"),
    ({"lable": "A"}, 400, "lable"),
    ({"cylinders": 0}, 400, "cylinders"),
    ({"interleave": "fast"}, 400, "interleave"),
    ({"drive": {"cylinders": 60}}, 400, "drive.cylinders"),
    ({"cylinders": 80, "drive": {"cylinders": 40}}, 422, "stops at cylinder"),
    ({"sides": 2, "drive": {"sides": 1}}, 422, "two heads"),
    ({"filesystem": "none"}, 400, "layout"),
    ({"filesystem": "trdos", "layout": {"sectors": 1}}, 400, "layout"),
    ({"layout": [{"cylinder": 3, "sectors": 1}]}, 400, "cylinder 3"),
    ({"layout": {"sectors": 2, "n": 3, "size": 1633, "data_crc_error": True}}, 400, "size"),
    ({"layout": {}}, 400, "sectors"),
    ({"layout": {"tracks": [{"sectors": [1, {"q": 1}]}]}}, 400, "layout.tracks[0].sectors[1]"),
    ({"layout": {"sectors": [{"size": 128, "data": "00" * 129}]}}, 422, "data"),
    ({"layout": {"sectors": [0xF7]}, "board": "beta128"}, 400, "F7"),
    ({"layout": {"sectors": 1, "no_data": True}, "board": "plus3"}, 400, "without data"),
    ({"layout": {"sectors": 1, "tracks": [{"cylinder": 2, "sectors": 30}]}}, 422, "cylinder 2"),
])
def test_a_refusal_names_its_cause_and_changes_nothing(api, fields, status, words):
    disk = Disk.formatted(api, cylinders=3)
    with disk.unchanged():
        assert words in disk.try_job("format", **fields).problem(status)


def test_a_failed_format_leaves_no_new_image(api):
    before = list(api.items("/v1/images"))
    api.post("/v1/jobs", {"type": "format", "layout": {"sectors": 99}}).problem(422, "does_not_fit")
    assert list(api.items("/v1/images")) == before


def test_a_layout_that_is_too_long_says_by_how_much(api):
    layout = {"sectors": 10, "size": 512, "gap3": 60, "gap1": 100}
    job = {"type": "format", "layout": layout, "cylinders": 1}
    detail = api.post("/v1/jobs", job).problem(422, "does_not_fit")
    excess = int(re.search(r"(\d+) bytes too long", detail)[1])
    assert excess == 100 + 10 * (62 + 512) + 9 * 60 - 6250
    layout |= {"gap1": 100 + 9 * 10 - excess, "gap3": 50}
    assert len(own(api, layout).track(0)["sectors"]) == 10


@pytest.mark.parametrize("board", ["beta128", "plus3"])
def test_tracks_and_sectors_inherit_and_override(api, board):
    odd = [7, {"r": 7, "c": 99, "h": 5, "n": 0, "data": "f5f6f7"}, {"r": 8, "deleted": True},
           {"r": 9, "data_crc_error": True}]
    disk = own(api, {"sectors": 5, "size": 512, "fill": "f6", "first_sector": 0xC1, "skew": 1,
                     "interleave": 2, "tracks": [
                         {"cylinder": 2, "sectors": odd, "skew": 0, "interleave": 1},
                         {"side": 1, "encoding": "fm", "sectors": 16, "n": 0}]},
               board=board, sides=2)
    assert numbers(disk.track(0)) == [0xC1, 0xC4, 0xC2, 0xC5, 0xC3]
    assert numbers(disk.track(1)) == [0xC3, 0xC1, 0xC4, 0xC2, 0xC5]
    assert disk.sector(1, 0, 0xC4) == b"\xf6" * 512
    assert disk.track(2, 1)["encoding"] == "fm" and disk.sector(2, 1, 0xD0) == b"\xf6" * 128
    keys = ("c", "h", "r", "size", "deleted", "data_crc_ok")
    assert [tuple(sector[key] for key in keys) for sector in disk.track(2)["sectors"]] == [
        (2, 0, 7, 512, False, True), (99, 5, 7, 128, False, True),
        (2, 0, 8, 512, True, True), (2, 0, 9, 512, False, False)]
    assert disk.sector(2, 0, 7, position=1) == b"\xf5\xf6\xf7" + b"\xf6" * 125


def test_gaps_and_the_index_mark_are_as_asked(api):
    layout = {"sectors": 2, "index_mark": True, "gap1": 30, "gap2": 20, "gap3": 40}
    track = own(api, layout).track(0)
    assert [(sector["id_offset"], sector["data_offset"]) for sector in track["sectors"]] == [
        (138, 180), (494, 536)]
    assert [at["offset"] for at in track["regions"] if at["kind"] == "index_mark"] == [92]


def test_what_write_track_cannot_write_goes_to_the_other_board(api):
    disk = own(api, {"sectors": [{"r": 0xF7, "size": 2048}]})
    result = disk.job("read", sectors=[place(1, 0, 0xF7)])
    assert (result["board"], result["sectors"][0]["size"]) == ("plus3", 2048)


def test_a_layout_can_change_one_track_of_a_disk(api):
    disk = Disk.formatted(api, cylinders=40)
    result = disk.job("format", layout=[{"cylinder": 39, "side": 1, "sectors": 5, "n": 3}],
                      drive={"cylinders": 40})
    assert result["tracks"] == 1 and numbers(disk.track(0)) == NORMAL
    assert numbers(disk.track(39, 1)) == [1, 2, 3, 4, 5] and numbers(disk.track(39, 0)) == NORMAL
