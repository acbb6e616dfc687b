"""Disks with a loader, started on the real ROMs: on the machine around libfdc, and in MAME.

FDC_ROMS names the folder of ROMs. FDC_MAME=1 adds MAME, which takes some minutes.
"""

import os
import random
import sys
from pathlib import Path

import pytest
from support.dos import Disk

MACHINES = {"trdos": "pentagon", "plus3dos": "specpls3", "amsdos": "cpc6128",
            "amsdos_system": "cpc6128"}
SCREEN = (16384, 6912)
CPC_SCREEN = (0xC000, 0x4000)

# Each is the kind of loader, then every file's address and length. The last file is called.
SPECTRUM = {
    "usual": ("basic", SCREEN, (32768, 3000)),
    "several": ("basic", SCREEN, (60000, 5536), (50000, 9999), (40001, 9999), (25000, 15001)),
    "large": ("basic", (24576, 40960)),
    "in the screen": ("basic", (16384, 300)),
    "over BASIC": ("machine_code", SCREEN, (23900, 9000)),
    "several over BASIC": ("machine_code", (65000, 536), (50001, 777), SCREEN, (23760, 20000)),
    "printer buffer": ("machine_code", SCREEN, (30000, 100), (23296, 256)),
    "over the variables": ("machine_code", SCREEN, (23296, 40000)),
    "all but the screen": ("machine_code", (23296, 42240)),
    "from the screen on": ("machine_code", (16384, 47000)),
}
CPC = {
    "usual": ("basic", CPC_SCREEN, (0x4000, 3000)),
    "several": ("basic", (0x9000, 0x167C), CPC_SCREEN, (0x1400, 0x7C00)),
    "low": ("machine_code", CPC_SCREEN, (0x40, 0xA000)),
    "several low": ("machine_code", (0x8000, 999), CPC_SCREEN, (0xB000, 100), (0x100, 0x7000)),
    "over AMSDOS": ("machine_code", CPC_SCREEN, (0x8000, 0x3000)),
    "over the firmware": ("machine_code", (0, 0x1000), (0x4000, 0x8000)),
    "in pieces": ("machine_code", (0x40, 0x4FC0), (0xC000, 0x2000), (0x8000, 0x3000),
                  (0x5000, 0x3000)),
    "in the firmware": ("machine_code", CPC_SCREEN, (0xBE80, 64)),
}
CASES = {f"{system} {name}": (system, *case)
         for system, cases in [("trdos", SPECTRUM), ("plus3dos", SPECTRUM), ("amsdos", CPC)]
         for name, case in cases.items()} | {
    "trdos full": ("trdos", "machine_code", SCREEN, (23867, 41669)),
    "plus3dos full below": ("plus3dos", "machine_code", SCREEN, (23755, 35000)),
    "amsdos_system usual": ("amsdos_system", *CPC["usual"]),
}


@pytest.fixture(scope="module", params=["ours", "mame"])
def start(request, shared, tmp_path_factory):
    """start(disk, system) gives the 64K of memory, a while after the disk was started."""
    if "FDC_ROMS" not in os.environ or (request.param == "mame" and "FDC_MAME" not in os.environ):
        pytest.skip("FDC_ROMS or FDC_MAME is not set")
    sys.path.append(str(shared / "boot"))
    import boot
    import ours
    roms, folder = Path(os.environ["FDC_ROMS"]), tmp_path_factory.mktemp("boot")

    def run(disk: Disk, system: str, seconds: int = 45) -> bytes:
        machine = MACHINES[system]
        path = folder / ("disk.trd" if system == "trdos" else "disk.dsk")
        path.write_bytes(disk.export(path.suffix[1:]))
        keys = boot.boot_keys(machine, "disc" if machine == "cpc6128" else None)
        if request.param == "ours":
            return ours.run(path, roms, machine, keys, seconds).memory
        return boot.record(path, roms, folder / "trace", machine, keys, seconds)
    return run


def marker(address: int) -> bytes:
    """DI; LD A,1; LD (the byte after this),A; JR $"""
    return b"\xf3\x3e\x01\x32" + (address + 8).to_bytes(2, "little") + b"\x18\xfe"


def check_files_run(api, start, system, places) -> str:
    disk = Disk.formatted(api, filesystem=system)
    contents = [random.Random(address).randbytes(size) for address, size in places]
    run = places[-1][0] + places[-1][1] - 9
    contents[-1] = contents[-1][:-9] + marker(run) + b"\0"
    names = [f"part{k}.C" for k in range(len(places))]
    for name, content, (address, _) in zip(names, contents, places):
        disk.put(name, content, start=address)
    answer = api.post(f"{disk.path}/loader", {"files": names, "run": run}, expect=201)
    memory = start(disk, system)
    contents[-1] = contents[-1][:-1] + b"\1"
    for content, (address, _) in zip(contents, places):
        wrong = [at for at, byte in enumerate(content, address) if memory[at] != byte]
        assert wrong[:1] + wrong[-1:] == []
    return answer.json["loader"]


@pytest.mark.parametrize("name", CASES)
def test_the_files_arrive_and_the_code_runs(api, start, name):
    system, kind, *places = CASES[name]
    assert check_files_run(api, start, system, places) == kind


@pytest.mark.parametrize("seed", range(int(os.environ.get("FDC_LAYOUTS", 12))))
def test_files_at_any_addresses(api, start, seed):
    chance = random.Random(seed)
    system = ["trdos", "plus3dos", "amsdos"][seed % 3]
    first, busy = (0, range(0xA000, 0xC000)) if system == "amsdos" else (16384, range(23000, 24500))
    edges = sorted({*chance.sample(range(first, 65536), 7), *chance.sample(busy, 3)})
    places = [(low, high - low) for low, high in zip(edges, edges[1:])]
    places.remove(max(places[::4], key=lambda place: place[1]))
    places = chance.sample(places, chance.randint(3, len(places)))
    places.sort(key=lambda place: place[1] > 9)
    while sum(size for _, size in places) > 52000 - first:
        places.pop(0)
    check_files_run(api, start, system, places)


@pytest.mark.parametrize("system, address", [("trdos", 24300), ("plus3dos", 23900),
                                             ("amsdos", 0x1180)])
def test_basic_loads_at_the_lowest_address_that_it_is_given(api, start, system, address):
    disk = Disk.formatted(api, filesystem=system)
    while True:
        disk.put("part0.C", b"x", start=address, replace=True)
        answer = api.post(f"{disk.path}/loader", {"files": ["part0.C"], "replace": True})
        if answer.json["loader"] == "basic":
            break
        address += 4
    assert check_files_run(api, start, system, [(address, 3001)]) == "basic"


@pytest.mark.parametrize("system, name, text", [
    ("trdos", "boot.B", '10 CLEAR 32767: RANDOMIZE USR 15619: REM: LOAD "game" CODE 40000\n'),
    ("plus3dos", "disk", '10 CLEAR 32767: LOAD "game.c" CODE 40000\n')])
def test_basic_from_text_computes_as_it_reads(api, start, system, name, text):
    disk = Disk.formatted(api, filesystem=system)
    disk.put("game.C", b"\x07", start=50000)
    text += ("20 DEF FN f(x,a$)=x*LEN a$\n"
             '30 POKE 4.0001e4,FN f(PEEK 40000,"abc")+BIN 101+.25*8+INT (1e6/1e5)\n')
    disk.put(name, text.encode())
    assert start(disk, system, 15)[40000:40002] == bytes([7, 21 + 5 + 2 + 10])


def test_a_machine_code_loader_finds_files_that_have_moved(api, start):
    disk = Disk.formatted(api)
    disk.put("old.C", bytes(5000))
    disk.put('g"1.x', marker(24000) + b"\0", start=24000)
    api.post(f"{disk.path}/loader", {"files": ['g"1.x']}, expect=201)
    disk.erase("old.C")
    disk.job("compact")
    assert start(disk, "trdos", 15)[24000:24009] == marker(24000) + b"\1"


def test_a_loader_reads_the_sectors_appended_to_it(api, start):
    disk = Disk.formatted(api)
    # LD DE,(where TR-DOS stopped); LD BC,one sector to read; LD HL,40000; PUSH HL; JP TR-DOS
    code = bytes.fromhex("ed5bf45c 010501 21409c e5 c3133d")
    disk.put("boot.B", ("10 REM " + "".join(f"\\{{{byte}}}" for byte in code) +
                        "\n20 CLEAR 32767: RANDOMIZE USR 23872\n").encode())
    api.put(disk.file("boot.B"), marker(40000), append=True, expect=200)
    assert start(disk, "trdos", 15)[40000:40009] == marker(40000) + b"\1"
