"""What a DSK or EDSK states, read apart from the code under test."""

import struct
from dataclasses import dataclass, field


@dataclass
class Record:
    id: bytes  # C, H, R, N
    st1: int
    st2: int
    stored: bytes
    place: int | None = None  # by Offset-Info

    @property
    def size(self) -> int:
        """As a uPD765 reads it."""
        return 128 << min(self.id[3], 8)

    @property
    def readings(self) -> list[bytes]:
        """One, with all that follows the field, or several of the sector's size."""
        if self.st2 & 0x20 and self.stored and len(self.stored) % self.size == 0:
            return [self.stored[at:at + self.size] for at in range(0, len(self.stored), self.size)]
        return [self.stored]


@dataclass
class Track:
    cylinder: int
    side: int
    records: list[Record] = field(default_factory=list)
    length: int | None = None  # by Offset-Info


def read_dsk(file: bytes) -> list[Track]:
    extended, sides = file.startswith(b"EXTENDED"), file[0x31]
    tracks, start = [], 256
    for i in range(file[0x30] * sides):
        size = file[0x34 + i] * 256 if extended else int.from_bytes(file[0x32:0x34], "little")
        block, start = file[start:start + size], start + size
        tracks.append(Track(i // sides, i % sides))
        count = block[0x15] if block else 0
        at = (0x18 + 8 * count + 255) // 256 * 256
        for id, st1, st2, length in struct.iter_unpack("<4sBBH", block[0x18:0x18 + 8 * count]):
            if not extended:
                length = min(128 << block[0x14], (size - 256) // count)
            record = Record(id, st1, st2, block[at:at + length])
            if not extended:
                record.stored = record.stored[:record.size]
            tracks[-1].records.append(record)
            at += length
    if file[start:start + 15] == b"Offset-Info\r\n\0\0":
        words = (word for word, in struct.iter_unpack("<H", file[start + 15:]))
        for track in tracks:
            track.length = next(words)
            for record in track.records:
                record.place = next(words)
    return tracks
