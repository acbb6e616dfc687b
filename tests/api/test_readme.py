"""The README's two ways to a disk that starts."""

import re
import struct
import subprocess

from support.daemon import ROOT
from test_manual import GAME, TITLE, follow


def files_of(disk):
    """{name: (start, content)}"""
    entries = [struct.unpack_from("<9sHHBBB", disk, at) for at in range(0, 2048, 16) if disk[at]]
    return {name: (start, disk[(16 * track + sector) * 256:][:length])
            for name, start, length, _, sector, track in entries}


def test_the_command_and_curl_make_the_same_disk(start_daemon, tmp_path):
    command, calls = re.findall(r"```sh\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    assert command.startswith("fdc make") and "curl" in calls
    follow(f"{command}mv game.trd made.trd\n{calls}", start_daemon(), tmp_path)
    disk = (tmp_path / "game.trd").read_bytes()
    assert (tmp_path / "made.trd").read_bytes() == disk
    files = files_of(disk)
    assert (files[b"title   C"], files[b"game    C"]) == ((16384, TITLE), (32768, GAME))
    assert b'"game"' in files[b"boot    B"][1]
    subprocess.run(["floptool", "flopconvert", "hfe", "trd", "game.hfe", "back.trd"], cwd=tmp_path,
                   check=True, capture_output=True)
    assert (tmp_path / "back.trd").read_bytes() == disk
