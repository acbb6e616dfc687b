"""What the tests of deployment share."""

import os
import posixpath
import re
import subprocess
from pathlib import Path
from typing import Any

from support.client import Client
from support.daemon import BUILD, FRESH_MAKE, ROOT, environment


def run(*command: object, env: dict[str, str] | None = None, **options: Any) -> str:
    """Asserts that it succeeds, and returns all that it printed."""
    done = subprocess.run(list(map(str, command)), env=environment(env), text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options)
    assert done.returncode == 0, done.stdout[-6000:]
    return done.stdout


def make(*arguments: str, cwd: Path = ROOT) -> str:
    """Without the options of the make that runs the tests."""
    build = os.path.relpath(BUILD, ROOT) if cwd == ROOT else "build"
    return run("make", "-s", f"BUILD={build}", *arguments, cwd=cwd,
               env=FRESH_MAKE | {"DESTDIR": ""})


def files_in(folder: Path) -> set[str]:
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir()}


def format_a_disk(api: Client) -> int:
    job = api.post("/v1/jobs", {"type": "format", "label": "DEPLOYED"}, expect=201).json
    disk = api.get(f"/v1/images/{job['image']}/export", format="trd", expect=200).body
    assert len(disk) == 655360 and disk[0x8F5:0x8FD] == b"DEPLOYED"
    return job["image"]


def fetch_the_page(api: Client) -> set[str]:
    """Follows the links and imports, which must be relative. Returns the paths of the files."""
    fetched, waiting = set(), {"/"}
    while waiting:
        path = waiting.pop()
        fetched.add(path)
        text = api.get(path, expect=200).text
        for link in re.findall(r"""(?:href="|src="|from ')([\w./-]+\.(?:js|css|svg))""", text):
            assert not link.startswith("/"), f"{path} names {link}"
            waiting |= {posixpath.normpath(posixpath.join(posixpath.dirname(path), link))} - fetched
    assert {"/main.js", "/css/base.css", "/icon.svg", "/views/track.js"} <= fetched
    return fetched
