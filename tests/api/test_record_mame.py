"""examples/record-mame.lua, in MAME, on ROMs that are made here."""

import os
import shutil
import signal
import subprocess

import pytest

from support.daemon import ROOT
from support.rig import make_disk

MAME = shutil.which("mame", path=os.environ["PATH"] + ":/usr/games")
pytestmark = pytest.mark.skipif(not MAME, reason="MAME is not installed")

CPC_PROGRAM = bytes.fromhex(
    "f3"  # di
    "017efa 3e01 ed79"  # the motor on, at FA7E
    "017efb ed78"  # the main status, from FB7E
    "0c 3e1f ed79"  # an invalid command, to FB7F
    "e3e3e3e3 ed78"  # a pause, and its result
    "76")  # halt


def record(folder, machine, roms):
    (folder / machine).mkdir()
    for name, content in roms.items():
        (folder / machine / name).write_bytes(content)
    return subprocess.run(
        [MAME, machine, "-noreadconfig", "-rompath", folder, "-video", "none", "-sound", "none",
         "-nothrottle", "-skip_gameinfo", "-seconds_to_run", "1", "-autoboot_delay", "0",
         "-autoboot_script", ROOT / "examples/record-mame.lua"],
        cwd=folder, env=os.environ | {"TRACE": "made.trace"}, capture_output=True, text=True,
        timeout=120)


def test_a_cpc_is_recorded_at_the_ports_of_a_plus3(api, tmp_path):
    done = record(tmp_path, "cpc6128", {"cpc6128.rom": CPC_PROGRAM.ljust(32768, b"\0"),
                                        "cpcados.rom": bytes(16384)})
    # MAME 0.251 often crashes as it ends after any script, even an empty one.
    assert done.returncode in (0, -signal.SIGSEGV), done.stderr
    trace = (tmp_path / "made.trace").read_text()
    assert [line.split(None, 1)[1] for line in trace.splitlines()[4:]] == [
        "W 1FFD 08", "R 2FFD 80", "W 3FFD 1F", "R 3FFD 80"]
    image = make_disk(api, "pattern", "plus3")
    assert api.post(f"/v1/images/{image}/replay", trace, expect=200).json["ok"]


def test_an_unknown_machine_is_refused(tmp_path):
    done = record(tmp_path, "spectrum", {"spectrum.rom": bytes(16384)})
    assert done.returncode and "does not know the disk ports of spectrum" in done.stderr
    assert not (tmp_path / "made.trace").exists()
