"""Disks of the DISCiPLE, the +D and the SAM Coupé."""

import random
import struct

import pytest

from support.catalogues import Catalogue
from support.rig import unpacked

ZX_BASIC, ZX_CODE, SNAPSHOT, SPECIAL, OPENTYPE, UNIDOS_FOLDER = 1, 4, 5, 8, 10, 12
SAM_BASIC, SAM_CODE, FOLDER = 16, 19, 21
CODE = random.Random(1).randbytes(40000)


def link(sector):
    track = sector // 10
    return bytes([track % 80 | track // 80 << 7, sector % 10 + 1])


def offset(sector):
    """Sectors count through side 0 first, and the image alternates the sides."""
    track = sector // 10
    return ((track % 80 * 2 + track // 80) * 10 + sector % 10) * 512


class Disk:
    def __init__(self, first=40):
        self.data, self.free, self.slots = bytearray(819200), first, 0

    def write(self, at, data):
        self.data[at:at + len(data)] = data

    def add(self, kind, name, stored=b"", fields=(), at=None):
        """`fields` are offsets in the entry with their bytes. Returns the file's first sector."""
        each = 512 if kind & 31 in (SPECIAL, UNIDOS_FOLDER) else 510
        first, count = self.free, -(-len(stored) // each)
        for i in range(count):
            self.write(offset(first + i) + 510, link(first + i + 1) if i + 1 < count else bytes(2))
            self.write(offset(first + i), stored[i * each:(i + 1) * each])
        self.free += count
        if at is None:
            at = offset(self.slots // 2 + (self.slots >= 80)) + self.slots % 2 * 256
            self.slots += 1
        bitmap = ((1 << count) - 1 << first - 40).to_bytes(195, "little")
        self.write(at, bytes([kind]) + name.ljust(10) + struct.pack(">H", count) + link(first)
                   + bitmap)
        for start, data in fields:
            self.write(at + start, data)
        return first

    def add_zx(self, kind, name, content, start=32768, program=0xFFFF, line=0xFFFF, **more):
        header = struct.pack("<B4H", 3, len(content), start, program, line)
        return self.add(kind, name, header + content, [(211, header)], **more)

    def add_sam(self, kind, name, content, run=b"\xff\xff\xff", folder=0):
        numbers = b"\x01\x00\x80" + struct.pack("<BH", *divmod(len(content), 16384)) + run
        return self.add(kind, name, bytes(9) + content, [(236, numbers), (254, bytes([folder]))])

    def open(self, api):
        return Catalogue(api, self.data, "disk.mgt")


def test_a_plus_d_disk(api):
    disk = Disk(first=780)
    disk.add_zx(ZX_BASIC, b"auto", CODE[:100], 23755, 90, 10)
    disk.add_zx(0, b"erased", CODE[:600])
    disk.add_zx(ZX_CODE | 0xC0, b"both/sides", CODE)
    disk.add(SNAPSHOT, b"Snap A", CODE + CODE[:9152])
    disk.add(OPENTYPE, b"log", CODE * 2, [(210, struct.pack("<BxH", 1, 80000 - 65536))])
    disk.add(SPECIAL, b"bare", CODE[:1024])
    opened = disk.open(api)
    assert opened.listing["filesystem"] == "mgt"
    assert opened.listing["free_sectors"] == 1560 - (1 + 79 + 97 + 157 + 2)
    assert [(item["index"], item["type"]) for item in opened.listing["items"]] == [
        (0, "zx_basic"), (2, "zx_code"), (3, "snapshot_48k"), (4, "opentype"), (5, "special")]
    assert opened.items["auto"].items() >= {"autostart": 10, "program_length": 90}.items()
    assert opened.items["both/sides"].items() >= {
        "start": 32768, "hidden": True, "read_only": True, "name_hex": b"both/sides".hex()}.items()
    for name, content in {"AUTO": CODE[:100], "both/sides.zx_code": CODE, "log": CODE * 2,
                          "Snap%20A": CODE + CODE[:9152], "@5": CODE[:1024]}.items():
        assert opened.fetch(name).body == content, name
    assert opened.fetch("auto", **{"as": "raw"}).body[7:] == b"\x0a\x00" + CODE[:100]
    assert opened.fetch("both/sides", **{"as": "map"}).json["items"][16:18] == [
        {"cylinder": 79, "side": 0, "sector": 10}, {"cylinder": 0, "side": 1, "sector": 1}]
    assert opened.faults() == []
    opened.check_refuses_changes("auto")


def test_masterdos_with_a_label_folders_and_a_longer_directory(api):
    disk = Disk(first=50)
    disk.add_zx(ZX_CODE, b"first", CODE[:700])
    disk.write(210, b"MY SAM    ")
    disk.write(255, b"\x01")
    disk.add_sam(SAM_CODE, b"deep", CODE, folder=7)
    disk.add(FOLDER, b"inner", fields=[(250, b"\x07"), (254, b"\x03")])
    disk.add(FOLDER, b"outer", fields=[(250, b"\x03")])
    for number in range(90):
        disk.add_sam(SAM_BASIC, b"p%d" % number, CODE[:number], run=b"\x00\x14\x00")
    opened = disk.open(api)
    assert opened.listing["label"] == "MY SAM" and len(opened.items) == 94
    assert opened.listing["free_sectors"] == 1560 - 9 - (2 + 79 + 90)
    assert opened.items["outer/inner/deep"]["start"] == 32768
    assert opened.items["p89"]["autostart"] == 20
    for name, content in {"first": CODE[:700], "outer/inner/deep": CODE, "p89": CODE[:89]}.items():
        assert opened.fetch(name).body == content
    assert opened.faults() == []


def test_a_unidos_folder(api):
    disk = Disk()
    first = disk.add(UNIDOS_FOLDER, b"games", bytes(1024), [(213, b"\x04")])
    disk.add_zx(ZX_CODE, b"one", CODE, at=offset(first))
    disk.write(15, ((1 << 81) - 1).to_bytes(11, "little"))
    opened = disk.open(api)
    assert opened.fetch("games/one").body == CODE and opened.faults() == []


def test_a_packed_file_on_a_disk_that_its_map_fills(api):
    disk = Disk()
    disk.add_sam(SAM_CODE, b"small", CODE[:1011])
    disk.write(15, b"\xff" * 195)
    disk.write(220, b"\x24")
    disk.write(239, b"\x01\x00\x00")
    opened = disk.open(api)
    assert opened.items["small"].items() >= {"type": "packed", "length": 16384}.items()
    assert opened.fetch("small").body == CODE[:1011] and opened.faults() == []


@pytest.mark.parametrize("to, words", [
    (link(41), "passed already"), (bytes(2), "too early"), (b"\x02\x01", "no file can have"),
    (b"\x50\x0b", "no file can have"), (link(50), "shares sectors")])
def test_a_broken_chain_gives_no_bytes(api, to, words):
    disk = Disk()
    disk.add_zx(ZX_CODE, b"broken", CODE[:3000])
    disk.add_zx(ZX_CODE, b"sound", CODE)
    disk.write(offset(42) + 510, to)
    opened = disk.open(api)
    assert words in opened.fetch("broken").problem(422, "bad_catalogue")
    assert opened.faults()[0] == ("broken_chain", 0)
    assert opened.fetch("sound").body == CODE


def test_a_bad_sector_is_no_fault_of_the_catalogue(api):
    disk = Disk()
    disk.add_zx(ZX_CODE, b"hurt", CODE[:3000])
    opened = Catalogue.with_bad_sectors(api, disk.data, (80, 2, 10), [offset(42) // 512])
    assert "cylinder 4 side 0 sector 3" in opened.fetch("hurt").problem(422)
    report = opened.verify()
    assert len(report["bad_sectors"]) == 1 and not report["catalogue_faults"]


@pytest.mark.parametrize("filler", [bytes(1), b"\xf6", b"\xff", b"\x01", b"text ", CODE],
                         ids=lambda filler: filler[:2].hex())
def test_other_disks_of_this_shape_are_not_taken_for_it(api, filler):
    data = (filler * (819200 // len(filler) + 1))[:819200]
    assert Catalogue(api, data, "disk.mgt").listing["filesystem"] == "none"


def test_a_real_disk(api, shared):
    """The figures are those of SAMdisk's `dir`."""
    opened = Catalogue(api, unpacked(shared / "images/hcdisk-test.mgt.gz"), "disk.mgt")
    assert (len(opened.items), opened.listing["free_sectors"]) == (20, 633 * 2)
    assert opened.items["mcode"].items() >= {"start": 24500, "size": 41036, "sectors": 81}.items()
    assert opened.faults() == []
