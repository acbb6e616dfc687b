"""The lint that keeps the core's folders apart."""

import shutil
import subprocess
import sys

import pytest

from support.daemon import ROOT


def complaints(tree):
    done = subprocess.run([sys.executable, ROOT / "scripts/check-layers"], cwd=tree,
                          capture_output=True, text=True)
    assert bool(done.returncode) == bool(done.stderr)
    return done.stderr


@pytest.fixture
def tree(tmp_path):
    shutil.copytree(ROOT / "core", tmp_path / "core")
    assert complaints(tmp_path) == ""
    return tmp_path


@pytest.mark.parametrize("source, header", [
    ("media/new.c", "../chips/drive.h"), ("driver/new.c", "../fs/fs.h"),
    ("formats/new.c", "../fs/fs.h"), ("fs/new.c", "trdos/trdos_private.h"),
    ("chips/wd179x/new.c", "../upd765/upd765.h"), ("fs/new.c", "../driver/driver_private.h")])
def test_an_include_upwards_sideways_or_into_private_parts_fails(tree, source, header):
    (tree / "core" / source).write_text(f'\n#include "{header}"\n')
    assert f"core/{source}:2: " in complaints(tree)


def test_a_folder_cannot_allow_itself_what_is_above_it(tree):
    header = tree / "core/media/disk.h"
    header.write_text(header.read_text().replace("May use: base.", "May use: base, host."))
    assert "use each other" in complaints(tree)


def test_a_crowded_folder_fails(tree):
    for number in range(17):
        (tree / f"core/base/new{number}.c").touch()
    assert "core/base has" in complaints(tree)
