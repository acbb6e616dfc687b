"""Prints the table. A wrong result ends the run; a missed aim only shows in its row."""

import ctypes
import sys

from . import conversions, footprint, jobs, load

PARTS = {part.__name__: part for part in (
    conversions.convert, conversions.flux, jobs.formatting, jobs.quiet, jobs.verify, jobs.replay,
    load.sectors, load.scale, load.full_store, footprint.memory, footprint.change, footprint.page)}

if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"no such part: {' '.join(unknown)}; there are {' '.join(PARTS)}")
# Or this client would fault fresh pages in for each 2 MB answer, and that would count as our time.
M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3
for threshold in (M_TRIM_THRESHOLD, M_MMAP_THRESHOLD):
    ctypes.CDLL(None).mallopt(threshold, 32 << 20)
print("| work | ours | beside | figure | aim | reached |\n|---|---|---|---|---|---|")
for name in sys.argv[1:] or PARTS:
    PARTS[name]()
