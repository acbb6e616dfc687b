"""From an assembler's output to a running program, on the real ROMs. `make software` runs it."""

import os
import random
import subprocess
import sys
from pathlib import Path

import pytest

from support.daemon import ROOT

PROGRAM = """
        org 32768
        di
        ld hl,0
        ld de,table
        ld b,200
next:   ld a,(de)
        inc de
        add a,l
        ld l,a
        jr nc,added
        inc h
added:  djnz next
        ld (40000),hl
        jr $
table:  incbin "table.dat"
"""

# The flags of fdc and of the machine, and where its screen is.
MACHINES = {"pentagon": (["game.trd"], [], 16384, 6912),
            "specpls3": (["game.dsk"], [], 16384, 6912),
            "cpc6128": (["game.dsk", "--filesystem", "amsdos"], ["--run", "disc"], 0xC000, 0x4000)}


@pytest.mark.parametrize("script, trace", [("ours.py", []), ("boot.py", ["trace"])])
@pytest.mark.parametrize("machine", MACHINES)
def test_an_assembled_program_starts(fdc, shared, machine, script, trace):
    if "FDC_ROMS" not in os.environ:
        pytest.skip("FDC_ROMS is not set")
    making, starting, screen_at, screen_size = MACHINES[machine]
    table, screen = (random.Random(size).randbytes(size) for size in (200, screen_size))
    Path("table.dat").write_bytes(table)
    Path("title.scr").write_bytes(screen)
    Path("game.asm").write_text(PROGRAM)
    subprocess.run(["pasmo", "game.asm", "game.bin"], check=True)
    fdc("make", *making, "--run", "32768", "title.scr", "game.bin@32768")
    subprocess.run([sys.executable, "-B", shared / "boot" / script, fdc.folder / making[0],
                    os.environ["FDC_ROMS"], *(fdc.folder / name for name in trace),
                    "--machine", machine, *starting, "--seconds", "30",
                    "--memory", fdc.folder / "memory"], check=True, cwd=ROOT)
    memory = Path("memory").read_bytes()
    assert int.from_bytes(memory[40000:40002], "little") == sum(table)
    assert memory[screen_at:screen_at + screen_size] == screen
