"""A daemon to measure, clocks, and the table's rows."""

import json
import os
import re
import statistics
import subprocess
import time
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from support.daemon import BUILD, Daemon

TRD_SIZE = 655360


def full_trd(size=TRD_SIZE):
    """Bytes that nothing has seen and nothing can compress, under an 80x2 system sector."""
    content = bytearray(os.urandom(size))
    content[0] = content[0x8F4] = 0  # no files, and none erased
    content[0x8E1:0x8E8] = bytes([0, 1, 0x16, 0, 0xF0, 0x09, 0x10])
    return bytes(content)


class Session:
    """Each call has a new connection, as with curl."""

    def __init__(self, daemon):
        self.daemon, self.url = daemon, daemon.url
        self.folder = daemon.db.parent

    def call(self, method, path, body=None):
        with closing(self.daemon.api.connect()) as connection:
            connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body)
            response = connection.getresponse()
            answer = response.read()
        assert response.status < 300, (path, answer[:300])
        return answer

    def post(self, path, body):
        return json.loads(self.call("POST", path, body))

    def upload(self, content, name="a.trd"):
        return self.post(f"/v1/images/import?name={name}", content)["id"]

    def export(self, image, kind):
        return self.call("GET", f"/v1/images/{image}/export?format={kind}")

    def memory_mb(self, field="VmRSS"):
        status = Path(f"/proc/{self.daemon.process.pid}/status").read_text()
        return int(re.search(rf"{field}:\s+(\d+)", status)[1]) / 1024


@contextmanager
def scratch():
    """A folder beside the build, where writes reach a real disk."""
    with TemporaryDirectory(dir=BUILD) as folder:
        yield Path(folder)


@contextmanager
def session():
    """A new daemon."""
    with scratch() as folder:
        daemon = Daemon(folder)
        try:
            yield Session(daemon)
        finally:
            daemon.stop()


def timed(work, *arguments):
    """(milliseconds, result)"""
    start = time.perf_counter()
    result = work(*arguments)
    return (time.perf_counter() - start) * 1000, result


def run(*command):
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def faster(work, ours, peer, peer_ms, aim):
    row(work, f"{ours:.1f} ms", f"{peer}, {peer_ms:.0f} ms", f"{peer_ms / ours:.1f}× faster",
        f"{aim}×", peer_ms / ours >= aim)


def no_slower(work, ours, peer, peer_ms, aim):
    row(work, f"{ours:.1f} ms", f"{peer}, {peer_ms:.1f} ms", f"{ours / peer_ms:.2f}× the time",
        f"at most {aim}×", ours / peer_ms <= aim)


def medians(rounds):
    return [statistics.median(column) for column in zip(*rounds)]


def row(work, ours, beside, figure, aim, reached):
    print(f"| {work} | {ours} | {beside} | {figure} | {aim} | {'yes' if reached else 'NO'} |",
          flush=True)
