"""Prints the table. A wrong result ends the run; a missed aim only shows in its row."""

import sys

from . import footprint, load, speed

PARTS = {part.__name__: part for part in (speed.convert, speed.formatting, speed.replay,
                                          load.sectors, load.scale, footprint.memory,
                                          footprint.change, footprint.page)}

if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"no such part: {' '.join(unknown)}; there are {' '.join(PARTS)}")
print("| work | ours | beside | figure | aim | reached |\n|---|---|---|---|---|---|")
for name in sys.argv[1:] or PARTS:
    PARTS[name]()
