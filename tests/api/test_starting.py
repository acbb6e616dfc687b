"""What goes on a disk that is to start: loaders, tapes, headers and appended sectors.

test_loader_runs.py starts such disks on the machines.
"""

import gzip
import struct

import pytest
from support.dos import Disk, tape_block, tape_file

CODE = bytes.fromhex("2134122200c018fe")
TAPE_LOADER = b'\0\x0a\x05\0\xef""\xaf\r'


def amsdos(content, start, entry, name=b"GAME    BIN"):
    header = bytearray(128)
    header[1:12] = name
    struct.pack_into("<BxxHxHH", header, 18, 2, start, len(content), entry)
    struct.pack_into("<H", header, 64, len(content))
    struct.pack_into("<H", header, 67, sum(header))
    return bytes(header) + content


def plus3dos(content, start):
    header = struct.pack("<11sIBHHH105x", b"PLUS3DOS\x1a\x01", len(content) + 128, 3, len(content),
                         start, 32768)
    return header + bytes([sum(header) % 256]) + content


def loader(disk, files, **fields):
    return disk.api.post(f"{disk.path}/loader", {"files": files} | fields)


@pytest.mark.parametrize("system, screen, name, starts_with, text", [
    ("trdos", 16384, "boot.B", "RUN",
     '10 CLEAR 32767\n20 RANDOMIZE USR 15619: REM : LOAD "PIC"CODE 16384\n'
     '30 RANDOMIZE USR 15619: REM : LOAD "GAME"CODE 32768\n40 RANDOMIZE USR 32768\n'),
    ("plus3dos", 16384, "DISK", "Loader",
     '10 CLEAR 32767\n20 LOAD "PIC.C"CODE 16384\n30 LOAD "GAME.C"CODE 32768\n'
     "40 RANDOMIZE USR 32768\n"),
    ("amsdos", 49152, "DISC", 'RUN"DISC',
     '10 MEMORY &7FFF\n20 LOAD"PIC.C",&C000\n30 LOAD"GAME.C",&8000\n40 CALL &8000\n')])
def test_the_usual_loader_is_basic(api, system, screen, name, starts_with, text):
    disk = Disk.formatted(api, filesystem=system)
    disk.put("PIC.C", bytes(6912), start=screen)
    disk.put("GAME.C", CODE, start=32768)
    answer = loader(disk, ["PIC.C", "@1"])
    assert answer.status == 201 and answer.headers["Location"].endswith("/files/@2")
    assert [answer.json[key] for key in ("run", "loader", "starts_with", "warnings")] == [
        32768, "basic", starts_with, []]
    assert answer.json["autostart"] == (None if system == "amsdos" else 10)
    assert disk.get(name, "text").decode() == text
    assert name in loader(disk, ["GAME.C"]).problem(409)
    assert loader(disk, ["GAME.C"], run="0x8003", replace=True).json["run"] == 32771
    assert loader(disk, ["GAME.C", "GAME.C"], replace=True).json["warnings"] == [
        '"GAME.C" is loaded over "GAME.C", from address 32768 on']

    disk.put("LOW.C", CODE, start=23800 if screen == 16384 else 64)
    assert loader(disk, ["LOW.C"], replace=True).json["loader"] == "machine_code"


@pytest.mark.parametrize("system, name, size, query, run, reason", [
    ("trdos", "a.C", 9, {"start": 16000}, None, "in the Spectrum's ROM"),
    ("trdos", "a.C", 9, {"start": 65530}, None, "runs past address 65535"),
    ("trdos", "a.C", 0, {}, None, "is empty"),
    ("trdos", "a.B", 9, {}, None, "is BASIC"),
    ("trdos", "a.C", 9, {}, 32777, "is in none of the files"),
    ("trdos", "a.C", 49152, {"start": 16384}, None, "the files leave 0 bytes"),
    ("plus3dos", "a.bin", 9, {}, None, "has no header"),
    ("plus3dos", "a-b", 9, {"start": 40000}, None, "does not accept"),
    ("plus3dos", "disk", 9, {"start": 40000}, None, "the name that the loader needs"),
    ("amsdos", "a_b", 9, {"start": 40000}, None, "does not accept"),
    ("amsdos", "a", 65000, {"start": 0}, None, "the files leave 536 bytes"),
])
def test_what_cannot_be_loaded_is_refused(api, system, name, size, query, run, reason):
    disk = Disk.formatted(api, filesystem=system, cylinders=40, sides=1)
    disk.put(name, bytes(size), **query)
    with disk.unchanged():
        assert reason in loader(disk, [name], run=run, replace=True).problem(422, "does_not_fit")


def test_a_wrong_list_of_files_is_refused(api):
    disk = Disk.formatted(api, cylinders=2)
    assert "from 1 to 32" in loader(disk, []).problem(400)
    assert "files[0]" in loader(disk, [1]).problem(400)
    assert "none.C" in loader(disk, ["none.C"]).problem(404)


def facts(answer, *keys):
    return [tuple(item[key] for key in keys) for item in answer.json["items"]]


def test_a_tap_gives_its_files(api):
    tape = (tape_file(0, "loader", TAPE_LOADER, 10) + tape_file(3, "game", CODE, 32768) +
            tape_file(2, "words", b"\1\1\0x", 0xC200))
    trdos, plus3 = Disk.formatted(api, cylinders=2), Disk.formatted(api, filesystem="plus3dos")
    answer = api.post(f"{trdos.path}/files", tape, expect=201)
    assert facts(answer, "name", "type", "autostart") == [
        ("loader", "B", 10), ("game", "C", None), ("words", "D", None)]
    assert answer.json["items"][1]["start"] == 32768 and trdos.get("game.C") == CODE
    assert trdos.get("words.D", "sectors")[4:8] == b"\x80\xaa\0\xc2"
    assert 'line 10 of "loader.B" has a LOAD that is for tape' in answer.json["warnings"][0]
    answer = api.post(f"{plus3.path}/files", tape, expect=201)
    assert facts(answer, "name", "header", "start") == [
        ("LOADER", "program", 10), ("GAME", "code", 32768), ("WORDS", "characters", 0xC200)]
    assert len(answer.json["warnings"]) == 1
    api.post(f"{plus3.path}/files", tape).problem(409)
    by_name = tape_file(0, "loader", b'\0\x0a\x06\0\xef"g"\xaf\r', 10)
    assert api.post(f"{plus3.path}/files", by_name, replace=True).json["warnings"] == []
    assert api.post(f"{trdos.path}/files", by_name, replace=True).json["warnings"]


def test_a_tapes_names_are_made_to_fit_and_to_differ(api):
    disk = Disk.formatted(api, filesystem="plus3dos")
    names = ["long name1", "long name2", "", "a.bin", "a.bin"]
    tape = b"".join(tape_file(3, name, CODE, 40000) for name in names) + tape_block(255, b"bare")
    answer = api.post(f"{disk.path}/files", tape, replace=True, expect=201)
    assert facts(answer, "name", "type") == [
        ("LONG_NAM", ""), ("LONG_NA2", ""), ("FILE", ""), ("A", "BIN"), ("A2", "BIN"),
        ("BLOCK11", "")]
    assert len(answer.json["warnings"]) == 5 and disk.get("block11") == b"bare"


GOOD = tape_file(3, "game", CODE, 32768)


@pytest.mark.parametrize("system, tape, detail", [
    ("trdos", GOOD + GOOD[:-1], "block 4 of the TAP, at offset 54, is cut short"),
    ("trdos", GOOD[:-1] + b"\0", "block 2 of the TAP, at offset 21, has a wrong checksum"),
    ("trdos", GOOD + GOOD[:21], "has no data after it"),
    ("trdos", b"ZXTape!\x1a\1\x14" + GOOD, "this is a TZX"),
    ("amsdos", GOOD, "not AMSDOS")])
def test_a_bad_tap_adds_nothing(api, system, tape, detail):
    disk = Disk.formatted(api, filesystem=system, cylinders=4)
    with disk.unchanged():
        assert detail in api.post(f"{disk.path}/files", tape).problem(422)


@pytest.mark.parametrize("system, first, free", [("amsdos", 0xC1, 356),
                                                 ("amsdos_system", 0x41, 338)])
def test_the_formats_of_amsdos(api, system, first, free):
    job = api.post("/v1/jobs", {"type": "format", "filesystem": system, "drive": {}}).json
    assert [job["result"][key] for key in ("filesystem", "board", "free_sectors")] == [
        system, "plus3", free]
    disk = Disk(api, job["image"])
    assert disk.shape == (40, 1) and disk.listing()["dos"] == "AMSDOS"
    assert [sector["r"] - first for sector in disk.track(39)["sectors"]] == [
        0, 5, 1, 6, 2, 7, 3, 8, 4]
    assert "one side" in disk.try_job("format", filesystem=system, sides=2).json["detail"]


def test_amsdos_headers_go_in_and_out(api):
    disk = Disk.formatted(api, filesystem="amsdos")
    disk.put("game.bin", CODE, start=32768)
    assert disk.get("game.bin", "raw") == amsdos(CODE, 32768, 32768)
    item = disk.put("own.bin", amsdos(CODE, 0x4000, 0x4002))
    assert [item[key] for key in ("start", "entry", "size", "header", "header_format")] == [
        0x4000, 0x4002, 8, "code", "amsdos"]
    assert disk.get("own.bin") == CODE
    assert loader(disk, ["own.bin"]).json["run"] == 0x4002
    assert disk.put("entry.bin", CODE, start=100, entry=103)["entry"] == 103
    assert disk.put("zeros.bin", bytes(300))["header"] is None
    assert disk.put("plus3.bin", plus3dos(CODE, 30000))["header_format"] == "plus3dos"
    disk.put("a.bas", b"10 CLS\n20 END", **{"as": "text"})
    assert disk.get("a.bas") == b"10 CLS\r\n20 END\r\n\x1a"


@pytest.mark.parametrize("own", [plus3dos(CODE, 30000), plus3dos(CODE, 30000) + bytes(120),
                                 amsdos(CODE, 30000, 30000)])
@pytest.mark.parametrize("system, expected", [("plus3dos", plus3dos(CODE, 32768)),
                                              ("amsdos", amsdos(CODE, 32768, 32768))])
def test_a_file_never_gets_a_second_header(api, own, system, expected):
    disk = Disk.formatted(api, filesystem=system, cylinders=4)
    assert "came with a header" in disk.put("game.bin", own, start=32768)["warnings"][0]
    assert disk.get("game.bin", "raw") == expected
    assert disk.put("kept.bin", own, header="code")["start"] == 30000
    assert disk.put("whole.bin", own, start=0, **{"as": "bytes"})["size"] == len(own)


def test_tr_dos_keeps_a_header_as_content_and_says_so(api):
    answer = Disk.formatted(api, cylinders=2).put("a.C", plus3dos(CODE, 30000))
    assert answer["size"] == 136 and "loads as content" in answer["warnings"][0]


def test_raw_gives_the_records_behind_what_a_header_states(api):
    disk = Disk.formatted(api, filesystem="plus3dos", cylinders=4)
    stored = plus3dos(CODE, 30000) + b"tail" * 350
    item = disk.put("loader", stored)
    assert (item["size"], item["raw_size"]) == (8, 1536)
    assert (disk.get("loader"), disk.get("loader", "raw")) == (CODE, stored)


def test_sectors_are_appended_to_the_last_file(api):
    disk = Disk.formatted(api, cylinders=40, sides=1)
    disk.put("first.C", CODE)
    before = disk.put("boot.B", b"10 CLS\n")
    for content in CODE * 33, CODE:
        after = api.put(disk.file("boot.B"), content, append=True, expect=200).json
    assert [after[key] - before[key] for key in ("start", "length", "sectors", "free_sectors")] == [
        0, 0, 3, -3]
    assert disk.get("boot.B", "sectors")[256:] == (CODE * 33).ljust(512, b"\0") + CODE + bytes(248)
    assert after["autostart"] == 10 and disk.job("verify")["ok"]
    with disk.unchanged():
        assert "only the last" in api.put(disk.file("first.C"), CODE, append=True).problem(422)
        api.put(disk.file("boot.B"), bytes(252 * 256), append=True).problem(422, "file_too_large")
        api.put(disk.file("boot.B"), CODE, append=True, start=1).problem(400)
        api.put(disk.file("none.B"), CODE, append=True).problem(404)


def test_a_file_that_is_gzip_is_unpacked_with_a_word_or_not_at_all(api):
    disk, packed = Disk.formatted(api, cylinders=2), gzip.compress(CODE)
    assert "was unpacked" in disk.put("a.C", packed)["warnings"][0] and disk.get("a.C") == CODE
    assert disk.put("b.C", packed, headers={"Content-Encoding": "identity"})["warnings"] == []
    assert disk.put("c.C", packed[:-3])["warnings"] == []
    assert (disk.get("b.C"), disk.get("c.C")) == (packed, packed[:-3])
