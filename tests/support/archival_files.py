"""IPF, CT Raw, KryoFlux, IMD and DMK files, built apart from the code under test."""

import binascii
import io
import struct
import zipfile
import zlib
from dataclasses import dataclass

from .image_files import Sector

SYNC = "0100010010001001" * 3


def zip_of(files: dict[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def field(mark: int, body: bytes, sync: bytes = b"\xa1" * 3) -> bytes:
    """From the mark to the CRC."""
    crc = binascii.crc_hqx(sync + bytes([mark]) + body, 0xFFFF)
    return bytes([mark]) + body + struct.pack(">H", crc)


def mfm(data: bytes, previous: str = "0") -> str:
    bits = "".join(f"{byte:08b}" for byte in data)
    return "".join(("1" if a == b == "0" else "0") + b for a, b in zip(previous + bits, bits))


def mfm_track(sectors: list[Sector], length: int = 100000) -> str:
    """Its cells, as a string of 0 and 1."""
    cells = mfm(b"\x4e" * 60)
    for s in sectors:
        cells += mfm(bytes(12)) + SYNC + mfm(field(0xFE, s.id) + b"\x4e" * 22 + bytes(12), "1")
        cells += SYNC + mfm(field(0xFB, s.content) + b"\x4e" * 50, "1")
    return (cells + mfm(b"\x4e" * 6400))[:length]


def packed(cells: str) -> bytes:
    return int(cells + "0" * (-len(cells) % 8), 2).to_bytes((len(cells) + 7) // 8, "big")


def caps_record(name: bytes, *words: int) -> bytes:
    body = struct.pack(f">{len(words)}I", *words)
    head = name + struct.pack(">I", 12 + len(body))
    return head + struct.pack(">I", zlib.crc32(head + bytes(4) + body)) + body


def caps_data(key: int, area: bytes) -> bytes:
    return caps_record(b"DATA", len(area), 8 * len(area), zlib.crc32(area), key) + area


def element(kind: int, size: int, content: bytes = b"") -> bytes:
    return struct.pack(">BH", 0x40 | kind, size) + content


@dataclass
class Block:
    """Of an IPF track. The streams are elements, without the one that ends them."""
    cells: int
    data: bytes
    gap_cells: int = 0
    gap_byte: int = 0x4E
    forward: bytes = b""
    backward: bytes = b""
    in_bits: bool = False


def ipf_sector(s: Sector, gap_cells: int = 800, weak: int = 0, in_bits: bool = False) -> Block:
    """With `weak` bytes from the data's tenth on."""
    def part(kind: int, content: bytes, size: int | None = None) -> bytes:
        return element(kind, (size or len(content)) * (8 if in_bits else 1), content)

    lead = part(3, bytes(12)) + part(1, packed(SYNC))
    body = field(0xFB, s.content)
    data = lead + part(2, field(0xFE, s.id)) + part(3, b"\x4e" * 22) + lead + part(2, body[:11])
    data += (part(5, b"", weak) if weak else b"") + part(2, body[11 + weak:])
    return Block(16 * (59 + len(body)), data, gap_cells, in_bits=in_bits)


def ipf_area(blocks: list[Block]) -> bytes:
    gaps = [b"".join(s + b"\0" for s in (b.forward, b.backward) if s) for b in blocks]
    gap_at = 32 * len(blocks)
    data_at, table = gap_at + sum(map(len, gaps)), b""
    for block, gap in zip(blocks, gaps):
        flags = bool(block.forward) | bool(block.backward) << 1 | block.in_bits << 2
        table += struct.pack(">8I", block.cells, block.gap_cells, gap_at, 1, 1, flags,
                             block.gap_byte, data_at)
        gap_at += len(gap)
        data_at += len(block.data) + 1
    return table + b"".join(gaps) + b"".join(block.data + b"\0" for block in blocks)


def ipf(tracks: dict[tuple[int, int], list[Block]], start: int = 0, encoder: int = 2,
        density: int = 2) -> bytes:
    """A track without blocks is unformatted."""
    file = caps_record(b"CAPS") + caps_record(
        b"INFO", 1, encoder, 1, 0, 0, 0, 0, max(tracks)[0], 0, 1, *[0] * 11)
    for key, (place, blocks) in enumerate(tracks.items(), 1):
        data, gaps = sum(b.cells for b in blocks), sum(b.gap_cells for b in blocks)
        file += caps_record(b"IMGE", *place, density if blocks else 1, 1, (data + gaps + 7) // 8,
                            start // 8, start, data, gaps, data + gaps, len(blocks), 0, 0, key,
                            0, 0, 0)
    return file + b"".join(caps_data(key, ipf_area(blocks))
                           for key, blocks in enumerate(tracks.values(), 1))


def ctraw_pack(plain: bytes, body: bytes) -> bytes:
    head = struct.pack(">4s4I", b"PACK", len(plain), zlib.crc32(plain), len(body), zlib.crc32(body))
    return head + struct.pack(">I", zlib.crc32(head + bytes(4))) + body


def ctraw_pieces(first: str, cells: str) -> bytes:
    """A later revolution, as copies from the first where there are any."""
    pieces = b""
    for at in range(0, len(cells), 4096):
        part = cells[at:at + 4096]
        found = first.find(part)
        if found < 0:
            pieces += struct.pack(">H", len(part) // 8) + packed(part)
        else:
            pieces += struct.pack(">HH", 0x8000 | -found % 8 << 12 | len(part) // 8, found // 8)
    return pieces


def ctraw(tracks: dict[tuple[int, int], list[str]]) -> bytes:
    """Each track has its revolutions' cells, which are stored end to end and cut at bytes."""
    file = caps_record(b"CAPS")
    for key, (place, revolutions) in enumerate(tracks.items(), 1):
        cells = "".join(revolutions)
        ends = [sum(map(len, revolutions[:i])) // 8 * 8 for i in range(len(revolutions) + 1)]
        parts = [cells[start:end] for start, end in zip(ends, ends[1:])]
        body = struct.pack(f">B{len(parts)}H", len(parts), *(len(part) // 8 for part in parts))
        body += packed(parts[0]) + b"".join(ctraw_pieces(parts[0], part) for part in parts[1:])
        times = ctraw_pack(struct.pack(">I", 100), bytes([100, 0]))
        body = ctraw_pack(packed("".join(parts)), body)
        file += caps_data(key, struct.pack(">II", len(times), len(body)) + times + body)
        file += caps_record(b"TRCK", 0, *place, key)
    return file


def kryoflux(revolutions: list[str], clock: int | None = None) -> bytes:
    """With part of a revolution at either end, every kind of code, and the index blocks late."""
    def block(kind: int, body: bytes) -> bytes:
        return struct.pack("<BBH", 0x0D, kind, len(body)) + body

    ticks_a_cell = (clock or 24027428.57) * 2e-6
    cells = revolutions[-1][-3000:] + "".join(revolutions) + revolutions[0][:3000]
    pulses = [3000 + sum(map(len, revolutions[:i])) for i in range(len(revolutions) + 1)]
    flux, blocks, last = bytearray(b"\x0b\x0c\x00\x20"), b"", 0
    for count, cell in enumerate(i + 1 for i, bit in enumerate(cells) if bit == "1"):
        if pulses and cell > pulses[0]:
            into = round((pulses.pop(0) - last) * ticks_a_cell)
            blocks += block(2, struct.pack("<3I", len(flux), into, 0))
        ticks, last = round(cell * ticks_a_cell) - round(last * ticks_a_cell), cell
        flux += {1: b"\x08", 2: b"\x09\x0d", 3: b"\x0a\x0d\x0d"}.get(count % 1000, b"")
        flux += (b"\x0c" if count % 1000 == 4 else b"") + ticks.to_bytes(
            1 if 14 <= ticks < 256 and count % 1000 > 5 else 2, "big")
    text = f"name=KryoFlux DiskSystem, sck={clock}.0, ick=1\0" if clock else "host_date=none\0"
    return (block(4, text.encode()) + flux + blocks + block(3, struct.pack("<II", len(flux), 0)) +
            b"\x0d" * 7)


def imd(*tracks: bytes) -> bytes:
    return b"IMD 1.18: 01/02/2003 04:05:06\r\nA comment\x1a" + b"".join(tracks)


def dmk(tracks: list[list[tuple[Sector, bool]]], size: int = 6272, flags: int = 0x10) -> bytes:
    """Each sector comes with whether it is FM."""
    file = struct.pack("<BBHB11x", 0, len(tracks), 128 + size, flags)
    for track in tracks:
        table, stored, gap = b"", b"", b"\x4e"
        for s, fm in track:
            gap, zeros, sync = (b"\xff", 6, b"") if fm else (b"\x4e", 12, b"\xa1" * 3)
            lead, times = gap * (2 * zeros - 2) + bytes(zeros) + sync, 1 + (fm and not flags & 0xC0)
            table += struct.pack("<H", 128 + len(stored) + len(lead) * times | (not fm) << 15)
            whole = lead + field(0xFE, s.id, sync) + lead + field(0xFB, s.content, sync) + gap * 8
            stored += bytes(byte for byte in whole for _ in range(times))
        file += table.ljust(128, b"\0") + stored.ljust(size, gap)
    return file
