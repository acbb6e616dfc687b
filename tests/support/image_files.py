"""Image files built from their formats' descriptions, apart from the code under test."""

import random
import struct
import zlib
from dataclasses import dataclass
from typing import Any

from .client import Client


def noise(size: int, seed: object = 0) -> bytes:
    return random.Random(str(seed)).randbytes(size)


class Imported:
    """An image that the daemon made of a file."""

    def __init__(self, api: Client, file: bytes, **query: Any):
        self.api = api
        self.json = api.post("/v1/images/import", file, expect=201, **query).json
        self.id = self.json["id"]
        self.url = f"/v1/images/{self.id}"
        self.shape = (self.json["cylinders"], self.json["sides"])
        self.format = self.json["source_format"]
        self.warnings = "\n".join(self.json["warnings"])

    def get(self, path: str, /, **query: Any) -> Any:
        return self.api.get(self.url + path, expect=200, **query)

    def export(self, format: str, **query: Any) -> bytes:
        return self.get("/export", format=format, **query).body

    def losses(self, format: str, **query: Any) -> list[str]:
        return self.get("/export", format=format, check=True, **query).json["losses"]

    def through(self, format: str, **query: Any) -> "Imported":
        return Imported(self.api, self.export(format, **query))

    def track(self, cylinder: int = 0, side: int = 0) -> Any:
        return self.get(f"/tracks/{cylinder}/{side}").json

    def sector(self, cylinder: int, side: int, r: int, **query: Any) -> bytes:
        return self.get(f"/tracks/{cylinder}/{side}/sectors/{r}", **query).body

    def facts(self, *names: str) -> list[tuple[Any, ...]]:
        """Those fields of each sector on the first track."""
        return [tuple(sector[name] for name in names) for sector in self.track()["sectors"]]


def trdos_entry(name: bytes, start: int, length: int, sectors: int) -> bytes:
    """The first 14 bytes. The name's ninth byte is the type."""
    return name + struct.pack("<HHB", start, length, sectors)


def trd(size: int, disk_type: int = 0x16, entries: bytes = b"") -> bytes:
    """Noise after the first track."""
    image = bytearray(entries.ljust(4096, b"\0") + noise(size, size))
    image[0x8E1:0x8E8] = struct.pack("<BBBBHB", 0, 1, disk_type, len(entries) // 16, 0, 0x10)
    return bytes(image[:size])


def scl(entries: list[bytes]) -> bytes:
    body = b"SINCLAIR" + bytes([len(entries)]) + b"".join(entries)
    body += noise(256 * sum(entry[13] for entry in entries))
    return body + struct.pack("<I", sum(body))


@dataclass
class Sector:
    r: int
    n: int = 2
    data: bytes | None = None  # None: noise of the size that N says
    status: tuple[int, int] = (0, 0)  # DSK's ST1 and ST2
    flags: int | None = None  # FDI's or TD0's; None: a good sector
    c: int = 0
    h: int = 0
    place: int = 0  # EDSK's Offset-Info

    @property
    def content(self) -> bytes:
        return noise(128 << self.n, (self.c, self.h, self.r)) if self.data is None else self.data

    @property
    def id(self) -> bytes:
        return bytes([self.c, self.h, self.r, self.n])


def plain_tracks(cylinders: int, sides: int, sectors: int = 9, n: int = 2) -> list[list[Sector]]:
    return [[Sector(r + 1, n, c=c, h=h) for r in range(sectors)]
            for c in range(cylinders) for h in range(sides)]


def whole_blocks(data: bytes, size: int = 256) -> bytes:
    return data + bytes(-len(data) % size)


def dsk(tracks: list[list[Sector]], sides: int = 1, extended: bool = True, mode: int = 0,
        lengths: list[int] | None = None) -> bytes:
    """With the tracks' `lengths`, Offset-Info follows."""
    blocks = []
    for i, track in enumerate(tracks):
        head = b"Track-Info\r\n\0\0\0\0" + bytes(
            [i // sides, i % sides, 0, mode, max(s.n for s in track), len(track), 0x52, 0xE5])
        head += b"".join(s.id + struct.pack("<BBH", *s.status, len(s.content)) for s in track)
        blocks.append(whole_blocks(whole_blocks(head) + b"".join(s.content for s in track)))
    head = (b"EXTENDED CPC DSK File" if extended else b"MV - CPCEMU Disk-File")
    head = (head + b"\r\nDisk-Info\r\n").ljust(48, b"\0") + bytes([len(tracks) // sides, sides])
    head += (bytes([0, 0] + [len(block) // 256 for block in blocks]) if extended
             else struct.pack("<H", len(blocks[0])))
    if lengths:
        blocks.append(b"Offset-Info\r\n\0\0")
        blocks += [struct.pack(f"<{len(track) + 1}H", length, *(s.place for s in track))
                   for track, length in zip(tracks, lengths)]
    return whole_blocks(head) + b"".join(blocks)


def fdi(tracks: list[list[Sector]], sides: int = 1) -> bytes:
    records = data = b""
    for track in tracks:
        start = len(data)
        records += struct.pack("<IHB", start, 0, len(track))
        for s in track:
            flags = 1 << (s.n & 3) if s.flags is None else s.flags
            records += s.id + struct.pack("<BH", flags, len(data) - start)
            data += s.content
    head = struct.pack("<4s5H", b"FDI", len(tracks) // sides, sides, 0, 14 + len(records), 0)
    return head + records + data


def udi_crc(data: bytes) -> int:
    crc = -1
    for byte in data:
        crc ^= ~byte
        for _ in range(8):
            crc = crc >> 1 ^ (-0x12477CE0 if crc & 1 else 0)
        crc = ~crc
    return crc & 0xFFFFFFFF


def udi(track: bytes, packed: bool = False) -> bytes:
    """One track, given from its type on."""
    if packed:
        stream = zlib.compress(track[3:])
        track = struct.pack("<BH", 0xF0, len(stream) - 1) + track[:3] + stream
    body = struct.pack("<4sI8x", b"UDI!", 16 + len(track)) + track
    return body + struct.pack("<I", udi_crc(body))


def hfe(stream: bytes, signature: bytes, rate: int = 250) -> bytes:
    """One track of one side, given bit 7 first."""
    head = struct.pack("<8s4BHHBBH", signature, 0, 1, 1, 0xFF, rate, 0, 7, 1, 1)
    turned = bytes(int(f"{byte:08b}"[::-1], 2) for byte in stream)
    return (head.ljust(512, b"\xff") + whole_blocks(struct.pack("<HH", 2, 2 * len(stream)), 512) +
            b"".join(turned[at:at + 256].ljust(512, b"\0") for at in range(0, len(turned), 256)))


def bit_string(cells: bytes) -> str:
    return "".join(f"{byte:08b}" for byte in cells)


def scp(slots: dict[int, list[bytes]], flags: int = 1, sides: int = 0, tick: int = 1) -> bytes:
    """Each slot has its revolutions' cells. A tick is that many times 25 ns."""
    table, body = [0] * 168, b""
    for slot, revolutions in slots.items():
        table[slot] = 688 + len(body)
        head, flux = b"TRK" + bytes([slot]), b""
        for cells in revolutions:
            times = [(len(run) + 1) * 80 // tick for run in bit_string(cells).split("1")[:-1]]
            head += struct.pack("<3I", sum(times), len(times),
                                4 + 12 * len(revolutions) + len(flux))
            flux += struct.pack(f">{len(times)}H", *times)
        body += head + flux
    body = struct.pack("<168I", *table) + body
    count = len(next(iter(slots.values())))
    return struct.pack("<3s9BI", b"SCP", 0, 0x80, count, min(slots), max(slots), flags, 0, sides,
                       tick - 1, sum(body)) + body
