"""The controls of faults.c, in a file that the daemon maps too."""

import ctypes
import mmap
from pathlib import Path

from .daemon import build_target, wait_until


class Faults(ctypes.Structure):
    _fields_ = [(name, ctypes.c_int64) for name in (
        "allocation_countdown", "write_countdown", "sync_countdown", "disk_full",
        "memory_stays_short", "memory_short", "hold_after", "syncs", "holding")]

    @classmethod
    def create(cls, path: Path) -> "Faults":
        """`env` then has the variables for the daemon."""
        path.write_bytes(bytes(ctypes.sizeof(cls)))
        with path.open("r+b") as file:
            faults = cls.from_buffer(mmap.mmap(file.fileno(), 0))
        faults.env = {"LD_PRELOAD": str(build_target("tests/faults.so")), "FAULTS_FILE": str(path)}
        faults.release()
        return faults

    def hold(self) -> None:
        """Makes the next commit wait."""
        self.hold_after = self.syncs

    def await_held(self) -> None:
        wait_until(lambda: self.holding)

    def release(self) -> None:
        self.hold_after = -1
