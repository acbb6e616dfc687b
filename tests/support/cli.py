"""Runs the built fdc."""

import json
import os
import pty
import subprocess
from dataclasses import dataclass
from pathlib import Path

from .daemon import BUILD, environment

FDC = BUILD / "fdc"


@dataclass
class Outcome:
    status: int
    out: bytes
    errors: str

    @property
    def text(self):
        return self.out.decode()

    @property
    def json(self):
        return json.loads(self.out)


class Fdc:
    """fdc("ls", "a.trd") runs in `folder`, and asserts the exit status."""

    def __init__(self, folder: Path):
        self.folder = folder

    def __call__(self, *arguments, status=0, stdin=b"", before=(), **options):
        done = subprocess.run([*before, FDC, *map(os.fspath, arguments)], cwd=self.folder,
                              input=stdin, capture_output=True, env=environment(), timeout=120,
                              **options)
        outcome = Outcome(done.returncode, done.stdout, done.stderr.decode())
        assert status is None or outcome.status == status, outcome
        return outcome

    def on_terminal(self, *arguments, **variables):
        """All that a terminal would be sent."""
        ours, theirs = pty.openpty()
        settings = environment({"TERM": "xterm", "NO_COLOR": ""} | variables)
        with subprocess.Popen([FDC, *arguments], cwd=self.folder, stdin=theirs, stdout=theirs,
                              stderr=theirs, env=settings):
            os.close(theirs)
            sent = b""
            try:
                while piece := os.read(ours, 4096):
                    sent += piece
            except OSError:
                pass  # how Linux tells that the other end has closed
        os.close(ours)
        return sent
