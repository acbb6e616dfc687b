"""FAT12 disks, made and read back by mtools."""

import os
import random
import struct
import subprocess
from urllib.parse import quote

import pytest

from support.catalogues import Catalogue

FILES = {"README.TXT": 700, "lower.c": 1, "EMPTY": 0, "A long name, with dots.tar.gz": 5000,
         "Привет №1.txt": 1024, "DOCS/MANUAL.DOC": 9000, "DOCS/Deep folder/x.bin": 2049,
         **{f"MANY/file number {number}": number for number in range(20)}}
FOLDERS = ["DOCS", "DOCS/Deep folder", "MANY"]
SIZES = {160: "40 1 8", 180: "40 1 9", 320: "40 2 8", 360: "40 2 9", 720: "80 2 9",
         1200: "80 2 15", 1440: "80 2 18"}
TABLE, SECOND_TABLE, ROOT, DATA = 512, 1536, 2560, 6144  # of a 360K disk


def content(path):
    return random.Random(path).randbytes(FILES[path])


def mtools(image, command, *arguments, data=None):
    return subprocess.run([command, "-i", image, *arguments], input=data, check=True,
                          capture_output=True, env=os.environ | {"LC_ALL": "C.UTF-8"}).stdout


def build(folder, *shape):
    """A file is erased on the way, so that a later one lies in pieces."""
    image = folder / "disk.img"
    mtools(image, "mformat", "-C", "-v", "MY DISK", *shape, "::")
    mtools(image, "mcopy", "-", "::HOLE", data=bytes(2000))
    mtools(image, "mmd", *("::" + name for name in FOLDERS))
    for path in FILES:
        mtools(image, "mcopy", "-", "::" + path, data=content(path))
        if path == "EMPTY":
            mtools(image, "mdel", "::HOLE")
    mtools(image, "mattrib", "+h", "+r", "::README.TXT")
    return image


def check_files(disk):
    assert disk.listing["filesystem"] == "fat12" and disk.listing["label"] == "MY DISK"
    assert {path for path, item in disk.items.items() if item["folder"]} == set(FOLDERS)
    assert {path: item["size"] for path, item in disk.items.items() if not item["folder"]} == FILES
    for path in FILES:
        assert disk.fetch(quote(path)).body == content(path), path
    assert disk.faults() == []


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return build(tmp_path_factory.mktemp("fat"), "-f", "360").read_bytes()


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("boot", ["as written", "00", "e5"])
def test_every_size_with_and_without_its_parameters(api, tmp_path, size, boot):
    image = build(tmp_path, "-f", str(size))
    free = mtools(image, "mdir", "::").decode().split("\n")[-3].replace(" ", "")
    data = image.read_bytes()
    disk = Catalogue(api, data if boot == "as written" else bytes.fromhex(boot) * 512 + data[512:])
    check_files(disk)
    assert free == f"{disk.listing['free_sectors'] * 512}bytesfree"


def test_an_msx_disk_of_one_side_without_parameters(api, tmp_path):
    data = bytearray(build(tmp_path, *"-t 80 -h 1 -s 9 -c 2 -r 7 -L 2".split()).read_bytes())
    data[:512] = bytes(512)
    data[TABLE] = data[SECOND_TABLE] = 0xF8
    check_files(Catalogue(api, data))


def test_an_atari_st_disk(api, tmp_path):
    """It has ten sectors a track, tables of five, no jump, no mark and another media byte."""
    data = bytearray(build(tmp_path, *"-t 80 -h 2 -s 10 -c 2 -r 7 -L 5".split()).read_bytes())
    data[:3], data[510:512] = b"\x60\x38\x00", b"\x00\x00"
    data[21] = data[TABLE] = data[6 * 512] = 0xF7
    check_files(Catalogue(api, data))


def test_names_and_attributes(api, plain):
    disk = Catalogue(api, plain)
    assert disk.items["README.TXT"].items() >= {
        "name": "README", "type": "TXT", "name_hex": b"README  TXT".hex(), "hidden": True,
        "read_only": True, "system": False, "sectors": 2, "fault": None}.items()
    assert disk.items["A long name, with dots.tar.gz"]["type"] == "gz"
    path = "DOCS/Deep folder/x.bin"
    index = disk.items[path]["index"]
    for name in ("docs/deep%20folder/X.BIN", "DOCS/DEEPFO~1/X.BIN", f"@{index}"):
        answer = disk.fetch(name)
        assert answer.body == content(path) and '"x.bin"' in answer.headers["Content-Disposition"]
    assert len(disk.fetch("README.TXT", **{"as": "sectors"}).body) == 1024
    assert "is a folder" in disk.fetch("DOCS").problem(400)
    disk.fetch("x.bin").problem(404)
    disk.check_refuses_changes("README.TXT")


def test_a_long_name_of_another_file_is_not_taken(api, plain):
    assert "RENAMED.GZ" in Catalogue(api, plain.replace(b"ALONGN~1GZ ", b"RENAMED GZ ")).items


def cluster_of(data, name):
    return struct.unpack_from("<H", data, data.index(name) + 26)[0]


def linked(data, cluster, to, tables=(TABLE, SECOND_TABLE)):
    data = bytearray(data)
    for at in (table + cluster * 3 // 2 for table in tables):
        shift = cluster % 2 * 4
        old = struct.unpack_from("<H", data, at)[0]
        struct.pack_into("<H", data, at, old & ~(0xFFF << shift) | to << shift)
    return data


@pytest.mark.parametrize("to, words", [
    ("itself", "passed already"), (0xFFF, "ends after 2048"), (0, "marked free"),
    (0xFF7, "marked bad"), (0x700, "not on the disk"), (300, "marked free"),
    (b"ALONGN~1GZ ", "its chain ends after")])
def test_a_broken_chain_gives_no_bytes(api, plain, to, words):
    first = cluster_of(plain, b"MANUAL  DOC")
    to = first if to == "itself" else cluster_of(plain, to) if isinstance(to, bytes) else to
    disk = Catalogue(api, linked(plain, first + 1, to))
    assert words in disk.fetch("DOCS/MANUAL.DOC").problem(422, "bad_catalogue")
    item = disk.items["DOCS/MANUAL.DOC"]
    assert words in item["fault"] and disk.faults() == [("broken_chain", item["index"])]
    for path in list(FILES)[:5]:
        assert disk.fetch(quote(path)).body == content(path)


def test_files_that_share_clusters_give_no_bytes(api, plain):
    data = bytearray(plain)
    struct.pack_into("<H", data, data.index(b"LOWER   C  ") + 26, cluster_of(data, b"README  TXT"))
    disk = Catalogue(api, data)
    assert 'shares sectors with "README.TXT"' in disk.fetch("lower.c").problem(422)
    assert [code for code, _ in disk.faults()] == ["free_count", "overlap", "overlap"]


def test_a_folder_inside_itself_is_not_entered(api, plain):
    data = bytearray(plain)
    struct.pack_into("<H", data, data.index(b"DEEPFO~1   ") + 26, cluster_of(data, b"DOCS       "))
    disk = Catalogue(api, data)
    assert disk.faults() == [("broken_chain", disk.items["DOCS/Deep folder"]["index"])]
    assert len(disk.items) == len(FILES) + len(FOLDERS) - 1


def test_tables_that_differ_and_lost_clusters(api, plain):
    assert Catalogue(api, linked(plain, 300, 0xFFF, [SECOND_TABLE])).faults() == [
        ("table_copies", None)]
    assert Catalogue(api, linked(plain, 300, 0xFFF)).faults() == [("free_count", None)]


def test_a_bad_sector_costs_only_what_it_holds(api, plain):
    sector = DATA // 512 + 2 * (cluster_of(plain, b"README  TXT") - 2)
    disk = Catalogue.with_bad_sectors(api, plain, (40, 2, 9), [1, sector])
    assert "CRC" in disk.fetch("README.TXT").problem(422)
    assert disk.fetch("DOCS/MANUAL.DOC").body == content("DOCS/MANUAL.DOC")
    report = disk.verify()
    assert len(report["bad_sectors"]) == 2 and not report["catalogue_faults"]


def test_a_game_that_keeps_only_the_parameters_has_no_file_system(api, plain):
    data = plain[:512] + random.Random(1).randbytes(len(plain) - 512)
    assert Catalogue(api, data).listing["filesystem"] == "none"
