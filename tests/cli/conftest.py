import random

import pytest

from support.cli import Fdc


@pytest.fixture
def fdc(tmp_path, monkeypatch):
    """The command, in the test's own folder, which has game.bin, title.scr and menu.bas."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "game.bin").write_bytes(random.Random(1).randbytes(5000))
    (tmp_path / "title.scr").write_bytes(random.Random(2).randbytes(6912))
    (tmp_path / "menu.bas").write_text('10 PRINT "HI"\n')
    return Fdc(tmp_path)
