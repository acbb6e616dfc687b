"""Other programs that convert disks, as whole commands. Only floptool must be there."""

import shutil
import subprocess

from .measure import timed

HXCFE_NAMES = {"hfe": "HXC_HFE", "trd": "ZXSPECTRUM_TRD"}
COMMANDS = {
    "floptool": lambda source, target: ["flopconvert", source.suffix[1:], target.suffix[1:],
                                        source, target],
    "hxcfe": lambda source, target: [f"-finput:{source}", f"-foutput:{target}",
                                     f"-conv:{HXCFE_NAMES[target.suffix[1:]]}"],
    "samdisk": lambda source, target: ["copy", source, target],
}

# The cell format that each writes. floptool writes no HFE, and SAMdisk no TRD.
TO_CELLS = {"floptool": "mfm"} | {name: "hfe" for name in ("hxcfe", "samdisk")
                                  if shutil.which(name)}
TO_TRD = [name for name in ("floptool", "hxcfe") if shutil.which(name)]


def peer_convert(peer, source, target):
    """Milliseconds."""
    target.unlink(missing_ok=True)
    command = [peer, *COMMANDS[peer](source, target)]
    return timed(lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL,
                                        stderr=subprocess.DEVNULL))[0]
