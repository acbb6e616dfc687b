"""An SCP as a drive would give it: several revolutions, and no flux change quite in its place."""

import os
import struct

SLOTS = 168
JITTER_TICKS = 16  # of 25 ns, from the earliest to the latest


def jittered(intervals):
    """All the 16-bit intervals are one long number here, and none carries into the next."""
    noise = bytearray(len(intervals))
    noise[1::2] = os.urandom(len(noise) // 2).translate(bytes(n % JITTER_TICKS for n in range(256)))
    late = int.from_bytes(noise, "big")
    return (int.from_bytes(intervals, "big") + late - (late >> 16)).to_bytes(len(noise), "big")


def as_a_drive_reads(clean, revolutions):
    """`clean` has one revolution a track."""
    file = bytearray(clean[:16 + 4 * SLOTS])
    file[5] = revolutions
    for slot, start in enumerate(struct.unpack_from(f"<{SLOTS}I", clean, 16)):
        if not start:
            continue
        duration, count, offset = struct.unpack_from("<3I", clean, start + 4)
        struct.pack_into("<I", file, 16 + 4 * slot, len(file))
        file += clean[start:start + 4]
        for turn in range(revolutions):
            file += struct.pack("<3I", duration, count, 4 + 12 * revolutions + 2 * count * turn)
        for _ in range(revolutions):
            file += jittered(clean[start + offset:start + offset + 2 * count])
    struct.pack_into("<I", file, 12, sum(memoryview(file)[16:]) & 0xFFFFFFFF)
    return file
