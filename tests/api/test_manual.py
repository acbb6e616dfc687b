"""Runs the ```sh blocks of each page: in order, in an empty folder, against a fresh daemon.

The folder holds only game.bin and title.scr, and the build folder is on PATH. A request that is
meant to fail has its status in a comment, as in `curl localhost:1793/v1/images/9  # 404`. Commands
that are not to be run are fenced as ```text.
"""

import os
import random
import re
import subprocess

import pytest

from support.daemon import BUILD, ROOT, environment

GAME = random.Random(1793).randbytes(20000)
TITLE = random.Random(765).randbytes(6912)
PAGES = sorted(ROOT.glob("docs/*.md"))


def examples(page):
    return "".join(re.findall(r"^ *```(?:sh|bash|shell)\n(.*?)^ *```", page.read_text(),
                              re.DOTALL | re.MULTILINE))


def follow(script, daemon, folder):
    (folder / "game.bin").write_bytes(GAME)
    (folder / "title.scr").write_bytes(TITLE)
    settings = {"no_proxy": "*", "NO_PROXY": "*", "PATH": f"{BUILD}:{os.environ['PATH']}"}
    aimed = re.sub(r"(localhost|127\.0\.0\.1):1793", rf"\1:{daemon.port}", script)
    done = subprocess.run(["bash", "-euxo", "pipefail", "-c", aimed], cwd=folder, timeout=300,
                          env=environment(settings),
                          stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                          stderr=subprocess.PIPE, errors="replace")
    daemon.stop()
    log = daemon.log.read_text()
    assert done.returncode == 0, f"a command failed:\n{done.stderr[-3000:]}\n{log[-1000:]}"
    refused = re.findall(r" ([45]\d\d) [\d.]+ms", log)
    assert refused == re.findall(r"\s# ([45]\d\d)\b", script), f"HTTP errors:\n{log}"


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_run(page, start_daemon, tmp_path):
    follow(examples(page), start_daemon(), tmp_path)


@pytest.mark.parametrize("script, complaint", [("false | cat\ntrue", "a command failed"),
                                               ("curl localhost:1793/v1/jobs/9", "HTTP errors"),
                                               ("curl localhost:1793/  # 404", "HTTP errors")])
def test_a_wrong_example_is_noticed(script, complaint, start_daemon, tmp_path):
    with pytest.raises(AssertionError, match=complaint):
        follow(script, start_daemon(), tmp_path)
