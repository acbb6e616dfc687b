"""A daemon of the test's own, on a free loopback port."""

import os
import re
import shutil
import signal
import subprocess
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from .client import Client

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("FDCD_BUILD", ROOT / "build")).resolve()
FDCD = BUILD / "fdcd"
FRESH_MAKE = {"MAKEFLAGS": "", "MAKELEVEL": "0"}  # not a child of the make that runs the tests


def environment(extra: dict[str, str] | None = None) -> dict[str, str]:
    """Ours, without the variables that would configure the daemon."""
    own = {name: value for name, value in os.environ.items() if not name.startswith("FDCD_")}
    return own | (extra or {})


@cache
def build_target(name: str) -> Path:
    """Makes a file in the build folder that only some tests need."""
    build = Path(os.path.relpath(BUILD, ROOT))
    subprocess.run(["make", "-s", f"BUILD={build}", build / name], cwd=ROOT, check=True,
                   env=environment(FRESH_MAKE))
    return BUILD / name


def unpacked_tool(package: str, program: str) -> str:
    """A program of a package that `make` unpacks, or the machine's own if it has that."""
    root = build_target(f"tools/{package}")
    folders = [f"{root}/usr/bin", f"{root}/usr/sbin", os.environ["PATH"], "/usr/sbin"]
    found = shutil.which(program, path=":".join(folders))
    assert found, f"{program} is missing"
    return found


def wait_until(condition: Callable[[], Any]) -> Any:
    """Returns the first true value."""
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
    return value


def run_fdcd(*arguments: object, env: dict[str, str] | None = None,
             cwd: Path | None = None) -> subprocess.CompletedProcess[str]:
    """Runs a command that is expected to end by itself."""
    return subprocess.run([FDCD, *map(str, arguments)], env=environment(env), cwd=cwd,
                          capture_output=True, text=True, timeout=120)


class Daemon:
    """Keeps its database and its log in `folder`. It can be stopped and started again."""

    def __init__(self, folder: Path, *flags: object, env: dict[str, str] | None = None,
                 program: Path = FDCD):
        self.db = folder / "fdcd.db"
        self.log = folder / "fdcd.log"
        self.command = [str(word) for word in
                        (program, "--listen", "127.0.0.1:0", "--db", self.db, *flags)]
        self.env = environment(env)
        self.api = Client("")
        self.start()

    @property
    def url(self) -> str:
        return self.api.url

    @property
    def port(self) -> int:
        return int(self.url.rpartition(":")[2])

    def metric(self, name: str) -> float:
        """`name` includes the labels. One that is not there yet is 0."""
        found = re.search(f"^{re.escape(name)} (.*)", self.api.get("/metrics").text, re.MULTILINE)
        return float(found[1]) if found else 0

    def start(self) -> None:
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(self.command, env=self.env, stdin=subprocess.DEVNULL,
                                            stdout=subprocess.PIPE, stderr=log, text=True)
        with self.process.stdout as output:
            found = re.search(r"listening on (\S+)", output.readline())
        assert found, f"it ended with {self.process.wait()}: {self.log.read_text()}"
        self.api.url = found[1]

    def stop(self) -> None:
        """Asserts that it ends cleanly, unless it has been stopped or killed already."""
        if self.process.returncode is not None:
            return
        self.process.send_signal(signal.SIGTERM)
        try:
            status = self.process.wait(timeout=120)
        finally:
            self.kill()
        assert status == 0, f"it ended with {status}: {self.log.read_text()[-6000:]}"

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def restart(self) -> None:
        self.stop()
        self.start()
