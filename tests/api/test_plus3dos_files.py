"""+3DOS: its format and its files, held against the ROM and against cpmtools."""

import random
import subprocess

import pytest

from support.dos import Disk, unpack

SHAPES = {"pcw": {}, "cf2dd": {"cylinders": 80, "sides": 2}}
SIZES = [0, 1, 128, 1025, 16384, 16385, 70001]


@pytest.fixture
def disk(api):
    return Disk.formatted(api, filesystem="plus3dos")


def noise(size):
    return random.Random(size).randbytes(size)


def cpmtool(folder, tool, shape, *words):
    return subprocess.run([tool, "-f", shape, "-T", "edsk", *words], cwd=folder, check=True,
                          capture_output=True, text=True).stdout


def test_it_formats_and_saves_as_the_rom_did(api, shared, disk):
    recorded = Disk.real(api, shared / "traces/plus3-format-files.after.dsk.gz")
    assert disk.shape == (40, 1) and disk.export("img") == b"\xe5" * 184320
    program, block = recorded.listing()["items"]
    assert (block["name"], block["header"], block["start"], block["size"]) == (
        "BLOCK", "code", 32768, 3000)
    assert (program["autostart"], program["program_length"]) == (None, 0x45)
    disk.put("prog", recorded.get("prog"), header="program")
    disk.put("block", recorded.get("block"), start=32768)
    ours, theirs = disk.export("img"), unpack(shared / "traces/plus3-format-files.after.img.gz")
    # After a file's last byte the ROM writes whatever its buffer held.
    for start, end in [(0, 0x1A00 + 216), (0x1C00, 0x1E00 + 3128), (0x2C00, len(theirs))]:
        assert ours[start:end] == theirs[start:end]
    assert [at["id_offset"] for at in disk.track(5)["sectors"]] == list(range(158, 6000, 656))


@pytest.mark.parametrize("shape", SHAPES)
def test_cpmtools_reads_what_we_write(api, tmp_path, shape):
    disk = Disk.formatted(api, filesystem="plus3dos", **SHAPES[shape])
    for size in SIZES:
        disk.put(f"f{size}.bin", noise(size))
    disk.erase("F128.BIN")
    disk.put("late.c", noise(5000), start=40000, user=3)
    (tmp_path / "disk.dsk").write_bytes(disk.export("edsk"))
    assert "Error" not in cpmtool(tmp_path, "fsck.cpm", shape, "-n", "disk.dsk")
    cpmtool(tmp_path, "cpmcp", shape, "disk.dsk", "0:*.bin", "3:late.c", ".")
    assert {path.name: path.read_bytes() for path in tmp_path.glob("*.bin")} == {
        f"f{size}.bin": noise(size) for size in SIZES if size != 128}
    assert (tmp_path / "late.c").read_bytes()[:5128] == disk.get("late.c", "raw", user=3)
    assert disk.job("verify")["ok"]


@pytest.mark.parametrize("shape, fields", [
    *((name, {"filesystem": "plus3dos"} | fields) for name, fields in SHAPES.items()),
    *((name, {"cylinders": 40, "sides": 1,
              "layout": {"sectors": 9, "n": 2, "fill": "e5", "first_sector": first}})
      for name, first in [("cpcsys", 0x41), ("cpcdata", 0xC1)])])
def test_we_read_what_cpmtools_writes(api, tmp_path, shape, fields):
    (tmp_path / "disk.dsk").write_bytes(Disk.formatted(api, **fields).export("edsk"))
    for size in SIZES:
        (tmp_path / f"f{size}.bin").write_bytes(noise(size))
        cpmtool(tmp_path, "cpmcp", shape, "disk.dsk", f"f{size}.bin", "0:")
    disk = Disk.imported(api, (tmp_path / "disk.dsk").read_bytes(), "disk.dsk")
    assert [item["size"] for item in disk.listing()["items"]] == SIZES
    assert [disk.get(f"f{size}.bin") for size in SIZES] == [noise(size) for size in SIZES]


@pytest.mark.parametrize("name", ["tiratok.dsk.gz", "plus3basic.dsk.gz", "nextbasic-demo.dsk.gz"])
def test_real_disks_list_and_their_files_fetch(api, shared, name):
    disk = Disk.real(api, shared / "images" / name)
    listing = disk.listing()
    assert listing["filesystem"] == "plus3dos" and listing["items"]
    for item in listing["items"]:
        assert len(disk.get(f"{item['name']}.{item['type']}", user=item["user"])) == item["size"]


def test_a_header_with_a_wrong_sum_is_data(disk):
    assert disk.put("a.bas", b"\x00\x0a\x02\x00\xfb\x0d", autostart=10)["autostart"] == 10
    raw = disk.get("a.bas", "raw")
    assert disk.put("good", raw)["header"] == "program"
    assert disk.put("bad", raw[:127] + b"\x00" + raw[128:])["header"] is None
    assert (len(disk.get("good")), len(disk.get("bad"))) == (6, 134)


def test_rename_attributes_replace_and_label(api, disk):
    disk.put("long.bin", noise(40000))
    api.put(disk.file("LONG.BIN"), b"x").problem(409, "file_exists")
    change = {"name": "kept", "type": "", "read_only": True}
    item = api.patch(disk.file("@0"), change, expect=200).json
    assert (item["name"], item["type"], item["read_only"]) == ("KEPT", "", True)
    assert disk.get("kept") == noise(40000)
    with disk.unchanged():
        assert "read-only" in api.delete(disk.file("kept")).problem(422, "write_protected")
    api.patch(disk.file("kept"), {"read_only": False}, expect=200)
    assert disk.put("kept", b"x", replace=True)["free_sectors"] == 2 * 172
    api.patch(f"{disk.path}/files", {"label": "MY DISK"}, expect=200)
    assert disk.listing()["label"] == "MY DISK" and len(disk.listing()["items"]) == 1


def test_refusals_change_nothing(api, disk):
    with disk.unchanged():
        api.put(disk.file("big"), bytes(173 * 1024 + 1)).problem(422, "disk_full")
        api.put(disk.file("big"), bytes(65536), start=0).problem(422, "file_too_large")
        for name in ("a*b", "ninechars", "a.four", "a b", "я"):
            api.put(disk.file(name), b"x").problem(400)
        disk.try_job("compact").problem(422, "no_filesystem")
    for number in range(64):
        disk.put(f"f{number}", b"x")
    with disk.unchanged():
        api.put(disk.file("more"), b"x").problem(422, "catalogue_full")
        api.get(disk.file("f1"), **{"as": "hobeta"}).problem(400)


def test_verify_finds_a_block_in_two_files(disk):
    disk.put("a", b"a")
    disk.put("b", b"b")
    disk.poke(1, 32 + 16, b"\x02", cylinder=1)
    result = disk.job("verify")
    assert result["board"] == "plus3"
    assert [(at["index"], at["code"]) for at in result["catalogue_faults"]] == [(1, "overlap")]


def cpc_disk(api, cylinders, first=0xC1, **layout):
    return Disk.formatted(api, cylinders=cylinders, sides=1, board="plus3", layout={
        "sectors": 9, "n": 2, "fill": "e5", "first_sector": first} | layout)


@pytest.mark.parametrize("cylinders, sectors, free", [(4, 9, 32), (3, 8, 18)])
def test_a_disk_smaller_than_its_format_has_only_its_own_room(api, cylinders, sectors, free):
    disk = cpc_disk(api, cylinders, sectors=sectors)
    assert disk.listing()["free_sectors"] == free
    api.put(disk.file("a"), noise(free * 512 + 1)).problem(422, "disk_full")
    assert disk.put("a", noise(free * 512))["free_sectors"] == 0
    assert disk.get("a") == noise(free * 512)


@pytest.mark.parametrize("cylinders, content", [
    (2, b""), (3, noise(512)), (3, bytes(512)), (3, b"\nSome words, and no directory.\r" * 16)])
def test_a_disk_that_only_boots_has_no_file_system(api, cylinders, content):
    disk = cpc_disk(api, cylinders, first=0x41)
    if content:
        disk.poke(0x41, 0, content, cylinder=2)
    assert (disk.listing()["filesystem"], disk.listing()["items"]) == ("none", [])


@pytest.mark.parametrize("first, reformatted, filesystem", [
    (0x41, [3, 4, 5], "none"), (0x41, [4, 5], "plus3dos"), (0xC1, [1, 2, 3], "plus3dos")])
def test_a_directory_is_left_over_if_a_booting_disk_has_lost_all_its_files(
        api, first, reformatted, filesystem):
    disk = cpc_disk(api, 6, first=first)
    disk.put("gone", bytes(3072))
    disk.put("a", bytes(5000))
    disk.put("b", bytes(1000))
    disk.erase("gone")
    disk.job("format", layout=[{"cylinder": c, "sectors": [0x53], "n": 5} for c in reformatted])
    assert disk.listing()["filesystem"] == filesystem


def test_other_data_in_a_directory_is_not_listed(api):
    disk = cpc_disk(api, 3)
    disk.put("real", b"1")
    disk.poke(0xC4, 0, bytes(range(1, 256, 8)))
    assert [item["name"] for item in disk.listing()["items"]] == ["REAL"]
    assert "entry 48" in disk.job("verify")["catalogue_faults"][0]["detail"]


@pytest.mark.parametrize("name, files", [
    ("corsarios", None), ("cosanostra", None), ("grotemburg", None), ("krypton", None),
    ("basun", None), ("turbocup", 5), ("captainblood", 64), ("apb", 10)])
def test_real_disks_with_and_without_a_directory(api, shared, name, files):
    listing = Disk.real(api, shared / f"boot/disks/{name}.dsk.gz").listing()
    assert (listing["dos"], len(listing["items"])) == (("AMSDOS", files) if files else (None, 0))
